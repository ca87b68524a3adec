// Telling a user whose Ansible has the new template rules that tsible is following the old ones.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ANSIBLE_VERSIONS, semanticsOf } from '../ansible/semantics';
import type { VersionChoice } from '../config/version-choice';
import { installationPrefixes } from './installation';

const FIRST_WITH_NEW_RULES = 19;
const PACKAGE_RECORD = /^ansible_core-(2\.(\d+))\b.*\.(?:dist|egg)-info$/;

export function warnOfNewerAnsible({ semantics, origin }: VersionChoice, warn: (message: string) => void): void {
  if (origin !== undefined) return;
  const [, installed = '', minor] = installedRecord() ?? [];
  if (minor === undefined || Number(minor) < FIRST_WITH_NEW_RULES) return;
  const nearest = semanticsOf(installed)?.version ?? ANSIBLE_VERSIONS.at(-1);
  warn(
    `ansible-core ${installed} is installed, but tsible follows ${semantics.version}, whose templates give other results. ` +
      `Choose with --ansible-version ${nearest}, TSIBLE_ANSIBLE_VERSION, or ansible_version under [tsible] in ansible.cfg.`,
  );
}

/** The name of the record that pip or a distribution keeps beside the package says the version, so no Python starts. */
function installedRecord(): RegExpExecArray | undefined {
  for (const folder of installationPrefixes().flatMap(packageFolders)) {
    const record = namesIn(folder).find((name) => PACKAGE_RECORD.test(name));
    if (record) return PACKAGE_RECORD.exec(record)!;
  }
  return undefined;
}

function packageFolders(prefix: string): string[] {
  const libraries = join(prefix, 'lib');
  const pythons = namesIn(libraries).filter((name) => name.startsWith('python'));
  return pythons.flatMap((python) => ['site-packages', 'dist-packages'].map((name) => join(libraries, python, name)));
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
