import { afterAll, beforeAll, expect, it } from 'vitest';
import { administer, describeOnScratchHost } from '../support/scratch';
import { type Sshd, startSshd } from '../support/sshd';
import { play } from './play';

const NEEDS = ['sshd', 'ansible-playbook', 'iptables-restore'];

// A scratch host has a network namespace, and so a firewall, of its own.
describeOnScratchHost('community.general.iptables_state', import.meta.filename, NEEDS, () => {
  let sshd: Sshd;
  beforeAll(async () => void (sshd = await startSshd()));
  afterAll(() => sshd.stop());

  const restore = (rule: string, seconds: number, flags: string[] = []) =>
    play(
      `
- community.general.iptables_state: { state: restored, path: "{{ playbook_dir }}/rules" }
  async: "{{ ansible_check_mode | ternary(0, ${seconds}) }}"
  poll: 0`,
      {
        hostVars: sshd.vars,
        flags,
        env: { ANSIBLE_TIMEOUT: String(seconds) },
        files: {
          rules: `*filter\n:INPUT ACCEPT [0:0]\n:FORWARD ACCEPT [0:0]\n:OUTPUT ACCEPT [0:0]\n${rule}\nCOMMIT\n`,
        },
      },
    );

  it('confirms rules that let it log in again, and rolls back those that do not', async () => {
    const harmless = '-A INPUT -p tcp -m tcp --dport 9 -j DROP';
    expect((await restore(harmless, 60, ['--check'])).results).toMatchObject([{ changed: true, failed: false }]);
    expect(administer('iptables-save')).not.toContain(harmless);
    expect((await restore(harmless, 60)).results).toMatchObject([{ changed: true, applied: true, failed: false }]);
    expect(sshd.logins()).toBeGreaterThanOrEqual(3);

    const lockOut = `-A INPUT -p tcp -m tcp --dport ${sshd.port} -m conntrack --ctstate NEW -j REJECT`;
    const { results } = await restore(lockOut, 5);
    expect(results).toMatchObject([{ failed: true, applied: false }]);
    expect(administer('iptables -S INPUT').trim().split('\n')).toEqual(['-P INPUT ACCEPT', harmless]);
  });
});
