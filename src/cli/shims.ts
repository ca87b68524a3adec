import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { ANSIBLE_VERSIONS, DEFAULT_SEMANTICS, semanticsOf } from '../ansible/semantics';
import { SHIM_MARK, findInstallation, isShim } from '../bridge/installation';
import { chooseVersion } from '../config/version-choice';
import { TsibleError, messageOf } from '../errors/error';
import { compareVersions } from '../python/versions';
import { statOf } from '../sources/files';
import { commandLine } from '../transport/quote';
import { SHIMMED_PROGRAMS, SHIM_FLAG } from './shim-call';
import { createScreen } from './terminal';

const EXAMPLES = `
Examples:
  tsible shims ~/.tsible/bin
  PATH=~/.tsible/bin:$PATH molecule test`;

export function define(command: Command): void {
  command
    .argument('<folder>', 'where to write them')
    .option('--ansible-version <version>', 'the version to follow (default: the installed ansible-core, or else 2.20)')
    .addHelpText('after', EXAMPLES)
    .action(writeShims);
}

function writeShims(named: string, flags: { ansibleVersion?: string }): void {
  const folder = resolve(named);
  const release = releaseFor(flags.ansibleVersion);
  const programs = [...SHIMMED_PROGRAMS.keys()];
  const taken = programs
    .map((program) => join(folder, program))
    .find((path) => statOf(path, { follow: false }) && !isShim(path));
  if (taken) {
    throw new TsibleError(`${taken} is not a shim of tsible's, so nothing was written`, {
      code: 'usage',
      hint: 'Name a folder of their own.',
    });
  }
  try {
    mkdirSync(folder, { recursive: true });
    for (const program of programs) {
      const unfinished = join(folder, `.${program}.${process.pid}`);
      writeFileSync(unfinished, shimText(program, release), { mode: 0o755, flag: 'wx' });
      renameSync(unfinished, join(folder, program));
    }
  } catch (error) {
    throw new TsibleError(`could not write the shims: ${messageOf(error)}`, { code: 'output' });
  }
  createScreen().line(
    `Wrote ${programs.join(', ')} for ansible-core ${release}. To use them:\n  export PATH=${commandLine([folder])}:$PATH`,
  );
}

/** The installed release, or the nearest one that tsible follows. Tools compare it with their own Python's. */
function releaseFor(chosen: string | undefined): string {
  if (chosen !== undefined)
    return chooseVersion({ text: chosen, origin: '--ansible-version' }, {}, undefined).semantics.release;
  const installed = findInstallation()?.version;
  if (installed !== undefined && semanticsOf(installed)) return installed;
  const isOlder = installed !== undefined && compareVersions(installed, DEFAULT_SEMANTICS.release, 'loose') < 0;
  return (isOlder ? DEFAULT_SEMANTICS : semanticsOf(ANSIBLE_VERSIONS.at(-1)!)!).release;
}

function shimText(program: string, release: string): string {
  const command = commandLine([process.execPath, join(__dirname, 'tsible.js'), SHIM_FLAG, program, release]);
  return `#!/bin/sh\n${SHIM_MARK}\nexec ${command} "$@"\n`;
}
