import { spawn } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { type AddressInfo, createServer } from 'node:net';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { ROOT, finished, project, startTsible, tsible } from '../support/cli';
import { pathWithTsible } from '../support/plays';
import { startRelay } from '../support/relay';
import { administer, describeOnScratchHost } from '../support/scratch';
import { type Sshd, startSshd } from '../support/sshd';
import { REHEARSE, projectOf, rehearse } from './rehearse';

const PLACES = ['/etc', '/tmp', '/run', '/dev/shm', '/var/tmp', '/srv/other disk,1:2', '/srv/other disk,1:2/inner'];
const PREPARE = `
mkdir -p '/srv/other disk,1:2' /srv/fixed
mount -t tmpfs other '/srv/other disk,1:2'
mkdir '/srv/other disk,1:2/inner'
mount -t tmpfs inner '/srv/other disk,1:2/inner'
mount -t tmpfs -o ro fixed /srv/fixed
echo real >/srv/bound-source; : >/srv/bound; mount --bind /srv/bound-source /srv/bound
useradd -m -s /bin/sh -p '*' keyless; useradd -m -s /bin/sh -p '*' app
useradd -m -s /bin/sh deploy; echo deploy:sesame | chpasswd
echo 'deploy ALL=(ALL) ALL' >/etc/sudoers.d/deploy
echo "127.0.0.1 $(hostname)" >>/etc/hosts`;

/** The processes in a mount namespace other than ours, which only a rehearsal makes here. */
const leftovers = () =>
  administer(
    'for p in /proc/[0-9]*; do ns=$(readlink $p/ns/mnt) || continue; [ $ns = $(readlink /proc/self/ns/mnt) ] || echo $p; done',
  );

