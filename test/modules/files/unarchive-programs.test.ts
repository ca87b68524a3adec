import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { needs } from '../../support/needs';
import { playOf, playProject } from '../../support/plays';

const SET_UP = `mkdir -p top/sub bin out
echo one >'top/a b#é'; : >top/empty; echo two >top/sub/z; ln top/sub/z top/hard; ln -s nowhere top/link
tar -czf a.tgz top`;
const UNPACK = `\n- unarchive: { src: a.tgz, dest: '{{ playbook_dir }}/out', OPTIONS }`;

/** A project whose `bin` comes first in the tasks' PATH. */
function projectWith(programs: string, tasks: string) {
  const header = `environment: { PATH: '{{ playbook_dir }}/bin:${process.env.PATH}', TMPDIR: '{{ playbook_dir }}/tmp' }`;
  const project = playProject(playOf(tasks, header));
  execFileSync('sh', ['-ec', `${SET_UP}; mkdir tmp; ${programs}`], { cwd: project.cwd });
  return project;
}

const verdicts = (stdout: string) => stdout.match(/^(ok|changed|fatal)(?=: \[)/gm);

describe.skipIf(!needs('bsdtar'))('unarchive where tar is bsdtar', () => {
  const BSDTAR = 'ln -s "$(command -v bsdtar)" bin/tar';

  it.each([
    ['list_files: true', 'top/sub/z'],
    ["extra_opts: [--strip-components, '1'], mode: go-r", 'sub/z'],
    ['include: [top/sub]', 'top/sub/z'],
    ['exclude: [top/link]', 'top/sub/z'],
  ])('settles, and notices a change, with %s', async (options, member) => {
    const unpack = UNPACK.replace('OPTIONS', options);
    const damage = `\n- shell: cd {{ playbook_dir }}; echo owt >out/${member}; touch -r top/sub/z out/${member}`;
    const isAlone = !options.startsWith('include');
    const programs = `${BSDTAR}; ${isAlone ? ':' : 'rm top/hard; tar -czf a.tgz top'}`;
    const { cwd, run } = projectWith(programs, unpack + unpack + damage + unpack + unpack);
    expect(verdicts((await run()).stdout)).toEqual(['changed', 'ok', 'changed', 'changed', 'ok']);
    expect(readFileSync(join(cwd, 'out', member), 'utf8')).toBe('two\n');
    expect(verdicts((await run(['--check'])).stdout)?.[0]).toBe('ok');
  });

  it("refuses GNU tar's options by name, and takes gtar if there is one", async () => {
    const task = UNPACK.replace('OPTIONS', 'extra_opts: [--transform=s/top/new/]');
    const refused = await projectWith(BSDTAR, task).run();
    expect(refused.stdout).toContain('--transform=s/top/new/ in extra_opts needs GNU tar');
    const { cwd, run } = projectWith(`${BSDTAR}; ln -s "$(command -v tar)" bin/gtar`, task + task);
    expect(verdicts((await run()).stdout)).toEqual(['changed', 'ok']);
    expect(readdirSync(join(cwd, 'out'))).toEqual(['new']);
  });
});

it('unarchive removes its upload after a timeout', async () => {
  const slowTar = `printf '#!/bin/sh\\n[ "$1" = --version ] || { ls "$TMPDIR" >"$TMPDIR.seen"; exec sleep 600; }\\n' >bin/tar`;
  const { cwd, read, run } = projectWith(slowTar, `${UNPACK.replace(', OPTIONS', '')}\n  timeout: 5`);
  chmodSync(join(cwd, 'bin/tar'), 0o755);
  expect((await run()).code).toBe(2);
  expect(read('tmp.seen')).toContain('tsible-unarchive.');
  expect(readdirSync(join(cwd, 'tmp'))).toEqual([]);
});
