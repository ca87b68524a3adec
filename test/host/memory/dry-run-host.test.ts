import { chmodSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { delegating } from '../../../src/host/delegate';
import { dryRunHost } from '../../../src/host/memory/dry-run-host';
import { MachineMemory } from '../../../src/host/memory/machine-memory';
import { writeThroughHost } from '../../../src/host/memory/write-through-host';
import { counting, local, runner } from '../../modules/files/harness';
import { foreseenFiles } from '../../../src/runner/foreseen-files';
import { project } from '../../support/cli';

const write = (path: string, content: string) => ({ kind: 'write', path, content: Buffer.from(content) }) as const;

test('lookups can tell remembered content from removed and unknown paths', async () => {
  const folder = project({ 'gone/file': 'x', kept: 'y' });
  const memory = new MachineMemory();
  expect(memory.hasChanges).toBe(false);
  await dryRunHost(local, memory).apply([
    write(join(folder, 'new'), 'text'),
    { kind: 'symlink', path: join(folder, 'link'), target: 'new' },
    { kind: 'remove', path: join(folder, 'gone') },
  ]);
  const files = foreseenFiles(() => memory);
  const peeked = ['new', 'link', 'gone/file', 'kept'].map((name) => files.contentOf(join(folder, name)));
  expect(peeked).toEqual([Buffer.from('text'), Buffer.from('text'), null, undefined]);
});

test('a change costs no round trip after a look, and a remembered file none at all', async () => {
  const folder = project({ a: '1\n', 'other/b': '1\n' });
  symlinkSync('other', join(folder, 'link'));
  const counted = counting(local);
  const { run } = runner(folder, { host: dryRunHost(counted.host, new MachineMemory()), checkMode: 'predict' });
  const trips = [];
  for (const [name, line] of [
    ['a', '2'],
    ['a', '3'],
    ['link/b', '2'],
  ]) {
    expect(await run('lineinfile', { path: join(folder, name), line })).toMatchObject({ changed: true });
    trips.push(counted.trips);
  }
  expect(trips).toEqual([1, 1, 2]);
});

test('hosts that share a machine lose none of each other’s lines', async () => {
  const path = join(project({ list: '' }), 'list');
  const memory = new MachineMemory();
  const lines = Array.from({ length: 20 }, (_, index) => `host${index}`);
  await Promise.all(
    lines.map((line) => runner('/', { host: dryRunHost(local, memory) }).run('lineinfile', { path, line })),
  );
  expect((await text(await dryRunHost(local, memory).read(path))).trim().split('\n').sort()).toEqual(lines.sort());
  expect(readFileSync(path, 'utf8')).toBe('');
});

test('an unprivileged user is refused what the kernel would refuse', async () => {
  const folder = project();
  const memory = new MachineMemory();
  const identity = await local.identity();
  const as = (uid: number) =>
    dryRunHost({ ...delegating(local), identity: async () => ({ ...identity, uid, gid: uid, groups: [] }) }, memory);
  const [locked, open] = [join(folder, 'locked'), join(folder, 'open')];
  await as(0).apply([
    { kind: 'mkdir', path: locked, attributes: { mode: 0o755 } },
    { kind: 'mkdir', path: open, attributes: { mode: 0o1777 } },
    { ...write(join(open, 'secret'), 'x'), attributes: { mode: 0o600 } },
  ]);
  const user = as(4321);
  await expect(user.apply([write(join(open, 'mine'), ''), write(join(locked, 'f'), '')])).rejects.toMatchObject({
    code: 'EACCES',
    applied: 1,
  });
  await expect(user.apply([{ kind: 'remove', path: join(open, 'secret') }])).rejects.toMatchObject({ code: 'EPERM' });
  const chown = { kind: 'attributes', path: join(open, 'mine'), attributes: { uid: 0 } } as const;
  await expect(user.apply([chown])).rejects.toMatchObject({ code: 'EPERM' });
  expect((await user.inspect(join(open, 'secret'), { content: true })).content).toBeUndefined();
});

test('what a task really writes replaces what was remembered', async () => {
  const folder = project({ a: 'old', b: 'old' });
  const [a, b] = [join(folder, 'a'), join(folder, 'b')];
  chmodSync(b, 0o644);
  const memory = new MachineMemory();
  const dry = dryRunHost(local, memory);
  await dry.apply([write(a, 'pretended'), write(b, 'pretended'), write(join(folder, 'c'), 'pretended')]);
  await writeThroughHost(local, memory).apply([
    write(a, 'real'),
    { kind: 'attributes', path: b, attributes: { mode: 0o600 } },
  ]);
  expect(await text(await dry.read(a))).toBe('real');
  expect(await dry.inspect(b, { content: true })).toMatchObject({
    entry: { mode: 0o600 },
    content: Buffer.from('pretended'),
  });
  expect([readFileSync(a, 'utf8'), readFileSync(b, 'utf8'), existsSync(join(folder, 'c'))]).toEqual([
    'real',
    'old',
    false,
  ]);
});

test('after a skipped command, a missing directory or account is a doubt and not a failure', async () => {
  const folder = project();
  const task = { dest: join(folder, 'from-a-package/conf'), content: 'x', owner: 'no-such-user' };
  const { run, doubts, forecasts } = runner(folder, {
    host: dryRunHost(local, new MachineMemory()),
    checkMode: 'predict',
  });
  forecasts.of('another machine').hasUnseenWork = true;
  expect(await run('copy', task)).toMatchObject({ failed: true });
  forecasts.of(local.machine).hasUnseenWork = true;
  expect(await run('copy', task)).toMatchObject({ changed: true });
  expect(doubts).toEqual([expect.stringContaining('no-such-user'), expect.stringContaining('from-a-package')]);
});
