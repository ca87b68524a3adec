import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { runPlaybook } from '../../src/index';
import { writeFiles } from '../support/cli';
import { SERVERS, testRelay, testSshd } from '../support/hosts';
import { needs } from '../support/needs';
import { inventoryOf, playOf, playProject } from '../support/plays';

const TREE = Object.fromEntries(Array.from({ length: 24 }, (_, n) => [`tree/d${n % 3}/e${n % 2}/f${n}`, `${n}`]));
const TASKS = `
- {name: login, ping: }
- {name: edit, lineinfile: {path: "{{ out }}/f", line: b}}
- {name: loop over one file, lineinfile: {path: "{{ out }}/f", line: "{{ item }}"}, loop: [1, 2, 3, 4]}
- {name: loop over files, copy: {dest: "{{ out }}/{{ item }}", content: x}, loop: [1, 2, 3, 4]}
- {name: template, template: {src: t.j2, dest: "{{ out }}/t"}}
- {name: tree, copy: {src: tree/, dest: "{{ out }}/tree/"}}
- {name: stat, stat: {path: "{{ out }}/{{ item }}"}, loop: [1, 2, 3, 4]}
- {name: facts, setup: }
- {name: debug, debug: }`;

const ROLE = `
- {name: login, ping: }
- {name: folder, file: {path: "{{ out }}/d", state: directory, owner: "{{ ansible_user }}"}}
- {name: set, set_fact: {conf: "{{ out }}/d/conf"}}
- {name: copy, copy: {dest: "{{ conf }}", content: "a\\n", force: false}}
- {name: stat, stat: {path: "{{ conf }}"}, register: found}
- {name: edit, lineinfile: {path: "{{ conf }}", line: b}, when: found.stat.exists}
- {name: skipped, command: "false", when: out == ''}
- block:
    - {name: loop, copy: {dest: "{{ out }}/d/{{ item }}", content: x}, loop: [1, 2, 3]}
- {name: command, command: "true"}
- {name: block, blockinfile: {path: "{{ conf }}", block: c}}
- {name: template, template: {src: t.j2, dest: "{{ out }}/d/"}}`;

/** Gives a function that runs the tasks, and counts the round trips of each. */
async function counting(tasks: string, vars: object = {}, files: Record<string, string> = {}) {
  // Held replies keep a request that is written in pieces from counting as several.
  const relay = await testRelay(await testSshd(), { delay: 150 });
  const hosts = inventoryOf('h1', { ...relay.vars, ...vars });
  const { cwd } = playProject(playOf(tasks), { hosts, 't.j2': 't', 'out/f': 'a\n', ...files });
  return async () => {
    const trips: Record<string, number> = {};
    let before = 0;
    const { exitCode } = await runPlaybook(join(cwd, 'play.yml'), {
      inventory: join(cwd, 'hosts'),
      extraVars: { out: join(cwd, 'out') },
      onEvent(event) {
        if (event.type === 'task-start') before = relay.counts.roundTrips;
        if (event.type === 'host-result') trips[event.task.name] = relay.counts.roundTrips - before;
      },
    });
    expect(exitCode).toBe(0);
    return trips;
  };
}

const each = (count: number, ...names: string[]) => Object.fromEntries(names.map((name) => [name, count]));

describe.skipIf(!needs('sshd', 'python3'))('round trips', () => {
  it.each(SERVERS)(
    'without reading ahead, one to find nothing to do and two to change, with $server',
    async ({ helper }) => {
      // The driver never reads ahead.
      vi.stubEnv('TSIBLE_SHORTCUTS', helper ? 'off' : 'on');
      onTestFinished(() => void vi.unstubAllEnvs());
      const measure = await counting(TASKS, { tsible_helper: helper }, TREE);
      const looking = { stat: 1, facts: 1, debug: 0 };
      const writers = ['edit', 'loop over one file', 'loop over files', 'template', 'tree'];
      expect(await measure()).toMatchObject({ ...looking, ...each(2, ...writers) });
      expect(await measure()).toMatchObject({ ...looking, ...each(1, ...writers) });
    },
  );

  it('one for a write whose file is known, and one for a whole stretch that changes nothing', async () => {
    const measure = await counting(ROLE);
    const writers = ['copy', 'edit', 'loop', 'block', 'template'];
    const always = { command: 1, ...each(0, 'set', 'stat', 'skipped') };
    expect(await measure()).toMatchObject({ ...always, folder: 2, ...each(1, ...writers) });
    const { login, ...again } = await measure();
    expect(again).toEqual({ ...always, folder: 1, ...each(0, ...writers) });
    // The greetings, the keys, the service, the signature, the channel, the command and the helper; and one to spare.
    expect(login).toBeLessThanOrEqual(9);
  });

  it.skipIf(!needs('dpkg-query'))(
    'one for a Python module, and none for the packages after it that are there',
    async () => {
      const tasks = `
- {name: first, apt: {name: dpkg}, check_mode: true}
- {name: warming, nothing: }
- {name: module, nothing: }
- {name: second, apt: {name: coreutils}, check_mode: true}
- {name: third, apt: {name: [dash, tar]}, check_mode: true}`;
      const nothing = 'from ansible.module_utils.basic import AnsibleModule\nAnsibleModule({}).exit_json()';
      const measure = await counting(tasks, {}, { 'library/nothing.py': nothing });
      expect(await measure()).toMatchObject({ module: 1, second: 0, third: 0 });
    },
  );
});

it("a loop's shared requests give what its items give one by one", async () => {
  const item = fc.record({
    path: fc.constantFrom('a', 'b', 'missing/c'),
    line: fc.constantFrom('x=1', 'x=2', 'y=1'),
    regexp: fc.constantFrom('^x=', '^y=', '('),
    state: fc.constantFrom('present', 'absent'),
    create: fc.boolean(),
    mode: fc.constantFrom('0600', '0644'),
  });
  const { cwd } = playProject('');
  let runs = 0;
  const outcomeOf = async (items: object[], keywords: string) => {
    const folder = join(cwd, String(runs++));
    mkdirSync(folder);
    writeFiles(folder, { a: 'x=0\n' });
    const read = '- {shell: "grep -r . a b missing; stat -c \'%n %a\' a b missing/c; true"}';
    const loop = `- {lineinfile: "{{ item }}", loop: ${JSON.stringify(items)}, ignore_errors: true${keywords}}`;
    writeFileSync(join(folder, 'play.yml'), playOf(`${loop}\n${read}`));
    const said: unknown[] = [];
    await runPlaybook(join(folder, 'play.yml'), {
      inventory: join(cwd, 'hosts'),
      diff: true,
      onEvent(event) {
        if (event.type === 'item-result') said.push([event.status, event.result.msg, event.diff]);
        if (event.type === 'host-result') said.push(event.result.stdout);
      },
    });
    return [said, readFileSync(join(folder, 'a'), 'utf8')];
  };
  const property = fc.asyncProperty(fc.array(item, { minLength: 2, maxLength: 6 }), async (items) => {
    expect(await outcomeOf(items, '')).toEqual(await outcomeOf(items, ', loop_control: {pause: 0.001}'));
  });
  await fc.assert(property, { seed: 7, numRuns: 25 });
});
