import { execFileSync } from 'node:child_process';
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project, tsible } from '../support/cli';
import { needs } from '../support/needs';
import { playOf, playProject } from '../support/plays';

const PLAY = `
- hosts: all
  connection: local
  gather_facts: false
  tasks:
    - lineinfile: path={{ playbook_dir }}/{{ inventory_hostname }}.conf regexp=^port line=port={{ item }}
      loop: [81, 82]
    - fetch: src={{ playbook_dir }}/{{ inventory_hostname }}.conf dest=fetched/ flat=yes
    - name: Restart
      command: 'true'
`;

async function afterARun() {
  const cwd = project({ 'play.yml': PLAY, hosts: 'h1\nh2\n', 'h1.conf': 'port=80\n', 'h2.conf': 'port=80\n' });
  expect(await tsible(['run', 'play.yml', '-i', 'hosts', '--journal', 'run.journal'], { cwd })).toMatchObject({
    code: 0,
  });
  return {
    cwd,
    undo: (...flags: string[]) => tsible(['undo', 'run.journal', '-i', 'hosts', ...flags], { cwd }),
    contents: () => ['h1.conf', 'h2.conf'].map((name) => readFileSync(join(cwd, name), 'utf8')),
  };
}

test('undo can be previewed, limited to a host, and repeated', async () => {
  const { cwd, undo, contents } = await afterARun();
  const preview = await undo('--check', '--diff');
  expect(preview.stdout).toContain('-port=82\n+port=80\n');
  expect(preview.stdout).toContain('cannot undo: [h2] Restart: command');
  expect(contents()).toEqual(['port=82\n', 'port=82\n']);

  expect((await undo('--limit', 'h1')).stdout).not.toContain('[h2]');
  expect(contents()).toEqual(['port=80\n', 'port=82\n']);

  expect(await undo()).toMatchObject({ code: 0, stderr: '' });
  expect([...contents(), existsSync(join(cwd, 'fetched'))]).toEqual(['port=80\n', 'port=80\n', false]);
  expect(await undo()).toMatchObject({ code: 0, stdout: expect.stringContaining('restored=0') });
});

test('a file that changed since the run is named, exits 2, and yields to --force', async () => {
  const { cwd, undo, contents } = await afterARun();
  appendFileSync(join(cwd, 'h2.conf'), 'by hand\n');
  expect(await undo()).toMatchObject({ code: 2, stdout: expect.stringContaining(`conflict: [h2] ${cwd}/h2.conf`) });
  expect(contents()).toEqual(['port=80\n', 'port=82\nby hand\n']);
  expect(await undo('--force')).toMatchObject({ code: 0 });
  expect(contents()).toEqual(['port=80\n', 'port=80\n']);
});

test('a dry run goes on past a directory that a skipped command would have made', async () => {
  const play = `
- hosts: localhost
  gather_facts: false
  tasks:
    - command: mkdir made
    - copy: content=x dest={{ playbook_dir }}/made/file
`;
  const cwd = project({ 'play.yml': play });
  const { code, stdout, stderr } = await tsible(['run', 'play.yml', '--check'], { cwd });
  expect([code, existsSync(join(cwd, 'made'))]).toEqual([0, false]);
  expect(stdout + stderr).toContain(`assumes that by then ${cwd}/made exists`);
});

test.skipIf(!needs('tar'))('a dry run goes on past a file that an archive would have brought', async () => {
  const tasks =
    '- unarchive: src=app.tar dest={{ playbook_dir }}/out\n- lineinfile: path={{ playbook_dir }}/{{ edited }} line=b';
  const { cwd, run } = playProject(playOf(tasks), { 'app/conf': 'a\n', 'out/other': '' });
  execFileSync('tar', ['-cf', 'app.tar', 'app'], { cwd });
  const { code, stdout } = await run(['--check', '--diff', '-e', 'edited=out/app/conf']);
  expect([code, stdout]).toEqual([0, expect.stringContaining(' a\n+b\n')]);
  expect((await run(['--check', '-e', 'edited=elsewhere'])).code).toBe(2);
});

test('every command that ran is listed once, whatever the task reports', async () => {
  const tasks = `
- { name: Quiet, command: 'true', changed_when: false }
- { name: Failed, command: 'false', changed_when: false, ignore_errors: true, retries: 1, delay: 0 }
- { name: Late, command: sleep 60, timeout: 1, ignore_errors: true }
- { name: Forced, command: 'true', check_mode: false }
- { name: Guarded, command: 'true creates=/', changed_when: true }`;
  const listed = async (...flags: string[]) => {
    const { cwd, run } = playProject(playOf(tasks.trim()));
    await run(['--journal', 'journal', ...flags]);
    const { stdout } = await tsible(['undo', 'journal'], { cwd });
    return [...stdout.matchAll(/^cannot undo: \S+ (\w+)/gm)].map(([, name]) => name);
  };
  expect(await Promise.all([listed(), listed('--check')])).toEqual([['Quiet', 'Failed', 'Late', 'Forced'], ['Forced']]);
});

test.each(['no_log: true', 'diff: false'])('undo --diff does not show the files of a task with %s', async (keyword) => {
  const play = `
- hosts: localhost
  gather_facts: false
  tasks:
    - copy: content=new-secret dest={{ playbook_dir }}/key backup=yes
      ${keyword}
    - copy: content=public dest={{ playbook_dir }}/motd
`;
  const cwd = project({ 'play.yml': play, key: 'old-secret' });
  await tsible(['run', 'play.yml', '--journal', 'journal'], { cwd });
  const { code, stdout } = await tsible(['undo', 'journal', '--diff'], { cwd });
  expect([code, stdout.includes('-public'), stdout.includes('secret')]).toEqual([0, true, false]);
});
