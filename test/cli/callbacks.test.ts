// The native callbacks, the log and the fact cache, beside the installed Ansible.
import { spawn } from 'node:child_process';
import { readdirSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { cleanEnvironment, finished, writeFiles } from '../support/cli';
import { needs } from '../support/needs';
import { inventoryOf, playOf, playProject } from '../support/plays';

const LOCAL = { ansible_connection: 'local', ansible_python_interpreter: '/usr/bin/python3' };
const TASKS = `
- {name: Say, debug: {msg: "two\\nlines"}}
- {name: Data, debug: {msg: {a: [1, "yes", null], b: "x: y"}}}
- {name: Skipped, ping: , when: false}
- {name: Secret, fail: {msg: hunter2}, no_log: true, ignore_errors: true}
- {name: Raw, raw: echo out; echo two; exit 3, ignore_errors: true}
- {name: Stop, fail: {msg: stop}}`;

function ansible(cwd: string, env: Record<string, string>) {
  const options = { cwd, env: { ...cleanEnvironment(cwd), ...env } };
  return finished(spawn('sh', ['-c', 'ansible-playbook -i hosts play.yml </dev/null | cat'], options));
}

describe.skipIf(!needs('ansible-playbook'))('beside Ansible', () => {
  it.each([
    { ANSIBLE_STDOUT_CALLBACK: 'yaml' },
    { ANSIBLE_STDOUT_CALLBACK: 'ansible.posix.debug' },
    { ANSIBLE_STDOUT_CALLBACK: 'minimal' },
    { ANSIBLE_STDOUT_CALLBACK: 'oneline' },
    { ANSIBLE_CALLBACK_RESULT_FORMAT: 'yaml' },
  ])('prints the same under %j', async (env) => {
    const { cwd, run } = playProject(playOf(TASKS), { hosts: inventoryOf('h1', LOCAL) });
    // Only tsible says where a failed task stands.
    const ours = (await run([], { env })).stdout.replace(/^ {2}(at .*|[\d ]+ \|.*)\n/gm, '');
    expect(ours).toBe((await ansible(cwd, env)).stdout);
  });

  it('gives the same document under the json callback', async () => {
    const env = { ANSIBLE_STDOUT_CALLBACK: 'json' };
    const { cwd, run } = playProject(playOf(TASKS), { hosts: inventoryOf('h1', LOCAL) });
    const varies = /^(id|start|end|path|_ansible_\w+|false_condition)$/;
    const steady = ({ stdout }) => JSON.parse(stdout, (key, value) => (varies.test(key) ? undefined : value));
    expect(steady(await run([], { env }))).toEqual(steady(await ansible(cwd, env)));
  });

  it.each(['jsonfile', 'yaml'])('shares a %s cache in both directions', async (plugin) => {
    const env = { ANSIBLE_CACHE_PLUGIN: plugin, ANSIBLE_CACHE_PLUGIN_CONNECTION: 'cache', ANSIBLE_GATHERING: 'smart' };
    const play = `- hosts: all
  gather_subset: min
  tasks:
    - set_fact: {seen: "{{ seen | default('') }}x", cacheable: true}
    - debug: {msg: "{{ seen }} {{ ansible_system }}"}`;
    const { cwd, run } = playProject(play, { hosts: inventoryOf('h1', LOCAL) });
    const runs = [await run([], { env }), await ansible(cwd, env), await run([], { env })];
    expect(runs.map(({ stdout }) => /"msg": "(.*)"/.exec(stdout)?.[1])).toEqual(['x Linux', 'xx Linux', 'xxx Linux']);
    expect(runs.map(({ stdout }) => stdout.includes('Gathering Facts'))).toEqual([true, false, false]);
  });
});

describe('the fact cache', () => {
  const settings = '[defaults]\nfact_caching = jsonfile\nfact_caching_connection = cache\n';
  const tasks = `
- set_fact: {address: 'at {{ inventory_hostname }}', cacheable: true}
- copy: {dest: peers, content: "{{ groups.all | map('extract', hostvars, 'address') | map('default', '-') | join(',') }}"}
  run_once: true`;
  const cached = (hosts = 'h1\nh2') =>
    playProject(playOf(tasks), { 'ansible.cfg': settings, hosts: inventoryOf(hosts) });

  it('knows the hosts that --limit leaves out, until they expire or are flushed', async () => {
    const { run, read, cwd } = cached();
    await run();
    await run(['-l', 'h1']);
    expect(read('peers')).toBe('at h1,at h2');
    expect(statSync(join(cwd, 'cache/h2')).mode & 0o777).toBe(0o600);
    utimesSync(join(cwd, 'cache/h2'), 0, 0);
    await run(['-l', 'h1']);
    expect(read('peers')).toBe('at h1,-');
    await run(['-l', 'h1'], { env: { ANSIBLE_CACHE_PLUGIN_TIMEOUT: '0' } });
    expect(read('peers')).toBe('at h1,at h2');
    await run(['--flush-cache', '--tags', 'none']);
    expect(readdirSync(join(cwd, 'cache'))).toEqual([]);
  });

  it('reads and writes the files of 2.20, and never renders a cached text', async () => {
    const { run, read, cwd } = cached();
    const tags = [{ path: 'play.yml', line_num: 1, col_num: 1, __ansible_type: 'Origin' }];
    const address = { value: '{{ 1 + 1 }}', tags, __ansible_type: '_AnsibleTaggedStr' };
    writeFiles(cwd, { 'cache/s1_h2': JSON.stringify({ __payload__: JSON.stringify({ address }) }) });
    await run(['-l', 'h1', '--ansible-version', '2.20']);
    expect(read('peers')).toBe('at h1,{{ 1 + 1 }}');
    expect(JSON.parse(JSON.parse(read('cache/s1_h1')).__payload__)).toEqual({ address: 'at h1' });
  });

  it('keeps a name inside its folder, and refuses a damaged file', async () => {
    const { run, read, cwd } = cached('../out\nh2');
    await run();
    expect(readdirSync(join(cwd, 'cache')).sort()).toEqual(['..%2Fout', 'h2']);
    writeFiles(cwd, { 'cache/h2': '{"addr' });
    const { code, stdout, stderr } = await run(['-l', '!h2']);
    expect(stdout + stderr).toContain('cache/h2 cannot be read');
    expect([code > 0, read('peers')]).toEqual([true, 'at ../out,at h2']);
  });
});

it('times tasks, keeps a private log without secrets, and lists failed hosts for a retry', async () => {
  const settings =
    '[defaults]\ncallbacks_enabled = timer, ansible.posix.profile_tasks\nlog_path = run.log\nretry_files_enabled = yes\nforce_color = yes';
  const tasks =
    "- {name: Secret, debug: {msg: hunter2}, no_log: true}\n- {name: Stop, fail: , when: inventory_hostname == 'h2'}";
  const { run, read, cwd } = playProject(playOf(tasks), { 'ansible.cfg': settings, hosts: inventoryOf('h1\nh2') });
  const { stdout, stderr } = await run(['-v']);
  expect(stdout).toMatch(/^\w+day \d\d \w+ \d{4} {2}[\d:]{8} \+0000 \(0:00:0\d\.\d{3}\) {7}0:00:0\d\.\d{3} \*+ $/m);
  expect(stdout).toMatch(/^Stop -+ \d\.\d\ds$/m);
  expect(stdout).toMatch(/Playbook run took 0 days, 0 hours, 0 minutes, \d+ seconds/);
  expect(read('run.log')).toMatch(/^[\d-]{10} [\d:]{8},\d{3} p=\d+ u=\w+ n=ansible \| fatal: \[h2\]/m);
  expect(stdout + read('run.log')).not.toContain('hunter2');
  expect(read('run.log')).not.toContain('\x1b');
  expect([stderr, statSync(join(cwd, 'run.log')).mode & 0o777, read('play.retry')]).toEqual(['', 0o600, 'h2\n']);
  expect((await run(['--limit', '@play.retry'])).stdout).not.toContain('[h1]');
});
