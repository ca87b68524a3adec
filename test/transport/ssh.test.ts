import { execFileSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { UnreachableError } from '../../src/errors/error';
import type { HostPoolOptions } from '../../src/host/host-pool';
import type { Target } from '../../src/host/target';
import { failureOf, write } from '../host/contract/subject';
import { project, tsible } from '../support/cli';
import { agentWith, testPool, testRelay, testSshd } from '../support/hosts';
import { needs } from '../support/needs';
import { inventoryOf } from '../support/plays';
import { freePort, makeKey, type Sshd, startSshd } from '../support/sshd';

const quietly = (program: string, ...args: string[]) => execFileSync(program, args, { stdio: 'pipe' }).toString();
const options = (...settings: string[]) => settings.flatMap((setting) => ['-o', setting]);
/** Puts options before the target's own, so that they win. */
const withOptions = (target: Target, ...settings: string[]) => ({
  ...target,
  args: [...options(...settings), ...target.args],
});

async function logsIn(target: Target, pool: Partial<HostPoolOptions> = {}) {
  return (await testPool(pool).host(target).identity()).user;
}

async function refusalOf(target: Target, pool: Partial<HostPoolOptions> = {}) {
  const error = await failureOf(logsIn(target, pool));
  expect(error).toBeInstanceOf(UnreachableError);
  return `${error.message} ${error.hint}`;
}

describe.skipIf(!needs('sshd', 'ssh', 'ssh-agent'))('SSH', () => {
  let sshd: Sshd;
  beforeAll(async () => void (sshd = await startSshd()));
  afterAll(() => sshd.stop());

  describe('known hosts', () => {
    const name = () => `[127.0.0.1]:${sshd.port}`;
    function knowing(text: string, ...settings: string[]) {
      const file = `${project({ known: text })}/known`;
      return { file, target: withOptions(sshd.target, `UserKnownHostsFile=${file}`, ...settings) };
    }

    it('finds hashed names, wildcards and aliases', async () => {
      const hashed = knowing(`# note\n${name()} ${sshd.hostPublicKey}`);
      quietly('ssh-keygen', '-H', '-f', hashed.file);
      expect(await logsIn(hashed.target)).toBe(sshd.user);
      expect(await logsIn(knowing(`other,[127.0.0.?]:* ${sshd.hostPublicKey}`).target)).toBe(sshd.user);
      expect(await logsIn(knowing(`web ${sshd.hostPublicKey}`, 'HostKeyAlias=web').target)).toBe(sshd.user);
      expect(await refusalOf(knowing(`*:*,!${name()} ${sshd.hostPublicKey}`).target)).toContain('not a known host');
    });

    it('agrees with ssh on names without a port, and on damaged lines', async () => {
      const [right, wrong] = [sshd.hostPublicKey, makeKey(`${project()}/other`)];
      const [type, blob] = wrong.split(' ');
      const files = [
        `127.0.0.1 ${right}`,
        `127.0.0.1 ${wrong}`,
        `127.0.0.1 ${right}${name()} ${wrong}`,
        `127.0.0.1 ${right}@revoked 127.0.0.1 ${right}`,
        `${name()} ${type} ${blob!.slice(0, 40)}\n`,
        `${name()} ${type} AA\n127.0.0.1 ${right}`,
        `${name()} ssh-rsa ${blob}\n|1|broken ${wrong}`,
      ];
      const verdicts = async (connection: Target['connection'], checking: string) => {
        const targets = files.map((text) => knowing(text, `StrictHostKeyChecking=${checking}`).target);
        const outcomes = await Promise.allSettled(targets.map((target) => logsIn({ ...target, connection })));
        return outcomes.map(({ status }) => status === 'fulfilled');
      };
      for (const checking of ['yes', 'accept-new']) {
        expect(await verdicts('ssh', checking)).toEqual(await verdicts('openssh', checking));
      }
      expect(await verdicts('ssh', 'yes')).toEqual([true, false, false, false, false, true, false]);
    });

    it.each(['ecdsa', 'rsa'])('asks for the %s key when that is the one known', async (type) => {
      const dir = project();
      const key = makeKey(`${dir}/key`, ['-t', type, '-N', '', ...(type === 'rsa' ? ['-b', '2048'] : [])]);
      const server = await testSshd([`HostKey ${dir}/key`]);
      writeFileSync(server.knownHosts, `[127.0.0.1]:${server.port} ${key}`);
      expect(await logsIn(server.target)).toBe(sshd.user);
    });

    it('refuses a changed key with both fingerprints, before logging in', async () => {
      const [dir, logins] = [project(), sshd.logins()];
      const { target, file } = knowing(`${name()} ${makeKey(`${dir}/old`)}`, 'StrictHostKeyChecking=accept-new');
      const message = await refusalOf(target, { ask: async () => 'yes' });
      for (const key of [`${dir}/old.pub`, `${sshd.hostKey}.pub`]) {
        expect(message).toContain(quietly('ssh-keygen', '-l', '-f', key).split(' ')[1]);
      }
      expect(message).toContain(`${file}:1`);
      expect(sshd.logins()).toBe(logins);
    });

    it('warns of a changed key when checking is off, and sends that host no password', async () => {
      const server = await testSshd(['PasswordAuthentication yes']);
      writeFileSync(server.knownHosts, `[127.0.0.1]:${server.port} ${sshd.hostPublicKey}`);
      const [target, warn] = [{ ...server.target, hostKeyChecking: false }, vi.fn()];
      expect(await logsIn(target, { warn })).toBe(sshd.user);
      expect(warn).toHaveBeenCalledWith(expect.stringContaining('has changed'));
      expect(await refusalOf({ ...target, privateKeyFile: sshd.key, password: 'secret' })).toContain(
        'No password is sent',
      );
      expect(server.log()).not.toContain('Failed password');
    });

    it('refuses a revoked key, even when checking is off', async () => {
      const { target } = knowing(`${name()} ${sshd.hostPublicKey}@revoked * ${sshd.hostPublicKey}`);
      expect(await refusalOf({ ...target, hostKeyChecking: false })).toContain('revoked');
    });

    it.each(['ssh', 'openssh'] as const)(
      'asks about an unknown key over %s, and remembers a yes',
      async (connection) => {
        const known = knowing('', 'HashKnownHosts=yes');
        const target = { ...known.target, connection };
        expect(await refusalOf(target)).toContain('Host key verification failed');
        expect(await refusalOf(target, { ask: async () => 'no' })).toContain('Host key verification failed');
        const ask = vi.fn(async () => 'yes');
        const pool = testPool({ ask });
        await Promise.all(['a', 'b'].map((each) => pool.host({ ...target, name: each }).identity()));
        expect(ask).toHaveBeenCalledTimes(1);
        expect(quietly('ssh-keygen', '-F', name(), '-f', known.file)).toMatch(/^\|1\|/m);
      },
    );

    it('sees a key that was added after a refusal', async () => {
      const { target, file } = knowing('');
      const host = testPool().host(target);
      await failureOf(host.identity());
      writeFileSync(file, `${name()} ${sshd.hostPublicKey}`);
      expect((await host.identity()).user).toBe(sshd.user);
    });

    it('adds a new key on a line of its own under accept-new', async () => {
      const { target, file } = knowing('# unfinished', 'StrictHostKeyChecking=accept-new');
      await logsIn(target);
      expect(readFileSync(file, 'utf8')).toBe(
        `# unfinished\n${name()} ${sshd.hostPublicKey.split(' ', 2).join(' ')}\n`,
      );
    });
  });

  describe('keys', () => {
    function authorised(...keygen: string[]) {
      const path = `${project()}/key`;
      appendFileSync(sshd.authorizedKeys, makeKey(path, keygen));
      return path;
    }

    it.each([
      ['rsa', 'PEM'],
      ['ecdsa', 'PKCS8'],
    ])('reads %s keys in the %s format itself', async (type, format) => {
      const privateKeyFile = authorised('-t', type, '-m', format, '-N', '', ...(type === 'rsa' ? ['-b', '2048'] : []));
      vi.stubEnv('PATH', '/nowhere');
      onTestFinished(() => void vi.unstubAllEnvs());
      expect(await logsIn({ ...sshd.target, privateKeyFile })).toBe(sshd.user);
    });

    it.each(['ssh', 'openssh'] as const)("asks once for a key's passphrase over %s", async (connection) => {
      const target = {
        ...sshd.target,
        connection,
        privateKeyFile: authorised('-t', 'ed25519', '-a', '1', '-N', 'phrase'),
      };
      expect(await refusalOf(target)).toContain('Permission denied (publickey)');
      const ask = vi.fn(async () => 'phrase');
      const pool = testPool({ ask });
      await Promise.all(['a', 'b', 'c'].map((name) => pool.host({ ...target, name }).identity()));
      expect(ask.mock.calls).toEqual([[expect.stringContaining('passphrase'), { secret: true }]]);
    });

    it.each(['ssh', 'openssh'] as const)('keeps no secret once the run is over, over %s', async (connection) => {
      const privateKeyFile = authorised('-t', 'ed25519', '-a', '1', '-N', 'secret phrase');
      const pool = testPool({ ask: async () => 'secret phrase' });
      const secretsHeld = () => inspect(pool, { depth: null }).match(/secret phrase|secret word|PRIVATE KEY/g);
      await pool.host({ ...sshd.target, connection, privateKeyFile, password: 'secret word' }).identity();
      expect(secretsHeld()).toContain(connection === 'ssh' ? 'PRIVATE KEY' : 'secret phrase');
      await pool.close();
      expect(secretsHeld()).toBeNull();
    });

    it('uses the agent, and forwards it only when told to', async () => {
      const key = authorised('-t', 'ed25519', '-N', '', '-C', 'held by the agent');
      const target = withOptions(
        { ...sshd.target, privateKeyFile: `${key}.pub` },
        await agentWith(key),
        'IdentitiesOnly=yes',
      );
      const keysSeen = async (via: Target) =>
        (
          await testPool()
            .host(via)
            .run({ argv: ['ssh-add', '-l'] })
        ).stdout.toString();
      expect(await keysSeen(target)).toBe('');
      expect(await keysSeen(withOptions(target, 'ForwardAgent=yes'))).toContain('held by the agent');
      expect(await refusalOf({ ...target, privateKeyFile: '/nowhere' })).toContain('Permission denied');
    });

    it('goes straight to OpenSSH for a certificate, in a file or in the agent, for a jump host too', async () => {
      const dir = project();
      for (const name of ['authority', 'key']) makeKey(`${dir}/${name}`);
      quietly('ssh-keygen', '-s', `${dir}/authority`, '-I', 'test', '-n', sshd.user, `${dir}/key.pub`);
      const server = await testSshd([`TrustedUserCAKeys ${dir}/authority.pub`, 'LogLevel DEBUG1']);
      const agent = await agentWith(`${dir}/key`);
      expect(await logsIn({ ...server.target, privateKeyFile: `${dir}/key` })).toBe(sshd.user);
      expect(await logsIn(withOptions({ ...server.target, privateKeyFile: '/nowhere' }, agent))).toBe(sshd.user);
      const bastion = `Host bastion\n HostName 127.0.0.1\n Port ${server.port}\n UserKnownHostsFile ${server.knownHosts}`;
      writeFileSync(`${dir}/config`, `${bastion}\n ${agent}\n`);
      expect(
        await logsIn({ ...sshd.target, args: [...sshd.target.args, '-F', `${dir}/config`, '-J', 'bastion'] }),
      ).toBe(sshd.user);
      expect([server.logins(), server.log().includes('ssh2js')]).toEqual([3, false]);
    });

    it('offers a key once, though it is named twice and is in the agent, and then gives up', async () => {
      const [key, server] = [`${project()}/key`, await testSshd(['LogLevel VERBOSE'])];
      makeKey(key);
      const target = withOptions(
        { ...server.target, privateKeyFile: key },
        await agentWith(key),
        `IdentityFile=${key}`,
      );
      expect(await refusalOf(target)).toContain('Permission denied');
      await vi.waitUntil(() => server.log().includes('Failed publickey'), 10_000);
      expect(server.log().match(/Failed publickey/g)).toHaveLength(1);
    });

    it.each(['rsa-sha2-256', 'rsa-sha2-512'])('signs with %s, from a file or the agent', async (algorithm) => {
      const key = `${project()}/key`;
      const server = await testSshd([`PubkeyAcceptedAlgorithms ${algorithm}`, 'LogLevel DEBUG1']);
      writeFileSync(server.authorizedKeys, makeKey(key, ['-t', 'rsa', '-b', '2048', '-N', '']));
      await logsIn({ ...server.target, privateKeyFile: key });
      await logsIn(withOptions({ ...server.target, privateKeyFile: '/nowhere' }, await agentWith(key)));
      expect([server.logins(), server.log().match(/software version ssh2js/g)?.length]).toEqual([2, 2]);
    });
  });

  describe('routes', () => {
    const bare = (address: string, config: string): Target => ({
      ...sshd.target,
      ...{ name: address, address, port: undefined, user: undefined, privateKeyFile: undefined },
      args: ['-F', config],
    });
    const block = (alias: string, server: Sshd) =>
      `Host ${alias}\n HostName 127.0.0.1\n Port ${server.port}\n IdentityFile ${server.key}\n` +
      ` UserKnownHostsFile ${server.knownHosts}\n IdentityAgent none\n`;

    it.each(['ProxyJump bastion', 'ProxyCommand ssh -F CONFIG -q -W %h:%p bastion'])(
      'shares one connection to the bastion under %s',
      async (proxy) => {
        const [bastion, config, pool] = [await testSshd(), `${project()}/config`, testPool()];
        writeFileSync(
          config,
          `${block('bastion', bastion)}${block('web*', sshd)} ${proxy.replace('CONFIG', config)}\n`,
        );
        const hosts = ['web1', 'web2', 'web3'].map((name) => pool.host(bare(name, config)));
        await Promise.all(hosts.map((host) => host.identity()));
        expect(bastion.logins()).toBe(1);
        expect(hosts[0]!.machine).toBe(`127.0.0.1:${sshd.port} via 127.0.0.1:${bastion.port}`);
      },
    );

    it('runs any other ProxyCommand, and reports what a failing one said', async () => {
      const pipe = 's=net.connect(process.argv[1],"127.0.0.1");process.stdin.pipe(s).pipe(process.stdout)';
      expect(await logsIn(withOptions(sshd.target, `ProxyCommand=${process.execPath} -e '${pipe}' %p`))).toBe(
        sshd.user,
      );
      expect(await refusalOf(withOptions(sshd.target, "ProxyCommand=sh -c 'echo no way >&2'"))).toContain('no way');
      const hostile = { ...withOptions(sshd.target, 'ProxyCommand=echo %h'), address: '$(id)' };
      expect(await refusalOf(hostile)).toContain('cannot safely stand');
    });

    it("runs a ProxyCommand in the user's shell, and minds only the values that it uses", async () => {
      vi.stubEnv('SHELL', '/bin/bash');
      onTestFinished(() => void vi.unstubAllEnvs());
      const target = withOptions(sshd.target, 'ProxyCommand=echo "port %p in ${BASH_VERSION:+bash}" >&2');
      expect(await refusalOf({ ...target, user: 'DOMAIN\\ann' })).toContain(`port ${sshd.port} in bash`);
    });

    it('tries a jump host whose algorithms it lacks once, not once for each host', async () => {
      const bastion = await testSshd(['KexAlgorithms diffie-hellman-group-exchange-sha256', 'LogLevel DEBUG1']);
      const [config, pool] = [`${project()}/config`, testPool()];
      writeFileSync(config, `${block('bastion', bastion)}${block('web*', sshd)} ProxyJump bastion\n`);
      for (const name of ['web1', 'web2']) await pool.host(bare(name, config)).identity();
      expect([bastion.logins(), bastion.log().match(/software version ssh2js/g)?.length]).toEqual([2, 1]);
    });

    describe('a ControlMaster', () => {
      function configured(text: (socket: string) => string, master: string) {
        const dir = project();
        const config = `${dir}/config`;
        writeFileSync(config, text(` ControlPath ${dir}/%C\n`));
        const ssh = (...args: string[]) =>
          spawnSync('ssh', ['-F', config, ...args, master], { stdio: 'ignore' }).status;
        onTestFinished(() => void ssh('-O', 'exit'));
        return { config, ssh };
      }

      it.each([
        ['the host', 'server', ''],
        ['a jump host', 'web', ''],
        ['a host whose configuration is beyond us', 'server', 'Match exec true\n'],
      ])('that is open to %s is used', async (_, name, more) => {
        const server = await testSshd();
        const { config, ssh } = configured(
          (socket) => `${block('server', server)}${socket}${block('web', sshd)} ProxyJump server\n${more}`,
          'server',
        );
        expect(ssh('-MNf')).toBe(0);
        writeFileSync(server.authorizedKeys, '');
        expect(await logsIn(bare(name, config))).toBe(sshd.user);
        expect([server.logins(), ssh('-O', 'check')]).toEqual([1, 0]);
      });

      it('outlives the run under ControlPersist, until a reset', async () => {
        const server = await testSshd();
        const { config, ssh } = configured(
          (socket) => `${block('server', server)}${socket} ControlMaster auto\n ControlPersist 60\n`,
          'server',
        );
        const hosts = `server ansible_ssh_common_args='-F ${config}'`;
        expect((await tsible(['adhoc', 'all', '-i', 'hosts', '-m', 'ping'], { cwd: project({ hosts }) })).code).toBe(0);
        expect(ssh('-O', 'check')).toBe(0);
        const [pool, target] = [testPool(), bare('server', config)];
        await pool.host(target).identity();
        expect(server.logins()).toBe(1);
        await pool.reset(target);
        await pool.host(target).identity();
        expect(server.logins()).toBe(2);
      });
    });

    it('leaves an option that it does not know to OpenSSH', async () => {
      expect(await logsIn(withOptions(sshd.target, 'RekeyLimit=1G'))).toBe(sshd.user);
      expect(await refusalOf(withOptions(sshd.target, 'NoSuchOption=1'))).toContain('Bad configuration option');
      const withoutSsh = { ...withOptions(sshd.target, 'RekeyLimit=1G'), executable: '/no/ssh' };
      expect(await refusalOf(withoutSsh)).toContain("'rekeylimit' in the ssh arguments needs OpenSSH");
    });

    it('keeps to the algorithms that are allowed', async () => {
      const server = await testSshd(['LogLevel DEBUG1', 'KexAlgorithms curve25519-sha256,ecdh-sha2-nistp384']);
      const choice = ['Ciphers=aes256-ctr', 'MACs=-*-etm@openssh.com,*256', 'KexAlgorithms=-curve*'];
      expect(await logsIn(withOptions(server.target, ...choice))).toBe(sshd.user);
      expect(server.log()).toContain('remote software version ssh2js');
      expect(server.log()).toContain('kex: algorithm: ecdh-sha2-nistp384');
      expect(server.log()).toContain('cipher: aes256-ctr MAC: hmac-sha2-512 ');
      expect(await refusalOf(withOptions(server.target, 'Ciphers=aes128-cbc'))).toContain('no matching cipher');
    });

    it('goes through OpenSSH for a server whose algorithms it lacks', async () => {
      const { target } = await testSshd(['KexAlgorithms sntrup761x25519-sha512@openssh.com']);
      expect(await logsIn(target)).toBe(sshd.user);
    });
  });

  describe('servers', () => {
    it('reports a closed port and a silent one', async () => {
      expect(await refusalOf({ ...sshd.target, port: await freePort() })).toContain('Connection refused');
      const relay = await testRelay(sshd);
      relay.goSilent();
      expect(await refusalOf({ ...relay.target, timeoutSeconds: 1 })).toContain('timed out');
    });

    it('carries a file both ways through several key exchanges', async () => {
      const [server, path] = [await testSshd(['RekeyLimit 1M', 'LogLevel DEBUG1']), `${project()}/file`];
      const [host, content] = [testPool().host(server.target), randomBytes(12_000_000)];
      await host.apply([write(path, content)]);
      expect((await buffer(await host.read(path))).equals(content)).toBe(true);
      expect([server.logins(), server.log().match(/NEWKEYS received/g)!.length > 4]).toEqual([1, true]);
    });

    it.each(['ssh', 'openssh', 'sftp'])('tries again as often as `retries` says, over %s', async (connection) => {
      const relay = await testRelay(sshd);
      const hosts = inventoryOf('h1', { ...relay.vars, ansible_connection: connection });
      const ping = async (cfg: string) => {
        // Far enough into the login for the server to have shown its key.
        relay.cutAfter(3200);
        const cwd = project({ hosts, 'ansible.cfg': `[ssh_connection]\n${cfg}` });
        return (await tsible(['adhoc', 'all', '-i', 'hosts', '-m', 'stat', '-a', 'path=/'], { cwd })).code;
      };
      expect([await ping(''), await ping('retries = 1'), relay.counts.connections]).toEqual([4, 0, 3]);
    });

    it('stops trying again on Ctrl-C', async () => {
      const target = { ...sshd.target, port: await freePort(), retries: 1000 };
      expect(await refusalOf(target, { interruption: AbortSignal.timeout(200) })).toContain('Connection refused');
    });

    it('notices a dead network by its keepalives', async () => {
      const relay = await testRelay(sshd);
      const host = testPool().host(withOptions(relay.target, 'ServerAliveInterval=1', 'ServerAliveCountMax=1'));
      await host.identity();
      relay.goSilent();
      expect((await failureOf(host.run({ argv: ['true'] }))).message).toContain('Keepalive timeout');
    });

    it('paces logins so that a default MaxStartups drops none', async () => {
      const [server, pool] = [await testSshd(), testPool()];
      const names = Array.from({ length: 30 }, (_, index) => `host${index}`);
      await Promise.all(names.map((name) => pool.host({ ...server.target, name, connection: 'sftp' }).identity()));
      expect([server.logins(), server.log().includes('MaxStartups')]).toEqual([30, false]);
    });

    it('logs in again when the server allows no more channels', async () => {
      const [server, pool] = [await testSshd(['MaxSessions 1']), testPool()];
      await Promise.all([true, false].map((helper) => pool.host({ ...server.target, helper }).identity()));
      expect(server.logins()).toBe(2);
    });

    it('says what an account without a shell said', async () => {
      const { target } = await testSshd(['ForceCommand internal-sftp']);
      expect(await refusalOf(target)).toContain('sftp connections only');
    });
  });
});