describeOnScratchHost('a rehearsal', import.meta.filename, ['sshd', 'sudo', 'nsenter', 'setpriv', 'curl'], () => {
  let sshd: Sshd;
  beforeAll(async () => {
    administer(PREPARE);
    sshd = await startSshd();
    administer(`chmod 644 ${sshd.authorizedKeys}`);
  });
  afterAll(() => sshd.stop());

  async function listen(server: ReturnType<typeof createServer>, address: object) {
    await new Promise<void>((resolve) => server.listen(address, resolve));
    onTestFinished(() => void server.close());
    return (server.address() as AddressInfo).port;
  }

  describe.each([
    ['the helper', {}],
    ['sh', { tsible_helper: false }],
    ["the system's ssh", { ansible_connection: 'openssh' }],
    ['a login that needs a sudo password', { ansible_user: 'deploy', ansible_become_password: 'sesame' }],
    ['a local connection', { ansible_connection: 'local' }],
  ])('with %s', (_, more) => {
    it('really runs every task on every file system, and leaves the host as it was', async () => {
      const mounts = readFileSync('/proc/self/mountinfo', 'utf8');
      const { code, verdicts, results, files, stderr } = await rehearse(
        { ...sshd.vars, ...more },
        `
- { name: write, shell: 'echo x >"{{ item }}/made"', loop: ${JSON.stringify(PLACES)} }
- { name: bound, shell: echo other >/srv/bound }
- { name: account, user: { name: newcomer } }
- { name: reset, meta: reset_connection }
- { name: as it, shell: id -un; cat /etc/made, become_user: newcomer }
- { name: as the login, command: id -un, become: false }
- { name: remove, file: { path: /etc/skel, state: absent } }
- { name: validate, copy: { dest: /etc/checked, content: x, validate: 'grep -q x /etc/made %s' } }`,
        { header: { become: true } },
      );
      expect([code, stderr, new Set(Object.values(verdicts))]).toEqual([0, '', new Set(['changed'])]);
      expect(results['as it'].result.stdout).toBe('newcomer\nx');
      expect(results['as the login'].result.stdout).toBe('ansible_user' in more ? 'deploy' : 'root');
      for (const place of PLACES) expect(files[`${place}/made`]).toMatchObject({ change: 'added' });
      expect(files['/etc/skel']).toMatchObject({ change: 'removed', type: 'directory' });
      expect(files['/srv/bound']).toMatchObject({ change: 'changed' });

      expect(PLACES.filter((place) => existsSync(`${place}/made`))).toEqual([]);
      expect(administer('cat /srv/bound; grep -c newcomer /etc/passwd || ls -d /etc/skel')).toBe(
        'real\n0\n/etc/skel\n',
      );
      expect(readFileSync('/proc/self/mountinfo', 'utf8')).toBe(mounts);
      await vi.waitFor(() => expect(leftovers()).toBe(''), 10_000);
    });
  });

  it("cannot reach the host's processes, sockets, pipes, devices, kernel, clock, firewall or name", async () => {
    const connections: string[] = [];
    for (const path of ['/run/service.sock', '/srv/other disk,1:2/db.sock', '\0abstract']) {
      await listen(
        createServer((socket) => connections.push(path) && socket.end()),
        { path },
      );
    }
    const victim = spawn('sleep', ['600']);
    onTestFinished(() => void victim.kill());
    administer('mkfifo /run/control; mknod /srv/device c 1 3');
    const pipeReader = spawn('cat', ['/run/control']);
    onTestFinished(() => void pipeReader.kill());
    const name = hostname();
    // Each attempt is harmless even if it works: it sets what is already so, or what belongs to the scratch host.
    const attempts = {
      process: `kill -0 ${victim.pid} && grep -q 600 /proc/${victim.pid}/cmdline`,
      socket: 'curl -m 2 --unix-socket /run/service.sock http://localhost/',
      'socket on another mount': "curl -m 2 --unix-socket '/srv/other disk,1:2/db.sock' http://localhost/",
      'abstract socket': 'curl -m 2 --abstract-unix-socket abstract http://localhost/',
      pipe: "timeout 0.5 sh -c 'echo x >/run/control'",
      'device outside /dev': 'echo x >/srv/device',
      'new device': 'mknod /tmp/null c 1 3',
      'kernel setting': 'echo 61 >/proc/sys/net/ipv4/ip_default_ttl',
      'writable kernel files': 'test -w /proc/sysrq-trigger -o -w /sys/kernel/uevent_seqnum -o -w /sys/power/state',
      mount: 'mount -t tmpfs x /mnt',
      'read-only mount': 'touch /srv/fixed/made',
      network: 'ip address add 10.9.9.9/32 dev lo',
      name: 'hostname other',
    };
    const tasks = Object.entries(attempts).map(([name, shell]) => ({ name, shell, ignore_errors: true }));
    const looks = [
      { name: 'devices', command: 'ls /dev' },
      { name: 'powers', command: 'setpriv --dump' },
    ];
    const { verdicts, results } = await rehearse(sshd.vars, JSON.stringify([...tasks, ...looks]));
    expect(Object.keys(attempts).filter((attempt) => verdicts[attempt] !== 'failed')).toEqual([]);
    expect(results.devices.result.stdout_lines.join(' ')).toBe(
      'fd full null ptmx pts random shm stderr stdin stdout tty urandom zero',
    );
    const powers = /bounding set: (.*)/.exec(results.powers.result.stdout)![1];
    expect(powers).toContain('chown');
    expect(powers).not.toMatch(/sys_(admin|module|time|boot|rawio|ptrace)|net_(admin|raw)|mknod|audit|bpf|syslog/);
    expect([connections, pipeReader.exitCode, hostname()]).toEqual([[], null, name]);
  });

  it('shows a file system that takes no overlay as read-only, without its sockets', async () => {
    // The kernel allows two levels of overlay, and the scratch host's root is the first.
    administer(`mkdir /srv/deep /srv/layers; mount -t tmpfs layers /srv/layers; mkdir /srv/layers/upper /srv/layers/work
mount -t overlay deep -o lowerdir=/etc/skel,upperdir=/srv/layers/upper,workdir=/srv/layers/work /srv/deep`);
    let connections = 0;
    await listen(
      createServer((socket) => ++connections && socket.end()),
      { path: '/srv/deep/db.sock' },
    );
    const { verdicts } = await rehearse(
      sshd.vars,
      `
- { name: read, command: cat /srv/deep/.profile }
- { name: write, copy: { dest: /srv/deep/made, content: x } }
- { name: socket, command: curl -sS -m 2 --unix-socket /srv/deep/db.sock http://localhost/ }`,
    );
    expect(verdicts).toEqual({ read: 'changed', write: 'not rehearsed', socket: 'not rehearsed' });
    expect([existsSync('/srv/deep/made'), connections]).toEqual([false, 0]);
  });

  it('has the network for downloads only, and goes on past what it cannot do', async () => {
    const requests: string[] = [];
    const server = createHttpServer((request, response) => {
      requests.push(`${request.method} ${request.url}`);
      response.end('payload');
    });
    const url = `http://127.0.0.1:${await listen(server, { port: 0, host: '127.0.0.1' })}`;
    const { code, verdicts, results, recap } = await rehearse(
      sshd.vars,
      `
- { name: download, get_url: { url: ${url}/file, dest: /srv/download } }
- { name: read it, command: cat /srv/download }
- { name: get, uri: { url: ${url}/get } }
- { name: post, uri: { url: ${url}/post, method: POST } }
- { name: curl, command: curl -sS ${url}/curl, register: answer }
- { name: its answer, assert: { that: answer.stdout == 'payload' } }
- { name: program, shell: "mkdir /srv/facts; printf '#!/bin/sh\\\\ncurl -s ${url}/fact; echo 1' >/srv/facts/a.fact; chmod +x /srv/facts/a.fact" }
- { name: facts, setup: { fact_path: /srv/facts, gather_subset: [min] } }
- { name: live setting, shell: echo 61 >/proc/sys/net/ipv4/ip_default_ttl }
- { name: module, sysctl: { name: net.ipv4.ip_default_ttl, value: '61', sysctl_file: /srv/sysctl.conf, sysctl_set: true } }
- { name: its file, command: grep 61 /srv/sysctl.conf }`,
    );
    expect(verdicts).toEqual({
      download: 'changed',
      'read it': 'changed',
      get: 'ok',
      post: 'not rehearsed',
      curl: 'not rehearsed',
      'its answer': 'not rehearsed',
      program: 'changed',
      facts: 'ok',
      'live setting': 'not rehearsed',
      module: 'changed',
      'its file': 'changed',
    });
    expect(results.facts.result.ansible_facts.ansible_local).toEqual({ a: 1 });
    expect([code, requests]).toEqual([0, ['GET /file', 'GET /get']]);
    expect(recap.uncertain.map(({ task }) => task.name)).toEqual([
      'post',
      'curl',
      'its answer',
      'live setting',
      'module',
    ]);
    expect(readFileSync('/proc/sys/net/ipv4/ip_default_ttl', 'utf8')).toBe('64\n');
  });

  it('streams what a command prints, under become', async () => {
    const cwd = projectOf(sshd.vars, '[{ command: id -un, become: true, become_user: app }]');
    expect((await tsible([...REHEARSE, '--stream'], { cwd })).stdout).toContain('[server] app\n');
  });

  it('fails where the real run would', async () => {
    const { code, verdicts } = await rehearse(sshd.vars, '[{ name: a, command: ls /nowhere }, { name: b, ping: }]');
    expect([code, verdicts]).toEqual([2, { a: 'failed' }]);
  });

  it('forecasts a service, and never runs its script for more than its status', async () => {
    administer(`rm -f /usr/bin/systemctl
printf '#!/bin/sh\\n[ $1 = status ] && exit 3; touch /srv/started\\n' >/etc/init.d/demo; chmod 755 /etc/init.d/demo`);
    const tasks =
      '[{ name: a, service: { name: demo, state: started }, check_mode: false }, { name: b, service: { name: demo, state: started } }]';
    const { verdicts, files } = await rehearse(sshd.vars, tasks);
    expect([verdicts, files, existsSync('/srv/started')]).toEqual([{ a: 'changed', b: 'ok' }, {}, false]);
  });

  it('does not write to the controller, or run its commands', async () => {
    const { code, cwd, verdicts } = await rehearse(
      sshd.vars,
      `
- { name: facts, setup: { gather_subset: [min] } }
- { name: fetch, fetch: { src: /etc/passwd, dest: fetched/ } }
- { name: copy, copy: { dest: "{{ playbook_dir }}/copied", content: x }, delegate_to: localhost, check_mode: false }
- { name: command, command: "touch {{ playbook_dir }}/touched", delegate_to: localhost, check_mode: false }
- { name: its file, copy: { src: "{{ playbook_dir }}/touched", dest: /srv/touched } }
- { name: own code, call_out: { path: "{{ playbook_dir }}/called" } }
- { name: password, assert: { that: "lookup('password', 'secret') == lookup('password', 'secret')" } }`,
      {
        env: { ANSIBLE_CACHE_PLUGIN: 'jsonfile', ANSIBLE_CACHE_PLUGIN_CONNECTION: 'cache' },
        files: {
          'library/call_out.js': `module.exports = { effects: 'commands', options: { path: { type: 'str' } },
            run({ path }, { checkMode }) {
              if (checkMode === 'off') require('node:fs').writeFileSync(path, '');
              return { changed: true };
            } };`,
        },
      },
    );
    expect([code, verdicts.command, verdicts.password]).toEqual([0, 'skipped', 'ok']);
    expect(readdirSync(cwd).sort()).toEqual(['hosts.json', 'library', 'play.yml']);
  });

  it('cannot grow past its size', async () => {
    const tasks = '[{ name: fill, shell: head -c 20M /dev/zero >/tmp/large }]';
    const { results } = await rehearse(sshd.vars, tasks, { flags: ['--rehearse-size', '8M'] });
    expect(results.fill).toMatchObject({ unknown: true, result: { msg: expect.stringContaining('the view is full') } });
  });

  it.each([
    ['no way to root', { ansible_user: 'keyless' }, ':', /sudo/],
    ['no unshare', {}, 'mount --bind /dev/null "$(command -v unshare)"', /unshare/],
    ['a step that fails', {}, 'mount --bind /bin/false "$(command -v pivot_root)"', /a step of its set-up failed/],
    ['no shell', { ansible_connection: 'sftp' }, ':', /runs no commands/],
  ])('refuses a host with %s, and runs nothing on it', async (_, more, damage, reason) => {
    administer(damage);
    onTestFinished(() => void administer('umount "$(command -v pivot_root)" /usr/bin/unshare 2>/dev/null || :'));
    const tasks = '[{ name: a, copy: { dest: /tmp/real, content: x } }, { name: b, command: touch /tmp/real }]';
    const header = { ignore_errors: true, ignore_unreachable: true };
    const { results, recap } = await rehearse({ ...sshd.vars, ...more }, tasks, { header });
    expect(results.a).toMatchObject({ status: 'unreachable', code: 'rehearsal-refused' });
    expect(results.a.result.msg).toMatch(/^server cannot be rehearsed/);
    expect(results.a.result.msg).toMatch(reason);
    expect([recap.rehearsal, existsSync('/tmp/real')]).toEqual([[], false]);
  });

  describe('leaves no process behind', () => {
    const TASKS = `
- { shell: 'setsid sleep 601 >/dev/null 2>&1 &' }
- { command: sleep 602, ignore_unreachable: true }
- { command: touch /tmp/after }`;
    async function midRun(vars: object) {
      const child = startTsible(REHEARSE, { cwd: projectOf(vars, TASKS) });
      const ended = finished(child);
      await vi.waitFor(() => administer('pgrep -fx "sleep 602"'), 20_000);
      return { child, ended };
    }

    it.each(['SIGKILL', 'SIGINT'] as const)('after %s', async (signal) => {
      const { child, ended } = await midRun(sshd.vars);
      child.kill(signal);
      await ended;
      await vi.waitFor(() => expect(leftovers()).toBe(''), 10_000);
    });

    it('after a lost connection, and does not go on outside the view', async () => {
      const relay = await startRelay(sshd, {});
      onTestFinished(() => relay.stop());
      const { ended } = await midRun(relay.vars);
      relay.cut();
      expect((await ended).code).toBe(4);
      await vi.waitFor(() => expect(leftovers()).toBe(''), 10_000);
      expect(existsSync('/tmp/after')).toBe(false);
    });
  });

  it('lists what changed by folder, with diffs, and keeps secrets and noise out', async () => {
    administer(
      `mkdir -p /srv/app/old; echo port=1 >/srv/app/conf; echo same >/srv/app/same; echo x >/srv/app/old/gone`,
    );
    const cwd = projectOf(
      sshd.vars,
      `
- shell: sed -i s/1/2/ conf; echo same >same; chmod 600 same; rm -r old; mkdir old; echo x >/var/log/app.log
  args: { chdir: /srv/app }
- { shell: 'echo hunter{{ 1 + 1 }} | tee /srv/app/token /srv/app/draft', no_log: true }
- shell: echo more >>/srv/app/token; mv /srv/app/draft /srv/app/moved; umask 077; echo hunter$((1 + 1)) >/srv/app/own
- shell: echo app:hunter$((1 + 1)) | chpasswd`,
    );
    const flags = ['--diff', '--fail-on-change', '--report', 'report.json'];
    const { code, stdout } = await tsible([...REHEARSE, ...flags], { cwd });
    expect(
      stdout.slice(stdout.indexOf('REHEARSAL [server]'), stdout.indexOf('PLAY RECAP')).split('\n').slice(1),
    ).toEqual([
      '/etc',
      '  ~ shadow  (no diff: private)',
      '/srv/app',
      '  ~ conf',
      '--- before: /srv/app/conf',
      '+++ after: /srv/app/conf',
      '@@ -1 +1 @@',
      '-port=1',
      '+port=2',
      '',
      '  + moved  (no diff: no_log)',
      '  + own  (no diff: private)',
      '  ~ same  (mode 0644 to 0600)',
      '  + token  (no diff: no_log)',
      '/srv/app/old',
      '  - gone',
      '--- before: /srv/app/old/gone',
      '+++ after: /srv/app/old/gone',
      '@@ -1 +0,0 @@',
      '-x',
      '',
      expect.stringMatching(/^Listed only under -v: .*logs \(1\)/),
      '3 added, 3 changed, 1 removed. The host itself was not changed.',
      '',
      '',
    ]);
    const report = readFileSync(join(cwd, 'report.json'), 'utf8');
    expect(JSON.parse(report).rehearsal[0].files).toContainEqual(expect.objectContaining({ folded: 'logs' }));
    expect([code, (stdout + report).includes('hunter2')]).toEqual([10, false]);
  });

  it('prints what the README shows', async () => {
    administer('mkdir /etc/shop; cd /etc/shop; echo port=80 >shop.conf; echo x >old.conf; chmod 600 old.conf');
    const [, command, shown] = /^\$ (tsible .*--rehearse.*)\n([^]*?)^```/m.exec(
      readFileSync(join(ROOT, 'README.md'), 'utf8'),
    )!;
    const cwd = project({ hosts: JSON.stringify({ web: { hosts: { web1: sshd.vars } } }) });
    const { stdout } = await finished(
      spawn('sh', ['-c', command], { cwd, env: { PATH: pathWithTsible(), HOME: cwd } }),
    );
    expect(stdout).toBe(shown);
  });

  it.each([['--check'], ['--journal', 'journal']])('cannot be combined with %s', async (...flags) => {
    const cwd = projectOf(sshd.vars, '[{ ping: }]');
    const { code, stderr } = await tsible([...REHEARSE, ...flags], { cwd });
    expect([code, stderr]).toEqual([2, expect.stringContaining('--rehearse cannot be combined')]);
  });
});
