import { chmodSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, project, tsible } from '../support/cli';

const PLAY = `
- hosts: localhost
  gather_facts: false
  tasks:
    - debug: { msg: "as {{ ansible_version.major }}.{{ ansible_version.minor }}" }`;
const RUN = ['run', 'play.yml', '-i', 'localhost,', '-c', 'local'];

test('the flag wins over the variable, and that over ansible.cfg', async () => {
  const cwd = project({ 'play.yml': PLAY, 'ansible.cfg': '[tsible]\nansible_version = 2.17\n' });
  const env = { TSIBLE_ANSIBLE_VERSION: '2.19' };
  const [byFile, byVariable, byFlag] = await Promise.all([
    tsible([...RUN, '-v'], { cwd }),
    tsible([...RUN, '-v'], { cwd, env }),
    tsible([...RUN, '-v', '--ansible-version', '2.20'], { cwd, env }),
  ]);
  expect(byFile.stdout).toMatch(/Following ansible-core 2.17 \(chosen by .*ansible.cfg\)[^]*as 2.17/);
  expect(byVariable.stdout).toMatch(/2.19 \(chosen by TSIBLE_ANSIBLE_VERSION\)[^]*as 2.19/);
  expect(byFlag.stdout).toMatch(/2.20 \(chosen by --ansible-version\)[^]*as 2.20/);
});

test('doctor shows the choice', async () => {
  const { stdout } = await tsible(['doctor', 'play.yml'], { cwd: project({ 'play.yml': PLAY }) });
  expect(stdout).toContain('Following ansible-core 2.16 (the default)');
});

test('an unknown version stops the run, with its place', async () => {
  const cwd = project({ 'play.yml': PLAY, 'ansible.cfg': '[tsible]\nansible_version = 2.2\n' });
  const { code, stdout, stderr } = await tsible(RUN, { cwd });
  expect({ code, stdout }).toEqual({ code: 5, stdout: '' });
  expect(stderr).toMatch(/'2.2'[^]*ansible.cfg:2[^]*Choose one of 2.16/);
});

test.each([
  ['2.20.3', [], 1],
  ['2.20.3', ['--ansible-version', '2.16'], 0],
  ['2.18.1', [], 0],
])('with ansible-core %s installed and the flags %j, there are %i warnings', async (installed, flags, count) => {
  const cwd = project({
    'play.yml': PLAY,
    'venv/bin/ansible-playbook': '#!/bin/sh\nexit 1\n',
    [`venv/lib/python3.13/site-packages/ansible_core-${installed}.dist-info/METADATA`]: '',
  });
  chmodSync(join(cwd, 'venv/bin/ansible-playbook'), 0o755);
  const { stdout, stderr } = await tsible([...RUN, ...flags], { cwd, env: { PATH: `${cwd}/venv/bin:/usr/bin:/bin` } });
  expect(stdout).toContain('as 2.16');
  expect(stderr.match(/--ansible-version 2.20/g) ?? []).toHaveLength(count);
});

test("the library's option chooses for one run only", async () => {
  const { runPlaybook } = createRequire(import.meta.url)(join(dirname(CLI), 'index.js'));
  const task = `debug: { msg: "{{ 1 + 1 }}" }`;
  const folder = project({ 'play.yml': `- { hosts: localhost, gather_facts: false, tasks: [${task}] }` });
  const printed = async (options: object) => {
    const events: unknown[] = [];
    await runPlaybook(join(folder, 'play.yml'), { ...options, onEvent: (event: unknown) => events.push(event) });
    return /"msg":("?2"?)/.exec(JSON.stringify(events))?.[1];
  };
  expect([await printed({ ansibleVersion: '2.20' }), await printed({})]).toEqual(['2', '"2"']);
});
