import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { project, ROOT, tsible } from '../support/cli';

const SITE = {
  hosts: '[web]\nweb[1:3] ansible_connection=local\n[web:vars]\nbase_port=8000\n',
  'host_vars/web1.yml': 'http_port: "{{ base_port + 80 }}"\n',
  'group_vars/web.yml': 'http_port: 80\n',
  'roles/app/defaults/main.yml': 'http_port: 8\n',
  'roles/app/tasks/main.yml': '- debug: var=http_port\n',
  'site.yml': '- hosts: web\n  roles: [app]\n  tasks:\n    - name: Move the port\n      set_fact: { http_port: 1 }\n',
};

const explain = (cwd: string, name: string, ...flags: string[]) =>
  tsible(['explain', name, 'site.yml', '-i', 'hosts', ...flags], { cwd });
const squeezed = (text: string) => text.replace(/ +/g, ' ');

it("prints the manual's example, whose values are those that a run sees", async () => {
  const cwd = project(SITE);
  const example = /\$ tsible explain.*\n([^`]*)```/.exec(readFileSync(join(ROOT, 'docs/variables.md'), 'utf8'))![1];
  expect(await explain(cwd, 'http_port')).toEqual({ code: 0, stdout: example, stderr: '' });
  const run = await tsible(['run', 'site.yml', '-i', 'hosts'], { cwd, env: { ANSIBLE_GATHERING: 'explicit' } });
  expect(run.stdout).toMatch(/\[web1\] => \{\s+"http_port": "8080"/);
  expect(run.stdout).toMatch(/\[web2\] => \{\s+"http_port": 80\n/);
});

it('heeds --limit, and says that extra vars win over set_fact', async () => {
  const { stdout } = await explain(project(SITE), 'http_port', '--limit', 'web2', '-e', 'http_port=5');
  expect(squeezed(stdout)).toContain('web2:\n http_port = "5"\n set by extra vars "5"\n overrides group variables');
  expect(stdout).toContain('extra vars win');
  expect(stdout).not.toContain('web1');
});

it('shows the tasks that see another value, and all that may set it later', async () => {
  const cwd = project({
    ...SITE,
    'vars/has.yml': 'http_port: 2\n',
    'vars/lacks.yml': 'other: 2\n',
    'vars/folder/one.yml': 'http_port: 2\n',
    'roles/shared/vars/main.yml': 'http_port: 4\n',
    'more.yml': '- { name: In an include, command: "true", register: http_port }\n',
    'site.yml': `- hosts: web2
  vars_prompt: [{ name: http_port }]
  roles: [{ role: app, http_port: 3 }]
  tasks:
    - { name: Own, ping: , vars: { http_port: 9 } }
    - { name: Has, include_vars: has.yml }
    - { name: Lacks, include_vars: lacks.yml }
    - { name: Folder, include_vars: { dir: folder } }
    - { name: Computed, set_fact: { "{{ which }}": 1 } }
    - { name: Unrelated, set_fact: { other: 1 } }
    - include_tasks: more.yml
    - include_role: { name: shared, public: true }
`,
  });
  const stdout = squeezed((await explain(cwd, 'http_port')).stdout);
  expect(stdout).toContain('web2:\n http_port = 80\n');
  expect(stdout).toContain(
    '[app : debug] at roles/app/tasks/main.yml:1:\n http_port = 3\n set by role parameters, site.yml:3',
  );
  expect(stdout).toContain('[Own] at site.yml:5:\n http_port = 9\n set by block and task vars, site.yml:5');
  expect(stdout.split('during the run:\n')[1]).toBe(` http_port vars_prompt site.yml:2
 http_port include_vars site.yml:6 [Has]
 http_port include_vars site.yml:8 [Folder]
 http_port set_fact site.yml:9 [Computed] (only a run can tell which names it sets)
 http_port register more.yml:1 [In an include]
 http_port public include_role roles/shared/vars/main.yml:1
`);
});

it.each(['2.16', '2.20'])('hides whatever draws on a vault until asked, under %s', async (version) => {
  const cwd = project({
    ...SITE,
    password: 'pw',
    'note.txt': 'sesame',
    hosts: 'all: { children: { web: { hosts: { web1: { listed: sesame }, web2: } } } }\n',
    'host_vars/web2.yml': 'theirs: sesame\n',
    'group_vars/all.yml': 'filed: sesame\nbeaten: sesame\n',
  });
  const vault = ['--vault-password-file', 'password'];
  await tsible(['vault', 'encrypt', ...vault, 'hosts', 'note.txt', 'host_vars/web2.yml', 'group_vars/all.yml'], {
    cwd,
  });
  const inline = await tsible(['vault', 'encrypt_string', ...vault, 'sesame', '--name', 'inline'], { cwd });
  const extra = project({
    'extra.yml': `${inline.stdout}
beaten: plain
upper: "{{ filed | upper }}"
all:
  - "{{ inline }}"
  - "{{ upper }}"
  - "{{ listed }}"
  - "{{ hostvars.web2.theirs }}"
  - "{{ vars['filed'] }}"
  - "{{ from_file }}"
  - "{{ beaten }}"
from_file: "{{ lookup('file', 'note.txt') }}"
`,
  });
  const flags = [...vault, '-l', 'web1', '-e', `@${extra}/extra.yml`, '--run-lookups', '--ansible-version', version];
  const [hidden, beaten, shown] = await Promise.all([
    explain(cwd, 'all', ...flags),
    explain(cwd, 'beaten', ...flags),
    explain(cwd, 'all', ...flags, '--show-secrets'),
  ]);
  expect(hidden.stdout + hidden.stderr + beaten.stdout).not.toMatch(/sesame/i);
  for (const name of ['all', 'inline', 'upper', 'filed', 'listed', "hostvars['web2'].theirs", 'from_file'])
    expect(hidden.stdout).toContain(` ${name} is hidden`);
  expect(hidden.stdout).toContain('beaten = "plain"');
  expect(squeezed(beaten.stdout)).toContain('overrides group variables, group_vars/all.yml:2 (vault)');
  expect(shown.stdout).toContain('all = ["sesame", "SESAME", "sesame", "sesame", "sesame", "sesame", "plain"]');
});

it('runs no lookup unless asked, and names what is missing', async () => {
  const cwd = project({
    ...SITE,
    'group_vars/all.yml': `piped: "{{ lookup('pipe', 'touch ran; echo hi') }}"\nos: "{{ ansible_distribution }}"\n`,
  });
  expect((await explain(cwd, 'piped')).stdout).toContain('piped cannot be worked out yet: it needs a lookup');
  expect(existsSync(join(cwd, 'ran'))).toBe(false);
  const { stdout } = await explain(cwd, 'piped', '--run-lookups');
  expect(stdout).toContain('piped = "hi"');
  expect(stdout).not.toContain('lookup is undefined');
  expect((await explain(cwd, 'os')).stdout).toContain('ansible_distribution is undefined, unless it is a fact');
});

it('suggests a spelling, refuses what is no name, and warns of what it could not read', async () => {
  const cwd = project(SITE);
  expect((await explain(cwd, 'http_prot')).stdout).toMatch(/http_prot is undefined\n\nDid you mean 'http_port'/);
  expect(await explain(cwd, 'app.port')).toMatchObject({ code: 5, stderr: expect.stringContaining("whole of 'app'") });
  const broken = project({ ...SITE, 'site.yml': '- hosts: web\n  roles: [app, absent]\n' });
  expect(await explain(broken, 'http_port')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/site.yml:2.*may be incomplete.*absent/),
  });
});

it("is named in the hint of an undefined variable's error, and not in its message", async () => {
  const cwd = project({
    'site.yml': '- hosts: localhost\n  gather_facts: false\n  tasks:\n    - debug: msg={{ nope }}\n',
  });
  const { stdout } = await tsible(['run', 'site.yml'], { cwd });
  expect(stdout.split('\n').filter((line) => line.includes('tsible explain'))).toEqual([
    expect.stringMatching(/^ {2}hint: .*'tsible explain nope PLAYBOOK' shows where it is set/),
  ]);
});

it('hides a value at every rank that an encrypted file can give it', async () => {
  const files = {
    hosts: 'web1 word=sesame\n[all:vars]\nword=sesame\n',
    'roles/app/defaults/main/one.yml': 'word: sesame\n',
    'roles/app/vars/main.yml': 'word: sesame\n',
    'list.yml': '- word: sesame\n',
    'extra.yml': 'word: sesame\n',
    'more.yml': '- ping:\n',
    'looped.yml': '- ping:\n',
    'plays.yml': `- hosts: all
  vars: [{ word: sesame }]
  vars_files: [list.yml]
  roles: [{ role: app, word: sesame }, { role: app, vars: { word: sesame } }]
  tasks:
    - { block: [{ ping: , vars: { word: sesame } }], vars: { word: sesame } }
    - { include_tasks: more.yml, vars: { word: sesame } }
    - { include_tasks: "{{ 'looped' }}.yml", loop: [sesame], loop_control: { loop_var: word } }
    - { include_role: { name: app, apply: { vars: { word: sesame } } }, vars: { word: sesame } }
    - { import_role: { name: app }, vars: { word: sesame } }
`,
    'site.yml': '- { import_playbook: plays.yml, vars: { word: sesame } }\n',
  };
  const cwd = project({ ...files, password: 'pw', 'roles/app/tasks/main.yml': '- ping:\n' });
  const vault = ['--vault-password-file', 'password'];
  await tsible(['vault', 'encrypt', ...vault, ...Object.keys(files)], { cwd });
  const { code, stdout, stderr } = await explain(cwd, 'word', ...vault, '-e', '@extra.yml');
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toContain('include parameters');
  expect(stdout.split('\n').filter((line) => line.includes('sesame'))).toEqual([]);
});
