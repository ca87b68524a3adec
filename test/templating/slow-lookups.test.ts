import { existsSync, mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { UserText } from '../../src/ansible/marked';
import { toJs } from '../../src/python/values';
import { withSlowLookups } from '../../src/templating/slow-lookups';
import { failureOf, render, templarOver } from './render';

let folder: string;
beforeEach(() => void (folder = mkdtempSync(join(tmpdir(), 'slow-lookups-'))));
afterEach(() => rmSync(folder, { recursive: true }));

const logged = () => readFileSync(join(folder, 'log'), 'utf8').trimEnd().split('\n');

async function awaited(source: string, variables = '{}', signal?: AbortSignal) {
  const templar = templarOver(variables, { searchPath: [folder] });
  return toJs(await withSlowLookups(() => templar.render(new UserText(source)), signal));
}

test('other work goes on while a lookup waits', async () => {
  const waiting = awaited("{{ lookup('pipe', 'until [ -e go ]; do sleep 0.02; done; cat go') }}");
  await awaited("{{ lookup('pipe', 'echo now > draft; mv draft go') }}");
  expect(await waiting).toBe('now');
});

test.each([
  "{{ lookup('pipe', count) }} {{ lookup('pipe', count) }} {{ query('lines', count, count) }}",
  '{{ counted }} {{ counted }} {{ nested }}',
  "{% for n in range(150) %}{{ lookup('pipe', count) }},{% endfor %}",
  "{% set _ = names.append(lookup('pipe', count)) %}{% set _ = names.append(counted) %}{{ names }}",
  "{% set got = query('lines', count) %}{% set _ = got.append('x') %}{{ counted }} {{ got }}",
  "{{ lookup('pipe', count ~ '; exit 1', errors='ignore') }}-{{ counted }}",
  "{{ is_there }} {{ counted }} {{ (playbook_dir ~ '/log') is exists }}",
  "{{ counted }} {{ lookup('file', 'log') }} {{ lookup('pipe', count) }} {{ lookup('file', 'log') }}",
])('gives what a render that blocks gives, with as many runs: %s', async (source) => {
  const variables = `
    playbook_dir: ${folder}
    count: echo ran >> log; wc -l < log
    counted: "{{ lookup('pipe', count) }}"
    nested: ["{{ counted }}", "{{ counted }}"]
    is_there: "{{ (playbook_dir ~ '/log') is exists }}"
    names: [a]`;
  const expected = render(source, variables, { searchPath: [folder] });
  const runs = logged();
  rmSync(join(folder, 'log'));
  expect(await awaited(source, variables)).toEqual(expected);
  expect(logged()).toEqual(runs);
});

test.each([
  '(10 ** 12) | random',
  'range(50) | shuffle | join',
  "now().strftime('%s%f')",
  "lookup('password', '/dev/null chars=digits')",
  "lookup('random_choice', *range(1000))",
  "'x' | password_hash(rounds=1000) | md5",
])('a lookup whose argument is %s runs once, with the value that the template sees', async (chance) => {
  const source = `{% set drawn = ${chance} %}{{ lookup('pipe', 'echo ' ~ drawn ~ ' >> log') }}=={{ drawn }}`;
  const result = await awaited(source);
  expect(logged().map((line) => `==${line}`)).toEqual([result]);
});

test('work that catches every error still gets its answer', async () => {
  const templar = templarOver();
  const result = await withSlowLookups(() => {
    try {
      return templar.evaluate("lookup('pipe', 'echo answer')");
    } catch {
      return 'swallowed';
    }
  });
  expect(result).toBe('answer');
});

test("a command's warning is given once", async () => {
  const warnings: string[] = [];
  const templar = templarOver('{}', { warn: (message) => warnings.push(message) });
  await withSlowLookups(() => templar.evaluate("lookup('pipe', 'echo careful >&2') ~ lookup('pipe', 'true')"));
  expect(warnings).toEqual(["The pipe lookup's command wrote to stderr: careful"]);
});

test('aborting kills the command with its children, and starts no other', async () => {
  const stopper = new AbortController();
  const source = "{{ lookup('pipe', 'sleep 600 & echo $! > draft; mv draft log; wait', 'touch next') }}";
  const waiting = awaited(source, '{}', stopper.signal);
  const pid = await vi.waitFor(() => logged()[0], { timeout: 60_000 });
  stopper.abort(new Error('enough'));
  await expect(waiting).rejects.toThrow('enough');
  const isRunning = () => existsSync(`/proc/${pid}`) && !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  await vi.waitFor(() => expect(isRunning()).toBe(false), { timeout: 60_000 });
  expect(existsSync(join(folder, 'next'))).toBe(false);
});

test.each(['file', 'template', 'unvault'])('the %s lookup refuses a file past the limit', (name) => {
  const path = join(folder, 'huge');
  writeFileSync(path, '');
  truncateSync(path, 257 * 1024 * 1024);
  expect(failureOf(() => render(`{{ lookup('${name}', '${path}') }}`))).toMatchObject({ code: 'limit' });
});
