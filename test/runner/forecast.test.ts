import { expect, it } from 'vitest';
import { playOf, playProject } from '../support/plays';

// Neither host is ever reached: the command is skipped, and the copy goes to this machine.
const HOSTS =
  'here ansible_connection=local\nalias ansible_connection=local\nfar ansible_host=127.0.0.1 ansible_port=1\n';

it.each([
  ['far', 2],
  ['alias', 0],
])(
  'a command that a dry run skips on %s excuses a missing folder only if that is the same machine',
  async (host, code) => {
    const tasks = `
- {command: mkdir later, delegate_to: ${host}}
- copy: {dest: '{{ playbook_dir }}/later/conf', content: x}`;
    const finished = await playProject(playOf(tasks), { hosts: HOSTS }).run(['--check', '-l', 'here']);
    expect(finished.stdout).toContain('skipping: [here');
    expect(finished.code).toBe(code);
  },
);
