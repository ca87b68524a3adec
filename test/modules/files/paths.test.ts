import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import {
  chmodSync,
  existsSync,
  readFileSync,
  readlinkSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { delegating } from '../../../src/host/delegate';
import { dryRunHost } from '../../../src/host/memory/dry-run-host';
import { MachineMemory } from '../../../src/host/memory/machine-memory';
import { project } from '../../support/cli';
import { needs } from '../../support/needs';
import { counting, local, runner, snapshot } from './harness';

const sh = (cwd: string, script: string) => execFileSync('sh', ['-ec', script], { cwd });
const modeOf = (path: string) => (statSync(path).mode & 0o7777).toString(8);

describe('copy', () => {
  test('a tree takes two round trips, and one when it is up to date', async () => {
    const folder = project(
      Object.fromEntries(
        [...'abcdefghijk'].flatMap((name) => [
          [`files/tree/${name}/file`, name],
          [`files/tree/a/${name}`, name],
        ]),
      ),
    );
    const counted = counting(local);
    const { run } = runner(folder, { host: counted.host });
    const task = { src: 'tree', dest: join(folder, 'out'), mode: '0640' };
    expect([(await run('copy', task)).changed, counted.trips]).toEqual([true, 2]);
    expect([(await run('copy', task)).changed, counted.trips]).toEqual([false, 3]);

    const copied = () => ['b', 'c'].map((name) => readFileSync(join(folder, 'out/tree/a', name), 'utf8'));
    sh(folder, 'cd out/tree/a && echo changed > b && ln -sf d c');
    expect([(await run('copy', task)).changed, ...copied()]).toEqual([true, 'b', 'c']);
    expect(readFileSync(join(folder, 'out/tree/a/d'), 'utf8')).toBe('d');
  });

  test('a large file is streamed, there and back', async () => {
    const large = randomBytes(3 * 1024 * 1024);
    const folder = project({ large });
    const contents = [];
    const apply = (changes) => {
      contents.push(changes.at(-1).content);
      return local.apply(changes);
    };
    const host = { ...delegating(local), apply };
    const { run } = runner(folder, { host, controller: host });
    await run('copy', { src: 'large', dest: join(folder, 'there') });
    await run('fetch', { src: join(folder, 'there'), dest: 'back', flat: true });
    expect(contents.map((content) => Buffer.isBuffer(content))).toEqual([false, false]);
    expect(readFileSync(join(folder, 'back')).equals(large)).toBe(true);
  });

  test.each([10, 2 * 1024 * 1024])('a vault of %d bytes is decrypted, unless decrypt is off', async (size) => {
    const folder = project({ secret: '$ANSIBLE_VAULT;'.padEnd(size, '0') });
    const { run } = runner(folder, { vault: { decrypt: () => Buffer.from('plain') } });
    const dest = join(folder, 'out');
    expect(await run('copy', { src: 'secret', dest })).toMatchObject({ size: 5 });
    expect(await run('copy', { src: 'secret', dest, decrypt: false })).toMatchObject({ size: Math.max(size, 15) });
  });

  test('a missing source lists where it was looked for', async () => {
    const folder = project();
    const { msg } = await runner(folder).run('copy', { src: 'nope', dest: folder });
    expect(msg).toContain(`${folder}/files/nope\n\t${folder}/nope`);
  });

  test('a tree on the host keeps its modes and links', async () => {
    const folder = project({ 'src/tool': 'x', 'src/sub/file': 'y' });
    sh(folder, 'chmod 751 src/tool; chmod 700 src/sub; ln -s tool src/link');
    const task = { src: `${folder}/src/`, dest: join(folder, 'out'), remote_src: true };
    const { run } = runner(folder);
    expect([(await run('copy', task)).changed, (await run('copy', task)).changed]).toEqual([true, false]);
    expect(snapshot(join(folder, 'out'))).toEqual(snapshot(join(folder, 'src')));
  });

  test('a link back up a source tree stays a link', async () => {
    const folder = project({ 'tree/a': '', 'tree/sub/b': '' });
    symlinkSync('..', join(folder, 'tree/sub/up'));
    await runner(folder).run('copy', { src: 'tree/', dest: join(folder, 'out') });
    expect(readlinkSync(join(folder, 'out/sub/up'))).toBe('..');
  });
});

describe('fetch', () => {
  test('saves below dest and the host name, and keeps a private file private', async () => {
    const folder = project({ key: 'x' });
    chmodSync(join(folder, 'key'), 0o600);
    const { dest } = await runner(folder).run('fetch', { src: join(folder, 'key'), dest: 'out' });
    expect([dest, modeOf(dest)]).toEqual([`${folder}/out/h1${folder}/key`, '600']);
  });

  test.each([
    ['h1', '/../../escaped'],
    ['../..', '/escaped'],
  ])('host %s with src %s cannot write outside dest', async (hostName, src) => {
    const folder = project({ 'a/b/file': 'x' });
    const host = { ...delegating(local), inspect: (_, options) => local.inspect(join(folder, 'a/b/file'), options) };
    const before = snapshot(folder);
    const result = await runner(folder, { host, hostName }).run('fetch', { src, dest: 'a/b/out' });
    expect(result.msg).toContain('directory traversal');
    expect(snapshot(folder)).toEqual(before);
  });
});

describe('file', () => {
  test.each([
    [{ path: 'link/', state: 'absent' }, 'it is a link'],
    [{ path: 'data/.', state: 'absent' }, 'ends in . or ..'],
    [{ path: 'data/file', src: 'file', state: 'link', force: true }, 'a link to itself'],
  ])('%j would lose data, and is refused', async (args, message) => {
    const folder = project({ 'data/file': 'x' });
    symlinkSync('data', join(folder, 'link'));
    const before = snapshot(folder);
    expect((await runner(folder).run('file', { ...args, path: `${folder}/${args.path}` })).msg).toContain(message);
    expect(snapshot(folder)).toEqual(before);
  });

  test('removing / is refused before the host is asked to', async () => {
    const host = { ...delegating(local), apply: () => Promise.reject(new Error('asked')) };
    const result = await runner('/', { host, diff: false }).run('file', { path: '//', state: 'absent' });
    expect(result.msg).toBe('refusing to remove /');
  });

  test('SELinux options change only their own part of the label', async () => {
    const folder = project({ file: '' });
    const applied = [];
    const host = {
      ...delegating(local),
      identity: async () => ({ ...(await local.identity()), selinux: true }),
      async inspect(path) {
        const found = await local.inspect(path);
        const entry = { ...found.entry, selinux: 'system_u:object_r:etc_t:s0:c1' };
        return { ...found, entry, target: entry };
      },
      apply: async (changes) => changes.map((change) => void applied.push(change.attributes)),
    };
    const { run } = runner(folder, { host });
    expect(await run('file', { path: join(folder, 'file'), setype: 'etc_t' })).toMatchObject({ changed: false });
    await run('file', { path: join(folder, 'file'), setype: 'httpd_sys_content_t' });
    expect(applied).toEqual([{ selinux: 'system_u:object_r:httpd_sys_content_t:s0:c1' }]);
  });
});

test.each([
  [{ age: '2d' }, ['old']],
  [{ age: '-1h', size: '1k' }, ['large']],
  [{ size: '-10' }, ['old', 'private']],
  [{ mode: '0600' }, ['private']],
  [{ mode: 'o=r', exact_mode: false }, ['large', 'old']],
  [{ contains: 'needle$' }, ['large', 'old']],
  [{ contains: 'eedle' }, []],
  [{ contains: 'x\\nne', read_whole_file: true }, ['large']],
])('find with %j gives %j', async (criteria, names) => {
  const folder = project({ old: 'needle\r\n', private: '', large: `${'x\n'.repeat(600_000)}needle` });
  sh(folder, 'chmod 644 old large; chmod 600 private');
  utimesSync(join(folder, 'old'), 0, 0);
  const { files } = await runner(folder).run('find', { paths: folder, ...criteria });
  expect(files.map(({ path }) => path)).toEqual(names.map((name) => join(folder, name)));
});

describe.skipIf(!needs('tar', 'zip', 'unzip'))('unarchive', () => {
  test.each(['tar -czf archive app', 'zip -qry archive.zip app && mv archive.zip archive'])('%s', async (pack) => {
    const folder = project({ 'app/é file': 'one', 'app/sub/two': 'two', 'app/notes': '', 'out/.keep': '' });
    sh(folder, `ln -s sub app/link; ${pack}`);
    const { run } = runner(folder);
    const task = { src: 'archive', dest: join(folder, 'out'), mode: 'go-r', exclude: ['app/notes'], list_files: true };
    const unpacked = join(folder, 'out/app/é file');
    expect(await run('unarchive', task)).toMatchObject({
      changed: true,
      files: expect.arrayContaining(['app/é file']),
    });
    expect([modeOf(unpacked), existsSync(join(folder, 'out/app/notes'))]).toEqual(['600', false]);
    expect(await run('unarchive', task)).toMatchObject({ changed: false });
    const dry = runner(folder, { host: dryRunHost(local, new MachineMemory()), checkMode: 'predict' });
    expect(await dry.run('unarchive', task)).toMatchObject({ changed: false });
    writeFileSync(unpacked, 'ONE');
    expect(await dry.run('unarchive', task)).toMatchObject({ changed: true });
    expect(readFileSync(unpacked, 'utf8')).toBe('ONE');
    expect(await run('unarchive', task)).toMatchObject({ changed: true });
    expect(readFileSync(unpacked, 'utf8')).toBe('one');
  });
});
