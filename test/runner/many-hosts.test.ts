import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { cleanEnvironment, CLI, finished } from '../support/cli';
import { SERVERS, testSshd } from '../support/hosts';
import { needs } from '../support/needs';
import { inventoryOf, playOf, playProject } from '../support/plays';

describe.skipIf(!needs('sshd', 'ssh', 'python3'))('many hosts', () => {
  it('need no more descriptors than the process may open', async () => {
    // Each ssh takes three descriptors, so these would need 72 on top of Node's own.
    const hosts = inventoryOf('h[01:24]', { ...(await testSshd()).vars, ansible_connection: 'openssh' });
    const { cwd } = playProject(playOf('- ping:'), { hosts });
    const argv = [
      '-c',
      'ulimit -n 72; exec "$@"',
      'sh',
      process.execPath,
      CLI,
      'run',
      'play.yml',
      '-i',
      'hosts',
      '-f2',
    ];
    const { code, stdout, stderr } = await finished(spawn('sh', argv, { cwd, env: cleanEnvironment(cwd) }));
    expect([code, stdout.match(/ok=1 /g)?.length], stdout + stderr).toEqual([0, 24]);
  });

  it.each(SERVERS)('remove one folder at once, with $server', async ({ helper }) => {
    const tree = Object.fromEntries(Array.from({ length: 200 }, (_, n) => [`tree/${n % 20}/${n}`, `${n}`]));
    const hosts = inventoryOf('h[0:9]', { ansible_connection: 'local', tsible_helper: helper });
    // Commands that overlap give each host a server of its own.
    const play = playOf('- command: sleep 0.2\n- file: {path: tree, state: absent}\n  timeout: 100');
    const { cwd, run } = playProject(play, { hosts, ...tree });
    const { code, stdout } = await run(['-f', '10']);
    expect([code, existsSync(`${cwd}/tree`)], stdout).toEqual([0, false]);
  });
});
