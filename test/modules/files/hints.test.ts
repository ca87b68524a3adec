// Hints that name the cause of a common mistake.
import { expect, it } from 'vitest';
import { playOf, playProject } from '../../support/plays';
import { canUseScratchHosts, onScratchHost } from '../../support/side-by-side';

it.each([
  ['after a colon', '- debug:\n    msg:\u00a0a\n    verbosity: 0', 5],
  ['as indentation', '- debug:\n    msg: a\n  \u00a0\u00a0verbosity:\u00a00\n- ping:', 6],
])('names a no-break space %s', async (_, tasks, line) => {
  const { stderr } = await playProject(playOf(tasks)).run();
  expect(stderr).toContain(`Line ${line} holds a no-break space`);
});

it('names a mode that a loop item made decimal', async () => {
  const task =
    '- file: { path: "{{ playbook_dir }}/f", state: touch, mode: "{{ item.mode }}" }\n  loop: [mode: 0644, mode: 0755, mode: "0600", mode: "644"]';
  const project = playProject(playOf(task));
  const { stdout, stderr } = await project.run();
  expect(stderr.match(/mode '\d+' is \d+ in decimal/g)).toEqual(["mode '420' is 0644 in decimal"]);
  expect(stdout + stderr).toContain("mode '493' is 0755 in decimal");
  expect(await project.run(['--ansible-version', '2.20'])).toMatchObject({ code: 0, stderr: '' });
});

it('warns of a group reference without backrefs, and of no other backslash', async () => {
  const edit = (options: string) => `- lineinfile: { path: "{{ playbook_dir }}/f", line: 'a=\\1', ${options} }\n`;
  const tasks = edit("regexp: '^a=(.*)'") + edit("regexp: '^a='") + edit("regexp: '^a=(.*)', backrefs: true");
  const { stderr } = await playProject(playOf(tasks), { f: 'a=1\n' }).run();
  expect(stderr.match(/Set backrefs: true/g)).toHaveLength(1);
});

it.skipIf(!canUseScratchHosts())('names a bind mount that cannot be replaced', async () => {
  const tasks = `
- { copy: { dest: /tmp/bound, content: "one\\n" }, ignore_errors: true }
- { lineinfile: { path: /tmp/bound, line: two }, ignore_errors: true }
- lineinfile: { path: /tmp/bound, line: three, unsafe_writes: true }`;
  const script =
    'touch /tmp/bound /tmp/real; mount --bind /tmp/real /tmp/bound; $PLAYBOOK play.yml 2>&1; cat /tmp/real';
  const output = await onScratchHost('tsible', script, { 'play.yml': playOf(tasks) });
  expect(output.match(/If .tmp.bound is a bind mount/g)).toHaveLength(2);
  expect(output).toMatch(/\nthree\n$/);
});
