// Modules that change the machine, each beside Ansible on a scratch host.
import { expect, it } from 'vitest';
import { needs } from '../support/needs';
import { expectSameResults } from '../support/side-by-side';

const setUp = `
mkdir library
cat >library/double.py <<'END'
from ansible.module_utils.basic import AnsibleModule
module = AnsibleModule(dict(n=dict(type='int', required=True)))
module.exit_json(twice=module.params['n'] * 2, half=module.params['n'] / 2)
END`;

const tasks = `
- { name: foreseen, git_config: &setting { name: demo.key, value: set, scope: system }, check_mode: true }
- { name: still absent, shell: '! git config --system demo.key' }
- { name: chosen, community.general.git_config: *setting }
- { name: chosen again, community.general.git_config: *setting }
- { name: value, command: git config --system demo.key }
- { name: unknown option, community.general.git_config: { name: demo.key, value: set, colour: red } }
- { name: own, double: n=4 }
- { name: own without check mode, double: n=4, check_mode: true }
- { name: own without arguments, double: }`;

/** Later releases of community.general have other options. */
const withoutOptionList = (result: Record<string, unknown>) =>
  typeof result.msg === 'string'
    ? { ...result, msg: result.msg.replace(/ Supported parameters include: .*/, '') }
    : result;

it.skipIf(!needs('root', 'unshare', 'ansible-playbook', 'git'))(
  "git_config and a module of library/ give Ansible's results",
  async () => {
    const recording = new URL('collection.ansible.json', import.meta.url);
    const results = await expectSameResults(recording, { setUp, tasks }, withoutOptionList);
    expect(results).toMatchObject({
      foreseen: { changed: true },
      'still absent': { rc: 0 },
      chosen: { changed: true },
      'chosen again': { changed: false },
      value: { stdout: 'set' },
      own: { twice: 8 },
    });
  },
);
