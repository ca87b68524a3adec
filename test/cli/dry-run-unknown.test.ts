import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { project } from '../support/cli';
import { needs } from '../support/needs';
import { playOf, playProject } from '../support/plays';

const ASK = '- { name: ask, command: echo 7, register: answer }\n';
const END = '\n- { name: end, debug: { msg: reached } }';
const dryRun = (tasks: string, ...flags: string[]) => playProject(playOf(tasks + END)).run(['--check', ...flags]);

describe('a task that fails in a dry run', () => {
  it.each([
    ['a condition on the output', '- { assert: { that: answer.stdout == "7" } }'],
    ['a line of the output', '- { debug: { msg: "{{ answer.stdout_lines[0] }}" } }'],
    ['the output as JSON', '- { set_fact: { n: "{{ answer.stdout | from_json }}" } }\n- { debug: { msg: "{{ n }}" } }'],
    ['a value made of it', '- { set_fact: { n: "{{ answer.stdout }}" } }\n- { fail: {}, when: n == "" }'],
    ['a file that it may make', '- { slurp: { src: "{{ playbook_dir }}/made" } }'],
  ])('is unknown, and the run goes on, when it rests on a skipped command: %s', async (_, tasks) => {
    const { code, stdout } = await dryRun(ASK + tasks);
    expect(stdout).toContain('unknown: [h1]');
    expect(stdout).toContain('reached');
    expect(code).toBe(0);
  });

  it.each([
    ['a condition that is false anyway', '- { assert: { that: 1 == 2 } }'],
    ['a name that nothing sets', '- { debug: { msg: "{{ answer.stdout }} {{ nowhere }}" } }'],
    ['an option that does not exist', '- { file: { path: "/{{ answer.stdout }}", colour: red } }'],
    ['a value that was set again', '- { set_fact: { answer: 1 } }\n- { assert: { that: answer == 2 } }'],
  ])('still fails when that is certain: %s', async (_, tasks) => {
    const { code, stdout } = await dryRun(ASK + tasks);
    expect(stdout).not.toContain('reached');
    expect(code).toBe(2);
  });

  it('fails as in Ansible under --check-isolated', async () => {
    const { code } = await dryRun(`${ASK}- { assert: { that: answer.stdout == "7" } }`, '--check-isolated');
    expect(code).toBe(2);
  });

  it('is marked as unknown in the JSON events', async () => {
    const { stdout } = await dryRun(`${ASK}- { assert: { that: answer.stdout == "7" } }`, '--output', 'json');
    const events = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(events.filter(({ unknown }) => unknown)).toMatchObject([{ status: 'skipped', host: 'h1' }]);
  });
});

describe('the note on what a dry run cannot know', () => {
  const tasks = Array.from({ length: 60 }, (_, index) => `- { name: step ${index}, command: 'true' }`).join('\n');

  it('is a few lines, and lists every task under -v', async () => {
    const [short, long] = await Promise.all([dryRun(tasks), dryRun(tasks, '-v')]);
    expect(short.stderr).toContain('60 ');
    expect(short.stderr.length).toBeLessThan(800);
    expect(long.stderr.match(/step \d+/g)).toHaveLength(60);
  });
});

describe('a dry run sees', () => {
  it('the local facts that it would write', async () => {
    const { code, stdout } = await dryRun(`
- file: { path: "{{ playbook_dir }}/facts", state: directory }
- copy: { dest: "{{ playbook_dir }}/facts/a.fact", content: '{"tier": "web"}' }
- copy: { dest: "{{ playbook_dir }}/facts/b.fact", content: "[main]\\nzone = 3\\n" }
- setup: { fact_path: "{{ playbook_dir }}/facts", gather_subset: ['!all', local] }
- debug: { msg: "{{ ansible_local.a.tier }}-{{ ansible_local.b.main.zone }}" }`);
    expect(stdout).toContain('web-3');
    expect(code).toBe(0);
  });

  it.skipIf(!needs('zip', 'unzip')).each([
    ['app.tar.gz', ['tar', '-czf']],
    ['app.zip', ['zip', '-qr']],
  ])('the members of %s, which it would download and unpack', async (name, [program, flags]) => {
    const source = project({ 'app-1.0/bin/app': 'echo one\n', 'app-1.0/app.conf': 'port=1\n' });
    execFileSync(program!, [flags!, name, 'app-1.0'], { cwd: source });
    const server = createServer((_, response) => response.end(readFileSync(join(source, name))));
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => void server.close());
    const { cwd, run } = playProject(
      playOf(`
- get_url: { url: 'http://127.0.0.1:${(server.address() as AddressInfo).port}/${name}', dest: "{{ playbook_dir }}/${name}" }
- unarchive: { src: "{{ playbook_dir }}/${name}", dest: "{{ playbook_dir }}", remote_src: true }
- { stat: { path: "{{ playbook_dir }}/app-1.0/bin/app" }, register: member }
- { stat: { path: "{{ playbook_dir }}/app-1.0/bin/other" }, register: other }
- assert: { that: [member.stat.size == 9, not other.stat.exists] }
- copy: { src: "{{ playbook_dir }}/app-1.0/app.conf", dest: "{{ playbook_dir }}/app.conf", remote_src: true }
- lineinfile: { path: "{{ playbook_dir }}/app.conf", regexp: ^port, line: port=2 }`),
    );
    const { code, stdout } = await run(['--check', '--diff']);
    expect(stdout).toContain('-port=1\n+port=2\n');
    expect(stdout).not.toContain('unknown: [');
    expect(code).toBe(0);
    expect([name, 'app-1.0', 'app.conf'].filter((made) => existsSync(join(cwd, made)))).toEqual([]);
  });
});
