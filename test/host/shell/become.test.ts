import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { TsibleError, UnreachableError } from '../../../src/errors/error';
import type { Host } from '../../../src/host/host';
import { UnknownBecomeUser } from '../../../src/host/shell/become';
import type { Become, Target } from '../../../src/host/target';
import { project } from '../../support/cli';
import { agentWith, SERVERS, testPool, testRelay, testSshd } from '../../support/hosts';
import { administer, describeOnScratchHost } from '../../support/scratch';
import { freePort, LOCAL, type Sshd, startSshd, untilListening } from '../../support/sshd';
import { failureOf, sha1, write } from '../contract/subject';

const password = `it's "$ecret" é`;
const NEEDS = [
  'sshd',
  'ssh',
  'sudo',
  'su',
  'doas',
  'fish',
  'tcsh',
  'script',
  'dropbear',
  'runuser',
  'localedef',
  '/usr/share/i18n/locales/de_DE',
];

describeOnScratchHost('become and logins', import.meta.filename, NEEDS, () => {
  let sshd: Sshd;
  const as = (user: string, more: Partial<Target> = {}): Target => ({ ...sshd.target, user, ...more });
  const sudo = (more: Partial<Become> = {}): Become => ({ method: 'sudo', user: 'root', ...more });

  beforeAll(async () => {
    writeFileSync(
      '/tmp/passwords',
      ['free', 'asked', 'tty', 'app', 'expired', 'logged', 'fishy', 'cshy']
        .map((user) => `${user}:${password}\n`)
        .join(''),
    );
    administer(`
      for user in free asked tty app expired logged; do useradd -m -s /bin/bash -N $user; chmod 700 /home/$user; done
      useradd -m -s "$(command -v fish)" fishy
      useradd -m -s "$(command -v tcsh)" cshy
      chpasswd -c SHA256 </tmp/passwords
      chage -d 0 expired
      mkdir -p /usr/lib/locale; localedef -i de_DE -f ISO-8859-1 --no-archive /usr/lib/locale/de_DE
      sed -i 's/pam_unix.so/& nodelay/' /etc/pam.d/common-auth
      printf '%s\n' 'Defaults env_reset, use_pty, !fqdn' 'Defaults:tty requiretty' 'Defaults:logged log_input, !compress_io' 'root,free,logged,fishy,cshy ALL=(ALL) NOPASSWD: ALL' \\
        'asked,tty,expired ALL=(ALL) ALL' >/etc/sudoers
      printf '%s\n' 'permit nopass free' 'permit asked' 'permit root' >/etc/doas.conf
      mkdir -p /home/fishy/.config/fish
      for rc in free/.bashrc fishy/.config/fish/config.fish cshy/.cshrc; do
        echo 'printf "Welcome, with no newline"; sh -c "echo grumble >&2"' >/home/$rc
      done
      echo 'Authorised use only' >/tmp/banner
      mount --bind -o ro /home/free /home/free`);
    sshd = await startSshd(['Banner /tmp/banner', 'SetEnv LANG=C.UTF-8', 'PasswordAuthentication yes']);
  });
  afterAll(() => sshd.stop());

  /** Binary data both ways, and a command with separate outputs: all that a terminal would spoil. */
  async function expectWorkingAs(user: string, host: Host) {
    const content = Buffer.concat([Buffer.from('\n~.\r\x03\x04\x11\x13'), randomBytes(300_000)]);
    const path = `/tmp/${randomBytes(8).toString('hex')}`;
    expect(await host.apply([write(path, content)])).toMatchObject([{ owner: user, size: content.length }]);
    expect(sha1(await buffer(await host.read(path)))).toBe(sha1(content));
    const { stdout, stderr } = await host.run({ argv: ['sh', '-c', 'id -un; echo error >&2'] });
    expect([stdout.toString(), stderr.toString()]).toEqual([`${user}\n`, 'error\n']);
  }

  describe.each(SERVERS)('with $server', ({ helper }) => {
    it.each<[string, string, Become, Partial<Target>?]>([
      ['sudo, a chatty rc file and a read-only home', 'free', sudo()],
      ['sudo and a password that it does not ask for', 'free', sudo({ password })],
      ['sudo and a password', 'asked', sudo({ password })],
      ['sudo to an unprivileged user', 'asked', sudo({ user: 'app', password })],
      ['sudo -i', 'free', sudo({ user: 'app', flags: ['-i'] })],
      ['sudo and requiretty', 'tty', sudo({ password })],
      ['sudo and requiretty over OpenSSH', 'tty', sudo({ password }), { connection: 'openssh' }],
      ['su and a password', 'free', { method: 'su', user: 'app', password }],
      ['su to a user of fish', 'root', { method: 'su', user: 'fishy' }],
      ['sudo -i and a password', 'asked', sudo({ user: 'app', password, flags: ['-i'] })],
      ['sudo su -', 'free', { method: 'su', user: 'app', executable: 'sudo su -' }],
      ['sudo su - and a password', 'asked', { method: 'su', user: 'app', executable: 'sudo su -', password }],
      ['sudosu and a password', 'asked', { method: 'sudosu', user: 'app', password }],
      ['runuser to a user without a shell', 'root', { method: 'runuser', user: 'daemon' }],
      ['runuser -l', 'root', { method: 'runuser', user: 'app', flags: ['-l'] }],
      ['doas', 'free', { method: 'doas', user: 'root' }],
      ['doas and a password', 'asked', { method: 'doas', user: 'app', password }],
      ['a login shell of fish', 'fishy', sudo()],
      ['a login shell of tcsh', 'cshy', sudo()],
    ])('works through %s', async (_, user, become, more) => {
      await expectWorkingAs(become.user, testPool().host(as(user, { helper, ...more }), become));
    });

    it("has sudo's environment and the user's home, and keeps a directory that it may read", async () => {
      const pool = testPool();
      const root = await pool.host(as('free', { helper }), sudo()).identity();
      expect(root).toMatchObject({ uid: 0, home: '/root', cwd: '/home/free' });
      expect(root.environment.get('SUDO_USER')).toBe('free');
      const app = await pool.host(as('free', { helper }), sudo({ user: 'app' })).identity();
      expect(app).toMatchObject({ user: 'app', home: '/home/app', cwd: '/home/app' });
    });

    it('is refused what its user is refused', async () => {
      const host = testPool().host(as('app', { helper }));
      const shadow = await host.inspect('/etc/shadow', { content: true, checksums: ['sha1'] });
      expect(shadow).toMatchObject({ entry: { type: 'file' }, ancestor: { writable: false } });
      expect([shadow.content, shadow.checksums]).toEqual([undefined, undefined]);
      expect((await host.inspect('/home/asked/file')).obstacle).toBe('EACCES');
      expect((await host.list('/home', { depth: 2 })).unreadable).toContain('asked');
      expect((await failureOf(host.apply([write('/etc/new', '')]))).message).toBe("Permission denied: '/etc/new'");
      expect((await failureOf(host.apply([{ kind: 'remove', path: '/home/asked/file' }]))).code).toBe('EACCES');
    });

    it('writes in place, when asked to, in a directory that it may not change', async () => {
      administer('echo old >/etc/shared; chown app /etc/shared');
      const host = testPool().host(as('app', { helper }));
      expect((await failureOf(host.apply([write('/etc/shared', 'new')]))).code).toBe('EACCES');
      await host.apply([write('/etc/shared', 'n', { unsafeWrites: true, expect: { checksum: sha1('old\n') } })]);
      expect(readFileSync('/etc/shared', 'utf8')).toBe('n');
    });
  });

  it.each(['ssh', 'openssh'] as const)('leaves no process behind a terminal over %s', async (connection) => {
    const pool = testPool();
    const { stdout } = await pool
      .host(as('tty', { connection }), sudo({ password }))
      .run({ argv: ['sh', '-c', 'echo $PPID'] });
    const server = `/proc/${Number(stdout.toString())}/cmdline`;
    expect(readFileSync(server, 'utf8')).toContain('python');
    await pool.close();
    await vi.waitUntil(() => administer(`cat ${server} 2>/dev/null || true`) === '', 20_000);
  });

  it('lets a command finish when the connection under its terminal drops', async () => {
    const relay = await testRelay(sshd);
    // It outlasts the two seconds after which sudo would kill.
    const argv = [
      'sh',
      '-ec',
      'touch begun; until [ -e go ]; do sleep 0.05; done; for round in 1 2 3 4 5; do sleep 0.5; seq 50000; done; touch done',
    ];
    const commands = SERVERS.map(({ helper }) => {
      const [cwd, host] = [project(), testPool().host(as('tty', { helper, port: relay.port }), sudo({ password }))];
      return { cwd, failure: failureOf(host.run({ argv, cwd })) };
    });
    const allHave = (name: string) =>
      vi.waitUntil(() => commands.every(({ cwd }) => readdirSync(cwd).includes(name)), 30_000);
    await allHave('begun');
    relay.cut();
    for (const { cwd, failure } of commands) {
      expect(await failure).toBeInstanceOf(UnreachableError);
      writeFileSync(`${cwd}/go`, '');
    }
    await allHave('done');
  });

  it('takes the executable and the flags as shell text', async () => {
    const become = sudo({
      executable: 'env GREETING="a b" sudo',
      flags: ['--preserve-env="GREETING"'],
      directory: '/usr',
    });
    const { environment, cwd } = await testPool().host(as('fishy'), become).identity();
    expect([environment.get('GREETING'), environment.has('LANGUAGE'), cwd]).toEqual(['a b', false, '/usr']);
  });

  it('works on a host that speaks German, and leaves tasks their language', async () => {
    const { target } = await testSshd(['SetEnv LANG=de_DE LANGUAGE=de']);
    const german = (user: string, become?: Become) => testPool().host({ ...target, user }, become);
    expect(String((await german('asked').run({ argv: ['sudo', '-n', 'true'] })).stderr)).toContain('Passwort');
    for (const executable of [undefined, 'env LANGUAGE=de sudo']) {
      await expectWorkingAs('root', german('tty', sudo({ password, executable })));
      await expectWorkingAs('app', german('asked', sudo({ user: 'app', password, executable, flags: ['-i'] })));
    }
    expect((await german('free', sudo()).identity()).environment.get('LANGUAGE')).toBe('de');
    expect((await failureOf(german('asked', sudo()).identity())).message).toBe('Missing sudo password');
    expect(await failureOf(german('free', sudo({ user: 'nobody-here' })).identity())).toBeInstanceOf(UnknownBecomeUser);
  });

  it('says why sudo or su refuses an expired password, and leaves the password as it is', async () => {
    const before = administer('grep ^expired: /etc/shadow');
    const throughSudo = testPool().host(LOCAL, {
      method: 'sudo',
      user: 'app',
      password,
      executable: 'setpriv --reuid expired sudo',
    });
    const throughSu = testPool().host(as('free'), { method: 'su', user: 'expired', password });
    const errors = await Promise.all([throughSudo, throughSu].map((host) => failureOf(host.identity())));
    for (const { message } of errors) expect(message).toMatch(/^Could not become .*(expired|change your password)/s);
    expect(administer('grep ^expired: /etc/shadow')).toBe(before);
  });

  it("puts a file's content in sudo's log under log_input, unless that is off for the user", async () => {
    const isLogged = async (text: string) => {
      const pool = testPool();
      await pool.host(as('logged'), sudo({ user: 'app' })).apply([write('/tmp/private-of-app', text)]);
      // This ends the server of app, so that sudo closes its log.
      await pool.host(as('logged')).run({ argv: ['true'] });
      return administer(`grep -rl ${text} /var/log/sudo-io || true`) !== '';
    };
    expect(await isLogged('first-secret')).toBe(true);
    administer("echo 'Defaults:logged !log_input, !log_output' >>/etc/sudoers");
    expect(await isLogged('second-secret')).toBe(false);
  });

  it("asks for a second factor after the agent's key", async () => {
    const server = await testSshd(['PasswordAuthentication yes', 'AuthenticationMethods publickey,password']);
    const args = ['-o', await agentWith(server.key), ...server.target.args];
    const pool = testPool({ ask: async () => password });
    expect(
      (await pool.host({ ...server.target, user: 'asked', privateKeyFile: '/nowhere', args }).identity()).user,
    ).toBe('asked');
  });

  it('works with Dropbear', async () => {
    const port = await freePort();
    administer(`
      install -D -o tty -m 600 ${sshd.authorizedKeys} /home/tty/.ssh/authorized_keys
      dropbearkey -t ed25519 -f /tmp/dropbear 2>&1 | sed -n 's/^ssh-/[127.0.0.1]:${port} &/p' >>${sshd.knownHosts}
      dropbear -r /tmp/dropbear -p 127.0.0.1:${port} >/dev/null 2>&1`);
    await untilListening(port, () => 'dropbear');
    for (const { helper } of SERVERS) {
      await expectWorkingAs('tty', testPool().host(as('tty', { port, helper })));
      await expectWorkingAs('root', testPool().host(as('tty', { port, helper }), sudo({ password })));
    }
  });

  it('makes a terminal for a local connection too', async () => {
    administer('echo root:for-doas | chpasswd');
    await expectWorkingAs('app', testPool().host(LOCAL, { method: 'doas', user: 'app', password: 'for-doas' }));
  });

  it.each<[string, string, Become]>([
    ['Incorrect sudo password', 'asked', sudo({ password: 'wrong' })],
    ['Incorrect sudo password', 'tty', sudo({ password: 'wrong' })],
    ['Incorrect su password', 'free', { method: 'su', user: 'app', password: 'wrong' }],
    ['Incorrect doas password', 'asked', { method: 'doas', user: 'root', password: 'wrong' }],
    ['Missing sudo password', 'asked', sudo()],
    ['Missing su password', 'free', { method: 'su', user: 'app' }],
    ['Missing doas password', 'asked', { method: 'doas', user: 'root' }],
    ['Could not become root with sudo', 'free', sudo({ executable: 'sudo "' })],
    ['unknown user nobody-here', 'free', sudo({ user: 'nobody-here' })],
  ])('fails with "%s" for %s, and the host stays reachable', async (message, user, become) => {
    const pool = testPool();
    const error = await failureOf(pool.host(as(user), become).inspect('/'));
    expect(error.message).toContain(message);
    expect(error).toBeInstanceOf(TsibleError);
    expect(error).not.toBeInstanceOf(UnreachableError);
    expect((await pool.host(as(user)).identity()).user).toBe(user);
  });

  describe.each(['ssh', 'openssh'] as const)('a password over %s', (connection) => {
    const byPassword = (given: string) => as('asked', { connection, privateKeyFile: undefined, password: given });

    it('logs in and becomes, and stands in no command line or environment', async () => {
      await expectWorkingAs('root', testPool().host(byPassword(password), sudo({ password })));
      for (const pid of readdirSync('/proc').filter((name) => /^\d+$/.test(name))) {
        const shown = administer(`cat /proc/${pid}/cmdline /proc/${pid}/environ 2>/dev/null || true`);
        expect(shown).not.toContain('ecret');
      }
    });

    it('is tried once when it is wrong', async () => {
      const failures = () => sshd.log().split('Failed password').length;
      const before = failures();
      const error = await failureOf(
        testPool()
          .host({ ...byPassword('wrong'), retries: 2 })
          .identity(),
      );
      expect([error instanceof UnreachableError, failures() - before]).toEqual([true, 1]);
      expect(error.message).toContain('Permission denied');
    });

    it('answers keyboard-interactive', async () => {
      const pam = await startSshd(['UsePAM yes', 'KbdInteractiveAuthentication yes']);
      const target = { ...byPassword(password), port: pam.port, args: pam.target.args };
      expect((await testPool().host(target).identity().finally(pam.stop)).user).toBe('asked');
    });
  });
});
