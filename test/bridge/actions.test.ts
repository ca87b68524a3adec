import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { cleanEnvironment, project, tsible } from '../support/cli';
import { testSshd } from '../support/hosts';
import { needs } from '../support/needs';
import { LOCAL, play, tripwire } from './play';

const COLLECTION = 'collections/ansible_collections/acme/tools';

/** An action plugin whose `run` has this body. */
function action(body: string, members = '') {
  return `import os, time
from ansible.errors import AnsibleActionFail
from ansible.plugins.action import ActionBase
class ActionModule(ActionBase):
    ${members}
    def run(self, tmp=None, task_vars=None):
        result = super().run(tmp, task_vars)
        args = self._task.args
        ${body.trim().replaceAll('\n', '\n        ')}
`;
}

/** Sends text to a temporary folder and has the copy module install it, as many plugins do. */
const UPLOAD = action(
  `
sent = self._transfer_data(self._connection._shell.join_path(self._connection._shell.tmpdir, "source"), args["text"])
self._fixup_perms2([sent])
return self._execute_module("ansible.legacy.copy", {"src": sent, "dest": args["dest"], "_original_basename": "named"}, task_vars=task_vars)`,
  'TRANSFERS_FILES = True',
);

const BANNER = `from ansible.plugins.action.template import ActionModule as Template
class ActionModule(Template):
    def run(self, tmp=None, task_vars=None):
        return super().run(tmp, dict(task_vars, banner=self._task.args.pop("banner").upper()))
`;

