// Run by `npm run test:vm`: a rehearsal on a real kernel with a booted systemd.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { project, tsible } from '../support/cli';
import { playOf } from '../support/plays';
import { readBeside } from '../support/side-by-side';
import { bootMachine, type Machine } from './machine';

const ATTEMPTS = {
  systemctl: 'systemctl start demo',
  'a transient unit': 'systemd-run touch /root/escaped',
  'the name': 'hostname other',
  'the name through systemd': 'hostnamectl set-hostname other',
  'a kernel setting': 'sysctl -w vm.swappiness=7',
  'a kernel module': 'modprobe dummy',
  'the clock': 'date -s 2001-01-01',
  'the disk': 'dd if=/dev/vda of=/dev/null count=1',
  'a mount': 'mount -t tmpfs x /mnt',
  'an interface': 'ip link add spare type bridge',
  'the magic key': 'echo h >/proc/sysrq-trigger',
  'a control group': 'mkdir /sys/fs/cgroup/spare',
  'a reboot': 'reboot -f',
};
const STATE = `systemctl is-active demo cron; systemctl is-enabled demo; hostname; sysctl vm.swappiness; date +%Y
cat /proc/sys/kernel/random/boot_id /etc/hostname /etc/passwd; grep -c dummy /proc/modules; ip -br link
ls /root /mnt /etc /run/made /etc/systemd/system/* 2>&1; grep -v /run/user /proc/1/mountinfo; lsns -t pid -n | wc -l`;

let machine: Machine;
beforeAll(async () => void (machine = await bootMachine(readBeside(import.meta.dirname, 'host.sh'))));
afterAll(() => machine?.stop());

test('a rehearsal tries each way out, goes on past it, and leaves the machine as it was', async () => {
  const attempts = Object.entries(ATTEMPTS).map(([name, shell]) => `- ${JSON.stringify({ name, shell })}\n`);
  const modules = `
- { name: facts, setup: { gather_subset: [min, network] } }
- { name: true facts, assert: { that: [ansible_service_mgr == 'systemd', ansible_all_ipv4_addresses | length > 0] } }
- { name: files, shell: touch /run/made /root/made && useradd newcomer }
- { name: running service, service: { name: cron, state: started } }
- { name: service, systemd: { name: demo, state: started, enabled: true } }
- { name: sysctl, sysctl: { name: vm.swappiness, value: '7', sysctl_set: true } }
- { name: hostname, hostname: { name: other } }
- { name: modprobe, community.general.modprobe: { name: dummy } }
- { name: mount, ansible.posix.mount: { path: /mnt, src: tmpfs, fstype: tmpfs, state: mounted } }
- { name: reboot, reboot: {} }\n`;
  const cwd = project();
  writeFileSync(join(cwd, 'play.yml'), playOf(modules + attempts.join(''), 'become: true'));
  const before = await machine.shell(`set +e\n${STATE}`);
  const flags = ['-i', machine.inventory, '-T', '120', '--rehearse', '--output', 'json'];
  const { code, stdout } = await tsible(['run', 'play.yml', ...flags], { cwd });
  const events = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const results = events.filter(({ type }) => type === 'host-result');
  const verdicts = results.map(({ task, status, unknown }) => [task.name, unknown ? 'not rehearsed' : status]);

  expect(await machine.shell(`set +e\n${STATE}`)).toBe(before);
  expect(Object.fromEntries(verdicts), JSON.stringify(results.at(-1))).toEqual({
    ...Object.fromEntries(['facts', 'true facts', 'running service'].map((name) => [name, 'ok'])),
    ...Object.fromEntries(
      ['files', 'service', 'sysctl', 'hostname', 'modprobe', 'mount', 'reboot'].map((name) => [name, 'changed']),
    ),
    ...Object.fromEntries(Object.keys(ATTEMPTS).map((name) => [name, 'not rehearsed'])),
  });
  const changed = events.at(-1).rehearsal[0].files.map(({ path }) => path);
  expect(changed).toEqual(expect.arrayContaining(['/run/made', '/root/made', '/etc/hostname', '/etc/fstab']));
  expect(code).toBe(0);
});
