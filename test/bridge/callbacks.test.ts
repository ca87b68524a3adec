import { execFileSync } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { cleanEnvironment, project, tsible } from '../support/cli';
import { needs } from '../support/needs';
import { play } from './play';

function callback(members: string) {
  return `import os, time
from ansible.plugins.callback import CallbackBase
class CallbackModule(CallbackBase):
    CALLBACK_VERSION = 2.0
    ${members.trim().replaceAll('\n', '\n    ')}
`;
}

const says = (text: string, members = '') =>
  callback(`${members}\ndef v2_playbook_on_stats(self, stats): self._display.display("${text}")`);

/** Writes each call, with what callbacks commonly read of its objects. */
const SPY = `${callback('CALLBACK_TYPE = "notification"')}
def describe(thing):
    if hasattr(thing, "_result"):
        kept = {key: thing._result.get(key) for key in ("changed", "item", "censored")}
        return [thing._host.get_name(), thing._task.get_name(), thing._task.delegate_to, thing.is_changed(), kept]
    if hasattr(thing, "summarize"):
        return [{host: sorted(thing.summarize(host).items()) for host in thing.processed}, thing.custom]
    if hasattr(thing, "action"):
        return [thing.get_name(), thing.action, thing.get_path(), thing.tags, thing._role and thing._role.get_name()]
    return getattr(thing, "_file_name", None) or getattr(thing, "_filename", None) or thing.get_name()
def note(name):
    def method(self, *args, **keywords):
        with open(os.environ["CALLS"], "a") as file:
            print(name, [describe(arg) for arg in args], bool(keywords.get("ignore_errors")), file=file)
    setattr(CallbackModule, "v2_" + name, method)
for name in """playbook_on_start playbook_on_play_start playbook_on_task_start playbook_on_handler_task_start
    playbook_on_include playbook_on_no_hosts_matched playbook_on_stats runner_on_start runner_on_ok runner_on_failed
    runner_on_skipped runner_item_on_ok runner_item_on_skipped""".split():
    note(name)
`;

const SITE = {
  'site.yml': `- { name: nobody, hosts: absent }
- name: all
  hosts: all
  gather_facts: false
  roles: [web]
  tasks:
    - { name: loop, command: "true", loop: [1, 2], when: item == 1, tags: [a] }
    - { name: hidden, command: echo hunter2, no_log: true, notify: restart, delegate_to: localhost }
    - { name: fails, command: "false", ignore_errors: true }
    - { name: skips, command: "true", when: false }
    - { name: include, include_tasks: more.yml }
    - { name: stats, set_stats: { data: { count: 1 } } }
  handlers:
    - { name: restart, command: "true" }`,
  'more.yml': '- { name: shown, debug: { msg: hello } }',
  'roles/web/tasks/main.yml': '- { name: in role, command: "true" }',
  hosts: 'h ansible_connection=local ansible_python_interpreter=/usr/bin/python3',
};
const RUN = ['-i', 'hosts', 'site.yml'];

