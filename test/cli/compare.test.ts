import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { inventoryOf, playOf, playProject } from '../support/plays';

const COMPARE = ['--check', '--compare-with', '2.20'];
const play = (tasks: string) =>
  playProject(playOf(tasks, 'vars: {conf: {size: 3, mode: 0644}}'), {
    hosts: inventoryOf('web1\nweb2'),
    'app.j2': 'size={{ doubled }}\n',
  });

it('lists the arguments, statuses and files that differ, and changes nothing', async () => {
  const { run, cwd } = play(`
- {name: Same, copy: {dest: 'same-{{ inventory_hostname }}', content: 'size {{ conf.size }}'}}
- {name: Mode, file: {path: 'same-{{ inventory_hostname }}', mode: '{{ conf.mode }}'}}
- {name: Size, set_fact: {size: '{{ conf.size }}'}}
- {name: Text, template: {src: app.j2, dest: 'app-{{ inventory_hostname }}'}, vars: {doubled: '{{ size * 2 }}'}}
- {name: Secret, debug: {msg: 'hunter{{ size * 2 }}'}, no_log: true}
- {name: Chance, debug: {msg: '{{ 1000000000 | random }}!'}}
- {name: Loose, debug: , when: conf.size}
- {name: Last, debug: }`);
  const { code, stdout } = await run(COMPARE);
  expect(stdout.match(/(?<=play.yml:\d+:\d+: ).*/g)).toEqual(['Mode', 'Size', 'Text', 'Secret', 'Loose', 'Last']);
  expect(stdout).toContain("  argument mode on web[1:2]\n    2.16: '420'\n    2.20: 420\n");
  expect(stdout).toContain('  file on web[1:2]\n    2.16: +size=33\n    2.20: +size=6\n');
  expect(stdout).toMatch(/status on web\[1:2\]\n {4}2.16: ok\n {4}2.20: failed: .*[Cc]onditional/);
  expect(stdout).toContain('2.16: ok\n    2.20: not run');
  expect(stdout).not.toContain('hunter');
  expect([code, existsSync(join(cwd, 'same-web1'))]).toEqual([0, false]);

  const json = await run([...COMPARE, '--output', 'json', '--fail-on-change']);
  expect(JSON.parse(json.stdout).differences[0]).toMatchObject({ task: { name: 'Mode' }, hosts: ['web1', 'web2'] });
  expect(json.stdout).not.toContain('"source"');
  expect(json.code).toBe(10);
});

it('says so when nothing differs, and refuses a real run', async () => {
  const { run, cwd } = play('- copy: {dest: made, content: x}');
  expect(await run([...COMPARE, '--fail-on-change'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('No task differs'),
  });
  expect(await run(COMPARE.slice(1))).toMatchObject({ code: 5, stderr: expect.stringContaining('needs --check') });
  expect(existsSync(join(cwd, 'made'))).toBe(false);
});
