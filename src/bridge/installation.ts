// Finding the user's ansible-core, wherever pip, pipx, a virtual environment or a distribution put it.
import { readFileSync, realpathSync } from 'node:fs';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import { TsibleError } from '../errors/error';
import { isExecutable } from '../sources/files';

export interface Installation {
  /** The interpreter that has it. */
  readonly python: string;
  /** The folder of the `ansible` package. */
  readonly folder: string;
  readonly version: string;
  /** That interpreter's `sys.path`, where the `ansible` distribution keeps its collections. */
  readonly importPath: readonly string[];
}

export const INSTALL_ANSIBLE = 'Install ansible-core, for example with: pipx install ansible-core';

/** The second line of the programs that `tsible shims` writes, which are not Ansible's. */
export const SHIM_MARK = '# A shim that tsible wrote.';

/** pipx exposes only `ansible-community` of the `ansible` distribution. */
const COMMANDS = ['ansible-playbook', 'ansible', 'ansible-community'];
const LONGEST_PROBE_MS = 20_000;

// Python puts the current folder on its path, and many projects have a folder named "ansible".
// Importing json, or the package itself, would take as long as all the rest.
const PROBE = `
import sys
sys.path[:] = [folder for folder in sys.path if folder]
import os
specs = (finder.find_spec("ansible", None) for finder in sys.meta_path if hasattr(finder, "find_spec"))
folder = list(next(filter(None, specs)).submodule_search_locations)[0]
release = {}
with open(os.path.join(folder, "release.py"), "rb") as file:
    exec(file.read(), release)
found = [sys.executable, folder, release["__version__"]] + sys.path
sys.stdout.write("\\0tsible-probe\\0%s\\0\\0" % "\\0".join(found))
`;

let searched: { readonly found?: Installation } | undefined;
let guessed: string | undefined;

/** Starts Python the first time, so call it only for a name that is not native. */
export function findInstallation(): Installation | undefined {
  searched ??= { found: search() };
  return searched.found;
}

/** The Python for plugins: Ansible's own if there is one, so that they find the same packages. */
export function controllerPython(): string | undefined {
  return findInstallation()?.python ?? chosenPython() ?? onPath('python3')[0];
}

/** The Python behind Ansible's commands, judged without starting it, since listing the variables asks for this. */
export function playbookPython(): string {
  guessed ??= chosenPython() ?? pythonsOfCommands()[0] ?? '/usr/bin/python3';
  return guessed;
}

/** The folders above `bin` in which Ansible is likely to be, likeliest first, judged without starting anything. */
export function installationPrefixes(): string[] {
  const named = process.env.TSIBLE_PYTHON;
  const command = named ? undefined : onPath(COMMANDS[0]!)[0];
  const programs = command ? [realpathSync(command), ...pythonsOf(command)] : [];
  if (named) programs.push(...(named.includes('/') ? [resolve(named)] : onPath(named).slice(0, 1)));
  return [...new Set(programs.map((program) => dirname(dirname(program))))];
}

/** One of Ansible's commands, which an installation that is not on PATH has beside its Python. */
export function ansibleCommand(name: string): string {
  const listed = onPath(name)[0];
  if (listed) return listed;
  const python = findInstallation()?.python;
  const beside = python && join(dirname(python), name);
  if (beside && isExecutable(beside)) return beside;
  throw new TsibleError(`${name} was not found. ${INSTALL_ANSIBLE}`, { code: 'unsupported' });
}

function search(): Installation | undefined {
  const chosen = chosenPython();
  const candidates = chosen ? [chosen] : [...pythonsOfCommands(), ...onPath('python3')];
  for (const python of new Set(candidates)) {
    const found = probe(python);
    if (found) return found;
  }
  return undefined;
}

function chosenPython(): string | undefined {
  const named = process.env.TSIBLE_PYTHON;
  if (!named) return undefined;
  const path = named.includes('/') ? resolve(named) : onPath(named)[0];
  if (path && isExecutable(path)) return path;
  throw new TsibleError(`TSIBLE_PYTHON names ${named}, which is not a program`, { code: 'setting' });
}

export function isShim(path: string): boolean {
  return readStart(path).split('\n')[1] === SHIM_MARK;
}

function onPath(name: string): string[] {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders
    .map((folder) => resolve(folder, name))
    .filter((path) => isExecutable(path) && !(name.startsWith('ansible') && isShim(path)));
}

function pythonsOfCommands(): string[] {
  return COMMANDS.flatMap(onPath).flatMap(pythonsOf);
}

/** The interpreter on a command's first line, then the one beside it, which serves for shims and shell wrappers. */
function pythonsOf(command: string): string[] {
  const [, program = '', argument = ''] = /^#!\s*(\S+)[ \t]*(\S*)/.exec(readStart(command)) ?? [];
  const named = basename(program) === 'env' ? onPath(argument).slice(0, 1) : [program];
  const beside = join(dirname(realpathSync(command)), 'python3');
  return [...named.filter((path) => /^(python|pypy|platform-python)/.test(basename(path))), beside].filter(
    isExecutable,
  );
}

function readStart(path: string): string {
  try {
    return readFileSync(path).toString('utf8', 0, 1024);
  } catch {
    return '';
  }
}

function probe(python: string): Installation | undefined {
  const { spawnSync } = require('node:child_process') as typeof import('node:child_process');
  const { status, stdout } = spawnSync(python, ['-B', '-c', PROBE], { encoding: 'utf8', timeout: LONGEST_PROBE_MS });
  const answer = status === 0 ? /\0tsible-probe\0(.*?)\0\0/s.exec(stdout)?.[1] : undefined;
  if (answer === undefined) return undefined;
  const [found = '', folder = '', version = '', ...importPath] = answer.split('\0');
  return { python: found, folder, version, importPath };
}
