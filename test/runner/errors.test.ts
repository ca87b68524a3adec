import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { tsible } from '../support/cli';
import { inventoryOf, playOf, playProject } from '../support/plays';

const TOUCH = '- copy: content=x dest=touched\n';

describe('a fault of structure stops the run before any host is touched', () => {
  it.each([
    ['broken YAML', '- debug: msg: x', 4, 'play.yml:5:'],
    ['an unquoted template', '- debug:\n    msg: {{ x }}', 4, 'play.yml:6:'],
    ['an unknown module', '- lineinfle: path=x', 4, /play\.yml:5:5[^]*Did you mean 'lineinfile'/],
    ['an unknown keyword', '- ping:\n  regster: r', 4, /play\.yml:6:5[^]*Did you mean 'register'/],
    ['the removed include', '- include: a.yml', 1, /include has been removed[^]*play\.yml:5:5/],
    ['a missing import', '- import_tasks: nowhere.yml', 1, /nowhere\.yml[^]*play\.yml:5:/],
    ['an import of itself', '- import_tasks: a.yml', 4, /a\.yml -> \S*b\.yml -> \S*a\.yml/],
    ['a role cycle', '- import_role: name=one', 1, /one -> two -> one/],
  ])('%s', async (_name, task, code, said) => {
    const { cwd, run } = playProject(playOf(TOUCH + task), {
      'a.yml': '- import_tasks: b.yml',
      'b.yml': '- import_tasks: a.yml',
      'roles/one/meta/main.yml': 'dependencies: [two]',
      'roles/two/meta/main.yml': 'dependencies: [one]',
    });
    const result = await run();
    expect(result.stderr).toMatch(said);
    expect(result.stderr).not.toMatch(/cli\.js|Unexpected error/);
    expect([result.code, existsSync(join(cwd, 'touched'))]).toEqual([code, false]);
  });
});

describe('a bad task fails, and says where', () => {
  it.each([
    ['an unknown option', '- lineinfile:\n    path: x\n    regxp: a', /play\.yml:6:7[^]*Did you mean 'regexp?'/],
    [
      'an undefined variable',
      '- debug: msg={{ colur }}\n  vars: {colour: red}',
      /play\.yml:4:[^]*Did you mean 'colour'/,
    ],
    ['a bad pattern', '- replace: path=hosts regexp="(a"', /missing \)[^]*play\.yml:4:/],
    ['a variable that refers to itself', '- debug: var=a\n  vars: {a: "{{ a }}"}', /recursive loop/],
  ])('%s', async (_name, task, said) => {
    expect(await playProject(playOf(task)).run()).toMatchObject({ code: 2, stdout: expect.stringMatching(said) });
  });
});

it('ends an include that includes itself, and shows the chain', async () => {
  const result = await playProject(playOf('- include_tasks: a.yml'), { 'a.yml': '- include_tasks: a.yml' }).run();
  expect(result).toMatchObject({ code: 4, stderr: expect.stringMatching(/a\.yml -> \S*a\.yml/) });
});

it('refuses a missing vars file', async () => {
  const result = await playProject(playOf(TOUCH, 'vars_files: [secrets.yml]')).run();
  expect(result).toMatchObject({ code: 1, stderr: expect.stringMatching(/secrets\.yml was not found[^]*play\.yml:6/) });
});

it('exits as for a failed task when an ad-hoc module is unknown', async () => {
  const result = await tsible(['localhost', '-m', 'pingg']);
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining("Did you mean 'ping'") });
});

it('takes -m to mean an ad-hoc command, even for a group named vault', async () => {
  const { cwd } = playProject('', { hosts: inventoryOf('[vault]\nv1') });
  expect((await tsible(['vault', '-i', 'hosts', '-m', 'ping'], { cwd })).stdout).toContain('v1 | SUCCESS');
});

it("gives an action group's defaults to the modules that their collection lists", async () => {
  const tools = 'collections/ansible_collections/acme/tools';
  const echo = '#!/bin/sh\n# WANT_JSON\nprintf \'{"given": %s}\' "$(cat "$1")"\n';
  const tasks = `
- acme.tools.inside: {size: 2}
  register: a
- acme.tools.outside:
  register: b
- debug: msg="{{ a.given.region }} {{ a.given.size }} {{ b.given.region is defined }}"`;
  const { run } = playProject(playOf(tasks, 'module_defaults: {group/acme.tools.cloud: {region: north, size: 1}}'), {
    [`${tools}/meta/runtime.yml`]: 'action_groups: {cloud: [inside]}',
    [`${tools}/plugins/modules/inside`]: echo,
    [`${tools}/plugins/modules/outside`]: echo,
  });
  expect((await run()).stdout).toContain('north 2 False');
});
