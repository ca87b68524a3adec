import { execFileSync, spawn } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { cleanEnvironment, finished, tsible } from '../support/cli';

/** Ansible's own ping needs Python on the host, so a play that passes this task was run by tsible. */
export const RUN_BY_TSIBLE = '{ name: Run by tsible, ping: {}, vars: { ansible_python_interpreter: /nowhere/python } }';

/** The folder in which a program is really installed, beside the Ansible that came with it. */
export function folderOf(program: string) {
  return dirname(
    realpathSync(
      execFileSync('sh', ['-c', `command -v ${program}`])
        .toString()
        .trim(),
    ),
  );
}

/** Writes the shims, and gives a way to run a tool with them first on PATH. */
export async function withShims(cwd: string, toolFolder = '/usr/bin') {
  const clean = cleanEnvironment(cwd);
  const PATH = `${toolFolder}:${clean.PATH}`;
  expect((await tsible(['shims', 'shims'], { cwd, env: { PATH } })).code).toBe(0);
  return (program: string, args: string[], more: Record<string, string> = {}) => {
    const env = { ...clean, PATH: `${join(cwd, 'shims')}:${PATH}`, NO_COLOR: '1', ...more };
    const child = spawn(program, args, { cwd, env });
    child.stdin.end();
    return finished(child);
  };
}
