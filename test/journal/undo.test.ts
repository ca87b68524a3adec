import { randomBytes } from 'node:crypto';
import { appendFileSync, chmodSync, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UnreachableError } from '../../src/errors/error';
import { delegating } from '../../src/host/delegate';
import { dryRunHost } from '../../src/host/memory/dry-run-host';
import { MachineMemory } from '../../src/host/memory/machine-memory';
import { openJournal } from '../../src/journal/journal';
import { readJournal, undoJournal } from '../../src/journal/undo';
import { local, runner, snapshot, type Task } from '../modules/files/harness';
import { plantTree, randomTasks, SOURCES } from '../modules/files/random-tasks';
import { project } from '../support/cli';

const ORIGIN = { hostName: 'h1', task: 'a task' };
let journals = 0;

async function record(folder: string, tasks: Task[], { host = local, maxChangeBytes = undefined } = {}) {
  const path = join(folder, `${journals++}.journal`);
  const journal = openJournal(path, { maxChangeBytes });
  const { run } = runner(folder, { host: journal.record(host, ORIGIN) });
  const results = [];
  for (const task of tasks) results.push(await run(...task).catch((error) => error));
  journal.close();
  return { path, results };
}

async function undo(path: string, { host = local, force = false } = {}) {
  const outcomes = [];
  for await (const outcome of undoJournal(await readJournal(path), { hostFor: () => host, force, diff: true })) {
    outcomes.push(outcome);
  }
  return outcomes;
}

const statuses = (outcomes) => outcomes.map((outcome) => outcome.status);

test('run then undo restores the tree exactly, and undoing twice is harmless', async () => {
  const folder = project(SOURCES);
  const root = join(folder, 'tree');
  const property = fc.asyncProperty(randomTasks(root), async (tasks) => {
    plantTree(root);
    const before = snapshot(root);
    const { path } = await record(folder, tasks);
    const afterRun = snapshot(root);
    const foreseen = await undo(path, { host: dryRunHost(local, new MachineMemory()) });
    expect(snapshot(root)).toEqual(afterRun);
    const outcomes = await undo(path);
    expect(outcomes.filter(({ status }) => status !== 'restored' && status !== 'unchanged')).toEqual([]);
    expect(snapshot(root)).toEqual(before);
    expect(foreseen).toEqual(outcomes);
    expect((await undo(path)).filter(({ status }) => status !== 'unchanged')).toEqual([]);
  });
  await fc.assert(property, { seed: 2, numRuns: 80 });
});

test.each([
  ['content', (path) => appendFileSync(path, 'by hand\n')],
  ['mode', (path) => chmodSync(path, 0o604)],
])('a file whose %s changed since the run is left alone unless forced', async (_, meddle) => {
  const folder = project({ conf: 'old\n' });
  const conf = join(folder, 'conf');
  const { path } = await record(folder, [['lineinfile', { path: conf, line: 'new' }]]);
  meddle(conf);
  const meddled = snapshot(folder);
  expect(await undo(path)).toMatchObject([{ hostName: 'h1', path: conf, status: 'conflict' }]);
  expect(snapshot(folder)).toEqual(meddled);
  expect(statuses(await undo(path, { force: true }))).toEqual(['restored']);
  expect(readFileSync(conf, 'utf8')).toBe('old\n');
});

test('a directory that has gained other files stays, even when forced', async () => {
  const folder = project();
  const { path } = await record(folder, [['file', { path: join(folder, 'data'), state: 'directory' }]]);
  writeFileSync(join(folder, 'data/precious'), 'x');
  expect(statuses(await undo(path, { force: true }))).toEqual(['conflict']);
  expect(existsSync(join(folder, 'data/precious'))).toBe(true);
});

test("a command's file is never removed because the run set its attributes", async () => {
  const folder = project();
  const data = join(folder, 'data');
  const journal = openJournal(join(folder, 'journal'));
  const { run } = runner(folder, { host: journal.record(local, ORIGIN) });
  await run('file', { path: data, state: 'directory' });
  writeFileSync(join(data, 'database'), 'x');
  await run('file', { path: data, recurse: true, mode: 'go=' });
  journal.close();
  expect(statuses(await undo(join(folder, 'journal')))).toEqual(['conflict', 'partly-undone']);
  expect(existsSync(join(data, 'database'))).toBe(true);
});

test('a host name that now means another machine is not touched', async () => {
  const folder = project({ conf: 'old\n' });
  const { path } = await record(folder, [['file', { path: join(folder, 'conf'), state: 'absent' }]]);
  expect(statuses(await undo(path, { host: { ...delegating(local), machine: 'another:22' } }))).toEqual(['conflict']);
  expect(existsSync(join(folder, 'conf'))).toBe(false);
});

