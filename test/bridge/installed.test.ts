// Python modules, which need the installed Ansible.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { project, tsible, writeFiles } from '../support/cli';
import { needs } from '../support/needs';
import { startRelay } from '../support/relay';
import { type Sshd, startSshd } from '../support/sshd';
import { LOCAL, play } from './play';

const HAS_ANSIBLE = needs('ansible-playbook', 'sshd');
const COLLECTION = 'collections/ansible_collections/acme/tools';

const GREET = {
  'library/greet.py': `#!/usr/bin/python
import os
from ansible.module_utils.basic import AnsibleModule
from ansible.module_utils.words.forms import (
    greeting,  # with a comment
)
module = AnsibleModule(dict(path=dict(type='path'), token=dict(no_log=True)), supports_check_mode=True)
path, text = module.params['path'], greeting(os.environ.get('WHO'))
before = open(path).read() if os.path.exists(path) else ''
if before != text and not module.check_mode:
    open(path, 'w').write(text)
module.exit_json(changed=before != text, diff=dict(before=before, after=text), token=module.params['token'],
                 told=[module._diff, module._verbosity, module.no_log])
`,
  'module_utils/words/forms.py': 'from ..marks import BANG\ndef greeting(who): return "hello " + who + BANG',
  'module_utils/marks.py': 'BANG = "!\\n"',
};

const answering = (fields: string, imports = '', options = '') =>
  `from ansible.module_utils.basic import AnsibleModule\n${imports}\nAnsibleModule(dict(${options})).exit_json(${fields})`;

describe.skipIf(!HAS_ANSIBLE).each(['locally', 'over SSH'])('%s', (way) => {
  let sshd: Sshd;
  let hostVars: Record<string, unknown> = LOCAL;
  beforeAll(async () => {
    if (way === 'locally') return;
    sshd = await startSshd();
    hostVars = sshd.vars;
  });
  afterAll(() => sshd?.stop());
  const header = 'environment: { TMPDIR: "{{ playbook_dir }}/tmp", WHO: world }';

  it('runs archive, in check mode too', async () => {
    const folder = project({ README: 'first\n' });
    const task = `\n- community.general.archive: path=${folder}/README dest={{ playbook_dir }}/packed.tar format=tar`;
    const dry = await play(task, { hostVars, header, flags: ['--check'] });
    expect(dry.results).toMatchObject([{ changed: true }]);
    expect(existsSync(join(dry.cwd, 'packed.tar'))).toBe(false);
    const real = await play(task.repeat(2), { hostVars, header });
    expect(real.results).toMatchObject([{ changed: true, archived: [`${folder}/README`] }, { changed: false }]);
    expect(real.read('packed.tar')).toContain('first\n');
    expect(real.leftBehind()).toEqual([]);
  });

  it('runs a module of library/ with its module_utils, in check mode too', async () => {
    const task = '\n- greet: path={{ playbook_dir }}/out token=sesame';
    const dry = await play(task, { hostVars, header, files: GREET, flags: ['--check', '--diff', '-vv'] });
    expect(dry.results).toMatchObject([{ changed: true, told: [true, 2, false] }]);
    expect(dry.stdout).toContain('+hello world!');
    expect(dry.stdout).not.toContain('sesame');
    expect(existsSync(join(dry.cwd, 'out'))).toBe(false);
    const shows = '\n  register: r\n  no_log: true\n- debug: msg={{ r.told }}';
    const real = await play(task + task + shows, { hostVars, header, files: GREET });
    expect(real.results).toMatchObject([{ changed: true }, { changed: false }, { msg: [false, 0, true] }]);
    expect(real.read('out')).toBe('hello world!\n');
  });
});