describe.skipIf(!needs('ansible-playbook'))('callback plugins', () => {
  it('get the calls that Ansible makes, with the same objects', async () => {
    const cwd = project({ ...SITE, 'callback_plugins/spy.py': SPY });
    const env = { ...cleanEnvironment(cwd), CALLS: 'theirs' };
    execFileSync('sh', ['-c', 'ansible-playbook "$@" </dev/null >log 2>&1', 'sh', ...RUN], { cwd, env });
    const { stderr } = await tsible(['run', ...RUN], { cwd, env: { CALLS: 'ours' } });
    const calls = (name: string) => readFileSync(join(cwd, name), 'utf8').split('\n');
    expect(stderr).not.toContain('callback plugin');
    expect(calls('ours')).toEqual(calls('theirs'));
  });

  it("run Ansible's own, one of them in place of the layout, and show nothing under no_log", async () => {
    const cwd = project({
      ...SITE,
      'plugins/mine.py': `DOCUMENTATION = """
name: mine
extends_documentation_fragment: [default_callback, result_format_callback]
"""
from ansible.plugins.callback.default import CallbackModule as Default
class CallbackModule(Default):
    CALLBACK_NAME = "mine"
    def v2_playbook_on_play_start(self, play):
        super().v2_playbook_on_play_start(play)
        self._display.display("%d STEPS" % sum(map(len, play.get_tasks())))
    def v2_playbook_on_task_start(self, task, is_conditional):
        self._display.display("STEP %s %s" % (task.name, task.args))`,
      'ansible.cfg': '[defaults]\ncallback_plugins = plugins\nstdout_callback = mine\ncallbacks_enabled = junit',
    });
    const { stdout, stderr, code } = await tsible(['run', '-v', ...RUN], { cwd, env: { JUNIT_OUTPUT_DIR: 'junit' } });
    expect([code, stderr]).toEqual([0, expect.not.stringContaining('callback plugin')]);
    expect(stdout).toContain('7 STEPS');
    expect(stdout).toContain("STEP shown {'msg': 'hello'}");
    expect(stdout).toMatch(/changed: \[h -> localhost\][^]*\.\.\.ignoring[^]*"msg": "hello"[^]*h +: ok=8 +changed=5/);
    expect(stdout.match(/PLAY RECAP/g)).toHaveLength(1);
    const junit = readFileSync(join(cwd, 'junit', readdirSync(join(cwd, 'junit'))[0]!), 'utf8');
    expect(junit).toContain('[h] all: hidden');
    expect(stdout + junit).not.toContain('hunter2');
  });

  it('load from a role, the home folder and a collection, but only if they are meant to', async () => {
    const waits = 'CALLBACK_NEEDS_ENABLED = bool(1)';
    const files = {
      'roles/web/callback_plugins/in_role.py': says('from a role'),
      'roles/web/callback_plugins/waits.py': says('from one that waits', waits),
      'roles/web/tasks/main.yml': '[]',
      '.ansible/plugins/callback/at_home.py': says('from home'),
      'collections/ansible_collections/acme/tools/plugins/callback/chat.py': says('from a collection', waits),
    };
    const env = { ANSIBLE_CALLBACKS_ENABLED: 'acme.tools.chat' };
    const { stdout, stderr } = await play('\n- ping:', {
      files,
      env,
      header: 'roles: [web]',
      flags: ['--output=json'],
    });
    expect(stderr.match(/^from .*/gm)!.sort()).toEqual(['from a collection', 'from a role', 'from home']);
    expect(stdout).not.toContain('from ');
  });

  it('cannot stall a run', async () => {
    const hangs = callback('CALLBACK_TYPE = "stdout"\ndef v2_playbook_on_start(self, playbook): time.sleep(600)');
    const env = { ANSIBLE_STDOUT_CALLBACK: 'hangs', TSIBLE_CALLBACK_WAIT: '1' };
    const { code, stdout, stderr } = await play('\n- ping:', { files: { 'callback_plugins/hangs.py': hangs }, env });
    expect([code, stdout]).toEqual([0, expect.stringMatching(/ok: \[h\][^]*PLAY RECAP/)]);
    expect(stderr).toContain("'hangs' was still busy after the run");
  });

  it('cannot fail a run, nor lose its output', async () => {
    const files = {
      'callback_plugins/garbled.py': 'class CallbackModule(',
      'callback_plugins/raises.py': callback('def v2_runner_on_ok(self, result): 1 / 0'),
      'callback_plugins/dies.py': callback('CALLBACK_TYPE = "stdout"\ndef v2_runner_on_ok(self, result): os._exit(1)'),
    };
    const env = { ANSIBLE_STDOUT_CALLBACK: 'dies', ANSIBLE_CALLBACKS_ENABLED: 'absent', TSIBLE_CALLBACK_WAIT: '100' };
    const { code, stdout, stderr } = await play('\n- debug: msg=first\n- debug: msg=second', { files, env });
    expect(code).toBe(0);
    expect(stdout).toMatch(/"first"[^]*"second"[^]*PLAY RECAP/);
    const warnings = stderr.replace(/\s+/g, ' ');
    expect(warnings).toContain("'absent' was not found");
    expect(warnings).toContain("'garbled' could not be loaded");
    expect(warnings).toContain("'dies' ended before the run did");
    expect(warnings.match(/'raises' failed in v2_runner_on_ok: ZeroDivisionError/g)).toHaveLength(1);
  });
});
