import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { tsible } from '../support/cli';
import { playOf, playProject } from '../support/plays';

const PLAY = playOf(
  `
- { copy: { dest: "{{ playbook_dir }}/a.conf", content: "new\\n" }, notify: reload a }
- { copy: { dest: "{{ playbook_dir }}/b.conf", content: "new\\n" }, notify: reload b }
- { copy: { dest: "{{ playbook_dir }}/c.conf", content: "old\\n" }, notify: reload c }
- { include_role: { name: web } }`,
  `
vars: { log: "{{ playbook_dir }}/log" }
handlers:
  - { name: reload a, shell: "echo a $(cat {{ playbook_dir }}/a.conf) >>{{ log }}" }
  - { name: reload b, shell: "echo b >>{{ log }}" }
  - { name: reload c, shell: "echo c >>{{ log }}" }`,
);
const FILES = {
  'a.conf': 'old\n',
  'b.conf': 'old\n',
  'c.conf': 'old\n',
  'roles/web/defaults/main.yml': 'web_name: site\n',
  'roles/web/tasks/main.yml': '- { copy: { dest: "{{ playbook_dir }}/web.conf", content: x }, notify: web changed }\n',
  'roles/web/handlers/main.yml':
    '- { name: restart web, listen: web changed, shell: "echo {{ web_name }} >>{{ log }}" }\n',
};

async function afterRun() {
  const { cwd, run, read } = playProject(PLAY, FILES);
  expect((await run(['--journal', 'journal'])).code).toBe(0);
  writeFileSync(join(cwd, 'log'), '');
  const undo = (...flags: string[]) => tsible(['undo', 'journal', '-i', 'hosts', ...flags], { cwd });
  return { cwd, read, undo };
}

describe('undo', () => {
  it('lists the handlers of the files that it put back, and runs none', async () => {
    const { cwd, read, undo } = await afterRun();
    writeFileSync(join(cwd, 'b.conf'), 'edited since\n');
    const { stdout } = await undo();
    expect(stdout.match(/handler due: .*/g)).toEqual(['handler due: [h1] reload a', 'handler due: [h1] web changed']);
    expect(read('log')).toBe('');
  });

  it('runs them with --handlers, after the files are back, and no task', async () => {
    const { read, undo } = await afterRun();
    expect((await undo('--handlers')).code).toBe(0);
    expect(read('log').split('\n').sort()).toEqual(['', 'a old', 'b', 'site']);
    expect(read('a.conf')).toBe('old\n');
  });

  it('runs them with --handlers after an undo that did not', async () => {
    const { read, undo } = await afterRun();
    await undo();
    await undo('--handlers');
    expect(read('log')).toContain('a old\n');
  });

  it('runs none in a preview', async () => {
    const { read, undo } = await afterRun();
    expect((await undo('--handlers', '--check')).code).toBe(0);
    expect([read('log'), read('a.conf')]).toEqual(['', 'new\n']);
  });

  it('changes nothing with --handlers when a handler is gone', async () => {
    const { cwd, read, undo } = await afterRun();
    rmSync(join(cwd, 'roles/web/handlers'), { recursive: true });
    const { code, stderr } = await undo('--handlers');
    expect(stderr).toContain("the handler 'web changed'");
    expect(code).not.toBe(0);
    expect(read('a.conf')).toBe('new\n');
  });
});
