// `--version` of a command that stands for one of Ansible's programs. Tools parse its first line.
import { version } from '../../package.json';
import { semanticsOf } from '../ansible/semantics';
import type { Config } from '../config/config';
import { pyRepr } from '../python/repr';
import { currentShim } from './shim-call';

export function versionText(program: string, config: Config): string {
  const pinned = currentShim()?.release;
  const release = pinned !== undefined && semanticsOf(pinned) === config.semantics ? pinned : config.semantics.release;
  return [
    `${program} [core ${release}]`,
    `  config file = ${config.file ?? 'None'}`,
    `  configured module search path = ${pyRepr([...config.get('DEFAULT_MODULE_PATH')])}`,
    `  ansible collection location = ${config.get('COLLECTIONS_PATHS').join(':')}`,
    `  executable location = ${process.argv[1]}`,
    `  tsible version = ${version} (this is tsible on Node ${process.versions.node}, not Ansible)`,
  ].join('\n');
}