describe.skipIf(!HAS_ANSIBLE)('a Python module', () => {
  it('costs fewer than two round trips', async () => {
    const sshd = await startSshd();
    const relay = await startRelay(sshd, { delay: 20 });
    onTestFinished(() => (relay.stop(), sshd.stop()));
    const files = { 'library/nothing.py': answering('ran=True') };
    const tripsFor = (count: number) =>
      relay.roundTripsOf(async () => {
        const { results } = await play('\n- nothing:'.repeat(count), { files, hostVars: relay.vars });
        expect(results).toMatchObject(Array(count).fill({ ran: true }));
      });
    // The server's window adjustments, in the middle of a payload, can count as a trip.
    expect((await tripsFor(7)) - (await tripsFor(1))).toBeLessThan(12);
  });

  it('runs under ansible_python_interpreter, and imports nothing from the current folder', async () => {
    const files = {
      'library/which.py': answering('mark=os.environ.get("MARK")', 'import os'),
      'json.py': 'raise SystemExit("the wrong json")',
    };
    const tasks = '\n- which:\n- which:\n  vars: { ansible_python_interpreter: env MARK=set python3 }';
    expect((await play(tasks, { files })).results).toMatchObject([{ mark: null }, { mark: 'set' }]);
  });

  it('is sent again as source when the bytecode turns out to be for another Python', async () => {
    const files = {
      'library/form.py': answering('form=basic.__file__.split(".")[-1]', 'from ansible.module_utils import basic'),
      'other/sitecustomize.py': 'import importlib.util\nimportlib.util.MAGIC_NUMBER = b"else"',
    };
    const tasks = '\n- form:\n- form:\n- form:\n  environment: { PYTHONPATH: "{{ playbook_dir }}/other" }';
    // Bytecode is sent only to the Python that Ansible itself has.
    const hostVars = { ...LOCAL, ansible_python_interpreter: '{{ ansible_playbook_python }}' };
    const forms = async (TSIBLE_SHORTCUTS: string) =>
      (await play(tasks, { files, hostVars, env: { TSIBLE_SHORTCUTS } })).results.map(({ form }) => form);
    expect(await forms('on')).toEqual(['pyc', 'pyc', 'py']);
    // Without the helper's word, the first call has to find out which bytecode the host reads.
    expect(await forms('off')).toEqual(['py', 'pyc', 'py']);
  });

  it('gives warnings and deprecations in one form, whichever version of Ansible words them', async () => {
    const notices = `from ansible.module_utils.basic import AnsibleModule
module = AnsibleModule({})
module.warn('careful')
module.deprecate('old', version='9.9', collection_name='acme.tools')
module.exit_json()`;
    const { results, stderr } = await play('\n- notices:', { files: { 'library/notices.py': notices } });
    expect(results).toMatchObject([
      { warnings: ['careful'], deprecations: [{ msg: 'old', version: '9.9', collection_name: 'acme.tools' }] },
    ]);
    expect(stderr).toMatch(/: Deprecated: old\n.*: careful\n/);
  });

  it('can start itself again under another interpreter', async () => {
    const respawn = `import sys
from ansible.module_utils.basic import AnsibleModule
from ansible.module_utils.common.respawn import has_respawned, respawn_module
module = AnsibleModule(dict(word=dict()))
if not has_respawned():
    respawn_module(sys.executable)
module.exit_json(word=module.params['word'])`;
    const { results } = await play('\n- again: word=a\n- again: word=b', { files: { 'library/again.py': respawn } });
    expect(results).toMatchObject([{ word: 'a' }, { word: 'b' }]);
  });

  it("is found in a collection, through its redirects and from the collection's roles", async () => {
    const files = {
      [`${COLLECTION}/meta/runtime.yml`]: `plugin_routing:
  modules:
    old: { redirect: acme.tools.widget }
    pinger: { redirect: ansible.builtin.ping }
    gone: { tombstone: { warning_text: Use widget. } }
  module_utils:
    former: { redirect: acme.tools.parts }`,
      [`${COLLECTION}/plugins/modules/widget.py`]: answering('size=SIZE', 'from ..module_utils.former import SIZE'),
      [`${COLLECTION}/plugins/modules/stat.py`]: answering('size=0'),
      [`${COLLECTION}/plugins/module_utils/parts.py`]: 'SIZE = 3',
      [`${COLLECTION}/roles/setup/tasks/main.yml`]: '- widget:\n- stat:',
    };
    const tasks = '\n- acme.tools.old:\n- acme.tools.pinger:';
    const { results } = await play(tasks, { files, header: 'roles: [acme.tools.setup]' });
    expect(results).toMatchObject([{ size: 3 }, { size: 0 }, { size: 3 }, { ping: 'pong' }]);
    const refusal = async (name: string) => (await play(`\n- acme.tools.${name}:`, { files })).stderr;
    expect(await refusal('gone')).toContain('acme.tools.gone has been removed. Use widget.');
    expect(await refusal('widgit')).toContain("Did you mean 'widget'?");
  });

  it('is found where only a link on PATH leads to its virtual environment, as pipx leaves it', async () => {
    const cwd = project();
    const venv = join(cwd, 'venv');
    execFileSync('/usr/bin/python3', ['-m', 'venv', '--without-pip', '--system-site-packages', venv]);
    const site = execFileSync(`${venv}/bin/python3`, ['-c', 'import site; print(site.getsitepackages()[0])']);
    writeFiles(site.toString().trim(), {
      'ansible_collections/acme/tools/plugins/modules/where.py': answering('python=sys.executable', 'import sys'),
    });
    writeFiles(venv, { 'bin/ansible-playbook': `#!${venv}/bin/python3\n` });
    chmodSync(join(venv, 'bin/ansible-playbook'), 0o755);
    mkdirSync(join(cwd, 'bin'));
    symlinkSync(join(venv, 'bin/ansible-playbook'), join(cwd, 'bin/ansible-playbook'));
    const env = { PATH: `${cwd}/bin:/usr/bin:/bin:${dirname(realpathSync(process.execPath))}` };
    const { results } = await play('\n- acme.tools.where:\n  delegate_to: localhost', { cwd, env });
    expect(results).toMatchObject([{ python: `${venv}/bin/python3` }]);
  });
});

