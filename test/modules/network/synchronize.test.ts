import { existsSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { project, tsible } from '../../support/cli';
import { testSshd } from '../../support/hosts';
import { needs } from '../../support/needs';
import { canUseScratchHosts, expectSameResults, without } from '../../support/side-by-side';

async function site() {
  const sshd = await testSshd();
  const hosts = { web: sshd.vars, other: sshd.vars };
  const folder = project({
    'hosts.yml': JSON.stringify({ all: { hosts } }),
    'files/tree/a': 'a',
    "files/tree/it's b": 'b',
    'files/tree/skip': '',
  });
  const run = (tasks: object[], ...flags: string[]) => {
    writeFileSync(join(folder, 'play.yml'), JSON.stringify([{ hosts: 'web', gather_facts: false, tasks }]));
    return tsible(['run', 'play.yml', '-i', 'hosts.yml', ...flags], { cwd: folder });
  };
  return { sshd, folder, run };
}

describe.skipIf(!needs('rsync', 'ssh', 'sshd'))('synchronize', () => {
  test("pushes and pulls with the host's SSH settings", async () => {
    const { run, folder } = await site();
    const dest = join(project({ 'my tree/stale': '' }), 'my tree');
    const push = { synchronize: { src: 'tree/', dest, delete: true, rsync_opts: ['--exclude "skip"'] } };
    expect((await run([push], '--check', '--diff')).stdout).toContain('*deleting   stale');
    expect(readdirSync(dest)).toEqual(['stale']);
    const pull = { synchronize: { mode: 'pull', src: `${dest}/`, dest: 'back' } };
    expect((await run([push, push, pull])).stdout).toMatch(/ok=3 +changed=2/);
    expect(readdirSync(join(folder, 'back'))).toEqual(['a', "it's b"]);
  });

  test('heeds the options that choose what is copied, and how to log in', async () => {
    const { run, folder, sshd } = await site();
    symlinkSync('a', join(folder, 'files/tree/link'));
    const target = project({ 'known/a': 'old' });
    const login = {
      dest_port: sshd.vars.ansible_port,
      private_key: sshd.vars.ansible_ssh_private_key_file,
      set_remote_user: true,
      ssh_connection_multiplexing: false,
      verify_host: false,
      rsync_path: `touch ${target}/started; rsync`,
    };
    const choices = {
      known: { existing_only: true, compress: false, delay_updates: false, ...login },
      followed: { copy_links: true, perms: false, group: false },
      plain: { archive: false, dirs: true, links: false },
    };
    const tasks = Object.entries(choices).map(([name, options]) => ({
      synchronize: { src: 'tree/', dest: `${target}/${name}`, ...options },
    }));
    expect((await run(tasks)).stdout).toMatch(/changed=3 .*failed=0/);
    expect(existsSync(`${target}/started`)).toBe(true);
    expect(readdirSync(`${target}/known`)).toEqual(['a']);
    expect(lstatSync(`${target}/followed/link`).isFile()).toBe(true);
    expect(readdirSync(`${target}/plain`)).toEqual(['a', "it's b", 'skip']);
  });

  test('runs on a delegate, or on the host alone', async () => {
    const { run, folder, sshd } = await site();
    const [src, target] = [`${folder}/files/tree/`, project()];
    const logins = sshd.logins();
    await run([{ synchronize: { src, dest: `${target}/alone` }, delegate_to: '{{ inventory_hostname }}' }]);
    expect(sshd.logins() - logins).toBe(1);
    const linked = {
      synchronize: { src, dest: `${target}/far/`, link_dest: [`${target}/alone`], use_ssh_args: true },
      delegate_to: 'other',
    };
    expect((await run([linked, linked])).stdout).toMatch(/ok=2 +changed=1/);
    expect(statSync(`${target}/far/a`).nlink).toBe(2);
    expect(readFileSync(`${target}/far/it's b`, 'utf8')).toBe('b');
  });

  test('a dry run counts on directories that earlier tasks would make, and on no others', async () => {
    const { run } = await site();
    const parent = join(project(), 'new');
    const push = { synchronize: { src: '{{ playbook_dir }}/made/', dest: `${parent}/tree` } };
    expect((await run([push], '--check')).code).toBe(2);
    const makes = [
      { file: { path: parent, state: 'directory' } },
      { file: { path: '{{ playbook_dir }}/made', state: 'directory' }, delegate_to: 'localhost' },
    ];
    expect((await run([...makes, push], '--check')).stdout).toMatch(/changed=3.*failed=0/);
    expect(existsSync(parent)).toBe(false);
  });

  test('refuses an unknown host key, and an empty path', async () => {
    const { run, sshd } = await site();
    const dest = join(project(), 'tree');
    expect((await run([{ synchronize: { src: '', dest, delete: true } }])).stdout).toContain(
      'requires both src and dest',
    );
    writeFileSync(sshd.knownHosts, '');
    expect((await run([{ synchronize: { src: 'tree', dest } }])).stdout).toContain('Host key verification failed');
    expect(existsSync(dest)).toBe(false);
  });

  test.skipIf(!canUseScratchHosts())("results and files are Ansible's", async () => {
    const tasks = `
- {name: first, ansible.posix.synchronize: {src: /opt/s/, dest: /opt/d}}
- {name: again, ansible.posix.synchronize: {src: /opt/s/, dest: /opt/d}}
- {name: flags, ansible.posix.synchronize: {src: /opt/s, dest: /opt/e, archive: false, recursive: true, times: true, delete: true, checksum: true, partial: true, rsync_timeout: 9}}
- {name: dry, check_mode: true, ansible.posix.synchronize: {src: /opt/s/, dest: /opt/f, owner: false}}
- {name: files, shell: "find /opt/[def] -printf '%p %m %l\\\\n' | sort"}`;
    const setUp = 'mkdir -p /opt/s/sub; echo a > /opt/s/sub/a; ln -s sub /opt/s/link; chmod 600 /opt/s/sub/a';
    await expectSameResults(
      new URL('recorded/synchronize.json', import.meta.url),
      { setUp, tasks, flags: '--diff' },
      (result) => ({
        ...without(result, 'cmd'),
        cmd: String(result.cmd).replace(/^\/usr\/bin\//, ''),
      }),
    );
  });
});
