import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { cleanEnvironment, project, tsible, writeFiles } from '../support/cli';
import { needs } from '../support/needs';
import { play, tripwire } from './play';

/** It gives `winner` and a variable of its own name to every group. */
function plugin(name: string, members = '') {
  return `DOCUMENTATION = """
name: ${name}
options:
  stage: { ini: [{ section: ${name}, key: stage }] }
"""
from ansible.inventory.group import Group
from ansible.plugins.vars import BaseVarsPlugin
class VarsModule(BaseVarsPlugin):
    ${members}
    def get_vars(self, loader, path, entities, cache=True):
        super().get_vars(loader, path, entities)
        return {"winner": "${name}", "${name}": path.split("/")[-1]} if isinstance(entities[0], Group) else {}
`;
}

const NAMED = 'REQUIRES_ENABLED = True';

describe.skipIf(!needs('ansible-playbook'))('vars plugins', () => {
  const files = {
    'inventory/hosts': '[web]\nh ansible_connection=local\n[web:vars]\nwinner=inventory',
    'site/group_vars/web.yml': 'winner: files',
    'site/play.yml': `- hosts: all
  gather_facts: false
  tasks: [debug: { msg: "<{{ winner }} {{ auto | default('-') }} {{ named | default('-') }}>" }]`,
    'plugins/auto.py': plugin('auto'),
    'plugins/named.py': plugin('named', NAMED),
  };

  // Each expectation is what ansible-core 2.16.3 prints, or 2.20.3 where the row says so.
  it.for([
    ['', '<files site ->'],
    ['vars_plugins_enabled = host_group_vars,named', '<named site site>'],
    ['vars_plugins_enabled = named,host_group_vars', '<files site site>'],
    ['vars_plugins_enabled = named,auto', '<auto site site>'],
    ['vars_plugins_enabled = named,auto\n[tsible]\nansible_version = 2.20', '<named site site>'],
    ['vars_plugins_enabled = host_group_vars,named\n[named]\nstage = inventory', '<files site inventory>'],
    ['run_vars_plugins = start', '<auto inventory ->'],
  ])('rank as under Ansible with %j', async ([settings, expected]) => {
    const cwd = project({ ...files, 'ansible.cfg': `[defaults]\nvars_plugins = plugins\n${settings}` });
    const args = ['-i', 'inventory/hosts', 'site/play.yml'];
    expect((await tsible(['run', ...args], { cwd })).stdout).toContain(expected);
  });

  it('load from a role, and give templates only where Ansible would render them', async () => {
    const source = `from ansible.plugins.vars import BaseVarsPlugin
from ansible import template
from ansible.utils.unsafe_proxy import wrap_var
class VarsModule(BaseVarsPlugin):
    def get_vars(self, loader, path, entities, cache=True):
        trust = getattr(template, "trust_as_template", None)
        return {"live": (trust or str)("{{ 6 * 7 }}"), "data": (str if trust else wrap_var)("{{ 6 * 7 }}")}`;
    const { results } = await play('\n- debug: msg="{{ live }} {{ data }}"', {
      files: { 'roles/web/vars_plugins/cmdb.py': source, 'roles/web/tasks/main.yml': '[]' },
      header: 'roles: [web]',
    });
    expect(results).toMatchObject([{ msg: '42 {{ 6 * 7 }}' }]);
  });

  it('stop the run before any task if one fails or is missing', async () => {
    const broken = plugin('cmdb').replace('super().get_vars(loader, path, entities)', 'open("/nowhere")');
    const failed = await play('\n- ping:', { files: { 'vars_plugins/cmdb.py': broken } });
    expect([failed.code, failed.results]).toEqual([1, []]);
    expect(failed.stderr).toMatch(/the vars plugin 'cmdb' failed: FileNotFoundError[^]*cmdb\.py:11/);
    const missing = await play('\n- ping:', { env: { ANSIBLE_VARS_ENABLED: 'host_group_vars,acme.tools.cmdb' } });
    expect([missing.code, missing.results]).toEqual([1, []]);
    expect(missing.stderr).toContain('ansible-galaxy collection install acme.tools');
  });

  it.skipIf(!needs('sops', 'age-keygen'))('open the files of sops, and never write what is encrypted', async () => {
    const cwd = project({ 'plain.yml': 'password: hunter2\n' });
    const run = (program: string, ...args: string[]) => execFileSync(program, args, { cwd, stdio: 'pipe' }).toString();
    run('age-keygen', '-o', 'key');
    const encrypted = run('sops', '--encrypt', '--age', run('age-keygen', '-y', 'key').trim(), 'plain.yml');
    writeFiles(cwd, {
      'group_vars/all/secrets.sops.yml': encrypted,
      'ansible.cfg': '[defaults]\nvars_plugins_enabled = host_group_vars,community.sops.sops',
      target: 'working',
    });
    const task = '\n- copy: { content: "{{ password }}", dest: target }';
    const env = { SOPS_DISABLE_VERSION_CHECK: '1' };
    const keyless = await play(task, { cwd, env });
    expect([keyless.code, keyless.read('target')]).toEqual([1, 'working']);
    const withKey = { ...env, SOPS_AGE_KEY_FILE: `${cwd}/key` };
    expect((await play(task, { cwd, env: withKey })).read('target')).toBe('hunter2');
    const listed = await tsible(['inventory', '-i', 'hosts.json', '--host', 'h'], { cwd, env: withKey });
    expect(JSON.parse(listed.stdout).password).toBe('hunter2');
  });
});

