import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { project, tsible } from '../support/cli';
import { needs } from '../support/needs';
import { tripwire } from './play';

async function doctor(files: Record<string, string>, env = {}) {
  const cwd = project({ hosts: 'web ansible_connection=local\n', ...files });
  const { code, stdout, stderr } = await tsible(['doctor', 'play.yml', '-i', 'hosts'], { cwd, env });
  const rows = stdout.match(/^(native|bridged|missing) .*/gm)?.map((row) => row.replace(/ +/g, ' '));
  return { code, stdout, stderr, rows, cwd };
}

it('follows roles, dynamic includes, templates and variables, and touches nothing', async () => {
  const { code, rows, stdout, cwd } = await doctor(
    {
      'play.yml': `- hosts: all
  tasks:
    - command: touch ran
      when: a is odd
    - include_role: name=web
    - include_tasks: "{{ lookup('pipe', 'touch ran') }}"
    - include_tasks: absent.yml
    - command: touch ran`,
      'group_vars/all.yml': 'a: 1\nb: "{{ a | twice }}"',
      'filter_plugins/f.js': 'exports.twice = (n) => n * 2;',
      'roles/web/library/mine': '#!/bin/sh',
      'roles/web/handlers/main.yml': '- acme.tools.restart:',
      'roles/web/tasks/main.yml': `- template: src=site.j2 dest=/x mdoe=0644
- include_tasks: "setup-{{ ansible_os_family }}.yml"
- include_tasks: main.yml`,
      'roles/web/tasks/setup-Debian.yml': '- mine:\n  with_items: [1]\n- subversion:',
      'roles/web/templates/site.j2': "{% include 'part.j2' %}",
      'roles/web/templates/part.j2': "\n{{ x | map('uper') }}",
    },
    tripwire().env,
  );
  expect(rows).toEqual([
    'native module command play.yml:3',
    'native module template roles/web/tasks/main.yml:1',
    'native filter map roles/web/templates/part.j2:2',
    'native test odd play.yml:4',
    'native lookup items roles/web/tasks/setup-Debian.yml:2',
    'native lookup pipe play.yml:6',
    'bridged module mine roles/web/tasks/setup-Debian.yml:1',
    'bridged filter twice group_vars/all.yml:2',
    'missing module acme.tools.restart roles/web/handlers/main.yml:1',
    'missing module subversion roles/web/tasks/setup-Debian.yml:3',
    'missing option template.mdoe roles/web/tasks/main.yml:1',
    'missing filter uper roles/web/templates/part.j2:2',
    'missing collection acme.tools roles/web/handlers/main.yml:1',
  ]);
  expect(stdout).toMatch(/collection install acme.tools[^]*Install ansible-core[^]*'mode'\?[^]*'upper'\?/);
  expect(stdout).toMatch(/Not checked:\n {2}play.yml:6: .*\n\nFaults:\n {2}play.yml:7: .*absent.yml/);
  expect(stdout).toContain('6 native, 2 bridged, 5 missing');
  expect(code).toBe(1);
  expect(existsSync(join(cwd, 'ran'))).toBe(false);
});

it.skipIf(!needs('ansible-playbook'))("lists Ansible's modules and plugins as bridged, and then succeeds", async () => {
  const { code, rows, stdout } = await doctor({
    'play.yml': `- hosts: all
  tasks:
    - ansible.builtin.subversion: repo="{{ '1h' | community.general.to_seconds }}"
    - ufw:`,
  });
  expect(rows).toEqual([
    'bridged module subversion play.yml:3',
    'bridged module ufw play.yml:4',
    'bridged filter community.general.to_seconds play.yml:3',
  ]);
  expect(stdout).toContain('community/general/plugins/modules/');
  expect(code).toBe(0);
});

it('lists every missing role and collection, also from a literal loop, and points to requirements.yml', async () => {
  const { code, rows, stdout } = await doctor(
    {
      'play.yml': `- hosts: all
  roles: [first, acme.web.proxy, present]
  tasks:
    - include_role: {name: '{{ item }}'}
      loop: [looped, third]
    - {ping: , unknown_keyword: 1}
    - debug:`,
      'requirements.yml': 'roles: [first]',
      'roles/present/meta/main.yml': 'dependencies: [second]',
      'roles/looped/tasks/main.yml': '- stat: path=/',
    },
    tripwire().env,
  );
  expect(rows).toEqual([
    'native module debug play.yml:7',
    'native module stat roles/looped/tasks/main.yml:1',
    'missing role acme.web.proxy play.yml:2',
    'missing role first play.yml:2',
    'missing role second roles/present/meta/main.yml:1',
    'missing role third play.yml:4',
    'missing collection acme.web play.yml:2',
  ]);
  expect(stdout).toContain('ansible-galaxy install -r requirements.yml');
  expect(stdout).toMatch(/Faults:\n {2}play.yml:6: conflicting action statements/);
  expect(code).toBe(1);
});
