import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { cleanEnvironment, finished, project, tsible } from '../support/cli';
import { needs } from '../support/needs';
import { playOf, playProject } from '../support/plays';

function onShims(cwd: string, command: string) {
  const env = cleanEnvironment(cwd);
  return finished(spawn('sh', ['-c', command], { cwd, env: { ...env, PATH: `${cwd}/the shims:${env.PATH}` } }));
}

it('stands in for the four programs, at 2.20 when no Ansible is installed', async () => {
  const { cwd } = playProject(playOf("- debug: {msg: '{{ ansible_version.minor }}'}"), { pw: 'pw' });
  expect((await tsible(['shims', 'the shims'], { cwd, env: { PATH: '/nowhere' } })).code).toBe(0);
  const { stdout } = await onShims(
    cwd,
    `ansible-playbook --version; ansible-vault view --version; ansible-playbook -i hosts play.yml
    TSIBLE_ANSIBLE_VERSION=2.18 ansible-playbook -i hosts play.yml; ansible all -i hosts -m ping
    ansible-inventory -i hosts --graph; ansible-vault encrypt_string a --vault-pass-file pw`,
  );
  expect(stdout).toMatch(/^ansible-playbook \[core 2.20.3\]\n {2}config file = None\n[^]*tsible version/);
  expect(stdout).toMatch(
    /ansible-vault \[core 2.20.3\][^]*"msg": 20[^]*"msg": "18"[^]*h1 \| SUCCESS[^]*--h1[^]*!vault/,
  );
});

it('replaces only its own files', async () => {
  const cwd = project({ 'bin/ansible': '#!/usr/bin/python3\n' });
  expect(await tsible(['shims', 'bin'], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('is not a shim'),
  });
  expect(readFileSync(join(cwd, 'bin/ansible'), 'utf8')).toBe('#!/usr/bin/python3\n');
  for (const version of ['2.17', '2.19']) await tsible(['shims', 'the shims', '--ansible-version', version], { cwd });
  expect((await onShims(cwd, 'ansible --version')).stdout).toMatch(/^ansible \[core 2.19/);
});

it.skipIf(!needs('ansible-inventory'))('never takes a shim for the installed Ansible', async () => {
  const cwd = project({ 'more.yml': 'plugin: constructed\ngroups: {chosen: true}\n' });
  await tsible(['shims', 'the shims'], { cwd });
  const { stdout } = await onShims(cwd, 'ansible-inventory -i h1, -i more.yml --graph');
  expect(stdout).toMatch(/@chosen:\n.*--h1/);
});

it('takes flags as Ansible does', async () => {
  const { cwd } = playProject(playOf('- {debug: {msg: "{{ word }}"}, tags: a}\n- fail:'));
  const run = (...flags: string[]) => tsible(['run', 'play.yml', ...flags], { cwd });
  expect(await run('-i=hosts', '--tag', 'a', '--extra=word=--version', '--che')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('"msg": "--version"'),
  });
  expect((await run('-bi', 'hosts', '--syntax', '--start-at', '--lim')).stdout).toBe('\nplaybook: play.yml\n');
  expect(await run('--list')).toMatchObject({ code: 2, stderr: expect.stringContaining('ambiguous option: --list') });
  expect((await run('--version')).stdout).toMatch(/^ansible-playbook \[core 2.16.5\]/);
});