describe.skipIf(!needs('ansible-playbook'))('a fact cache in Python', () => {
  it('keeps facts between runs, which Ansible reads too', async () => {
    const cwd = project({
      'ansible.cfg': '[defaults]\nfact_caching = community.general.pickle\nfact_caching_connection = cache',
    });
    await play('\n- set_fact: { peer: { port: 22 }, cacheable: true }', { cwd });
    const show = `\n- debug: msg="{{ peer.port | default('gone') }}"`;
    expect((await play(show, { cwd, flags: [] })).stdout).toMatch(/"msg": "?22/);
    const args = ['h', '-i', 'hosts.json', '-m', 'debug', '-a', 'var=peer.port'];
    const env = cleanEnvironment(cwd);
    expect(execFileSync('sh', ['-c', 'ansible "$@" 2>&1 | cat', 'sh', ...args], { cwd, env }).toString()).toMatch(
      /: "?22/,
    );
    const flushed = await play(`\n- debug: msg="{{ peer is defined }}"`, { cwd, flags: ['--flush-cache'] });
    expect(flushed.results).toMatchObject([{ msg: false }]);
  });

  it('is shown by doctor, with every other plugin that would load', async () => {
    const cwd = project({
      'ansible.cfg': `[defaults]
fact_caching = community.general.pickle
vars_plugins_enabled = host_group_vars,community.sops.sops
stdout_callback = json
callbacks_enabled = junit,absent`,
      'play.yml': '[{ hosts: all, tasks: [ansible.posix.patch: {}] }]',
      'vars_plugins/auto.py': plugin('auto'),
      'vars_plugins/named.py': plugin('named', NAMED),
      'callback_plugins/chat.py': 'class CallbackModule: pass',
    });
    const { stdout, code } = await tsible(['doctor', 'play.yml', '-i', 'h,'], { cwd });
    expect(stdout.match(/^(native|bridged|missing) .*/gm)!.map((line) => line.replace(/ +/g, ' '))).toEqual([
      'native callback json ansible.cfg:4',
      'bridged action ansible.posix.patch play.yml:1',
      'bridged vars auto vars_plugins/auto.py:1',
      'bridged vars community.sops.sops ansible.cfg:3',
      'bridged callback chat callback_plugins/chat.py:1',
      'bridged callback junit ansible.cfg:5',
      'bridged cache community.general.pickle ansible.cfg:2',
      'missing callback absent ansible.cfg:5',
    ]);
    expect(code).toBe(1);
  });
});

it('starts no Python for plugins that are not enabled, nor for any in a scan', async () => {
  const { env, started } = tripwire();
  const files = {
    'vars_plugins/named.py': plugin('named', NAMED),
    'callback_plugins/chat.py': 'class CallbackModule:\n    CALLBACK_NEEDS_ENABLED = True',
    'action_plugins/unused.py': '',
  };
  const { results, cwd } = await play('\n- ping:', { files, env: { ...env, ANSIBLE_CALLBACKS_ENABLED: 'timer' } });
  expect(results).toMatchObject([{ ping: 'pong' }]);
  writeFiles(cwd, { 'vars_plugins/auto.py': plugin('auto') });
  await tsible(['scan', 'play.yml', '-i', 'hosts.json'], { cwd, env: { ...env, ANSIBLE_VARS_ENABLED: 'named' } });
  expect(started()).toBe(false);
});
