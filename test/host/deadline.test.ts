import { existsSync, readdirSync, readFileSync, rmSync, watch, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { withDeadline } from '../../src/host/deadline';
import type { Host } from '../../src/host/host';
import type { Target } from '../../src/host/target';
import { finished, project, startTsible } from '../support/cli';
import { SERVERS, testPool, testRelay } from '../support/hosts';
import { needs } from '../support/needs';
import { inventoryOf, playOf, playProject } from '../support/plays';
import { LOCAL, type Sshd, startSshd } from '../support/sshd';
import { failureOf, streamed, textOf, write } from './contract/subject';

const TIME_IS_UP = new Error('Time is up');
const until = (check: () => unknown) => vi.waitUntil(check, 30_000);
/** Says that it has begun, never ends, and would pass the file if it were asked to stop. */
const stuckValidator = (dir: string) => `trap 'exit 0' TERM; echo $$ >${dir}/pid; while :; do sleep 0.1; done`;
const validatorIn = (dir: string) => existsSync(`${dir}/pid`) && Number(readFileSync(`${dir}/pid`, 'utf8'));

function isRunning(pid: number | false) {
  try {
    return !/^\d+ \(.*\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

function limited(host: Host) {
  const deadline = new AbortController();
  return { host: withDeadline(host, deadline.signal), expire: () => deadline.abort(TIME_IS_UP) };
}

/** Suspends the server that `host` is using. */
async function freeze(host: Host, helper: boolean) {
  const script = helper ? 'echo $PPID' : 'ps -o ppid= -p $PPID';
  const pid = Number((await host.run({ argv: ['sh', '-c', script] })).stdout);
  process.kill(pid, 'SIGSTOP');
  onTestFinished(() => void (isRunning(pid) && process.kill(pid, 'SIGCONT')));
  return pid;
}

describe.skipIf(!needs('sshd', 'python3', 'ps'))('a deadline', () => {
  let sshd: Sshd;
  beforeAll(async () => void (sshd = await startSshd()));
  afterAll(() => sshd.stop());

  describe.each(SERVERS)('with $server', ({ helper }) => {
    const target = (): Target => ({ ...sshd.target, helper });

    it('that is not reached changes nothing', async () => {
      const [dir, { host }] = [project({ gone: '' }), limited(testPool().host(target()))];
      const large = Buffer.alloc(100_000, 'x');
      const [, { stdout }] = await Promise.all([
        host.apply([
          { kind: 'mkdir', path: `${dir}/folder` },
          write(`${dir}/folder/small`, 'text', { validate: { argv: ['test', '-s', '%s'] } }),
          write(`${dir}/folder/large`, '', { content: streamed(large) }),
          { kind: 'remove', path: `${dir}/gone` },
        ]),
        host.run({ argv: ['sh', '-c', 'ls -A . folder; wc -c'], cwd: dir, stdin: large }),
      ]);
      expect(String(stdout)).toBe('.:\nfolder\n\nfolder:\nlarge\nsmall\n100000\n');
    });

    it('kills a validator, and refuses all but tidying from then on', async () => {
      const [dir, { host, expire }] = [project({ file: 'old' }), limited(testPool().host(target()))];
      const validate = { argv: ['sh', '-c', stuckValidator(dir), '%s'] };
      const failure = failureOf(host.apply([write(`${dir}/file`, 'new', { validate }), write(`${dir}/next`, '')]));
      const pid = await until(() => validatorIn(dir));
      expire();
      expect(await failure).toBe(TIME_IS_UP);
      await until(() => !isRunning(pid));
      for (const request of [host.inspect(dir), host.run({ argv: ['true'] }), host.apply([write(`${dir}/x`, '')])]) {
        expect(await failureOf(request)).toBe(TIME_IS_UP);
      }
      await host.run({ argv: ['rm', `${dir}/pid`], cleansUp: true });
      expect([readdirSync(dir), readFileSync(`${dir}/file`, 'utf8')]).toEqual([['file'], 'old']);
    });

    it('ends the wait for a lock', async () => {
      const mark = `.tsible-lock-${process.pid}-test`;
      const [dir, { host, expire }] = [project({ file: 'old', [mark]: '' }), limited(testPool().host(target()))];
      const marksSeen: string[] = [];
      const watcher = watch(dir, (_, name) => name?.startsWith('.tsible-lock-') && marksSeen.push(name));
      onTestFinished(() => watcher.close());
      const failure = failureOf(host.apply([write(`${dir}/file`, 'new')]));
      // It has left a mark of its own, seen the other, and taken its own back.
      await until(() => marksSeen.length > 0 && !existsSync(`${dir}/${marksSeen[0]}`));
      expire();
      rmSync(`${dir}/${mark}`);
      expect(await failure).toBe(TIME_IS_UP);
      await until(() => readdirSync(dir).length === 1);
      expect(readFileSync(`${dir}/file`, 'utf8')).toBe('old');
    });

    it('drops a frozen server, which never acts on what it was sent', async () => {
      const [dir, pool] = [project({ file: 'old' }), testPool()];
      const pid = await freeze(pool.host(target()), helper);
      const { host, expire } = limited(pool.host(target()));
      const requests = [
        host.inspect(dir),
        host.apply([write(`${dir}/file`, 'new')]),
        host.run({ argv: ['touch', `${dir}/ran`] }),
      ];
      const failures = Promise.all(requests.map(failureOf));
      await new Promise(setImmediate);
      expire();
      expect(await textOf(pool.host(target()), `${dir}/file`)).toBe('old');
      expect(await failures).toEqual([TIME_IS_UP, TIME_IS_UP, TIME_IS_UP]);
      await until(() => !isRunning(pid));
      expect([readdirSync(dir), readFileSync(`${dir}/file`, 'utf8')]).toEqual([['file'], 'old']);
    });

    it('fails its task, runs the rescue, and leaves the file', async () => {
      const tasks = `
- block:
    - copy: {dest: file, content: new, validate: "sh -c 'sleep 300' %s"}
      timeout: 1
  rescue:
    - copy: {dest: rescued, content: "{{ ansible_failed_result.msg }}"}`;
      const hosts = inventoryOf('h1', { ansible_connection: 'local', tsible_helper: helper });
      const { run, read } = playProject(playOf(tasks), { hosts, file: 'old' });
      expect((await run()).code).toBe(0);
      expect([read('file'), read('rescued')]).toEqual(['old', expect.stringContaining('was terminated')]);
    });
  });

  it.each(['ssh', 'sftp'] as const)('cuts an upload short over %s', async (connection) => {
    const dir = project({ file: 'old' });
    const { host, expire } = limited(testPool().host({ ...sshd.target, connection }));
    const piece = Buffer.alloc(1024 * 1024);
    async function* source() {
      yield piece;
      expire();
      yield piece;
    }
    const content = streamed(Buffer.concat([piece, piece]), () => Readable.from(source()));
    expect(await failureOf(host.apply([write(`${dir}/file`, '', { content })]))).toBe(TIME_IS_UP);
    await until(() => readdirSync(dir).length === 1);
    expect(readFileSync(`${dir}/file`, 'utf8')).toBe('old');
  });

  it('gives up a connection that has gone silent, and the next task logs in again', async () => {
    const [dir, relay, pool] = [project({ file: 'old' }), await testRelay(sshd), testPool()];
    const target = { ...relay.target, timeoutSeconds: 3 };
    await pool.host(target).identity();
    relay.freeze();
    const { host, expire } = limited(pool.host(target));
    const failure = failureOf(host.apply([write(`${dir}/file`, 'new')]));
    await new Promise(setImmediate);
    expire();
    expect((await pool.host(target).run({ argv: ['cat', `${dir}/file`] })).stdout.toString()).toBe('old');
    expect([await failure, relay.counts.connections]).toEqual([TIME_IS_UP, 2]);
  });

  it("leaves another task's requests alone", async () => {
    const [dir, pool] = [project(), testPool()];
    const { host, expire } = limited(pool.host(LOCAL));
    const wait = ['sh', '-c', 'echo >>begun; until [ -e go ]; do sleep 0.05; done'];
    const [failure, other] = [
      failureOf(host.run({ argv: wait, cwd: dir })),
      pool.host(LOCAL).run({ argv: wait, cwd: dir }),
    ];
    await until(() => existsSync(`${dir}/begun`) && readFileSync(`${dir}/begun`).length === 2);
    expire();
    expect(await failure).toBe(TIME_IS_UP);
    writeFileSync(`${dir}/go`, '');
    expect((await other).code).toBe(0);
  });
});

it.skipIf(!needs('python3'))('Ctrl-C lets a validator finish, but does not wait for one that never does', async () => {
  const dirs = { helper: project(), sh: project(), quick: project() };
  const hosts = inventoryOf(
    `helper dir=${dirs.helper}\nsh dir=${dirs.sh} tsible_helper=false\nquick dir=${dirs.quick}`,
  );
  const { cwd } = playProject(
    playOf('- copy: {dest: "{{ dir }}/file", content: new, validate: "sh {{ dir }}/check %s"}'),
    { hosts },
  );
  for (const dir of [dirs.helper, dirs.sh]) writeFileSync(`${dir}/check`, stuckValidator(dir));
  writeFileSync(`${dirs.quick}/check`, `cd ${dirs.quick}; echo $$ >pid; until [ -e go ]; do sleep 0.05; done`);
  const child = startTsible(['run', 'play.yml', '-i', 'hosts'], { cwd });
  const result = finished(child);
  await until(() => Object.values(dirs).every(validatorIn));
  child.stderr.once('data', () => writeFileSync(`${dirs.quick}/go`, ''));
  child.kill('SIGINT');
  expect((await result).code).toBe(99);
  expect(readFileSync(`${dirs.quick}/file`, 'utf8')).toBe('new');
  for (const dir of [dirs.helper, dirs.sh]) {
    expect([readdirSync(dir), isRunning(validatorIn(dir))]).toEqual([['check', 'pid'], false]);
  }
});
