// Nothing here is timed: each lookup waits for something that can only happen if the run goes on meanwhile.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { finished, project, startTsible, tsible } from '../support/cli';

const HOSTS = 12;
const RUN = ['run', 'play.yml', '-i', 'hosts', '-c', 'local', '-f', String(HOSTS)];

/** Ends only once every host has come to the same place. It gives up, and so fails its task, after a minute. */
const MEET = `mkdir -p "met/$1"; echo ran >> "met/$1/$2"; tries=0
until [ "$(ls "met/$1" | wc -l)" -ge ${HOSTS} ]; do [ $((tries += 1)) -lt 600 ] || exit 1; sleep 0.1; done; echo "$1"`;
const meet = (place: string) => `lookup('pipe', 'sh meet.sh ${place} ' ~ inventory_hostname)`;

const PLACES = {
  argument: `debug: { msg: "{{ ${meet('argument')} }}" }`,
  when: `debug: {}\n      when: ${meet('when')} == 'when'`,
  loop: `debug: {}\n      loop: ["{{ ${meet('loop')} }}"]`,
  label: `debug: {}\n      loop: [1]\n      loop_control: { label: "{{ ${meet('label')} }}" }`,
  lines: `debug: {}\n      with_lines: sh meet.sh lines {{ inventory_hostname }}`,
  verdict: `debug: {}\n      failed_when: ${meet('verdict')} != 'verdict'`,
  until: `debug: {}\n      until: ${meet('until')} == 'until'`,
  fact: `set_fact: { got: "{{ ${meet('fact')} }}" }`,
  var: `debug: { var: "${meet('var')}" }`,
  assert: `assert: { that: "${meet('assert')} == 'assert'" }`,
  template: `template: { src: t.j2, dest: "{{ playbook_dir }}/{{ inventory_hostname }}.out" }`,
  environment: `command: "true"\n      environment: { GOT: "{{ ${meet('environment')} }}" }`,
  delegate: `debug: {}\n      delegate_to: "{{ ${meet('delegate')} and inventory_hostname }}"`,
  login: `command: "true"\n      vars: { ansible_connection: "{{ ${meet('login')} and 'local' }}" }`,
  include: `include_tasks: "{{ ${meet('include')} }}.yml"`,
};

test.each(['2.16', '2.20'])("no host waits for another's lookup, and each runs once, under %s", async (version) => {
  const tasks = Object.values(PLACES).map((task) => `    - ${task}\n`);
  const cwd = project({
    hosts: `h[1:${HOSTS}]`,
    'meet.sh': MEET,
    't.j2': `{{ ${meet('template')} }}`,
    'include.yml': '- debug: {}',
    'play.yml': `- hosts: all\n  gather_facts: false\n  any_errors_fatal: true\n  tasks:\n${tasks.join('')}`,
  });
  const { code, stdout } = await tsible([...RUN, '--ansible-version', version], { cwd });
  expect(code, stdout).toBe(0);
  const runs = Object.keys(PLACES).map((place) => [place, readFileSync(join(cwd, 'met', place, 'h1'), 'utf8')]);
  expect(runs).toEqual(Object.keys(PLACES).map((place) => [place, 'ran\n']));
});

const SLEEPER = 'echo $$ > draft; mv draft started.$1; exec sleep 600';
const isRunning = (pid: string) =>
  existsSync(`/proc/${pid}`) && !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));

test.each([
  ['a loop of tasks', `{ debug: { msg: "{{ lookup('pipe', 'sh sleep.sh ' ~ item) }}" }, loop: [1, 2, 3] }`],
  ['one template', `debug: { msg: "{% for n in [1, 2, 3] %}{{ lookup('pipe', 'sh sleep.sh ' ~ n) }}{% endfor %}" }`],
])('Ctrl-C ends the lookups of %s', async (_where, task) => {
  const play = `- hosts: all\n  gather_facts: false\n  tasks:\n    - ${task}`;
  const cwd = project({ hosts: 'h1', 'sleep.sh': SLEEPER, 'play.yml': play });
  const child = startTsible(RUN, { cwd });
  const ending = finished(child);
  const pid = await vi.waitFor(() => readFileSync(join(cwd, 'started.1'), 'utf8').trim(), { timeout: 60_000 });
  child.kill('SIGINT');
  expect((await ending).code).toBe(99);
  await vi.waitFor(() => expect(isRunning(pid)).toBe(false), { timeout: 60_000 });
  expect(readdirSync(cwd).filter((name) => name.startsWith('started'))).toEqual(['started.1']);
});
