// Modules in library/ that need no Ansible.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { type Sshd, startSshd } from '../support/sshd';
import { needs } from '../support/needs';
import { LOCAL, play, tripwire } from './play';

const reports = (word: string) => `#!/bin/sh\necho '{"from": "${word}"}'\n`;
const AWKWARD = `it's "é" $HOME \`id\` \\ two\nlines`;

const LIBRARY = {
  'library/pairs': `#!/bin/sh\n. "$1"\nprintf %s "$text" >"$dest"\necho noise\necho '{"changed": true, "check": "'$_ansible_check_mode'"}'`,
  'library/wants.sh': '#!/bin/sh\n# WANT_JSON\ncat "$1"',
  'library/embedded.sh': "#!/bin/sh\ncat <<'END'\n<<INCLUDE_ANSIBLE_MODULE_JSON_ARGS>>\nEND\n",
  // A binary that prints the file it is given, and so answers with its own arguments.
  'library/compiled': readFileSync('/bin/cat'),
};

describe.skipIf(!needs('sshd')).each(['locally', 'over SSH', 'over SSH with only sh'])('%s', (way) => {
  let sshd: Sshd;
  let hostVars: Record<string, unknown> = LOCAL;
  beforeAll(async () => {
    if (way === 'locally') return;
    sshd = await startSshd();
    hostVars = { ...sshd.vars, tsible_helper: way === 'over SSH' };
  });
  afterAll(() => sshd?.stop());

  it('gives a module its arguments by each convention, and leaves nothing behind', async () => {
    const args = JSON.stringify({ text: AWKWARD, list: [1, 1.5, null], nested: { yes: true } });
    const { results, read, leftBehind } = await play(
      `
- pairs: { text: ${JSON.stringify(AWKWARD)}, dest: "{{ playbook_dir }}/out" }
- wants: ${args}
- embedded: ${args}
- compiled: ${args}`,
      {
        files: LIBRARY,
        hostVars,
        header: 'environment: { TMPDIR: "{{ playbook_dir }}/tmp", HOME: "{{ playbook_dir }}" }',
      },
    );
    expect(read('out')).toBe(AWKWARD);
    expect(results[0]).toEqual({ changed: true, failed: false, check: 'False' });
    expect(results.slice(1)).toEqual(Array(3).fill({ ...JSON.parse(args), changed: false, failed: false }));
    expect(leftBehind()).toEqual([]);
  });

  it('keeps arguments out of command lines and in a private folder', async () => {
    const spy = `#!/bin/sh
. "$1"
seen=$(cat /proc/[0-9]*/cmdline 2>/dev/null | tr '\\0' '\\n' | grep -c 'se[s]ame-street')
echo "{\\"seen\\": $seen, \\"modes\\": \\"$(stat -c %a "$1" "\${1%/*}" | xargs)\\", \\"got\\": \${#password}}"`;
    const { results } = await play('\n- spy: password=sesame-street', { files: { 'library/spy': spy }, hostVars });
    expect(results[0]).toMatchObject({ seen: 0, modes: '600 700', got: 13 });
  });
});

it('tells a module of a dry run, skips one that could not know, and counts both as uncertain', async () => {
  const files = { ...LIBRARY, 'library/blind': "#!/bin/sh\ntouch made\necho '{}'" };
  const { results, cwd, read, stdout } = await play('\n- pairs: text=a dest=/dev/null\n- blind:', {
    files,
    flags: ['--check', '-v'],
  });
  expect(results).toMatchObject([{ check: 'True' }, { skipped: true }]);
  expect(existsSync(join(cwd, 'made'))).toBe(false);
  expect(JSON.parse(read('report.json')).uncertain.map(({ task }) => task.action)).toEqual(['pairs', 'blind']);
  expect(stdout).toContain('[h] pairs went through the bridge');
});

