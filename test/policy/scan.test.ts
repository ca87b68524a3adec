import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project, tsible } from '../support/cli';
import { NAME_POLICY, placesOf, scan } from './support';

const UNNAMED = '---\n- ping:\n';
const policy = (rules: string) => ({ 'p.rego': `package p\n${rules}`, 't.yml': UNNAMED });
const other = (message: string) => `r contains {"check_type": "OTHER", "message": ${message}}`;

test("a policy in Spotter's syntax prints Spotter's line", async () => {
  const result = await scan({ 'site.yml': UNNAMED, 'p.rego': NAME_POLICY }, 'site.yml', '--policy', 'p.rego');
  expect(result).toMatchObject({ code: 1, stdout: 'site.yml:2:3: ERROR: [E2303] Task is missing a name.\n' });
});

test('noqa silences a policy by its code, or by its code and subcode', async () => {
  const tasks = '- ping: # noqa: E2303\n- ping: # noqa: E2303::Name\n- ping: # noqa: E2303::Other\n';
  const { stdout } = await scan({ 't.yml': tasks, 'p.rego': NAME_POLICY }, 't.yml', '--policy', 'p.rego');
  expect(placesOf(stdout)).toEqual(['t.yml:3']);
});

test('only results are reported, each on one safe line', async () => {
  const rules = [
    other('"Ends well!"'),
    other('"two\\nlines \\u001b[2J"'),
    'v1[{"check_type": "OTHER", "message": "As a key"}] if true',
    'helper contains {"message": "not a result"}',
    'test_it contains {"check_type": "OTHER", "message": "a test"}',
    'typo contains {"check_type": "task", "message": "m"}',
  ];
  const { findings, stderr } = await scan(policy(rules.join('\n')), 't.yml', '--policy', '.');
  expect(findings).toEqual([
    'ERROR: [E2303] Ends well!',
    'ERROR: [E2303] two\\nlines \\x1b[2J.',
    'ERROR: [E2303] As a key.',
  ]);
  expect(stderr).toContain('p.rego:7:1: a result of data.p.typo is ignored');
});

test('a folder is read as it is kept, each file once', async () => {
  const cwd = project({
    'policy/p.rego': NAME_POLICY,
    'site.yml': '- import_playbook: plays/web.yml\n- hosts: all\n  roles: [web, absent]\n  handlers:\n    - ping:\n',
    'plays/web.yml':
      '- hosts: all\n  tasks:\n    - block:\n        - acme_widget: size=2\n      rescue:\n        - ping:\n',
    'roles/web/tasks/main.yml': UNNAMED,
    'roles/web/tasks/Debian.yaml': '- unknown_module: word\n',
    'roles/web/handlers/main.yml': UNNAMED,
    'roles/web/files/list.yml': UNNAMED,
    'roles/web/templates/values.yml': '{% if a %}: {{ b }}',
    'extra/steps.yml': '- command: ls\n',
    'broken.yml': '- name: a\n  ping: b: c\n',
    'twice.yml': '---\n- hosts: a\n---\n- hosts: b\n',
    'requirements.yml': '- src: a.b\n  version: 1\n',
    'data/users.yml': '- {name: ann, group: staff}\n',
    'data/manifest.yml': 'kind: A\n---\nkind: B\n',
    'data/stack.yml': 'a: !Ref b\n',
    'data/grants.yml': '---\n- !policy\n  id: a\n',
    '.github/ci.yml': UNNAMED,
  });
  symlinkSync('..', join(cwd, 'extra/circle'));
  const { code, stdout, stderr } = await tsible(['scan', '.', 'site.yml', '--policy', 'policy'], { cwd });
  expect(placesOf(stdout)).toEqual([
    ...['extra/steps.yml:1', 'plays/web.yml:4', 'plays/web.yml:6', 'roles/web/handlers/main.yml:2'],
    ...['roles/web/tasks/Debian.yaml:1', 'roles/web/tasks/main.yml:2', 'site.yml:5'],
  ]);
  expect(stdout.match(/^.*\[E101\]/gm)).toEqual(['broken.yml:2:9: ERROR: [E101]', 'twice.yml:3:1: ERROR: [E101]']);
  expect(stderr).toContain("site.yml:3:16: not scanned: the role 'absent' was not found");
  expect(code).toBe(1);
});

