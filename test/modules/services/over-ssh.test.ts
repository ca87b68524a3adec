import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { project, tsible } from '../../support/cli';
import { startRelay } from '../../support/relay';
import { administer, describeOnScratchHost } from '../../support/scratch';
import { type Sshd, startSshd } from '../../support/sshd';

describeOnScratchHost('system modules over SSH', import.meta.filename, ['sshd', 'dpkg', 'systemctl'], () => {
  let sshd: Sshd;
  let relay: Awaited<ReturnType<typeof startRelay>>;
  beforeAll(async () => {
    sshd = await startSshd();
    relay = await startRelay(sshd, { delay: 20 });
  });
  afterAll(() => {
    relay.stop();
    sshd.stop();
  });

  function play(tasks: object[], vars: object = relay.vars) {
    const cwd = project({
      'hosts.json': JSON.stringify({ all: { hosts: { server: vars } } }),
      'play.yml': JSON.stringify([{ hosts: 'all', gather_facts: false, tasks }]),
    });
    return tsible(['run', '-v', '-i', 'hosts.json', 'play.yml'], { cwd });
  }

  it('finds in one round trip that there is nothing to do', async () => {
    administer(readFileSync(join(import.meta.dirname, 'systemd-stand-in.sh'), 'utf8'));
    const settled = [
      { apt: { name: ['dpkg', 'apt'] } },
      { systemd: { name: 'demo', state: 'stopped', enabled: false } },
      { user: { name: 'root', group: 'root', groups: [], append: true } },
      { group: { name: 'root', gid: 0 } },
    ];
    const tripsOf = (tasks: object[]) =>
      relay.roundTripsOf(async () => expect((await play(tasks)).stdout).toMatch(/changed=0 .*failed=0/));
    const once = await tripsOf(settled);
    const thrice = await tripsOf([...settled, ...settled, ...settled]);
    // Logging in takes a trip more or less from one run to the next.
    expect(Math.round((thrice - once) / (2 * settled.length))).toBe(1);
  });

  /** The only `shutdown` that the task can find is a script, and the boot's id is a file. */
  function rebootTask(script: string, options: object = {}) {
    const folder = project({ shutdown: `#!/bin/sh\ncd "$(dirname "$0")"\n${script}\n`, boot: 'first\n' });
    administer(`chmod 755 ${folder}/shutdown`);
    return {
      folder,
      task: { reboot: { search_paths: [folder], boot_time_command: `cat ${folder}/boot`, ...options } },
    };
  }

  it('reboots through a lost connection, and goes on once the boot is a new one', async () => {
    const script = 'printf "%s|" "$@" >asked\nuntil [ -e cut ]; do sleep 0.05; done\necho second >boot';
    const { folder, task } = rebootTask(script, { msg: "it's $HOME", pre_reboot_delay: 130 });
    const running = play([task, { command: `cat ${folder}/boot` }]);
    await expect.poll(() => readFileSync(`${folder}/asked`, 'utf8'), { timeout: 60_000 }).toBe("-r|2|it's $HOME|");
    relay.cut();
    administer(`touch ${folder}/cut; echo second >${folder}/boot`);
    expect((await running).stdout).toMatch(/"rebooted": true[^]*"stdout": "second"[^]*failed=0/);
  });

  it('reboots with a command of its own, and waits for a test command', async () => {
    const { folder, task } = rebootTask('echo "$@" >asked; echo second >boot', {
      post_reboot_delay: 0,
      connect_timeout: 30,
    });
    const own = { reboot_command: `${folder}/shutdown at once`, test_command: `touch ${folder}/tested` };
    expect((await play([{ reboot: { ...task.reboot, ...own } }])).stdout).toMatch(/changed=1 .*failed=0/);
    expect(['asked', 'tested'].map((name) => readFileSync(`${folder}/${name}`, 'utf8'))).toEqual(['at once\n', '']);
  });

  it('fails when the reboot is refused, never comes, or would be of the controller', async () => {
    const refused = rebootTask('echo not now >&2; exit 1').task;
    const idle = rebootTask('', { reboot_timeout: 1 }).task;
    const { stdout } = await play([refused, idle].map((task) => ({ ...task, ignore_errors: true })));
    expect(stdout).toContain("Reboot command failed. Error was: ', not now'");
    expect(stdout).toContain('Timed out waiting for last boot time check (timeout=1)');
    expect((await play([idle], { ansible_connection: 'local' })).stdout).toContain('would reboot the control node');
  });
});
