import { describe, expect, it } from 'vitest';
import { project, tsible } from '../support/cli';
import { play, tripwire } from './play';

describe('without Ansible, a module that is not native', () => {
  it('does not stop a run that skips it, and fails where it is reached', async () => {
    const { results, stderr } = await play(
      `
- { subversion: { repo: trunk }, when: false }
- block: [{ community.general.zypper: name=vim }, { win_shell: dir C:\\ }]
  when: false
- { ansible.builtin.iptables: { chain: INPUT }, when: true }
- debug: { msg: done }`,
      { env: tripwire().env },
    );
    expect(results.slice(0, 3)).toMatchObject([{ skipped: true }, { skipped: true }, { skipped: true }]);
    expect(results[3]).toMatchObject({
      failed: true,
      msg: "couldn't resolve module/action 'ansible.builtin.iptables'",
    });
    expect(results[4]).toMatchObject({ msg: 'done' });
    expect(stderr).toContain("'subversion' cannot be run, so this task fails unless it is skipped");
  });

  it.each([
    ['{ subversion: { repo: trunk } }', 'Install ansible-core'],
    ['{ lineinfil: { path: a }, when: false }', "Did you mean 'lineinfile'?"],
  ])('stops the run at once for %s', async (task, hint) => {
    const cwd = project({ 'play.yml': `- { hosts: localhost, tasks: [${task}] }` });
    const { code, stdout, stderr } = await tsible(['run', 'play.yml'], { cwd, env: tripwire().env });
    expect({ code, stdout }).toEqual({ code: 4, stdout: '' });
    expect(stderr).toContain(hint);
  });
});