describe.skipIf(!HAS_ANSIBLE)('a task that a native module cannot do', () => {
  const files = {
    'collections/ansible_collections/community/general/plugins/modules/ini_file.py': `
from ansible.module_utils.basic import AnsibleModule
module = AnsibleModule(dict(path=dict(), novelty=dict()), supports_check_mode=True)
module.exit_json(changed=True, novelty=module.params['novelty'])`,
  };

  it("goes to Ansible's module if that knows the option, and a dry run is then uncertain", async () => {
    const tasks = '\n- ini_file: path=a.ini novelty={{ item }}\n  loop: [x, z]';
    const { stdout, read } = await play(tasks, { files, flags: ['--check', '-v'] });
    expect(stdout).toMatch(/ini_file went through the bridge\n.*"novelty": "x"[^]*"novelty": "z"/);
    expect(JSON.parse(read('report.json')).uncertain).toHaveLength(1);
  });

  it('goes there when the native module says so, unless the host has no Python', async () => {
    const task = '\n- uri: url=http://127.0.0.1:1/ use_gssapi=true';
    expect((await play(task, { flags: ['-v'] })).stdout).toContain('uri went through the bridge');
    const { results } = await play(task, { hostVars: { ...LOCAL, ansible_python_interpreter: '/nowhere/python' } });
    expect(results).toMatchObject([{ msg: 'use_gssapi is not supported' }]);
  });

  it('goes to the module of a package manager that is not native', async () => {
    const pacman = answering('seen=True', '', 'name=dict(required=True), state=dict()');
    const files = { 'collections/ansible_collections/community/general/plugins/modules/pacman.py': pacman };
    const { results } = await play('\n- package: name=vim state=present use=pacman', { files });
    expect(results).toMatchObject([{ seen: true }]);
  });

  it('keeps the located error for a typo, and for an option that Ansible lacks too', async () => {
    const tasks = '\n- lineinfile:\n    path: a\n    lien: b\n- stat:\n    path: a\n    zzz: b';
    const { stdout, results } = await play(tasks, { flags: ['-v'] });
    expect(results).toMatchObject([{ failed: true }, { failed: true }]);
    expect(stdout).toMatch(/play.yml:8:7\n[^]*Did you mean 'line'\?[^]*play.yml:11:7/);
    expect(stdout).not.toContain('bridge');
  });
});

it.skipIf(!HAS_ANSIBLE)(
  'reads inventory plugins through ansible-inventory, after the sources before them',
  async () => {
    const cwd = project({
      'inventory/1.yml': 'all:\n  hosts:\n    a: { tier: web, raw: !unsafe "{{ x }}" }',
      'inventory/2.yml':
        'plugin: constructed\nkeyed_groups: [{ key: tier, prefix: tier }]\ncompose: { up: tier | upper }',
      'inventory/3.yml': 'plugin: generator\nhosts: { name: "g{{ n }}" }\nlayers: { n: [1, 2] }',
    });
    const run = async (...args: string[]) => (await tsible([...args, '-i', 'inventory'], { cwd })).stdout;
    expect(await run('tier_web', '-m', 'debug', '-a', 'msg={{up}},{{raw}}')).toContain('"WEB,{{ x }}"');
    expect(await run('g*', '--list-hosts')).toMatch(/g1\s+g2/);
  },
);
