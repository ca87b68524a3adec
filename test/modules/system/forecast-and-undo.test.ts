import { describe, expect, test } from 'vitest';
import { canUseScratchHosts, onScratchHost, readBeside } from '../../support/side-by-side';

const AREAS = ['pamd', 'pam-limits', 'sudoers', 'mount', 'timezone', 'hostname'];
const SET_UP = AREAS.map((area) => readBeside(import.meta.dirname, `${area}-host.sh`)).join('');
const WATCHED = '/srv /etc/fstab /etc/sudoers.d /etc/timezone /etc/localtime /etc/hostname';

const CHANGES = `
- pamd: &rule { path: /srv/pam.d, name: demo, type: auth, control: required, module_path: pam_env.so, new_control: optional }
- pamd: *rule
- pam_limits: &limit { dest: /srv/limits.conf, domain: joe, limit_type: soft, limit_item: nofile, value: 9 }
- pam_limits: *limit
- sudoers: &sudo { name: backup, user: backup, commands: ALL }
- sudoers: *sudo
- sudoers: { name: tags, user: bin, commands: ALL }
- sudoers: { name: tags, state: absent }
- mount: &data { path: /srv/data, src: tmpfs, fstype: tmpfs, state: mounted }
- mount: *data
- mount: { path: /srv/data, state: remounted }
- mount: { path: /srv/data, state: unmounted }
- mount: { path: /srv/data, state: unmounted }
- mount: { path: /old, state: absent }
- timezone: { name: Japan }
- timezone: { name: Japan }
- hostname: { name: web1, use: alpine }
- hostname: { name: web1, use: alpine }`;

const play = (tasks: string) => `- hosts: all\n  gather_facts: false\n  tasks:${tasks.replaceAll('\n', '\n  ')}\n`;

describe.skipIf(!canUseScratchHosts('visudo', 'dpkg-reconfigure', '/usr/share/zoneinfo'))('system modules', () => {
  test('a dry run prints what the real run does, a second run changes nothing, and undo takes it back', async () => {
    const script = `${SET_UP}
state() { find ${WATCHED} -printf '%p %m %l\\n' | sort; find ${WATCHED} -type f -exec sha1sum {} + | sort; }
untimed() { sed 's/Ansible - .*//'; }
state >before
$PLAYBOOK play.yml --check --diff | untimed >foreseen
state | diff before -
test "$(uname -n)" = old
$PLAYBOOK play.yml --diff --journal journal | untimed >real
diff foreseen real
cat real
uname -n
\${PLAYBOOK%% run *} undo journal -i hosts 2>&1
state | diff before -`;
    const output = await onScratchHost('tsible', script, { 'play.yml': play(CHANGES) });
    const verdicts = output.match(/^(ok|changed)(?=: \[here\])/gm)!.map((word) => (word === 'ok' ? '-' : 'C'));
    expect(verdicts.slice(0, 18).join('')).toBe('C-C-C-CCC-CC-CC-C-');
    expect(output).toContain('+backup ALL=NOPASSWD: ALL\n');
    expect(output).toContain('+tmpfs /srv/data tmpfs defaults 0 0\n');
    expect(output).toMatch(/^web1$/m);
    expect(output).toMatch(/what is mounted[^]*the running host's name|the running host's name[^]*what is mounted/);
  });

  test('the items of a loop build on each other', async () => {
    const tasks = `
- pam_limits: { dest: /srv/new.conf, domain: joe, limit_type: hard, limit_item: '{{ item }}', value: 1 }
  loop: [core, nproc, core]
- pamd: { path: /srv, name: demo, type: auth, control: required, module_path: a.so, state: args_present, module_arguments: '{{ item }}' }
  loop: [x, n=1, n=2]`;
    const script = `echo 'auth required a.so' >/srv/demo\n$PLAYBOOK play.yml >/dev/null\ngrep -hv '^#' /srv/new.conf /srv/demo`;
    expect(await onScratchHost('tsible', script, { 'play.yml': play(tasks) })).toBe(
      'joe\thard\tcore\t1\njoe\thard\tnproc\t1\nauth       required a.so x n=2\n',
    );
  });

  test('opts_no_log keeps the options out of everything that is printed', async () => {
    const tasks =
      '\n- mount: { path: /srv/x, src: x, fstype: tmpfs, opts: password=hunter2, opts_no_log: true, state: STATE }';
    const files = { 'play.yml': play(tasks.replace('STATE', 'present') + tasks.replace('STATE', 'ephemeral')) };
    const output = await onScratchHost('tsible', '$PLAYBOOK play.yml --diff -vvvv 2>&1 || :', files);
    expect(output).toContain('Error mounting /srv/x');
    expect(output).not.toContain('hunter2');
  });

  test('undo never removes what a new mount holds', async () => {
    const script = `mkdir /srv/kept; echo precious >/srv/kept/file
$PLAYBOOK play.yml --journal journal
\${PLAYBOOK%% run *} undo journal -i hosts 2>&1 || :
cat /srv/kept/file; grep -c kept /etc/fstab || :`;
    const tasks = '\n- mount: { path: /srv/new/point, src: /srv/kept, fstype: none, opts: bind, state: mounted }';
    expect(await onScratchHost('tsible', script, { 'play.yml': play(tasks) })).toMatch(/precious\n0\n$/);
  });
});
