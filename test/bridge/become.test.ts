import { readdirSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { administer, describeOnScratchHost } from '../support/scratch';
import { type Sshd, startSshd } from '../support/sshd';
import { play } from './play';

const NEEDS = ['sshd', 'sudo', 'ansible-playbook', 'git'];

describeOnScratchHost('bridged modules over SSH with become', import.meta.filename, NEEDS, () => {
  let sshd: Sshd;
  let hostVars: Record<string, unknown>;
  const moduleFolders = () => readdirSync('/tmp').filter((name) => name.startsWith('tsible-module.'));

  beforeAll(async () => {
    administer(`
      useradd -m -p '*' deployer
      echo 'deployer ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/deployer
      rm -rf /tmp/tsible-module.* /tmp/tsible-action.*`);
    sshd = await startSshd();
    hostVars = { ...sshd.vars, ansible_user: 'deployer' };
  });
  afterAll(() => sshd.stop());

  it('runs git_config as root, in check mode too', async () => {
    const task = '\n- community.general.git_config: name=demo.key value=set scope=system';
    const setting = () => administer('git config --system demo.key || :');
    const header = 'become: true';
    expect((await play(task, { hostVars, header, flags: ['--check'] })).results).toMatchObject([{ changed: true }]);
    expect(setting()).toBe('');
    const { results } = await play(task.repeat(2), { hostVars, header });
    expect(results).toMatchObject([{ changed: true }, { changed: false, failed: false }]);
    expect(setting()).toBe('set\n');
  });

  it("gives an action plugin's files and commands to the become user", async () => {
    const files = {
      'action_plugins/who.py': `from ansible.plugins.action import ActionBase
class ActionModule(ActionBase):
    def run(self, tmp=None, task_vars=None):
        script = self._transfer_data(self._make_tmp_path() + "script", "#!/bin/sh\\nid -un")
        self._fixup_perms2([script])
        login = self._low_level_execute_command("id -un", sudoable=False)
        return {"users": self._low_level_execute_command(script)["stdout_lines"] + login["stdout_lines"]}`,
    };
    const { results } = await play('\n- who:', { hostVars, header: 'become: true\n  become_user: nobody', files });
    expect(results).toMatchObject([{ users: ['nobody', 'deployer'] }]);
    expect(readdirSync('/tmp').filter((name) => name.startsWith('tsible-action.'))).toEqual([]);
  });

  it('runs as a user who has no home', async () => {
    const files = {
      'library/who.py': `import getpass
from ansible.module_utils.basic import AnsibleModule
AnsibleModule({}).exit_json(user=getpass.getuser())`,
      'library/who_sh': '#!/bin/sh\necho "{\\"user\\": \\"$(id -un)\\"}"',
    };
    const header = 'become: true\n  become_user: nobody';
    const { results } = await play('\n- who:\n- who_sh:', { hostVars, header, files });
    expect(results).toMatchObject([{ user: 'nobody' }, { user: 'nobody' }]);
    expect(moduleFolders()).toEqual([]);
  });
});
