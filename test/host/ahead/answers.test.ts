import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Answers } from '../../../src/host/ahead/answers';
import { staysOn } from '../../../src/host/ahead/disks';
import { Shelf } from '../../../src/host/ahead/shelf';
import type { FileInfo, InspectOptions } from '../../../src/host/host';
import type { ShellHost } from '../../../src/host/shell/shell-host';
import { project } from '../../support/cli';
import { testPool } from '../../support/hosts';
import { needs } from '../../support/needs';
import { LOCAL } from '../../support/sshd';
import { write } from '../contract/subject';

const EVERYTHING: InspectOptions = { content: true, checksums: ['sha1'], access: true, flags: true, mime: true };
const QUESTIONS: InspectOptions[] = [{}, EVERYTHING, { checksums: ['md5'] }, { contentUpTo: 3 }, { mime: true }];

describe.skipIf(!needs('python3', 'file'))('a glance', () => {
  function stage() {
    const folder = project({ text: 'hello\n', empty: '', 'd/script': '#!/bin/sh\n', large: 'x'.repeat(300_000) });
    const links =
      'ln -s d via; ln -s via/../text link; ln -s nothing dangling; ln -s loop loop; ln -s /proc/self kernel';
    execFileSync('sh', ['-ec', `${links}; mkfifo pipe; cp /bin/true program; gzip <text >packed`], { cwd: folder });
    return { folder, host: testPool().host(LOCAL) as ShellHost };
  }

  it('gives what `inspect` gives, for every kind of path', async () => {
    const { folder, host } = stage();
    const names = 'text empty d d/ via/script via/.. link dangling pipe program packed no no/such text/below'.split(
      ' ',
    );
    const timeless = (found: unknown) =>
      JSON.stringify(found, (key, value) => (key === 'atime' ? 0 : typeof value === 'bigint' ? String(value) : value));
    for (const path of names.map((name) => `${folder}/${name}`)) {
      const answers = new Answers();
      const reply = await host.glance(path, EVERYTHING);
      answers.paths.set(path, { asked: EVERYTHING, reply });
      for (const options of QUESTIONS) {
        const [early, asked] = [answers.inspection(path, options), await host.inspect(path, options)];
        // The folder above is shared with other tests.
        const isOwn = asked.ancestor.path.startsWith(folder);
        const comparable = (found) => JSON.parse(timeless({ ...found, ancestor: isOwn && found.ancestor }));
        expect(comparable(early), `${path} ${JSON.stringify(options)}`).toEqual(comparable(asked));
      }
    }
  });

  it('gives no answer to a question that it was not asked', async () => {
    const { folder, host } = stage();
    const [path, answers] = [join(folder, 'text'), new Answers()];
    const asked: InspectOptions = { checksums: ['sha1'] };
    answers.paths.set(path, { asked, reply: await host.glance(path, asked) });
    const answered = [asked, ...QUESTIONS].map((options) => answers.inspection(path, options) !== undefined);
    expect(answered).toEqual([true, true, false, false, true, false]);
  });

  it('refuses a large file, a loop of links, and any way into a file system that is not local', async () => {
    const { folder, host } = stage();
    for (const path of ['large', 'loop', 'kernel/status', 'kernel/../..']) {
      expect((await host.glance(`${folder}/${path}`, EVERYTHING)).ok, path).toBe(false);
    }
  });
});

describe('a write', () => {
  const disksOf = (kernel: string) => ({ kernel, devices: new Set([1n]) });
  function survivorsOf(confinedTo?: ReturnType<typeof disksOf>) {
    const shelf = new Shelf();
    const readers = [disksOf('same'), disksOf('other'), undefined].map((disks) => {
      const servers = {};
      shelf.begin(servers, {}).server = { ended: false, isOutdated: false, disks };
      return servers;
    });
    shelf.beforeEffect({})(confinedTo);
    return readers.map((servers) => shelf.current(servers) !== undefined);
  }

  it("to a machine's own disks spares only what was read on a machine that is known to be another", () => {
    expect(survivorsOf(disksOf('same'))).toEqual([false, true, false]);
    expect(survivorsOf()).toEqual([false, false, false]);
  });

  it('stays on those disks unless it landed elsewhere, removed something or ran a validator', () => {
    const stays = (change: object, device?: bigint) =>
      staysOn(
        disksOf('any'),
        [{ ...write('/f', ''), ...change }],
        [device === undefined ? undefined : ({ device } as FileInfo)],
      );
    expect([stays({}, 1n), stays({}, 2n), stays({}), stays({ validate: { argv: ['true'] } }, 1n)]).toEqual([
      true,
      false,
      false,
      false,
    ]);
  });
});