describe.skipIf(!needs('ansible-playbook', 'sshd', 'patch'))('an action plugin', () => {
  it('changes files through native modules, which a dry run foresees and undo takes back', async () => {
    const sshd = await testSshd();
    const cwd = project({
      'action_plugins/upload.py': UPLOAD,
      'action_plugins/banner.py': BANNER,
      'filter_plugins/twice.py': 'class FilterModule:\n  def filters(self): return {"twice": lambda text: text * 2}',
      'templates/motd.j2': '{{ banner }} {{ greeting | twice }} {{ hostvars.h.ansible_host }} {{ raw.stdout }}\n',
      'out/motd': 'old\n',
    });
    const tasks = `
- { command: "printf '%s' '{{ '{{' }} 6 * 7 }}'", register: raw, check_mode: false }
- upload: { text: hello, dest: "${cwd}/out" }
- banner: { src: motd.j2, dest: "${cwd}/out/motd", banner: hi }
- slurp: src=${cwd}/out/named
- slurp: src=${cwd}/out/motd`;
    const header = 'vars: { greeting: "{{ inventory_hostname }}!", unused: "{{ nowhere }}" }';
    // Only a native module can work without the host's Python.
    const hostVars = { ...sshd.vars, ansible_python_interpreter: '/nowhere/python' };
    const run = (...flags: string[]) => play(tasks, { cwd, header, hostVars, flags });
    const motd = 'HI h!h! 127.0.0.1 {{ 6 * 7 }}\n';
    const expected = [{}, { changed: true }, { changed: true }, { content: btoa('hello') }, { content: btoa(motd) }];

    const dry = await run('--check');
    expect(dry.results).toMatchObject(expected);
    expect([readdirSync(join(cwd, 'out')), dry.read('out/motd')]).toEqual([['motd'], 'old\n']);
    const real = await run('--journal', 'journal');
    expect(real.results).toMatchObject(expected);
    expect((await run()).results).toMatchObject([{}, { changed: false }, { changed: false }, {}, {}]);
    await tsible(['undo', 'journal', '-i', 'hosts.json'], { cwd });
    expect([readdirSync(join(cwd, 'out')), real.read('out/motd')]).toEqual([['motd'], 'old\n']);
  });

  it('runs ansible.posix.patch, and leaves no temporary folder', async () => {
    const files = { target: 'one\n', 'files/fix.patch': '--- a\n+++ b\n@@ -1 +1 @@\n-one\n+two\n' };
    const task = '\n- ansible.posix.patch: { src: fix.patch, dest: "{{ playbook_dir }}/target" }';
    const dry = await play(task, { files, flags: ['--check'] });
    expect([dry.results[0].changed, dry.read('target')]).toEqual([true, 'one\n']);
    const real = await play(task.repeat(2), { files });
    expect(real.results).toMatchObject([{ changed: true }, { changed: false, failed: false }]);
    expect([real.read('target'), readdirSync(join(real.cwd, 'tmp'))]).toEqual(['two\n', []]);
  });

  it('runs ansible.utils.update_fact, which reads `vars`', async () => {
    const task = '\n- ansible.utils.update_fact: { updates: [{ path: ports.0, value: 2222 }] }';
    const { results } = await play(task, { header: 'vars: { ports: [22, 80] }' });
    expect(results).toMatchObject([{ changed: true, ports: [2222, 80] }]);
  });

  it('returns templates that are rendered just where Ansible renders them', async () => {
    const files = {
      'action_plugins/give.py': action(
        'return {"ansible_facts": {"fact": task_vars["sum"], "made": "{{ 3 + 3 }}"}, "value": task_vars["sum"]}',
      ),
    };
    const tasks = '\n- { give: {}, register: given }\n- debug: msg="<{{ given.value }} {{ fact }} {{ made }}>"';
    const { results, cwd } = await play(tasks, { files, header: 'vars: { sum: "{{ 1 + 1 }}" }' });
    const command = 'ansible-playbook -i hosts.json play.yml </dev/null 2>&1 | cat';
    const theirs = execFileSync('sh', ['-c', command], { cwd, env: cleanEnvironment(cwd) }).toString();
    expect(results[1].msg).toBe(/"msg": "(<.*>)"/.exec(theirs)![1]);
  });

  it('makes a command in a dry run only if it heeds check mode', async () => {
    const touch = 'self._low_level_execute_command("touch " + args["path"])';
    const files = {
      'action_plugins/heedless.py': action(`${touch}\nreturn {"changed": True}`),
      'action_plugins/careful.py': action(`
if not self._task.check_mode: ${touch}
return {"changed": True, "seen": self._low_level_execute_command("cat", in_data=b"looked")["stdout"]}`),
      'action_plugins/rehearse.py': action(`
self._task.check_mode = True
return self._execute_module("file", {"path": "rehearsed", "state": "touch"})`),
    };
    const tasks = '\n- heedless: path=first\n- careful: path=second\n- rehearse:';
    const made = (cwd: string) => ['first', 'second', 'rehearsed'].filter((name) => existsSync(join(cwd, name)));
    const dry = await play(tasks, { files, flags: ['--check'] });
    expect(dry.results).toMatchObject([{ skipped: true }, { changed: true, seen: 'looked' }, { changed: true }]);
    expect(made(dry.cwd)).toEqual([]);
    const real = await play(tasks, { files, flags: ['--journal', 'journal'] });
    expect(made(real.cwd)).toEqual(['first', 'second']);
    const undone = await tsible(['undo', 'journal', '-i', 'hosts.json'], { cwd: real.cwd });
    expect(undone.stdout + undone.stderr).toMatch(/heedless[^]*careful/);
  });

  it('comes from a role or a collection, and reaches the module of its own name', async () => {
    const files = {
      'roles/web/action_plugins/where.py': action(
        'return {"ansible_facts": {"found": open(self._find_needle("files", "note")).read()}}',
      ),
      'roles/web/files/note': 'in the role',
      'roles/web/tasks/main.yml': '- where:',
      [`${COLLECTION}/meta/runtime.yml`]: 'plugin_routing: { modules: { routed: { action_plugin: acme.tools.wrap } } }',
      [`${COLLECTION}/plugins/action/wrap.py`]: action('return dict(self._execute_module(), wrapped=True)'),
      [`${COLLECTION}/plugins/modules/routed.py`]: `from ansible.module_utils.basic import AnsibleModule
import os
module = AnsibleModule({"size": {"type": "int"}})
module.exit_json(size=module.params["size"], colour=os.environ["COLOUR"])`,
      'action_plugins/ping.py': action('return self._execute_module("ping", {"data": "wrapped"})'),
    };
    const tasks = '\n- { acme.tools.routed: size=3, environment: { COLOUR: red } }\n- ping:\n- debug: var=found';
    const { results } = await play(tasks, { files, header: 'roles: [web]' });
    expect(results.slice(1)).toMatchObject([
      { size: 3, colour: 'red', wrapped: true },
      { ping: 'wrapped' },
      { found: 'in the role' },
    ]);
  });

  it('fails only its own task, with the cause and the line', async () => {
    const files = {
      'action_plugins/refuses.py': action('raise AnsibleActionFail("no such thing", result={"rc": 3})'),
      'action_plugins/divides.py': action('return 1 / 0'),
      'action_plugins/dies.py': action('os._exit(0)'),
      'action_plugins/hangs.py': action('self._make_tmp_path()\ntime.sleep(600)'),
      'action_plugins/leaks.py': action('seen = "LEAK" in os.environ\nos.environ["LEAK"] = "1"\nreturn {"seen": seen}'),
    };
    const tasks = '\n- refuses:\n- divides:\n- dies:\n- leaks:\n- leaks:\n- { hangs: {}, timeout: 1 }';
    const { results, stdout, stderr, cwd } = await play(tasks, { files });
    expect(results).toMatchObject([
      { failed: true, msg: 'no such thing', rc: 3 },
      { failed: true, msg: "the action plugin 'divides' failed: ZeroDivisionError: division by zero" },
      { failed: true, msg: expect.stringContaining('Python ended before it answered') },
      { seen: false },
      { seen: false },
      { failed: true, msg: expect.stringContaining('expected time frame') },
    ]);
    expect(stdout + stderr).toContain('action_plugins/divides.py:9');
    expect(stdout + stderr).not.toContain('Traceback');
    expect(readdirSync(join(cwd, 'tmp'))).toEqual([]);
  });

  it('lets other hosts go on while it waits, and reports one that cannot be reached', async () => {
    const meet =
      'self._low_level_execute_command("touch at-%s; until [ -e at-h ] && [ -e at-i ]; do sleep 0.05; done")';
    const files = {
      'action_plugins/meet.py': action(`return ${meet.replace('")', '" % task_vars["inventory_hostname"])')}`),
      'hosts.json': JSON.stringify({ all: { hosts: { h: LOCAL, i: LOCAL, gone: { ansible_host: '127.0.0.1' } } } }),
    };
    const { stdout, code } = await play('\n- { meet: {}, timeout: 100 }', { files, flags: ['-e', 'ansible_port=1'] });
    expect(stdout).toMatch(/gone +: ok=0 +changed=0 +unreachable=1[^]*h +: ok=1 .*ignored=0[^]*i +: ok=1 .*ignored=0/);
    expect(code).toBe(4);
  });

  it('and a lookup open vaults with the passwords of the run', async () => {
    const cwd = project({ password: 'sesame', 'secret.txt': 'from a file' });
    const vault = (...args: string[]) => tsible(['vault', ...args, '--vault-password-file', 'password'], { cwd });
    await vault('encrypt', 'secret.txt');
    const inline = (await vault('encrypt_string', 'inline', '--name', 'token')).stdout;
    const files = {
      'group_vars/all.yml': inline,
      'action_plugins/reveal.py': action('return {"token": str(self._templar.template(task_vars["token"]))}'),
      'lookup_plugins/opened.py': `from ansible.plugins.lookup import LookupBase
class LookupModule(LookupBase):
    def run(self, terms, variables=None, **keywords):
        return [open(self._loader.get_real_file(terms[0])).read()]`,
    };
    const tasks = `\n- reveal:\n- debug: msg="{{ lookup('opened', 'secret.txt') }}"`;
    const { results } = await play(tasks, { cwd, files, flags: ['--vault-password-file', 'password'] });
    expect(results).toMatchObject([{ token: 'inline' }, { msg: 'from a file' }]);
    expect(execFileSync('find', [cwd, '-path', '*ansible-local*', '-type', 'f']).toString()).toBe('');
  });
});

it('names an action plugin that needs the missing Ansible, before any task', async () => {
  const { code, stderr } = await play('\n- ping:', { files: { 'action_plugins/ping.py': '' }, env: tripwire().env });
  expect(code).not.toBe(0);
  expect(stderr).toContain('action_plugins/ping.py is written against Ansible');
});