test('a large file comes back whole, and one past the limit is not touched', async () => {
  const large = randomBytes(3 * 1024 * 1024);
  const folder = project({ 'tree/large': large });
  const remove: Task = ['file', { path: join(folder, 'tree'), state: 'absent' }];
  const { results } = await record(folder, [remove], { maxChangeBytes: 1000 });
  expect(results).toMatchObject([{ failed: true, msg: expect.stringContaining("journal's limit of 1,000") }]);
  const { path } = await record(folder, [remove]);
  expect(existsSync(join(folder, 'tree'))).toBe(false);
  await undo(path);
  expect(readFileSync(join(folder, 'tree/large')).equals(large)).toBe(true);
});

test('a run that died in the middle of a change can be undone', async () => {
  const folder = project({ conf: 'old\n' });
  const conf = join(folder, 'conf');
  const host = {
    ...delegating(local),
    apply: (changes) => local.apply(changes).then(() => Promise.reject(new UnreachableError('connection lost'))),
  };
  const { path } = await record(folder, [['copy', { dest: conf, content: 'new\n', mode: '0600' }]], { host });
  appendFileSync(path, '{"record":"cha');
  const [outcome] = await undo(path);
  expect(outcome.diff[0]).toMatchObject({ before: 'new\n', after: 'old\n' });
  expect(readFileSync(conf, 'utf8')).toBe('old\n');
});

test('a journal is private, holds no credential and is never overwritten', async () => {
  const path = join(project(), 'run.journal');
  const journal = openJournal(path);
  journal.cannotUndo({ ...ORIGIN, password: 'hunter2' }, 'command');
  journal.close();
  expect(statSync(path).mode & 0o777).toBe(0o600);
  expect(readFileSync(path, 'utf8')).not.toContain('hunter2');
  expect(() => openJournal(path)).toThrow('already exists');
  expect(await undo(path)).toEqual([{ hostName: 'h1', status: 'cannot-undo', message: 'a task: command' }]);
});

test.each([
  ['- hosts: all\n', 'is not a journal'],
  ['', 'is not a journal'],
  ['{"format":"tsible-journal","version":3}\n', 'has version 3'],
  ['{"format":"tsible-journal","version":1}\n{"record":"change"}\n', 'is damaged'],
])('%j is refused: %s', async (content, message) => {
  await expect(readJournal(join(project({ journal: content }), 'journal'))).rejects.toThrow(message);
});

/** A stored journal, moved to a folder that is as its run left it. */
function storedJournal(version: number, edit = (lines: string[]) => lines) {
  const folder = project({ conf: 'port=81\n', made: 'new\n' });
  for (const name of ['conf', 'made']) chmodSync(join(folder, name), 0o644);
  const lines = readFileSync(join(import.meta.dirname, `version-${version}.journal`), 'utf8')
    .replaceAll('/srv/app', folder)
    .replaceAll('"uid":0,"gid":0', `"uid":${process.getuid()},"gid":${process.getgid()}`)
    // The clock of this machine may be behind that of the journal.
    .replaceAll(/"mtime":1\d/g, '"mtime":10')
    .split(/(?<=\n)/);
  writeFileSync(join(folder, 'journal'), edit(lines).join(''));
  const host = { ...delegating(local), machine: 'web1:22' };
  return { folder, undoIt: (force = false) => undo(join(folder, 'journal'), { host, force }) };
}

test.each([1, 2])('a journal of version %i can still be undone', async (version) => {
  const { folder, undoIt } = storedJournal(version);
  expect(statuses(await undoIt())).toEqual(['restored', 'restored', 'restored', 'restored', 'cannot-undo']);
  expect(['conf', 'old/note'].map((name) => readFileSync(join(folder, name), 'utf8'))).toEqual(['port=80\n', 'note\n']);
  expect(existsSync(join(folder, 'made'))).toBe(false);
});

test('in a journal of version 1, all that follows a command is in doubt', async () => {
  const { folder, undoIt } = storedJournal(1, ([header, ...rest]) => [header, rest.pop(), ...rest]);
  const partly = 'partly-undone';
  expect(statuses(await undoIt())).toEqual([partly, 'conflict', partly, partly, 'cannot-undo']);
  expect(existsSync(join(folder, 'made'))).toBe(true);
  await undoIt(true);
  expect(existsSync(join(folder, 'made'))).toBe(false);
});

test('in a journal of version 1, a command between two writes of a path is a conflict', async () => {
  const again = (line: string) => line.replace('"id":3', '"id":9');
  const { folder, undoIt } = storedJournal(1, (lines) => [...lines, again(lines[4]), again(lines[5])]);
  expect(await undoIt()).toContainEqual(expect.objectContaining({ path: join(folder, 'made'), status: 'conflict' }));
  expect(existsSync(join(folder, 'made'))).toBe(true);
});
