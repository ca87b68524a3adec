// get_url, uri and unarchive through the built CLI.
import { execFileSync, spawn } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { cleanEnvironment, finished, project, tsible, writeFiles } from '../../support/cli';
import { testSshd } from '../../support/hosts';
import { needs } from '../../support/needs';
import { snapshot } from '../files/harness';
import { digestOf, PASSWORD, type Servers, startServers } from './server';

const LOCAL = 'here ansible_connection=local ansible_pipelining=true ansible_python_interpreter=/usr/bin/python3\n';
const play = (tasks: object[]) => JSON.stringify([{ hosts: 'all', gather_facts: false, tasks }]);

describe.skipIf(!needs('openssl', 'tar', '/usr/bin/python3'))('downloads', () => {
  const files: Record<string, Buffer> = { '/keys': Buffer.from('ssh-rsa K1 a\nssh-rsa K2 b\n') };
  let at: Servers;
  beforeAll(async () => {
    files['/app.tgz'] = execFileSync('tar', ['-cz', '-C', import.meta.dirname, 'server.ts']);
    at = await startServers(files);
  });
  afterAll(() => at.stop());

  test.skipIf(!needs('sshd'))('over SSH, a dry run foresees a download and undo removes it', async () => {
    const sshd = await testSshd();
    const target = project({ old: 'old\n' });
    const folder = project({
      'hosts.yml': JSON.stringify({ all: { hosts: { web: { ...sshd.vars, tsible_helper: false } } } }),
      'play.yml': play([
        { get_url: { url: `${at.http}/hello`, dest: `${target}/old`, mode: '0600' } },
        { lineinfile: { path: `${target}/old`, line: 'added' } },
        { get_url: { url: `file://${target}/old`, dest: `${target}/copy` } },
        { lineinfile: { path: `${target}/copy`, line: 'again' } },
        { authorized_key: { user: sshd.user, key: `${at.http}/keys`, path: `${target}/keys`, manage_dir: false } },
      ]),
    });
    const run = (...args: string[]) => tsible([...args, '-i', 'hosts.yml'], { cwd: folder });
    const before = snapshot(target);
    const foreseen = await run('run', 'play.yml', '--check', '--diff');
    expect(snapshot(target)).toEqual(before);
    expect(await run('run', 'play.yml', '--diff', '--journal', 'journal')).toMatchObject({
      stdout: foreseen.stdout,
      code: 0,
    });
    expect(['copy', 'keys'].map((name) => readFileSync(join(target, name), 'utf8'))).toEqual([
      'hello\nadded\nagain\n',
      files['/keys'].toString(),
    ]);
    expect((await run('undo', 'journal')).stdout).not.toContain('cannot undo:');
    expect(snapshot(target)).toEqual(before);
  });

  test('get_url, uri and unarchive heed the options for requests and for the files that they leave', async () => {
    const target = project();
    const request = { url_username: 'me', url_password: 'secret', force_basic_auth: true, http_agent: 'probe/1' };
    const secure = { url: `${at.https}/echo`, validate_certs: false, ciphers: ['HIGH'] };
    const file = {
      seuser: 'u',
      serole: 'r',
      setype: 't',
      selevel: 's0',
      unsafe_writes: true,
      attributes: '-i',
      owner: userInfo().username,
    };
    const tasks = [
      { get_url: { ...secure, ...request, ...file, dest: `${target}/got` } },
      { uri: { ...secure, ...request, ...file, dest: `${target}/asked` } },
      { get_url: { url: `${at.http}/gzip`, decompress: false, dest: `${target}/got.gz` } },
      { uri: { url: `${at.http}/gzip`, decompress: false, dest: `${target}/asked.gz` } },
      { uri: { url: `${at.http}/hello`, removes: `${target}/none`, dest: `${target}/never` } },
      { unarchive: { src: `${at.http}/app.tgz`, remote_src: true, dest: target, ...file } },
    ];
    const folder = project({ hosts: LOCAL, 'play.yml': play(tasks) });
    expect((await tsible(['run', 'play.yml', '-i', 'hosts'], { cwd: folder })).stdout).toContain('failed=0');
    expect(Object.keys(snapshot(target))).toEqual(['asked', 'asked.gz', 'got', 'got.gz', 'server.ts']);
    for (const name of ['got', 'asked']) {
      const { headers } = JSON.parse(readFileSync(join(target, name), 'utf8'));
      expect(headers).toMatchObject({ 'user-agent': 'probe/1', authorization: `Basic ${btoa('me:secret')}` });
      expect(gunzipSync(readFileSync(join(target, `${name}.gz`))).toString()).toBe('hello\n');
    }
  });

  test('unarchive downloads, and a dry run knows whether it would change anything', async () => {
    const target = project();
    const folder = project({
      hosts: LOCAL,
      'play.yml': play([{ unarchive: { src: `${at.http}/to?url=/app.tgz`, dest: target, remote_src: true } }]),
    });
    const changes = async (...flags: string[]) =>
      /changed=(\d)/.exec((await tsible(['run', 'play.yml', '-i', 'hosts', ...flags], { cwd: folder })).stdout)?.[1];
    expect([await changes('--check'), await changes(), await changes('--check'), await changes()]).toEqual([
      '1',
      '1',
      '0',
      '0',
    ]);
    expect(Object.keys(snapshot(target))).toEqual(['server.ts']);
  });

  test.skipIf(!needs('ansible-playbook'))("results and files are Ansible's", async () => {
    const [target, hello] = [project(), `sha256:${digestOf('sha256', 'hello\n')}`];
    const get = (path: string, args = {}) => ({ get_url: { url: at.http + path, dest: `${target}/a`, ...args } });
    const uri = (path: string, args = {}) => ({ uri: { url: at.http + path, ...args } });
    const tasks = [
      get('/hello', { mode: '0600' }),
      get('/hello', { checksum: hello, mode: '0640' }),
      get('/hello', { force: true }),
      get('/binary'),
      get('/binary', { checksum: `sha256:${at.http}/sums` }),
      { ...get('/hello'), check_mode: true },
      get('/named', { dest: target }),
      get('/none', { dest: `${target}/none` }),
      get('/basic', { dest: `${target}/b`, username: 'me', password: PASSWORD }),
      uri('/to?url=/hello', { return_content: true }),
      uri(`/to?url=${at.http}/hello`, { method: 'POST' }),
      uri('/echo', { method: 'POST', body_format: 'form-urlencoded', body: { a: [1, 'é '], b: true } }),
      uri('/echo', { method: 'PUT', body_format: 'json', body: { a: [1] }, headers: { 'X-A': 1 } }),
      uri('/digest', { user: 'me', password: PASSWORD }),
      uri('/gzip', { dest: `${target}/c`, mode: '0600' }),
      uri('/none', { status_code: [404], return_content: true }),
      uri('/hello', { creates: target }),
    ];
    const registered = tasks.map((task, index) => ({ ...task, register: `r${index}`, ignore_errors: true }));
    const content = `{{ [${tasks.map((_, index) => `r${index}`)}] | to_json }}`;
    const folder = project({ hosts: LOCAL });
    writeFiles(folder, { 'play.yml': play([...registered, { copy: { dest: `${folder}/results`, content } }]) });
    const outcome = () => {
      const steady = (key: string, value: unknown) =>
        ['date', 'elapsed', 'src', 'warnings'].includes(key) ? undefined : value;
      const results = JSON.parse(readFileSync(`${folder}/results`, 'utf8'), steady);
      const left = Object.entries(snapshot(target)).map(([name, state]) => [name, state.replace(/mtime=\d+/, '')]);
      for (const path of [`${folder}/results`, ...left.map(([name]) => join(target, name))]) rmSync(path);
      return { results, left };
    };

    await tsible(['run', 'play.yml', '-i', 'hosts'], { cwd: folder });
    const ours = outcome();
    const ansible = spawn('sh', ['-c', 'ansible-playbook play.yml -i hosts </dev/null 2>&1 | cat'], {
      cwd: folder,
      env: cleanEnvironment(folder),
    });
    await finished(ansible);
    expect(ours).toEqual(outcome());
  });
});