it('searches library/ before the native modules, except for ansible.builtin', async () => {
  const { results } = await play(
    `
- ping:
- ansible.legacy.ping:
- ansible.builtin.ping:
- of_role:
- configured:
- include_role: name=late`,
    {
      header: 'roles: [early]',
      files: {
        'ansible.cfg': '[defaults]\nlibrary = shared',
        'library/ping.sh': reports('playbook'),
        'library/ping.md': 'Notes',
        'shared/group/configured': reports('configured'),
        'roles/early/library/of_role': reports('role'),
        'roles/late/library/later': reports('included'),
        'roles/late/tasks/main.yml': '- later:',
      },
    },
  );
  const from = results.map((result) => result.from ?? result.ping).filter(Boolean);
  expect(from).toEqual(['playbook', 'playbook', 'pong', 'role', 'configured', 'included']);
});

it("never gives a library's copy module a path that is on the controller", async () => {
  const { results } = await play('\n- copy: src=play.yml dest=out', { files: { 'library/copy': reports('library') } });
  expect(results[0]).toMatchObject({ failed: true, msg: expect.stringContaining('action plugin') });
});

it("replaces a script's interpreter by the variable of the host that is reached", async () => {
  const files = {
    'library/odd': '#!/nowhere/odd -e\necho "{\\"who\\": \\"$WHO\\", \\"flags\\": \\"$-\\"}"',
    'host_vars/h.yml': 'ansible_odd_interpreter: env WHO=h sh',
    'host_vars/localhost.yml': 'ansible_odd_interpreter: env WHO=delegate sh',
  };
  const { results } = await play('\n- odd:\n- odd:\n  delegate_to: localhost', { files });
  expect(results).toMatchObject([{ who: 'h', flags: expect.stringContaining('e') }, { who: 'delegate' }]);
});

it('fails as Ansible does when a module gives no result', async () => {
  const files = {
    'library/mute': '#!/bin/sh\necho hello\necho oops >&2',
    'library/bare': "echo '{}'",
    'library/stranded': '#!/nowhere/python9\n',
  };
  const { results } = await play('\n- mute:\n- bare:\n- stranded:', { files });
  expect(results).toMatchObject([
    {
      failed: true,
      rc: 0,
      module_stdout: 'hello\n',
      module_stderr: 'oops\n',
      msg: expect.stringMatching(/^MODULE FAILURE/),
    },
    { failed: true, msg: 'module (bare) is missing interpreter line' },
    { failed: true, rc: 127, msg: expect.stringContaining('you probably need to set the interpreter') },
  ]);
});

it("finds its own tools whatever the task's PATH", async () => {
  const files = { 'library/path': '#!/bin/sh\necho "{\\"path\\": \\"$PATH\\"}"' };
  const { results, leftBehind } = await play('\n- path:\n  environment: { PATH: /opt/app/bin }', { files });
  expect(results).toMatchObject([{ path: '/opt/app/bin' }]);
  expect(leftBehind()).toEqual([]);
});

it('removes its folder when a module runs out of time', async () => {
  const files = { 'library/slow': '#!/bin/sh\nsleep 60' };
  const { results, leftBehind } = await play('\n- slow:\n  timeout: 1', { files });
  expect(results[0].msg).toContain('expected time frame');
  await vi.waitFor(() => expect(leftBehind()).toEqual([]), { timeout: 10_000 });
});

it('starts no Python for what is native, a script or JavaScript', async () => {
  const python = tripwire();
  const files = {
    ...LIBRARY,
    'filter_plugins/unused.py': 'class FilterModule: pass',
    'filter_plugins/twice.js': 'exports.twice = (n) => n * 2;',
  };
  const tasks = '\n- ping:\n  collections: [ansible.posix]\n- wants: n="{{ 2 | twice | string | upper }}"';
  const { results } = await play(tasks, { files, env: python.env });
  expect(results).toMatchObject([{ ping: 'pong' }, { n: '4' }]);
  expect(python.started()).toBe(false);
});

