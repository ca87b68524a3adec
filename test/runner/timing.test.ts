// What depends on hosts running side by side, or on a signal arriving in the middle.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { finished, startTsible } from '../support/cli';
import { testSshd } from '../support/hosts';
import { needs } from '../support/needs';
import { inventoryOf, playOf, playProject } from '../support/plays';

it('under the free strategy a host does not wait for another', async () => {
  const tasks = `
- wait_for: path=h2-is-done timeout=60
  when: inventory_hostname == 'h1'
- copy: content=x dest={{ inventory_hostname }}-is-done`;
  const { code } = await playProject(playOf(tasks, 'strategy: free'), { hosts: inventoryOf('h1\nh2') }).run();
  expect(code).toBe(0);
});

it.each([
  ['--forks', '', ['-f', '1']],
  ['throttle', 'throttle: 1', []],
])('%s keeps hosts from overlapping', async (_name, header, flags) => {
  const play = playOf('- shell: mkdir busy && sleep 0.1 && rmdir busy', header);
  expect((await playProject(play, { hosts: inventoryOf('h[1:4]') }).run(flags)).code).toBe(0);
});

it('an async task that outlasts its limit fails', async () => {
  const { code, stdout } = await playProject(playOf('- {command: sleep 60, async: 1, poll: 1}')).run();
  expect([code, stdout]).toEqual([2, expect.stringContaining('async task did not complete within the requested time')]);
});

it.each(['SIGINT', 'SIGHUP'])('%s lets a write in flight finish, prints the recap and exits 99', async (signal) => {
  const validate = `sh -c 'touch started; while [ ! -e go ]; do sleep 0.02; done' %s`;
  const { cwd, read } = playProject(
    playOf(`- copy: {content: new, dest: f, validate: "${validate}"}\n- copy: content=x dest=later`),
  );
  const child = startTsible(['run', 'play.yml', '-i', 'hosts'], { cwd });
  const ended = finished(child);
  await vi.waitUntil(() => existsSync(join(cwd, 'started')), { timeout: 60_000 });
  child.kill(signal);
  await new Promise((heard) => child.stderr.once('data', heard));
  writeFileSync(join(cwd, 'go'), '');
  expect(await ended).toMatchObject({ code: 99, stdout: expect.stringContaining('PLAY RECAP') });
  expect([read('f'), existsSync(join(cwd, 'later'))]).toEqual(['new', false]);
});

describe.skipIf(!needs('sshd', 'python3'))('over SSH', () => {
  it('20 hosts that delegate an edit to one file leave 20 lines, as do several processes', async () => {
    const { vars } = await testSshd();
    const task =
      '- lineinfile: path={{ playbook_dir }}/all line={{ who }}{{ inventory_hostname }} create=yes\n  delegate_to: "{{ hub }}"';
    const { run, read } = playProject(playOf(task), {
      hosts: inventoryOf('h[01:20]', vars),
      'host_vars/localhost': 'ansible_connection: local',
    });
    const hubs = ['h01', 'h02', 'localhost'];
    const results = await Promise.all(hubs.map((hub, who) => run(['-f', '20', '-e', `who=${who} hub=${hub}`])));
    expect(results.map(({ code }) => code)).toEqual([0, 0, 0]);
    expect(new Set(read('all').trim().split('\n')).size).toBe(60);
  });
});
