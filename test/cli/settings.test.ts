import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { CONSEQUENTIAL, COSMETIC, HONOURED_ELSEWHERE, MACHINERY } from '../../src/config/other-settings';
import { SETTINGS } from '../../src/config/settings';
import { project, tsible } from '../support/cli';
import { playOf, playProject } from '../support/plays';

it('looks for roles under ANSIBLE_HOME', async () => {
  const { run } = playProject(playOf('- import_role: name=far'), {
    'ansible.cfg': '[defaults]\nhome = elsewhere',
    'elsewhere/roles/far/tasks/main.yml': '- debug: msg=reached',
  });
  expect((await run()).stdout).toContain('"msg": "reached"');
});

it('takes ansible_managed from no environment variable', async () => {
  const { run, read } = playProject(playOf('- template: src=t dest=out'), { t: '{{ ansible_managed }}' });
  await run([], { env: { ANSIBLE_MANAGED: 'stray' } });
  expect(read('out')).toBe('Ansible managed');
});

it("gives each of Ansible's settings exactly one class", () => {
  const names = readFileSync(join(import.meta.dirname, 'ansible-settings.txt'), 'utf8').match(/^\w+$/gm);
  const classes = [...[SETTINGS, CONSEQUENTIAL, COSMETIC].map(Object.keys), HONOURED_ELSEWHERE, MACHINERY];
  expect(names.length).toBeGreaterThan(200);
  expect(names.filter((name) => classes.filter((members) => members.includes(name)).length !== 1)).toEqual([]);
});

it('stops for a setting that could change the run, and names the way to go on', async () => {
  const settings = '[defaults]\nfacts_modules = smart\nerror_on_undefined_vars = false\n';
  const { run, cwd } = playProject(playOf('- copy: {dest: made, content: x}'), { 'ansible.cfg': settings });
  const refused = await run();
  expect(refused.stderr).toMatch(/does not honour them: error_on_undefined_vars\n {2}at .*ansible.cfg:3/);
  expect(refused.stderr).toContain('ignore_settings = error_on_undefined_vars');
  expect([refused.code, existsSync(join(cwd, 'made'))]).toEqual([5, false]);
  expect((await tsible(['doctor', 'play.yml'], { cwd })).stdout).toMatch(/^missing +setting +error_on_undefined_vars/m);
  expect(await run([], { env: { TSIBLE_IGNORE_SETTINGS: 'error_on_undefined_vars' } })).toMatchObject({
    code: 0,
    stderr: '',
  });
});

it('warns once of cosmetic settings, and says nothing of machinery', async () => {
  const settings = '[defaults]\nnocows = 1\npipelining = yes\ndisplay_args_to_stdout = yes\n[colors]\nok = blue\n';
  const { code, stderr } = await playProject(playOf('- ping:'), { 'ansible.cfg': settings }).run();
  expect(stderr).toMatch(/^\[WARNING\]: [^\n]*: display_args_to_stdout, colors.ok\n$/);
  expect(code).toBe(0);
});

it('keeps variables with their groups under the export setting', async () => {
  const cwd = project({ 'ansible.cfg': '[inventory]\nexport = yes', hosts: '[web]\na\n[web:vars]\nx=1' });
  const { stdout } = await tsible(['inventory', '-i', 'hosts', '--list'], { cwd });
  expect(JSON.parse(stdout).web.vars).toEqual({ x: 1 });
});

it('encrypts with the configured label and salt, to the bytes that Ansible gives', async () => {
  const cwd = project({ pw: 'pw', 'ansible.cfg': '[defaults]\nvault_identity = me\nvault_encrypt_salt = salty' });
  const { stdout } = await tsible(['vault', 'encrypt_string', 'a', '-v', '--vault-password-file', 'pw'], { cwd });
  expect(stdout.trim().split(/\n */)).toEqual([
    '!vault |',
    '$ANSIBLE_VAULT;1.2;AES256;me',
    '373336313663373437390a6134616234353732386239656164313230333964613463386335393031',
    '37366436356534333635343266613361373832383939346363643032303230616464630a62316535',
    '63343435626437353135303032353162613635323632633434653364',
  ]);
});

it('opens the configured editor', async () => {
  const cwd = project({ pw: 'pw', 'ansible.cfg': `[defaults]\neditor = sh -c 'echo one > "$0"'` });
  const vault = (...args: string[]) =>
    tsible(['vault', ...args, 'v', '--vault-id', 'pw'], { cwd, env: { EDITOR: undefined } });
  await vault('create', '--skip-tty-check');
  expect((await vault('view')).stdout).toBe('one\n');
});
