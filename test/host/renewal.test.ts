import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import type { Become, Target } from '../../src/host/target';
import { readCase } from '../conformance/case-file.mjs';
import { transcribe } from '../conformance/transcribe.mjs';
import { CLI } from '../support/cli';
import { SERVERS, testPool, testRelay, testSshd } from '../support/hosts';
import { administer, describeOnScratchHost } from '../support/scratch';
import { LOCAL } from '../support/sshd';
import { write } from './contract/subject';

const CASES = join(import.meta.dirname, '../conformance/in-scratch-host');
const ROOT: Become = { method: 'sudo', user: 'root' };
const APP: Become = { method: 'sudo', user: 'app' };

/** Each call is a task of its own. */
function tasksOn(target: Target) {
  const pool = testPool();
  async function sh(become: Become | undefined, script: string) {
    const { code, stdout, stderr } = await pool.host(target, become).run({ argv: ['sh', '-ec', script] });
    expect([code, String(stderr)]).toEqual([0, '']);
    return String(stdout).trim();
  }
  return { pool, sh };
}

describeOnScratchHost('the renewal of servers', import.meta.filename, ['sshd', 'ssh', 'sudo', 'python3'], () => {
  beforeAll(() => {
    administer(`
      useradd -m deploy; useradd -m -s /bin/bash app; usermod -p '*' deploy
      printf '%s\n' 'Defaults env_reset, !fqdn, secure_path=/usr/sbin:/usr/bin:/sbin:/bin' \\
        'root,deploy ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers
      cp /etc/sudoers /etc/sudoers.good`);
  });

  describe.each(SERVERS)('with $server', ({ helper }) => {
    it.each(readdirSync(CASES))('%s', async (name) => {
      const recorded = { name, ...readCase(join(CASES, name)) };
      const transcript = await transcribe(recorded, { cli: CLI, env: { TSIBLE_HELPER: helper ? 'on' : 'off' } });
      administer('userdel caseapp 2>/dev/null || true');
      expect(transcript).toBe(recorded.expected);
    });

    it('shows a task the account, limits and profile that earlier commands left', async () => {
      const { sh } = tasksOn({ ...(await testSshd()).target, user: 'deploy', helper });
      const [value, loggedIn] = [helper ? '777' : '888', { ...APP, flags: ['-i'] }];
      await sh(APP, 'true');
      await sh(ROOT, `usermod -m -d /home/app${value} app`);
      expect(await sh(APP, 'echo $HOME')).toBe(`/home/app${value}`);

      await sh(ROOT, `echo 'root soft nofile ${value}' >/etc/security/limits.d/test.conf`);
      expect(await sh(ROOT, 'ulimit -n')).toBe(value);

      await sh(loggedIn, `echo export BY_COMMAND=${value} >>~/.profile`);
      expect(await sh(loggedIn, 'echo $BY_COMMAND')).toBe(value);
    });
  });

  it('shows a task the profile that an edit left', async () => {
    const { pool, sh } = tasksOn(LOCAL);
    const loggedIn = { ...APP, flags: ['-i'] };
    await sh(loggedIn, 'true');
    await pool.host(LOCAL).apply([write('/etc/profile.d/test.sh', 'export BY_EDIT=yes\n')]);
    expect((await pool.host(LOCAL, loggedIn).identity()).environment.get('BY_EDIT')).toBe('yes');
  });

  it('lets a task finish that has taken away its own right to become', async () => {
    const target = { ...(await testSshd()).target, user: 'deploy' };
    const task = testPool().host(target, ROOT);
    await task.apply([write('/etc/sudoers', '')]);
    expect((await task.identity()).user).toBe('root');
    expect((await task.run({ argv: ['cp', '/etc/sudoers.good', '/etc/sudoers'] })).code).toBe(0);
  });

  it.each(['ssh', 'openssh'] as const)(
    'costs no login over %s, and nothing while nothing changes',
    async (connection) => {
      const sshd = await testSshd();
      const relay = await testRelay(sshd, { delay: 20 });
      const { sh } = tasksOn({ ...relay.target, user: 'deploy', connection });
      for (const become of [APP, ROOT]) {
        await sh(become, 'true');
        expect(await relay.roundTripsOf(() => sh(become, 'true'))).toBe(1);
      }
      await sh(ROOT, 'touch /etc/environment');
      expect(await relay.roundTripsOf(() => sh(ROOT, 'true'))).toBeLessThan(8);
      expect(sshd.logins()).toBe(1);
    },
  );

  it('falls back to sh when Python goes away', async () => {
    const target = { ...LOCAL, python: '/usr/bin/python3' };
    const { pool, sh } = tasksOn(target);
    expect(await sh(undefined, 'cat /proc/$PPID/comm; rm -rf /usr/bin/python3* /usr/lib/python3.*')).toBe('python3');
    await pool.host(target).apply([write('/tmp/large', Buffer.alloc(100_000))]);
    await pool.host(target).apply([{ kind: 'remove', path: '/home/deploy' }]);
    expect(await sh(undefined, 'cat /proc/$PPID/comm')).toBe('sh');
  });
});
