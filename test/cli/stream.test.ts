import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { LineSplitter, LONGEST_LINE } from '../../src/runner/task/line-splitter';
import { finished, startTsible } from '../support/cli';
import { inventoryOf, playOf, playProject } from '../support/plays';
import { type Sshd, startSshd } from '../support/sshd';

const eventsOf = (stdout: string, type: string) =>
  stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .filter((event) => event.type === type);

let sshd: Sshd;
beforeAll(async () => void (sshd = await startSshd()));
afterAll(() => sshd.stop());

describe.each([
  ['the helper', 'on'],
  ['sh', 'off'],
])('--stream over SSH with %s', (_name, helper) => {
  const overSsh = (tasks: string, files = {}) =>
    playProject(playOf(tasks), { hosts: inventoryOf('h1', { ...sshd.vars, tsible_helper: helper }), ...files });

  it('shows lines while the command runs, with control characters escaped', async () => {
    const { cwd } = overSsh(`
- shell: |
    printf 'first \\033[2J\\n'; echo careful >&2
    until [ -e {{ playbook_dir }}/go ]; do sleep 0.05; done
    printf last`);
    const child = startTsible(['run', 'play.yml', '-i', 'hosts', '--stream'], { cwd });
    let seen = '';
    child.stdout.on('data', (bytes) => {
      seen += bytes;
      const hasBoth = seen.includes('[h1] first \\x1b[2J\n') && seen.includes('[h1 stderr] careful\n');
      if (hasBoth) writeFileSync(join(cwd, 'go'), '');
    });
    expect(await finished(child)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('[h1] last\nchanged: [h1]\n'),
    });
  });

  it('gives the same results, and hides what no_log hides', async () => {
    const { run } = overSsh(
      `
- script: job.sh
  ignore_errors: true
- { command: echo hunter2, no_log: true }
- { command: no-such-program, ignore_errors: true }
- { shell: echo late; sleep 60, timeout: 1, ignore_errors: true }
- command: seq 2000`,
      { 'job.sh': '#!/bin/sh\necho é; sleep 0.3; printf "b\\r\\n\\nc"; echo oops >&2; exit 3\n' },
    );
    const [streamed, plain] = await Promise.all([run(['--output=json', '--stream']), run(['--output=json'])]);
    const results = (stdout: string) =>
      eventsOf(stdout, 'host-result').map(({ status, result }) => [
        status,
        result.rc,
        result.msg,
        result.stdout,
        result.stderr,
      ]);
    expect(results(streamed.stdout)).toEqual(results(plain.stdout));
    expect(
      results(streamed.stdout)
        .map(([status]) => status)
        .join(),
    ).toBe('failed,changed,failed,failed,changed');
    expect(eventsOf(plain.stdout, 'output')).toEqual([]);

    const events = eventsOf(streamed.stdout, 'output');
    const linesOf = (action: string, stream: string) =>
      events.filter((event) => event.task.action === action && event.stream === stream).map(({ line }) => line);
    expect(linesOf('script', 'stdout')).toEqual(['é', 'b', '', 'c']);
    expect(linesOf('script', 'stderr')).toEqual(['oops']);
    expect(linesOf('command', 'stdout')).toEqual(Array.from({ length: 2000 }, (_, index) => String(index + 1)));
    expect(streamed.stdout).not.toContain('hunter2');
  });
});

it("streams a package manager's work, and not the questions put to it", async () => {
  const pip = '#!/bin/sh\ncase $1 in install) echo Successfully installed left-pad ;; *) echo other==1 ;; esac\n';
  const { cwd, run } = playProject(playOf('- pip: name=left-pad executable={{ playbook_dir }}/pip'), { pip });
  chmodSync(join(cwd, 'pip'), 0o755);
  const { stdout } = await run(['--stream']);
  expect(stdout.match(/^\[h1.*/gm)).toEqual(['[h1] Successfully installed left-pad']);
});

it('streams in every layout, and keeps the document of the json callback whole', async () => {
  const { run } = playProject(playOf('- command: echo hello'));
  const withCallback = (name: string) => run(['--stream'], { env: { ANSIBLE_STDOUT_CALLBACK: name } });
  expect((await run(['--stream', '--output=compact'])).stdout).toContain('[h1] hello\n');
  expect((await withCallback('minimal')).stdout).toContain('[h1] hello\n');
  const { stdout, stderr } = await withCallback('json');
  expect([JSON.parse(stdout).stats.h1.changed, stderr]).toEqual([1, '[h1] hello\n']);
});

describe('splitting output into lines', () => {
  const split = (bytes: Buffer, chunkSize: number) => {
    const splitter = new LineSplitter();
    const lines: string[] = [];
    for (let at = 0; at < bytes.length; at += chunkSize)
      lines.push(...splitter.push(bytes.subarray(at, at + chunkSize)));
    return [...lines, ...splitter.end()];
  };

  it('does not depend on where the chunks are cut', () => {
    const line = fc.string({ unit: fc.constantFrom('a', ' ', 'é', '語', '😀', '\x1b') });
    const property = fc.property(
      fc.array(line),
      fc.constantFrom('\n', '\r\n'),
      fc.integer({ min: 1, max: 9 }),
      (lines, ending, size) => {
        expect(split(Buffer.from(lines.map((text) => text + ending).join('')), size)).toEqual(lines);
      },
    );
    fc.assert(property, { seed: 1 });
  });

  it('cuts an endless line between characters', () => {
    const text = '語'.repeat(LONGEST_LINE);
    const pieces = split(Buffer.from(text), 1000);
    expect(pieces.join('')).toBe(text);
    expect(pieces.map((piece) => Buffer.byteLength(piece))).toEqual([8190, 8190, 8190, 6]);
  });
});
