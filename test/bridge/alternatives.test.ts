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
- { name: foreseen, alternatives: &pager { name: demo, link: /usr/bin/demo, path: /bin/true }, check_mode: true }
- { name: still absent, command: test ! -e /usr/bin/demo }
- { name: chosen, community.general.alternatives: *pager }
- { name: chosen again, community.general.alternatives: *pager }
- { name: link, command: readlink /etc/alternatives/demo }
- { name: unknown option, community.general.alternatives: { name: demo, path: /bin/true, colour: red } }
- { name: own, double: n=4 }
- { name: own without check mode, double: n=4, check_mode: true }
- { name: own without arguments, double: }`;

/** Later releases of community.general also have the option `family`. */
const withoutNewOption = (result: Record<string, unknown>) =>
  typeof result.msg === 'string' ? { ...result, msg: result.msg.replace('include: family, ', 'include: ') } : result;

it.skipIf(!needs('root', 'unshare', 'ansible-playbook', 'update-alternatives'))(
  "alternatives and a module of library/ give Ansible's results",
  async () => {
    const recording = new URL('alternatives.ansible.json', import.meta.url);
    const results = await expectSameResults(recording, { setUp, tasks }, withoutNewOption);
    expect(results).toMatchObject({
      foreseen: { changed: true },
      'still absent': { rc: 0 },
      chosen: { changed: true },
      'chosen again': { changed: false },
      link: { stdout: '/bin/true' },
      own: { twice: 8 },
    });
  },
);