test('the payload has what was written, what it means, and no plaintext', async () => {
  const cwd = project({ password: 'open', 'group_vars/all/vault.yml': 'hidden: whole-file-secret\n' });
  await tsible(['vault', 'encrypt', 'group_vars/all/vault.yml', '--vault-password-file', 'password'], { cwd });
  const vault = readFileSync(join(cwd, 'group_vars/all/vault.yml'), 'utf8');
  const site = `- name: Web
  hosts: web
  tasks:
    - block:
        - name: Edit
          lineinfile: dest=/a regex=^a line="{{ b }}"
          args: {create: yes}
      become: true
    - local_action: shell ls chdir=/tmp
    - ini_file:
        value: !vault |
${vault.replace(/^(?=.)/gm, '          ')}
    - pip: {name: a, 1: 99999999999999999999}
`;
  const files = {
    'site.yml': site,
    'group_vars/all/vault.yml': vault,
    'ansible.cfg': `[defaults]\nvault_password_file = ${cwd}/password\n`,
    'roles/db/defaults/main.yml': 'port: 1\n',
    'roles/db/library/db_user.py': '',
    'inventory/cloud.yml': 'plugin: acme.cloud.hosts\n',
  };
  const scanned = await scan(files, '.', '--export-payload', 'input.json');
  const text = readFileSync(join(scanned.cwd, 'input.json'), 'utf8');
  const input = JSON.parse(text);
  const [{ play_id, play_args }] = input.playbooks[0].plays;
  expect(play_args).toEqual({ name: 'Web', hosts: 'web' });
  expect(input.tasks).toMatchObject([
    {
      play_id,
      block_id: input.blocks[0].block_id,
      task_args: { name: 'Edit', lineinfile: 'dest=/a regex=^a line="{{ b }}"', args: { create: true } },
      module: 'ansible.builtin.lineinfile',
      args: { path: '/a', regexp: '^a', line: '{{ b }}', create: true },
    },
    { block_id: null, module: 'ansible.builtin.shell', args: { cmd: 'ls', chdir: '/tmp' } },
    { module: 'community.general.ini_file', args: { value: { __ansible_vault: vault } } },
    { module: 'ansible.builtin.pip' },
  ]);
  expect(input).toMatchObject({
    blocks: [{ block_args: { become: true }, parent_block_id: null }],
    roles: [{ role_name: 'db' }],
    variables: [{ variable_args: { port: 1 } }],
    plugins: [{ plugin_name: 'db_user', plugin_type: 'module' }],
    dynamic_inventories: [{ dynamic_inventory_args: { plugin: 'acme.cloud.hosts' } }],
    statistics: { included_files_count: 3 },
  });
  expect(text).toContain('"1": 99999999999999999999');
  expect(text).not.toContain('whole-file-secret');
});

test('SARIF names its rules and gives every result a location', async () => {
  const files = { ...policy(other('"m"')), 'my tasks/a#.yml': '- file: {path: /a, mode: 644}\n' };
  const sarif = JSON.parse((await scan(files, '.', '--policy', 'p.rego', '--format', 'sarif')).stdout);
  const at = (uri: string, startLine: number) => [
    { physicalLocation: { artifactLocation: { uri }, region: { startLine } } },
  ];
  expect(sarif).toMatchObject({
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'tsible', rules: [{ id: 'E2303' }, { id: 'W204' }] } },
        results: [
          { ruleId: 'W204', ruleIndex: 1, level: 'warning', locations: at('my%20tasks/a%23.yml', 1) },
          { ruleId: 'E2303', ruleIndex: 0, level: 'error', message: { text: 'm.' }, locations: at('p.rego', 2) },
        ],
      },
    ],
  });
});

test.each([
  [['t.yml', '--policy', 'p.rego'], 4, 'the function http.send is undefined or not supported\n  at p.rego:2:6'],
  [['t.yml', '--policy', 'absent.rego'], 1, 'absent.rego could not be found'],
  [['t.yml', '--policy', 'empty'], 1, 'there is no .rego file in empty'],
  [['absent.yml'], 1, 'absent.yml could not be found'],
  [['t.yml', '--export-payload', 'absent/input.json'], 1, 'could not write absent/input.json'],
])('scan %j is refused', async (args, code, message) => {
  const result = await scan({ ...policy('r := http.send({})'), 'empty/README': '' }, ...args);
  expect(result).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(message) });
});

test('a wrong choice and a notify that no handler answers are errors', async () => {
  const files = {
    'site.yml': `- hosts: all
  tasks:
    - {file: {path: /a, state: dir}, notify: [restart web, reload, 'db : restart db', '{{ chosen }}']}
    - {file: {path: /a, state: '{{ state }}'}, notify: restart wbe}
    - include_role: {name: db}
  handlers:
    - {name: restart web, ping: , listen: reload}
- hosts: all
  roles: [not_installed]
  tasks:
    - {ping: , notify: from that role}
`,
    'roles/db/handlers/main.yml': '- {name: restart db, ping: }\n',
  };
  const { code, findings, stdout } = await scan(files, 'site.yml');
  expect(findings).toEqual([
    "site.yml:3:25: ERROR: [E206] 'dir' is not a choice for the option 'state' of file.",
    "site.yml:4:48: ERROR: [E501] No handler of the play at site.yml:1:3 answers 'restart wbe'.",
  ]);
  expect(stdout).toContain("Did you mean 'restart web'?");
  expect(code).toBe(1);
});

test("with -i, the inventory's variables are read and name the files that are included", async () => {
  const files = {
    'site.yml': "- hosts: all\n  tasks:\n    - include_tasks: '{{ steps }}'\n",
    'inventory/hosts': 'web1\n',
    'inventory/host_vars/web1.yml': 'steps: parts/web.yml\n',
    'inventory/group_vars/all.yml': 'a: b: c\n',
    'parts/web.yml': '- file: {path: /a, state: dir}\n',
  };
  expect((await scan(files, 'site.yml')).stderr).toContain(
    "the task file '{{ steps }}' is known only when the play runs",
  );
  expect((await scan(files, 'site.yml', '-i', 'inventory/hosts')).stdout).toMatch(
    /^inventory.group_vars.all.yml:1.*E101/,
  );
  const mended = { ...files, 'inventory/group_vars/all.yml': '' };
  expect((await scan(mended, 'site.yml', '-i', 'inventory/hosts')).stdout).toMatch(/^parts.web.yml:1.*E206/);
});
