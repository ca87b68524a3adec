// Undo after work that the journal cannot see: commands, mounts and other writers.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { delegating } from '../../src/host/delegate';
import { openJournal } from '../../src/journal/journal';
import { readJournal, undoJournal } from '../../src/journal/undo';
import { runner, type Task } from '../modules/files/harness';
import { project } from '../support/cli';
import { SERVERS, testPool } from '../support/hosts';
import { LOCAL } from '../support/sshd';

/** A task, a command of the run, or something that the run knows nothing of. */
type Step = Task | string | (() => unknown);

const write = (dest: string, content = 'new\n'): Task => ['copy', { dest, content }];
const edit = (path: string, line: string): Task => ['lineinfile', { path, line }];
const makeFolder = (path: string): Task => ['file', { path, state: 'directory' }];
const remove = (path: string): Task => ['file', { path, state: 'absent' }];

describe.each(SERVERS)('with $server', ({ helper }) => {
  async function scene() {
    const root = project({ 'etc/conf': 'conf\n', 'etc/deep/er/kept': 'kept\n', 'old/data': 'precious\n' });
    // Times within a tick of the first command prove nothing.
    await sleep(50);
    const host = testPool().host({ ...LOCAL, helper });
    const path = join(project(), 'journal');
    const journal = openJournal(path);
    const at = (name: string) => join(root, name);
    const play = async (steps: Step[], machine = host.machine) => {
      const recorded = journal.record({ ...delegating(host), machine }, { hostName: machine, task: 'a task' });
      for (const step of steps) {
        if (typeof step === 'function') step();
        else if (typeof step === 'string') await recorded.run({ argv: ['sh', '-ec', step], cwd: root });
        else expect(await runner(root, { host: recorded }).run(...step)).not.toHaveProperty('failed', true);
      }
    };
    const undo = async (force = false) => {
      journal.close();
      const hostFor = ({ hostName }) => ({ ...delegating(host), machine: hostName });
      const statuses = {};
      for await (const outcome of undoJournal(await readJournal(path), { hostFor, force })) {
        statuses[outcome.path.slice(root.length + 1)] = outcome.status;
      }
      return statuses;
    };
    const text = (name: string) => (existsSync(at(name)) ? readFileSync(at(name), 'utf8') : undefined);
    const meddle = (script: string) => () => execFileSync('sh', ['-ec', script], { cwd: root });
    const around = (paths: string[]) =>
      journal.around(host, { hostName: host.machine, task: 'unpack' }, paths, async () => {});
    return { at, play, undo, text, meddle, around };
  }

  test('an old file that a command moved into a new folder gets its content back, and stays', async () => {
    const { at, play, undo, text } = await scene();
    await play([makeFolder(at('new')), 'mv old/data new/', edit(at('new/data'), 'added')]);
    expect(await undo()).toEqual({ new: 'conflict', 'new/data': 'partly-undone' });
    await undo(true);
    expect(text('new/data')).toBe('precious\n');
  });

  test("another writer's line between two edits is a conflict", async () => {
    const { at, play, undo, text, meddle } = await scene();
    await play([edit(at('etc/conf'), 'one'), meddle('echo theirs >>etc/conf'), edit(at('etc/conf'), 'two')]);
    expect(await undo()).toEqual({ 'etc/conf': 'conflict' });
    expect(text('etc/conf')).toBe('conf\none\ntheirs\ntwo\n');
    expect(await undo(true)).toEqual({ 'etc/conf': 'restored' });
    expect(text('etc/conf')).toBe('conf\n');
  });

  test('what the run plainly made is removed, also after harmless commands', async () => {
    const { at, play, undo, text } = await scene();
    const made = ['first', 'second', 'etc/a', 'etc/deep/er/a', 'etc/deep/er/b', 'built/a', 'etc/deep/er/c'];
    await play([
      write(at('first')),
      'echo x >log; echo x >etc/log; mkdir built',
      ...made.slice(1, -1).map((name) => write(at(name))),
      'cd etc; cd deep; cd er; touch log',
      write(at(made.at(-1))),
      edit(at('etc/conf'), 'one'),
    ]);
    expect(await undo()).toEqual(Object.fromEntries([...made, 'etc/conf'].map((name) => [name, 'restored'])));
    expect(made.filter(text)).toEqual([]);
  });

  test('a command under one address puts a write under the other in doubt', async () => {
    const { at, play, undo } = await scene();
    await play(['mv etc/conf old/'], 'name:22');
    await play([write(at('etc/conf'))], 'alias:22');
    expect(await undo()).toEqual({ 'etc/conf': 'conflict' });
  });

  // The rest differs only on the controller.
  if (!helper) return;

  test.each(['new/old', 'new'])(
    'a tree that was moved into a new folder comes back after %s is removed',
    async (gone) => {
      const { at, play, undo, text } = await scene();
      await play([makeFolder(at('new')), 'mv old new/', remove(at(gone))]);
      expect(await undo()).toEqual({ new: 'conflict', 'new/old': 'partly-undone', 'new/old/data': 'partly-undone' });
      expect(text('new/old/data')).toBe('precious\n');
    },
  );

  test('a file that a command put in place between two writes comes back', async () => {
    const { at, play, undo, text } = await scene();
    await play([write(at('made')), 'mv old/data made', write(at('made'), 'newer\n')]);
    expect(await undo()).toEqual({ made: 'conflict' });
    expect(text('made')).toBe('precious\n');
  });

  test.each([
    ['named in the command', 'mv etc/deep/er/kept etc/deep/er/kept.orig'],
    ['hidden from the command line', 'cd etc; cd deep; cd er; mv kept "$OLDPWD"'],
    ['moved with its folder', 'cd etc; cd deep; mv er away; mkdir er'],
    ['swapped with an old folder', 'cd etc; mv deep away; cd ..; mv old etc; cd etc; mv old deep; cd deep; mkdir er'],
  ])('a file in place of one that was moved aside stays until forced: %s', async (_, command) => {
    const { at, play, undo, text } = await scene();
    await play([command, write(at('etc/deep/er/kept'))]);
    expect(await undo()).toEqual({ 'etc/deep/er/kept': 'conflict' });
    expect(text('etc/deep/er/kept')).toBe('new\n');
    expect(await undo(true)).toEqual({ 'etc/deep/er/kept': 'partly-undone' });
    expect(text('etc/deep/er/kept')).toBeUndefined();
  });

  test('the last copy of a file that a command removed stays', async () => {
    const { at, play, undo, text } = await scene();
    await play([
      'touch old/data; echo built >built',
      ['copy', { src: at('built'), dest: at('installed'), remote_src: true }],
      ['copy', { src: at('old/data'), dest: at('copied'), remote_src: true }],
      ['file', { src: at('etc/conf'), path: at('linked'), state: 'hard' }],
      'rm old/data etc/conf built',
    ]);
    expect(await undo()).toMatchObject({ copied: 'conflict', linked: 'conflict', installed: 'restored' });
    expect([text('copied'), text('linked')]).toEqual(['precious\n', 'conf\n']);
  });

  test('an old file with the same content as the one that the run made stays', async () => {
    const { at, play, undo, meddle } = await scene();
    await play([meddle('touch -d @1500000000 old/data'), write(at('made'), 'precious\n'), 'mv old/data made']);
    expect(await undo()).toEqual({ made: 'conflict' });
  });

  test("a file that an archive passed over does not become the run's own", async () => {
    const { at, play, undo, text, around } = await scene();
    await play([write(at('made')), 'mv old/data made']);
    await around([at('made')]);
    expect(await undo()).toEqual({ made: 'conflict' });
    expect(text('made')).toBe('precious\n');
  });

  test('two addresses of one machine share one history', async () => {
    const { at, play, undo, text } = await scene();
    await play([remove(at('old/data')), edit(at('etc/conf'), 'one')], 'name:22');
    await play([write(at('old/data')), edit(at('etc/conf'), 'two')], 'alias:22');
    expect(await undo()).toEqual({ 'old/data': 'restored', 'etc/conf': 'restored' });
    expect([text('old/data'), text('etc/conf')]).toEqual(['precious\n', 'conf\n']);
  });
});
