import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { ROOT } from '../support/cli';
import { needs } from '../support/needs';

it.skipIf(!needs('pyflakes3'))("pyflakes finds no fault in the controller's Python", () => {
  const { status, stdout, stderr } = spawnSync('pyflakes3', ['src/bridge/python'], { cwd: ROOT, encoding: 'utf8' });
  expect([status, stdout + stderr]).toEqual([0, '']);
});
