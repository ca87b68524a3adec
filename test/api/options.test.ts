import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { connect, defineModule, editBlock, editLine, replaceText, runPlaybook } from '../../src/index';
import { project } from '../support/cli';

it.each([
  [{ dryRun: true }, "runPlaybook has no option 'dryRun'. Did you mean 'check'?"],
  [{ chek: true }, "runPlaybook has no option 'chek'. Did you mean 'check'?"],
  [{ check: 'false' }, "runPlaybook: the option 'check' must be true or false"],
  [{ check: null }, "runPlaybook: the option 'check' must be true or false"],
  [{ tags: 'web' }, "runPlaybook: the option 'tags' must be an array of strings"],
  [{ password: 1234 }, "runPlaybook: the option 'password' must be a string"],
  [true, 'runPlaybook: its options must be an object'],
])('runPlaybook refuses %j and runs nothing', async (options, message) => {
  const folder = project({
    'site.yml': '- {hosts: localhost, gather_facts: false, tasks: [copy: {dest: made, content: x}]}',
  });
  await expect(runPlaybook(join(folder, 'site.yml'), options)).rejects.toMatchObject({ code: 'usage', message });
  expect(existsSync(join(folder, 'made'))).toBe(false);
});

it('checks the options of connect and of the edits', async () => {
  await expect(connect('localhost', { dryRun: true })).rejects.toThrow("Did you mean 'check'?");
  expect(() => editLine('', { regex: '^a', line: 'a' })).toThrow("Did you mean 'regexp'?");
  expect(() => editBlock('', { state: 'gone' })).toThrow("must be 'present' or 'absent'");
  expect(() => replaceText('', {})).toThrow("the option 'regexp' must be a string");
  expect(editLine('', { line: 'a', regexp: undefined }).text).toBe('a\n');
});

it("gives JSON values to a module that asks for them, and Python's to any other", async () => {
  const seen = [];
  const declaration = {
    name: 'look',
    summary: '',
    effects: 'none',
    options: { data: { type: 'dict', summary: '' }, unset: { type: 'list', summary: '' } },
    run: (args) => (seen.push(args), {}),
  };
  const host = await connect('localhost');
  await host.call(defineModule({ ...declaration, plainArguments: true }), { data: { sizes: [1.5] } });
  await host.call(defineModule(declaration), { data: { sizes: [1.5] } });
  await host.close();
  expect(seen).toEqual([{ data: { sizes: [1.5] } }, { data: new Map([['sizes', [{ value: 1.5 }]]]) }]);
});
