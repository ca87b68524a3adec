import { spawnSync } from 'node:child_process';
import { chmodSync, closeSync, openSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { LIMITS } from '../../src/errors/limits';
import { maskSecrets } from '../../src/errors/source-line';
import { linesOf } from '../../src/modules/files/text/lines';
import { countLines, splitLines } from '../../src/python/text';
import { dictOf } from '../../src/python/values';
import { writeJson } from '../../src/report/json-writer';
import { safeJson } from '../../src/report/plain-events';
import { addOutputLines } from '../../src/modules/output-lines';
import { CLI, cleanEnvironment } from '../support/cli';
import { inventoryOf, playOf, playProject } from '../support/plays';

it.each([
  ['uri: url=x url_password=hunter2 method=GET', 'uri: url=x url_password=********'],
  ['- uri: {url: x, "password": \'two, words\'}', '- uri: {url: x, "password": ********'],
  ['  ansible_become_pass:   hunter2', '  ansible_become_pass:   ********'],
  ['password: "{{ a }}" api_token=x', 'password: "{{ a }}" api_token=********'],
  ['password: "{{ a }}hunter2"', 'password: ********'],
  ['user: name=a update_password=always', 'user: name=a update_password=always'],
])('the source line %s is shown as %s', (line, shown) => expect(maskSecrets(line)).toBe(shown));

it("a failed task's source line shows no secret option, in any layout", async () => {
  const module = `module.exports = { name: 'own', summary: 'x', effects: 'none',
    options: { pin: { type: 'str', secret: true, summary: 'x' } }, run: () => ({ failed: true, msg: 'no' }) };`;
  const tasks = `
- {get_url: "url=nowhere dest=/nowhere/x url_password=hunter2", ignore_errors: true}
- {own: {pin: hunter2}}`;
  const { run } = playProject(playOf(tasks), { 'library/own.cjs': module });
  for (const { stdout, stderr } of await Promise.all([run(), run(['--output', 'compact'])])) {
    expect(stdout).toContain('{own: {pin: ********');
    expect(stdout + stderr).not.toContain('hunter2');
  }
});

it('a syntax error shows no secret either', async () => {
  const { stderr } = await playProject(playOf('- uri: {url_password: hunter2: x: ]')).run();
  expect(stderr).toContain('url_password: ********');
  expect(stderr).not.toContain('hunter2');
});

it("no_log hides a lookup's warning", async () => {
  const lookup = (name: string) => `"{{ query('file', '${name}', errors='warn') }}"`;
  const tasks = `
- {debug: {msg: ${lookup('hunter2')}}, no_log: true}
- {debug: {msg: x}, loop: ${lookup('hunter3')}, no_log: "{{ 1 == 1 }}"}
- {debug: {msg: ${lookup('public')}}, no_log: false}`;
  const { stderr } = await playProject(playOf(tasks)).run();
  expect([/hunter/.test(stderr), /no_log hides/.test(stderr), /public/.test(stderr)]).toEqual([false, true, true]);
});

it('a report over an existing file is private', async () => {
  const { cwd, run, read } = playProject(playOf('- debug:'), { 'r.json': 'x'.repeat(100_000), 'r.xml': 'old' });
  const paths = ['r.json', 'r.xml'].map((name) => join(cwd, name));
  for (const path of paths) chmodSync(path, 0o644);
  await run(['--report', 'r.json', '--junit', 'r.xml']);
  expect(paths.map((path) => statSync(path).mode & 0o777)).toEqual([0o600, 0o600]);
  expect(JSON.parse(read('r.json')).exitCode).toBe(0);
});

it('output that cannot be written is an error, after the run has done its work', async () => {
  const { cwd, run, read } = playProject(playOf('- debug:\n- copy: content=done dest={{ playbook_dir }}/f'));
  const full = openSync('/dev/full', 'w');
  const args = [CLI, 'run', 'play.yml', '-i', 'hosts'];
  const ended = spawnSync(process.execPath, args, { cwd, env: cleanEnvironment(cwd), stdio: ['ignore', full, 'pipe'] });
  closeSync(full);
  expect([ended.status, read('f')]).toEqual([1, 'done']);
  expect(ended.stderr.toString()).toContain('could not write the output: ENOSPC');
  expect(await run(['--report', '/dev/full'])).toMatchObject({ code: 1, stderr: expect.stringContaining('ENOSPC') });
});

it.each([
  ['INI', inventoryOf('h[1:1000000000]')],
  ['YAML', 'all:\n  hosts:\n    h[1:1000000000]:\n'],
  ['deep YAML', `all: ${'['.repeat(300)}${']'.repeat(300)}\n`],
])('an inventory past a limit is an error: %s', async (_, hosts) => {
  const { code, stderr } = await playProject(playOf('- debug:'), { hosts }).run();
  expect([code === 0, stderr]).toEqual([false, expect.stringMatching(/ERROR! .* past the limit/)]);
});

it('JSON that is written in pieces is the same JSON', () => {
  const written = (value: unknown, indent: number) => {
    const pieces: string[] = [];
    writeJson(value, (text) => pieces.push(text), indent);
    return pieces;
  };
  const property = fc.property(fc.jsonValue(), fc.constantFrom(0, 2), (inner, indent) => {
    const value = { inner, absent: undefined, list: [undefined, inner], lines: [...Array(1500).fill('a\n b'), inner] };
    expect(written(value, indent).join('')).toBe(`${safeJson(value, indent)}\n`);
  });
  fc.assert(property, { seed: 1 });
  const long = `x${'😀'.repeat(1_100_000)}`;
  const pieces = written([long], 0);
  expect([pieces.length > 2, JSON.parse(pieces.join(''))[0] === long]).toEqual([true, true]);
});

it('lines are counted as they are split', () => {
  const text = fc.array(fc.constantFrom('a', '\n', '\r', '\x85')).map((parts) => parts.join(''));
  fc.assert(
    fc.property(text, (drawn) => countLines(drawn) === splitLines(drawn).length),
    { seed: 1 },
  );
});

it('too many lines for a list are refused by name, or left out where no task can read them', () => {
  const stdout = '\n'.repeat(LIMITS.lines.most + 1);
  const result = dictOf({ stdout, stderr: 'a\nb' });
  addOutputLines(result, false);
  expect([result.has('stdout_lines'), result.get('stderr_lines')]).toEqual([false, ['a', 'b']]);
  expect(() => addOutputLines(result, true)).toThrow('past the limit of 10,000,000 lines');
  expect(() => linesOf(stdout)).toThrow('past the limit of 10,000,000 lines');
});
