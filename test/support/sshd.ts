// A throwaway OpenSSH server on loopback that lets the current user in with a fresh key.
import { execFileSync, spawn } from 'node:child_process';
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Target } from '../../src/host/target';

export type Sshd = Awaited<ReturnType<typeof startSshd>>;

export const LOCAL: Target = {
  name: 'localhost',
  connection: 'local',
  address: 'localhost',
  args: [],
  hostKeyChecking: true,
  timeoutSeconds: 30,
  platform: 'posix',
  helper: true,
};

export function makeKey(path: string, options = ['-t', 'ed25519', '-N', '']) {
  execFileSync('ssh-keygen', ['-q', ...options, '-f', path]);
  return readFileSync(`${path}.pub`, 'utf8');
}

export function freePort() {
  return new Promise<number>((resolve) => {
    const server = createServer().listen(0, '127.0.0.1', () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
}

export async function untilListening(port: number, complaint: () => string) {
  const greets = () =>
    new Promise<boolean>((resolve) => {
      const socket = connect(port, '127.0.0.1');
      socket.on('error', () => {}).once('close', () => resolve(socket.bytesRead > 0));
      socket.once('data', () => socket.destroy());
    });
  for (let tries = 0; !(await greets()); tries++) {
    if (tries === 500) throw new Error(`The server did not start: ${complaint()}`);
    await sleep(20);
  }
}

/** `settings` are lines of sshd_config, and win over the defaults. The server's `dir` is the session's home. */
export async function startSshd(settings: readonly string[] = []) {
  if (process.getuid!() === 0) mkdirSync('/run/sshd', { recursive: true });
  const dir = mkdtempSync(join(tmpdir(), 'tsible-sshd-'));
  chmodSync(dir, 0o755);
  const [hostKey, key, knownHosts] = [join(dir, 'host_key'), join(dir, 'id'), join(dir, 'known_hosts')];
  const [authorizedKeys, config, logFile] = [join(dir, 'authorized_keys'), join(dir, 'sshd_config'), join(dir, 'log')];
  const port = await freePort();
  const hostPublicKey = makeKey(hostKey);
  writeFileSync(knownHosts, `[127.0.0.1]:${port} ${hostPublicKey}`);
  writeFileSync(authorizedKeys, makeKey(key));
  const defaults = [
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey ${hostKey}`,
    `AuthorizedKeysFile ${authorizedKeys}`,
    'PidFile none',
    'StrictModes no',
    'UsePAM no',
    'PasswordAuthentication no',
    'KbdInteractiveAuthentication no',
    'KexAlgorithms curve25519-sha256',
    `SetEnv HOME=${dir} LANG=C.UTF-8`,
    'Subsystem sftp internal-sftp',
  ];
  writeFileSync(config, [...settings, ...defaults, ''].join('\n'));
  const server = spawn('/usr/sbin/sshd', ['-D', '-f', config, '-E', logFile], { stdio: 'ignore' });
  const log = () => readFileSync(logFile, 'utf8');
  const stop = () => {
    server.kill();
    rmSync(dir, { recursive: true, force: true });
  };
  await untilListening(port, log).catch((error) => {
    stop();
    throw error;
  });

  const user = userInfo().username;
  // The developer's own configuration and agent stay out of the tests.
  const args = ['-F', '/dev/null', '-o', 'IdentityAgent=none', '-o', `UserKnownHostsFile=${knownHosts}`];
  const vars = {
    ansible_connection: 'ssh',
    ansible_host: '127.0.0.1',
    ansible_port: port,
    ansible_user: user,
    ansible_ssh_private_key_file: key,
    ansible_ssh_common_args: args.join(' '),
  };
  const place = { name: 'server', address: '127.0.0.1', port, user, privateKeyFile: key, args };
  const target: Target = { ...LOCAL, ...place, connection: 'ssh' };
  const logins = () => log().match(/^Accepted \S+ for /gm)?.length ?? 0;
  return { dir, port, user, key, hostKey, hostPublicKey, knownHosts, authorizedKeys, vars, target, log, logins, stop };
}
