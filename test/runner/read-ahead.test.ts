// What was read ahead must never show a task the past.
import { readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { runPlaybook } from '../../src/index';
import { tsible } from '../support/cli';
import { needs } from '../support/needs';
import { inventoryOf, playOf, playProject } from '../support/plays';
import { type Sshd, startSshd } from '../support/sshd';

const FILE = '{{ playbook_dir }}/f';
/** The second of these reads ahead even among several hosts. */
const LOOK = `- stat: { path: "{{ playbook_dir }}/other" }\n`.repeat(2);
const READ = `- { name: read, slurp: { src: "${FILE}" } }`;
const WRITE_SOON = `- shell: (sleep 0.05; echo new >${FILE}) >/dev/null 2>&1 &\n`;

describe.skipIf(!needs('sshd', 'python3'))('reading ahead', () => {
  let sshd: Sshd;
  beforeAll(async () => void (sshd = await startSshd()));
  afterAll(() => sshd.stop());

  /** `before` is called as the task of each name starts. */
  async function run(tasks: string, { hosts = 'h1', before = {}, options = {}, files = {} } = {}) {
    const project = playProject(playOf(tasks), { hosts: inventoryOf(hosts, sshd.vars), f: 'old\n', ...files });
    const results: Record<string, Record<string, unknown>> = {};
    const { exitCode } = await runPlaybook(join(project.cwd, 'play.yml'), {
      inventory: join(project.cwd, 'hosts'),
      ...options,
      onEvent(event) {
        if (event.type === 'task-start') before[event.task.name]?.(join(project.cwd, 'f'));
        if (event.type === 'host-result') results[event.task.name] = event.result;
      },
    });
    const seen = Buffer.from(String(results.read?.content), 'base64').toString();
    return { ...project, exitCode, results, seen };
  }
  const writeNew = (path: string) => writeFileSync(path, 'new\n');

  it('answers a task from what was read a moment before its turn', async () => {
    expect((await run(LOOK + READ, { before: { read: writeNew } })).seen).toBe('old\n');
  });

  it('does so no longer once some time has passed', async () => {
    const writeAndLinger = (path: string) => {
      writeNew(path);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600);
    };
    expect((await run(LOOK + READ, { before: { read: writeAndLinger } })).seen).toBe('new\n');
  });

  it.each([
    ['an edit', `- copy: { dest: "${FILE}", content: "new\\n" }`],
    ['an edit on the controller', `- { copy: { dest: "${FILE}", content: "new\\n" }, delegate_to: localhost }`],
    ['a fetch', `- fetch: { src: "{{ playbook_dir }}/source", dest: "${FILE}", flat: true }`],
    ['a lookup', `- debug: { msg: "{{ lookup('pipe', 'echo new >' ~ playbook_dir ~ '/f') }}" }`],
    ["a lookup in a task's name", `- { name: "{{ lookup('pipe', 'echo new >' ~ playbook_dir ~ '/f') }}", debug: }`],
    ['a plugin', `- debug: { msg: "{{ playbook_dir | renew }}" }`],
    // The condition makes the task look like one that will be skipped.
    ['a command', `- { shell: "echo new >${FILE}", when: later is defined }`],
  ])('sees what %s has written', async (_, task) => {
    const files = {
      source: 'new\n',
      'filter_plugins/renew.cjs': `exports.renew = (folder) => require('fs').writeFileSync(folder + '/f', 'new\\n') ?? ''`,
      'later.yml': 'later: true',
    };
    const { seen, exitCode } = await run(`${LOOK}- include_vars: later.yml\n${task}\n${READ}`, { files });
    expect([exitCode, seen]).toEqual([0, 'new\n']);
  });

  it.each([
    ['a write', `copy: { dest: "${FILE}", content: "new\\n" }`],
    ['a command', `shell: "echo new >${FILE}"`],
  ])('sees %s of another host that is the same machine', async (_, action) => {
    const tasks = `${LOOK}- { ${action}, when: inventory_hostname == 'h2' }\n${READ.replace(/ }$/, ", when: inventory_hostname == 'h1' }")}`;
    const seen: string[] = [];
    const { cwd } = playProject(playOf(tasks), { hosts: inventoryOf('h1\nh2', sshd.vars), f: 'old\n' });
    await runPlaybook(join(cwd, 'play.yml'), {
      inventory: join(cwd, 'hosts'),
      onEvent: (event) =>
        void (event.type === 'host-result' && event.result.content && seen.push(String(event.result.content))),
    });
    expect(seen).toEqual([btoa('new\n')]);
  });

  it.each([
    ['a wait', `- wait_for: { path: "${FILE}", search_regex: new, sleep: 0 }\n${READ}`],
    ['a retry', READ.replace(/ }$/, ", register: got, until: got.content == 'bmV3Cg==', retries: 500, delay: 0 }")],
  ])('sees what a process wrote during %s', async (_, tasks) => {
    expect((await run(WRITE_SOON + LOOK + tasks)).seen).toBe('new\n');
  });

  it('reads nothing ahead while a job runs', async () => {
    const job = '- { command: "true", async: 60, poll: 0 }\n';
    const { seen } = await run(job + LOOK + READ, {
      before: { read: writeNew },
    });
    expect(seen).toBe('new\n');
  });

  it("edits again when someone else has changed the file since, and keeps that person's line", async () => {
    const { read } = await run(`${LOOK}- { name: edit, lineinfile: { path: "${FILE}", line: ours } }`, {
      before: { edit: writeNew },
    });
    expect(read('f')).toBe('new\nours\n');
  });

  it('saves in a journal what the file holds when it is replaced', async () => {
    const journal = join(playProject('').cwd, 'journal');
    const { cwd, read } = await run(`${LOOK}- { name: put, copy: { dest: "${FILE}", content: ours } }`, {
      before: { put: writeNew },
      options: { journal },
    });
    expect(read('f')).toBe('ours');
    expect(await tsible(['undo', journal, '-i', 'hosts'], { cwd })).toMatchObject({ code: 0 });
    expect(read('f')).toBe('new\n');
  });

  it('changes nothing before its turn', async () => {
    const held: string[] = [];
    const note = (path: string) => held.push(readFileSync(path, 'utf8'));
    const edit = (name: string) => `- { name: ${name}, lineinfile: { path: "${FILE}", line: ${name} } }\n`;
    const { read } = await run(`${edit('a')}${edit('b')}- { name: stop, fail: }\n${edit('c')}`, {
      before: { a: note, b: note, stop: note },
    });
    expect([...held, read('f')]).toEqual(['old\n', 'old\na\n', 'old\na\nb\n', 'old\na\nb\n']);
  });

  it("runs no lookup and gives no warning for a task whose turn does not come, and leaves its file's access time", async () => {
    const lookup = `{{ lookup('pipe', 'echo ran >>' ~ playbook_dir ~ '/count; echo f') }}`;
    const tasks = `${LOOK}- stat: { path: "${lookup}" }\n- { name: stop, fail: }\n- stat: { path: "${lookup}" }\n${READ}\n- stat: { path: "${FILE}" }`;
    const project = playProject(playOf(tasks), { hosts: inventoryOf('h1', sshd.vars), f: 'old\n' });
    utimesSync(join(project.cwd, 'f'), 1000, 2000);
    expect(await project.run()).toMatchObject({ code: 2, stderr: '' });
    expect([statSync(join(project.cwd, 'f')).atimeMs, project.read('count')]).toEqual([1_000_000, 'ran\n']);
  });

  it('leaves the files that the kernel makes up to be read in their turn', async () => {
    const read = (name: string) => `- { name: ${name}, slurp: { src: "{{ playbook_dir }}/link/random/uuid" } }\n`;
    const link = '- file: { src: /proc/sys/kernel, path: "{{ playbook_dir }}/link", state: link }\n';
    const { results } = await run(link + read('first') + read('second'));
    expect(results.first!.content).toHaveLength(52);
    expect(results.second!.content).not.toBe(results.first!.content);
  });
});
