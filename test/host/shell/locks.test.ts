import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import type { Host, WriteChange } from '../../../src/host/host';
import { SERVERS, testPool } from '../../support/hosts';
import { administer, describeOnScratchHost } from '../../support/scratch';
import { LOCAL } from '../../support/sshd';
import { sha1, textOf, write } from '../contract/subject';

const NOBODY = 65534;

async function appendLine(host: Host, path: string, line: string, more: Partial<WriteChange>) {
  for (;;) {
    const old = (await textOf(host, path))!;
    try {
      return await host.apply([write(path, `${old}${line}\n`, { expect: { checksum: sha1(old) }, ...more })]);
    } catch (error) {
      if ((error as { code?: string }).code !== 'ESTALE') throw error;
    }
  }
}

/** Runs a script as nobody, and waits until it prints something. It ends with its input. */
async function asNobody(script: string) {
  const child = spawn('sh', ['-ec', script], { uid: NOBODY, gid: NOBODY, cwd: '/' });
  onTestFinished(() => void child.stdin.end());
  await once(child.stdout, 'data');
}

describeOnScratchHost('the lock among users', import.meta.filename, ['flock', 'su', 'python3'], () => {
  beforeAll(() => void administer('groupadd team; useradd -G team ann; useradd -G team bob'));
  const as = (user: string, helper: boolean) => testPool().host({ ...LOCAL, helper }, { method: 'su', user });

  describe.each(SERVERS)('with $server', ({ helper }) => {
    it.each(['root', 'ann'])("is not held up by a reader's flock, for a file of %s", async (owner) => {
      administer(`echo old >/etc/motd; chown ${owner} /etc/motd`);
      await asNobody('exec 8</etc 9</etc/motd; flock 8; flock 9; echo held; cat');
      await as('root', helper).apply([write('/etc/motd', 'new')]);
      expect(readFileSync('/etc/motd', 'utf8')).toBe('new');
    });

    it('passes over a mark in /tmp from someone who cannot replace the file', async () => {
      administer('echo old >/tmp/hers; chown ann /tmp/hers');
      await asNobody('touch /tmp/.tsible-lock-$$-fake; echo held; cat');
      await as('ann', helper).apply([write('/tmp/hers', 'new')]);
      expect(readFileSync('/tmp/hers', 'utf8')).toBe('new');
    });
  });

  it.each([
    ['a folder that they share', 'chgrp team .; chmod 2775 .; chmod 664 file', ['root', 'ann', 'bob']],
    ['a sticky folder', 'chmod 1777 .; chown ann file', ['root', 'ann']],
    ['a folder where one must write in place', 'chown ann file', ['root', 'ann']],
  ])('loses no update in %s', async (_, setUp, users) => {
    const dir = administer(`cd "$(mktemp -d)"; chmod 755 .; touch file; ${setUp}; pwd`).trim();
    const writers = users.flatMap((user) => SERVERS.map(({ helper }) => ({ user, host: as(user, helper) })));
    await Promise.all(writers.map(({ host }) => host.identity()));
    const lines = writers.map((_, writer) => [0, 1, 2].map((round) => `${writer} ${round}`));
    await Promise.all(
      writers.map(async ({ user, host }, writer) => {
        for (const line of lines[writer]!)
          await appendLine(host, `${dir}/file`, line, { unsafeWrites: user !== 'root' });
      }),
    );
    expect(readFileSync(`${dir}/file`, 'utf8').trim().split('\n').sort()).toEqual(lines.flat());
    expect(readdirSync(dir)).toEqual(['file']);
  });
});
