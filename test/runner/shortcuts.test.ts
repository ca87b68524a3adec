// A play gives the same results and leaves the same files with the shortcuts on and off.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it, vi, onTestFinished } from 'vitest';
import { runPlaybook } from '../../src/index';
import { writeFiles } from '../support/cli';
import { testSshd } from '../support/hosts';
import { needs } from '../support/needs';
import { inventoryOf, playProject } from '../support/plays';

const APPEND = `from ansible.module_utils.basic import AnsibleModule
module = AnsibleModule(dict(path=dict()), supports_check_mode=True)
module.check_mode or open(module.params['path'], 'a').write('x=9\\n')
module.exit_json(changed=True)`;

// Several names lead to one file: through a link, a linked folder, a hard link and a variable.
const path = fc
  .constantFrom('a', 'a', 'a', 'b', 'link', 'hard', 'd', 'd/c', 'via/c', '{{ chosen }}')
  .map((name) => `{{ out }}/${name}`);
const line = fc.constantFrom('x=1', 'x=2', 'y=1');
const mode = fc.constantFrom('0600', '0755', 'g+w');
const module = (name: string, args: object) => fc.record(args).map((values) => ({ [name]: values }));

const action = fc.oneof(
  { weight: 3, arbitrary: module('lineinfile', { path, line, regexp: fc.constant('^x='), create: fc.boolean() }) },
  { weight: 4, arbitrary: module('stat', { path, follow: fc.boolean() }) },
  { weight: 4, arbitrary: module('slurp', { src: path }) },
  module('blockinfile', { path, block: line }),
  module('replace', { path, regexp: fc.constant('1'), replace: fc.constant('2') }),
  module('copy', { dest: path, content: line, force: fc.boolean(), follow: fc.boolean() }),
  module('file', { path, mode, owner: fc.constant('{{ me }}') }),
  module('file', { path, state: fc.constantFrom('absent', 'directory') }),
  module('file', { path, src: path, state: fc.constant('link'), force: fc.constant(true) }),
  module('set_fact', { chosen: fc.constantFrom('a', 'b', 'd/c') }),
  module('append', { path }),
  path.map((written) => ({ shell: `echo y=3 >>${written}` })),
  path.map((written) => ({ lineinfile: { path: written, line: '{{ item }}' }, loop: ['x=1', 'z=1'] })),
);
const keywords = fc.constantFrom(
  {},
  {},
  { delegate_to: 'h2' },
  { register: 'last' },
  { when: 'last is changed' },
  { delegate_to: 'localhost' },
);
const tasks = fc.array(fc.tuple(action, keywords, fc.constantFrom('h1', 'h1', 'h1', 'h2')), {
  minLength: 50,
  maxLength: 60,
});

/** What differs between any two runs. */
const VARYING = new Set([
  'atime',
  'mtime',
  'ctime',
  'inode',
  'version',
  'start',
  'end',
  'delta',
  'exception',
  'module_stderr',
]);

it.skipIf(!needs('sshd', 'ansible-playbook'))('the shortcuts change no result and no file', async () => {
  const sshd = await testSshd();
  onTestFinished(() => void vi.unstubAllEnvs());
  const { cwd } = playProject('', { hosts: inventoryOf('h1\nh2', sshd.vars), 'library/append.py': APPEND });
  const out = join(cwd, 'out');
  const sh = (script: string) => execFileSync('sh', ['-c', script], { cwd: out }).toString();

  async function outcome(shortcuts: string, options: object) {
    vi.stubEnv('TSIBLE_SHORTCUTS', shortcuts);
    rmSync(out, { recursive: true, force: true });
    writeFiles(out, { a: 'x=0\n', 'd/c': 'y=1\n' });
    sh('ln -s a link; ln a hard; ln -s d via');
    const results: string[] = [];
    await runPlaybook(join(cwd, 'play.yml'), {
      inventory: join(cwd, 'hosts'),
      extraVars: { out, me: sshd.vars.ansible_user },
      diff: true,
      ...options,
      onEvent(event) {
        if (event.type !== 'host-result' || event.status === 'skipped') return;
        results.push(
          JSON.stringify([event.host, event.result, event.diff], (key, value) => (VARYING.has(key) ? 0 : value)),
        );
      },
    });
    return { results, files: sh('find . -printf "%p %y %m %n %l\\n" | sort; grep -r "" . | sort') };
  }

  let compared = 0;
  const property = fc.asyncProperty(
    tasks,
    fc.boolean(),
    fc.constantFrom(false, false, true),
    async (steps, isAlone, check) => {
      // Only one host acts in each task, so that the order of their changes is settled.
      const written = steps.map(([step, extra, host]) => ({
        block: [{ ...step, ...extra }],
        when: `inventory_hostname == '${isAlone ? 'h1' : host}'`,
      }));
      const vars = { chosen: 'a', last: {} };
      const play = { hosts: isAlone ? 'h1' : 'all', gather_facts: false, ignore_errors: true, vars, tasks: written };
      writeFileSync(join(cwd, 'play.yml'), JSON.stringify([play]));
      const plain = await outcome('off', { check });
      expect(await outcome('on', { check })).toEqual(plain);
      compared += plain.results.length;
    },
  );
  await fc.assert(property, { seed: Number(process.env.TSIBLE_TEST_SEED ?? 20), numRuns: 6, endOnFailure: true });
  expect(compared).toBeGreaterThan(200);
});
