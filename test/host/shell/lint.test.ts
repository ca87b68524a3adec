import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from '../../support/cli';
import { needs } from '../../support/needs';

const PARSES_AS_3_6 = 'import ast, sys; ast.parse(sys.stdin.buffer.read().decode("ascii"), feature_version=(3, 6))';
const HELPER_PARTS = ['helper/helper', 'helper/commands', 'helper/changes', 'helper/glances', 'warm/extension'];

const source = (name: string) => readFileSync(join(ROOT, `src/host/${name}.py`), 'utf8');
/** The helper's parts run among the same names, and one may import what another already has. */
const wholeHelper = HELPER_PARTS.map(source).join('');
const REPEATED_IMPORT = /^.* redefinition of unused '(PIPE|Popen|select)' .*\n/gm;

it.for([
  ['shellcheck', 'src/host/shell/driver.sh', 'test/support/scratch-host'],
  ['shellcheck', '--shell=sh', 'src/modules/network/http/request.sh'],
  ['pyflakes3', 'src/host/warm/interpreter.py', 'src/modules/network/http/request.py'],
])('%s finds no fault in the scripts that run on hosts', ([program, ...args], { skip }) => {
  if (!needs(program!)) skip();
  const { status, stdout, stderr } = spawnSync(program!, args, { cwd: ROOT, encoding: 'utf8' });
  expect([status, stdout + stderr]).toEqual([0, '']);
});

it.skipIf(!needs('pyflakes3'))('pyflakes finds no fault in the helper', () => {
  const { stdout, stderr } = spawnSync('pyflakes3', { input: wholeHelper, encoding: 'utf8' });
  expect(stdout.replace(REPEATED_IMPORT, '') + stderr).toBe('');
});

it.skipIf(!needs('python3'))('the helper and the warm Python are ASCII, and Python 3.6 can read them', () => {
  for (const input of [wholeHelper, source('warm/interpreter')]) {
    expect(spawnSync('python3', ['-c', PARSES_AS_3_6], { input, encoding: 'utf8' })).toMatchObject({
      status: 0,
      stderr: '',
    });
  }
});