it('says what to install for a module that is not native', async () => {
  const python = tripwire();
  const hintFor = async (task: string, files = {}) => (await play(`\n- ${task}`, { files, env: python.env })).stderr;
  expect(await hintFor('subversion:')).toContain('Install ansible-core');
  expect(python.started()).toBe(true);
  expect(await hintFor('lineinfle:')).toContain("Did you mean 'lineinfile'?");
  expect(await hintFor('acme.tools.widget:')).toContain('ansible-galaxy collection install acme.tools');
  const files = { 'library/mine.py': 'from ansible.module_utils.basic import AnsibleModule' };
  expect(await hintFor('mine:', files)).toMatch(/mine.py imports Ansible's module_utils. Install ansible-core/);
});

describe('a JavaScript module', () => {
  const banner = `{
    options: { path: { type: 'path', required: true }, times: { type: 'int', default: 1 } },
    effects: 'files',
    async run({ path, times }, { host }) {
      const content = Buffer.from('hello\\n'.repeat(times));
      const before = await host.inspect(path, { content: true });
      if (before.content?.equals(content)) return { changed: false };
      await host.apply([{ kind: 'write', path, content }]);
      return { changed: true };
    },
  }`;
  const twice = '\n- banner: path=out times=2'.repeat(2);

  it.for([
    ['banner.js', `module.exports = ${banner};`],
    ['banner.mjs', `export default ${banner};`],
  ])('in %s runs against the host, and has a true dry run', async ([name, source], { skip }) => {
    if (name!.endsWith('.mjs') && !process.features.require_module) skip();
    const files = { [`library/${name}`]: source! };
    const dry = await play(twice, { files, flags: ['--check'] });
    expect(dry.results).toMatchObject([{ changed: true }, { changed: false }]);
    expect(existsSync(join(dry.cwd, 'out'))).toBe(false);
    const real = await play(`${twice}\n- banner: paht=out`, { files });
    expect(real.results).toMatchObject([{ changed: true }, { changed: false }, { failed: true }]);
    expect(real.read('out')).toBe('hello\nhello\n');
    expect(real.stdout).toContain("Did you mean 'path'?");
  });

  it.for([
    ['module.exports = {\n  run( {', /could not load .*bad\.js/],
    ['module.exports = 3;', /must export an object/],
    ['module.exports = { run() {} };', /must declare its effects/],
    ["module.exports = { effects: 'none', options: { a: { type: 'string' } }, run() {} };", /the option 'a' needs/],
    ["module.exports = { effects: 'none', run() {} };", /must return an object/],
    ["module.exports = { effects: 'none',\nrun() { null.x; } };", /Thrown in .*bad\.js:2/],
  ] as const)('that is faulty gets a plain error: %s', async ([source, error]) => {
    const { stdout, stderr } = await play('\n- bad:', { files: { 'library/bad.js': source } });
    expect(stdout + stderr).toMatch(error);
    expect(stdout + stderr).not.toContain('tsible.js');
  });
});

it('reads the records in which modules of ansible-core 2.19 and later wrap their notices', async () => {
  const record = (type: string, msg: string) => ({ __ansible_type: type, event: { __ansible_type: 'Event', msg } });
  const printed = {
    failed: true,
    warnings: [record('WarningSummary', 'careful')],
    exception: record('ErrorSummary', 'boom'),
  };
  const { results } = await play('\n- newer:', {
    files: { 'library/newer': `#!/bin/sh\necho '${JSON.stringify(printed)}'` },
  });
  expect(results).toEqual([{ changed: false, failed: true, msg: 'boom', warnings: ['careful'] }]);
});

it("passes on the settings for the host's syslog", async () => {
  const files = {
    'library/told': '#!/bin/sh\n# WANT_JSON\nsed s/_ansible_//g "$1"',
    'ansible.cfg': '[defaults]\nno_target_syslog = yes\nsyslog_facility = LOG_LOCAL1',
  };
  expect((await play('\n- told:', { files })).results).toMatchObject([{ no_log: true, syslog_facility: 'LOG_LOCAL1' }]);
});
