import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { project, writeFiles } from '../support/cli';
import { testSshd } from '../support/hosts';
import { needs } from '../support/needs';
import { RUN_BY_TSIBLE, folderOf, withShims } from './shimmed';

describe.skipIf(!needs('sshd'))('on the shims and over SSH', () => {
  it.skipIf(!needs('molecule'))('molecule passes a role that settles, and catches a task that never does', async () => {
    const sshd = await testSshd();
    const cwd = project();
    const marker = join(cwd, 'marker');
    const play = (tasks: string) => `- hosts: all\n  gather_facts: false\n  tasks: [${tasks}]`;
    writeFiles(cwd, {
      'molecule/default/molecule.yml': JSON.stringify({
        // Both would go to Galaxy.
        prerun: false,
        dependency: { name: 'galaxy', enabled: false },
        driver: { name: 'default', options: { managed: false } },
        platforms: [{ name: 'web' }],
        provisioner: {
          name: 'ansible',
          inventory: { host_vars: { web: sshd.vars } },
          env: { ANSIBLE_ROLES_PATH: join(cwd, 'roles') },
        },
      }),
      'molecule/default/converge.yml': play(`${RUN_BY_TSIBLE}, include_role: { name: web }`),
      'molecule/default/verify.yml': play(`command: grep -x settled ${marker}`),
      'roles/web/tasks/main.yml': `- { name: Write the marker, copy: { content: settled, dest: ${marker} } }`,
    });
    const run = await withShims(cwd, folderOf('molecule'));
    const settled = await run('molecule', ['test']);
    expect(settled.code, settled.stdout + settled.stderr).toBe(0);
    expect(settled.stdout).not.toContain('[WARNING]');
    expect([readFileSync(marker, 'utf8'), sshd.logins()]).toEqual(['settled', 3]);

    writeFiles(cwd, { 'roles/web/tasks/main.yml': `- { name: Never settle, shell: echo again >>${marker} }` });
    const restless = await run('molecule', ['test']);
    expect(restless.code).not.toBe(0);
    expect(restless.stdout + restless.stderr).toMatch(/Idempotence test failed[^]*=> web : Never settle/);
  });

  it.skipIf(!needs('/usr/lib/python3/dist-packages/ansible_runner'))(
    'ansible-runner gets its events, stats and cached facts',
    async () => {
      const sshd = await testSshd();
      const cwd = project({
        'inventory/hosts.json': JSON.stringify({ all: { hosts: { web: sshd.vars } } }),
        'project/site.yml': `- name: Site
  hosts: all
  gather_subset: [min]
  tasks:
    - ${RUN_BY_TSIBLE}
    - { name: Items, command: "echo {{ item }}", loop: [a] }
    - { name: Hidden, command: "echo {{ password }}", no_log: true }
    - { name: Tolerated, fail: {}, ignore_errors: true }
    - { name: Remember, set_fact: { release: "{{ seeded + 1 }}", cacheable: true } }`,
        'project/group_vars/all.yml': 'password: hunter2',
        'drive.py': `import ansible_runner, json
runner = ansible_runner.run(private_data_dir=".", playbook="site.yml", quiet=True, extravars={"seeded": 6})
events = [dict(event.get("event_data", {}), event=event["event"]) for event in runner.events]
print(json.dumps({"status": runner.status, "stats": runner.stats, "events": events, "stdout": runner.stdout.read(),
                  "facts": runner.get_fact_cache("web")}))`,
      });
      const { stdout, stderr } = await (await withShims(cwd))('/usr/bin/python3', ['drive.py']);
      expect(stderr).toBe('');
      const told = JSON.parse(stdout);
      expect(told.status, told.stdout).toBe('successful');
      expect(told.stdout).not.toContain('WARNING');
      expect(told.stats).toMatchObject({ ok: { web: 6 }, changed: { web: 2 }, ignored: { web: 1 }, failures: {} });
      const results = told.events.filter(({ event }) => /^runner_(item_)?on_(ok|failed)/.test(event));
      expect(results.map(({ event, task, host, play }) => [event, task, host, play].join())).toEqual([
        'runner_on_ok,Gathering Facts,web,Site',
        'runner_on_ok,Run by tsible,web,Site',
        'runner_item_on_ok,Items,web,Site',
        'runner_on_ok,Items,web,Site',
        'runner_on_ok,Hidden,web,Site',
        'runner_on_failed,Tolerated,web,Site',
        'runner_on_ok,Remember,web,Site',
      ]);
      expect(results[2].res).toMatchObject({ stdout: 'a', item: 'a' });
      expect([told.events[0].event, told.events.at(-1).event]).toEqual(['playbook_on_start', 'playbook_on_stats']);
      expect(told.facts).toMatchObject({ release: '7', ansible_system: 'Linux' });
      expect(stdout).not.toContain('hunter2');
    },
  );

  it.skipIf(!needs('packer')).for([true, false])('packer provisions, with use_proxy %s', async (usesProxy) => {
    const sshd = await testSshd();
    const cwd = project();
    const login = { ssh_host: '127.0.0.1', ssh_port: sshd.port, ssh_username: sshd.user };
    // The proxy of Debian's Packer has only the RSA signatures that OpenSSH turns off by default.
    const oldRsa = '-o HostKeyAlgorithms=+ssh-rsa -o PubkeyAcceptedAlgorithms=+ssh-rsa';
    const sshArgs = `-F /dev/null -o UserKnownHostsFile=/dev/null ${usesProxy ? oldRsa : ''}`;
    const proxy = { use_proxy: usesProxy, ansible_env_vars: [`ANSIBLE_SSH_ARGS=${sshArgs}`] };
    writeFiles(cwd, {
      'image.json': JSON.stringify({
        builders: [{ type: 'null', ...login, ssh_private_key_file: sshd.key, ssh_disable_agent_forwarding: true }],
        provisioners: [{ type: 'ansible', playbook_file: 'site.yml', user: sshd.user, ...proxy }],
      }),
      'site.yml': `- hosts: all
  tasks:
    - ${RUN_BY_TSIBLE}
    - copy: { content: "{{ packer_build_name }} on {{ ansible_system }}", dest: ${cwd}/built }
    - { fail: {}, when: "lookup('env', 'BREAK') != ''" }`,
    });
    const run = await withShims(cwd);
    const quiet = { CHECKPOINT_DISABLE: '1', PACKER_NO_COLOR: '1', ANSIBLE_HOST_KEY_CHECKING: 'false' };
    const built = await run('packer', ['build', 'image.json'], quiet);
    expect(built.code, built.stdout + built.stderr).toBe(0);
    expect(readFileSync(join(cwd, 'built'), 'utf8')).toBe('null on Linux');
    if (!usesProxy) return;
    const broken = await run('packer', ['build', 'image.json'], { ...quiet, BREAK: '1' });
    expect([broken.code, broken.stdout]).toEqual([1, expect.stringContaining('exit status 2')]);
  });
});
