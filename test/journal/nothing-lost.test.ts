// Random runs with commands that move, replace and mount, and with a second writer.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { openJournal } from '../../src/journal/journal';
import { readJournal, undoJournal } from '../../src/journal/undo';
import { local, runner, snapshot } from '../modules/files/harness';
import { project } from '../support/cli';
import { describeOnScratchHost } from '../support/scratch';

const FILES = ['a', 'b', 'd/a', 'e/a', 'n/a', 'n/b', 'n/d/a'];
const FOLDERS = ['d', 'e', 'n', 'n/d'];
const PLANT = 'mkdir d e volume; for f in a d/a e/a volume/a; do echo "old $f" >$f; touch -d @1500000000 $f; done';

function randomSteps(root: string) {
  const file = fc.constantFrom(...FILES);
  const folder = fc.constantFrom(...FOLDERS);
  const at = (name: string) => join(root, name);
  const script = fc.oneof(
    fc.tuple(file, file).map(([from, to]) => `mv ${from} ${to}`),
    fc.tuple(folder, folder).map(([from, to]) => `mv ${from} ${to}`),
    file.map((name) => `mv ${name} ${name}.aside`),
    file.map((name) => `echo "theirs $$" >fresh; mv fresh ${name}`),
    file.map((name) => `rm ${name}`),
    folder.map((name) => `mount --bind volume ${name}`),
  );
  const step = fc.oneof(
    file.map((name) => ({ task: ['copy', { dest: at(name), content: 'ours\n' }] })),
    fc
      .tuple(file, fc.nat(2))
      .map(([name, n]) => ({ task: ['lineinfile', { path: at(name), line: `ours ${n}`, create: true }] })),
    fc.tuple(file, file).map(([from, to]) => ({ task: ['copy', { src: at(from), dest: at(to), remote_src: true }] })),
    fc.oneof(file, folder).map((name) => ({ task: ['file', { path: at(name), state: 'absent' }] })),
    folder.map((name) => ({ task: ['file', { path: at(name), state: 'directory' }] })),
    file.map((name) => ({ task: ['file', { path: at(name), mode: '0600' }] })),
    { weight: 3, arbitrary: fc.record({ script, hidden: fc.boolean() }) },
    file.map((name) => ({ otherWriter: `echo "theirs $$" >>${name}` })),
  );
  return fc.array(step, { minLength: 5, maxLength: 12 });
}

/** The lines that the run's own tasks did not come up with. */
function othersLines(root: string) {
  const files = readdirSync(root, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const lines = files.flatMap((entry) => readFileSync(join(entry.parentPath, entry.name), 'utf8').split('\n'));
  return new Set(lines.filter((line) => /^(old|theirs) /.test(line)));
}

function unmountBelow(root: string) {
  const mounts = () => readFileSync('/proc/self/mounts', 'utf8').match(new RegExp(`${root}/\\S+`, 'g')) ?? [];
  for (let left = mounts(); left.length > 0; left = mounts())
    for (const path of left) spawnSync('umount', ['-l', path]);
}

describeOnScratchHost('undo after unseen work', import.meta.filename, ['mount'], () => {
  it('loses nothing that the run did not write, and calls restored only what is as it began', async () => {
    const folder = project();
    const root = join(folder, 'tree');
    const mountedUnseen = [
      { script: 'mount --bind volume d', hidden: true },
      { task: ['file', { path: join(root, 'd/a'), state: 'absent' }] },
    ];
    const seen = new Set();
    const property = fc.asyncProperty(randomSteps(root), async (steps) => {
      for (const old of [root, join(folder, 'journal')]) rmSync(old, { recursive: true, force: true });
      mkdirSync(root);
      execFileSync('sh', ['-ec', PLANT], { cwd: root });
      await sleep(30);
      const atStart = snapshot(root);
      const journal = openJournal(join(folder, 'journal'));
      const host = journal.record(local, { task: 'a task' });
      const { run } = runner(folder, { host });
      try {
        // From its first command on, the run can tell what another writer did from what was there.
        await host.run({ argv: ['true'] });
        for (const { task, script, hidden, otherWriter } of steps) {
          if (task) await run(...task);
          else if (otherWriter) spawnSync('sh', ['-c', otherWriter], { cwd: root });
          else if (!hidden) await host.run({ argv: ['sh', '-c', script], cwd: root });
          else
            await host.run({
              argv: ['sh', '-c', 'eval "$S"'],
              environment: new Map([['S', `cd ${root} && ${script}`]]),
            });
        }
        journal.close();
        const beforeUndo = othersLines(root);
        const restored = [];
        for await (const { path, status } of undoJournal(await readJournal(join(folder, 'journal')), {
          hostFor: () => local,
        })) {
          seen.add(status);
          if (status === 'restored') restored.push(path.slice(root.length + 1));
        }
        const now = snapshot(root);
        const afterUndo = othersLines(root);
        expect([...beforeUndo].filter((line) => !afterUndo.has(line))).toEqual([]);
        for (const name of restored) expect(now[name], name).toBe(atStart[name]);
      } finally {
        unmountBelow(root);
      }
    });
    await fc.assert(property, {
      seed: 7,
      numRuns: 30,
      examples: [[mountedUnseen]],
    });
    expect([...seen]).toEqual(expect.arrayContaining(['restored', 'partly-undone', 'conflict']));
  }, 300_000);
});
