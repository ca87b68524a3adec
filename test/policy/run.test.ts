import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project, tsible } from '../support/cli';
import { NAME_POLICY, placesOf } from './support';

const UNNAMED = '- ping:\n';
const RUN = ['run', 'site.yml', '-i', 'localhost,', '-c', 'local', '--policy', 'p.rego'];
const PLAY = `- hosts: all
  gather_facts: false
  vars: {part: chosen}
  tasks:
    - {name: Touch, file: {path: touched, state: touch}}
`;

test('a violation anywhere in what the playbook names stops the run before its first task', async () => {
  const cwd = project({
    'p.rego': NAME_POLICY,
    password: 'open',
    'site.yml': `${PLAY}
    - {name: a, include_tasks: parts/outer.yml}
    - {name: b, import_tasks: 'parts/{{ part }}.yml'}
    - {name: c, include_role: {name: web}}
    - {name: d, import_role: {name: '{{ part }}'}}
    - {name: e, include_tasks: '{{ playbook_dir }}/parts/secret.yml'}
- import_playbook: more.yml
`,
    'more.yml': '- hosts: all\n  tasks:\n    - ping:\n',
    'parts/outer.yml':
      '- {name: i, include_tasks: inner.yml}\n- {name: again, include_tasks: outer.yml, when: false}\n',
    'parts/inner.yml': UNNAMED,
    'parts/chosen.yml': UNNAMED,
    'parts/secret.yml': UNNAMED,
    'parts/unused.yml': UNNAMED,
    'roles/web/meta/main.yml': 'dependencies: [base]\n',
    'roles/web/tasks/main.yml': '- {name: i, include_tasks: "{{ ansible_os_family }}.yml"}\n',
    'roles/web/tasks/Debian.yml': UNNAMED,
    'roles/base/handlers/main.yml': UNNAMED,
    'roles/chosen/tasks/main.yml': UNNAMED,
  });
  const vault = ['--vault-password-file', 'password'];
  await tsible(['vault', 'encrypt', 'parts/secret.yml', ...vault], { cwd });
  const { code, stdout, stderr } = await tsible([...RUN, ...vault], { cwd });
  expect(placesOf(stdout + stderr)).toEqual([
    ...['more.yml:3', 'parts/chosen.yml:1', 'parts/inner.yml:1', 'parts/secret.yml:1'],
    ...['roles/base/handlers/main.yml:1', 'roles/chosen/tasks/main.yml:1', 'roles/web/tasks/Debian.yml:1'],
  ]);
  expect(stderr).not.toContain('WARNING');
  expect([code, existsSync(join(cwd, 'touched'))]).toEqual([1, false]);
});

test('a playbook that complies runs', async () => {
  const site = `${PLAY}    - {name: Later, include_tasks: '{{ part }}.yml'}\n`;
  const cwd = project({ 'p.rego': NAME_POLICY, 'site.yml': site, 'chosen.yml': '- {name: Ping, ping: }\n' });
  const { code, stdout, stderr } = await tsible(RUN, { cwd });
  expect([code, stderr, existsSync(join(cwd, 'touched'))]).toEqual([0, '', true]);
  expect(stdout).toContain('TASK [Ping]');
});

test('of two files of one name, the one that the run takes is checked', async () => {
  const cwd = project({
    'p.rego': NAME_POLICY,
    'site.yml': `${PLAY}    - {name: Outer, include_tasks: parts/outer.yml}\n`,
    'parts/outer.yml': '- {name: Inner, include_tasks: inner.yml}\n',
    'parts/inner.yml': UNNAMED,
    'inner.yml': '- {name: Harmless, ping: }\n',
  });
  const { code, stderr } = await tsible(RUN, { cwd });
  expect([code, placesOf(stderr), existsSync(join(cwd, 'touched'))]).toEqual([1, ['parts/inner.yml:1'], false]);
});

test.each([
  ['a task file', `include_tasks: '{{ found.stdout }}/tasks/main.yml'`],
  ['a role', `include_role: {name: '{{ found.stdout }}'}`],
])('%s that is named only at run time is checked before its tasks run, even in a rescued block', async (_, include) => {
  const cwd = project({
    'p.rego': NAME_POLICY,
    'site.yml': `${PLAY}
    - {name: Ask, command: echo far/away, register: found}
    - block: [{name: Late, ${include}}]
      rescue: [{name: Hide, debug: }]`,
    'far/away/tasks/main.yml': '- {name: First, file: {path: ran, state: touch}}\n- ping:\n',
  });
  const { code, stderr } = await tsible(RUN, { cwd });
  expect(placesOf(stderr)).toEqual(['far/away/tasks/main.yml:2']);
  expect([code, existsSync(join(cwd, 'touched')), existsSync(join(cwd, 'ran'))]).toEqual([1, true, false]);
});

test('a policy that cannot be evaluated stops the run too', async () => {
  const cwd = project({ 'p.rego': 'package p\nr := 1\nr := 2\n', 'site.yml': PLAY });
  const { code, stderr } = await tsible(RUN, { cwd });
  expect(stderr).toContain('data.p.r has conflicting values: 1 and 2\n  at p.rego:3:1');
  expect([code, existsSync(join(cwd, 'touched'))]).toEqual([1, false]);
});
