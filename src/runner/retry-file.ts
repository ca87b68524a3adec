import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { messageOf } from '../errors/error';
import type { Run } from './run-state';

/** Under `retry_files_enabled`, lists the hosts on which a playbook failed, for `--limit @FILE`. */
export function writeRetryFile(run: Run, playbook: string, hosts: readonly string[]): void {
  if (!run.config.get('RETRY_FILES_ENABLED')) return;
  const folder = run.config.get('RETRY_FILES_SAVE_PATH') ?? dirname(playbook);
  const file = join(folder, `${basename(playbook, extname(playbook))}.retry`);
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(
      file,
      hosts
        .toSorted()
        .map((host) => `${host}\n`)
        .join(''),
    );
    run.emit({ type: 'message', text: `\tto retry, use: --limit @${file}` });
  } catch (error) {
    run.project.warn(`Could not create retry file '${file}': ${messageOf(error)}`);
  }
}
