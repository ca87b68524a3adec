// A batched loop against the same loop one by one, where items read on the controller what earlier ones wrote.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { runPlaybook } from '../../src/index';
import { Batch, NotBatchable } from '../../src/host/batch/batch';
import { LARGEST_BATCHED_FILE } from '../../src/host/batch/small-files';
import { local, snapshot } from '../modules/files/harness';
import { project } from '../support/cli';
import { playOf, playProject } from '../support/plays';

const PLANT = `mkdir tree; cd tree; mkdir d; echo one >a; echo two >d/a; echo three >b
ln -s d ld; ln -s a la; ln -s la lla; ln -s new dangling; ln b twin`;
const NAMES = 'a b twin new d d/a d/new ld ld/a ld/new la lla dangling'.split(' ');
const CONDITIONS = ['true', 'other is exists', 'other is not exists', 'other is link', 'other | realpath == other'];

const TASKS = {
  copy: 'copy: {src: "{{ other }}", dest: "{{ path }}", follow: "{{ item.flag }}", mode: "{{ \'0600\' if item.flag else \'preserve\' }}"}',
  template: 'template: {src: "{{ other }}", dest: "{{ path }}", follow: "{{ item.flag }}"}',
  lineinfile: 'lineinfile: {path: "{{ path }}", line: "{{ other | fileglob }}", create: true}',
  touch: 'file: {path: "{{ path }}", state: "{{ \'touch\' if item.flag else \'absent\' }}"}',
  link: 'file: {path: "{{ path }}", src: "{{ other }}", state: "{{ \'link\' if item.flag else \'hard\' }}", force: true}',
};

it('gives what its items give one by one, where the host is the controller', async () => {
  const { cwd } = playProject('');
  const outcomeOf = async (task: string, condition: string, items: object[], pause: number) => {
    rmSync(join(cwd, 'tree'), { recursive: true, force: true });
    execFileSync('sh', ['-ec', PLANT], { cwd });
    const vars = { path: `${cwd}/tree/{{ item.path }}`, other: `${cwd}/tree/{{ item.other }}` };
    const keywords = `loop: ${JSON.stringify(items)}, loop_control: {pause: ${pause}}, vars: ${JSON.stringify(vars)}`;
    writeFileSync(join(cwd, 'play.yml'), playOf(`- {${TASKS[task]}, when: "${condition}", ${keywords}}`));
    const said: unknown[] = [];
    await runPlaybook(join(cwd, 'play.yml'), {
      inventory: join(cwd, 'hosts'),
      onEvent: (event) => event.type === 'item-result' && said.push([event.status, event.result.msg]),
    });
    return [said, JSON.stringify(snapshot(join(cwd, 'tree')), null, 1).replace(/mtime=\d+/g, '')];
  };
  const name = fc.constantFrom(...NAMES);
  const items = fc.array(fc.record({ path: name, other: name, flag: fc.boolean() }), { minLength: 3, maxLength: 6 });
  const task = fc.constantFrom('copy', ...Object.keys(TASKS));
  const condition = fc.constantFrom('true', ...CONDITIONS);
  const property = fc.asyncProperty(task, condition, items, async (...loop) => {
    expect(await outcomeOf(...loop, 0)).toEqual(await outcomeOf(...loop, 0.001));
  });
  const item = (path: string, other: string) => ({ path, other, flag: true });
  const examples = [
    ['copy', 'true', [item('ld/a', 'b'), item('new', 'd/a')]],
    ['copy', 'true', [{ ...item('la', 'b'), flag: false }, item('new', 'lla')]],
    ['template', 'true', [item('a', 'b'), item('new', 'lla')]],
    ['touch', 'other is not exists', [item('new', 'new'), item('d/new', 'new')]],
  ];
  await fc.assert(property, { seed: 3, numRuns: 30, examples });
}, 120_000);

it('holds no large file', async () => {
  const folder = project({ small: Buffer.alloc(LARGEST_BATCHED_FILE), large: Buffer.alloc(LARGEST_BATCHED_FILE + 1) });
  const host = new Batch(local).hostFor(0, Promise.resolve());
  expect((await host.inspect(`${folder}/small`, { content: true })).content).toHaveLength(LARGEST_BATCHED_FILE);
  await expect(host.inspect(`${folder}/large`, { content: true })).rejects.toThrow(NotBatchable);
  const content = Buffer.alloc(LARGEST_BATCHED_FILE + 1);
  await expect(host.apply([{ kind: 'write', path: `${folder}/new`, content }])).rejects.toThrow(NotBatchable);
});
