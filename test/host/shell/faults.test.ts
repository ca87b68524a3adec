import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { UnreachableError } from '../../../src/errors/error';
import type { Host } from '../../../src/host/host';
import type { Target } from '../../../src/host/target';
import { project } from '../../support/cli';
import { installBusyBox, SERVERS, testPool, testRelay, testSshd } from '../../support/hosts';
import { needs } from '../../support/needs';
import { LOCAL, type Sshd, startSshd } from '../../support/sshd';
import { failureOf, sha1, streamed, textOf, write } from '../contract/subject';

const large = randomBytes(6 * 1024 * 1024);
const eventually = (check: () => void) => vi.waitFor(check, 30_000);
const sh = (script: string, cwd: string) => execFileSync('sh', ['-ec', script], { cwd, stdio: 'pipe' }).toString();

async function appendLine(host: Host, path: string, line: string) {
  for (;;) {
    const old = (await textOf(host, path))!;
    try {
      return await host.apply([write(path, `${old}${line}\n`, { expect: { checksum: sha1(old) } })]);
    } catch (error) {
      if ((error as { code?: string }).code !== 'ESTALE') throw error;
    }
  }
}

async function expectNoLostUpdates(hosts: Host[]) {
  const dir = project({ file: '' });
  await Promise.all(hosts.map((host) => host.identity()));
  await Promise.all(hosts.map((host, index) => appendLine(host, `${dir}/file`, `line ${index}`)));
  const lines = readFileSync(`${dir}/file`, 'utf8').trim().split('\n');
  expect(lines.sort()).toEqual(hosts.map((_, index) => `line ${index}`).sort());
  expect(readdirSync(dir)).toEqual(['file']);
}

describe.skipIf(!needs('sshd', 'ssh', 'python3'))('nothing is lost', () => {
  let sshd: Sshd;
  let slowWriter: string;
  beforeAll(async () => {
    sshd = await startSshd();
    slowWriter = join(sshd.dir, 'slow-writer.js');
    buildSync({
      entryPoints: [join(import.meta.dirname, 'slow-writer.ts')],
      outfile: slowWriter,
      bundle: true,
      platform: 'node',
      loader: { '.sh': 'text', '.py': 'text' },
      external: ['*.node', 'cpu-features'],
    });
  });
  afterAll(() => sshd.stop());

  /** Starts a process in a group of its own, and waits until its write is half done. */
  async function halfWritten(target: Target) {
    const dir = project({ file: 'old' });
    const child = spawn(process.execPath, [slowWriter, JSON.stringify(target), `${dir}/file`], {
      detached: true,
      env: { ...process.env, TMPDIR: project() },
    });
    onTestFinished(() => void child.kill('SIGKILL'));
    await eventually(() => expect(sh('cat .tsible-*/file 2>/dev/null | wc -c', dir)).not.toBe('0\n'));
    return { dir, child };
  }

  describe.each(SERVERS)('with $server', ({ helper }) => {
    const target = (connection: Target['connection'] = 'ssh') => ({ ...sshd.target, helper, connection });

    it.each(['ssh', 'openssh', 'local'] as const)(
      'leaves only the old file when killed mid-write over %s',
      async (way) => {
        const { dir, child } = await halfWritten(target(way));
        const stage = readdirSync(dir).find((name) => name !== 'file')!;
        expect(statSync(`${dir}/${stage}`).mode & 0o077).toBe(0);
        child.kill('SIGKILL');
        await eventually(() => expect(readdirSync(dir)).toEqual(['file']));
        expect(readFileSync(`${dir}/file`, 'utf8')).toBe('old');
      },
    );

    it.each(['openssh', 'local'] as const)('finishes a write over %s after Ctrl-C', async (way) => {
      const { dir, child } = await halfWritten(target(way));
      process.kill(-child.pid!, 'SIGINT');
      expect(await once(child, 'exit')).toEqual([0, null]);
      expect([statSync(`${dir}/file`).size, readdirSync(dir)]).toEqual([4 * 1024 * 1024, ['file']]);
    });

    it('writes a new file whole, even when something else takes its name meanwhile', async () => {
      const dir = project();
      const host = testPool().host(target());
      async function* slowly() {
        yield Buffer.from('ne');
        await setTimeout(300);
        writeFileSync(`${dir}/file`, 'other', { mode: 0o640 });
        yield Buffer.from('w');
      }
      const content = { size: 3, checksum: sha1(Buffer.from('new')), open: async () => Readable.from(slowly()) };
      await host.apply([{ kind: 'write', path: `${dir}/file`, content }]);
      const { mode } = statSync(`${dir}/file`);
      expect([readFileSync(`${dir}/file`, 'utf8'), mode & 0o777, readdirSync(dir)]).toEqual(['new', 0o640, ['file']]);
    });

    it('leaves only the old file wherever the connection is cut, and connects again', async () => {
      const [dir, relay] = [project({ file: 'old' }), await testRelay(sshd)];
      const host = testPool().host({ ...relay.target, helper });
      for (const [content, bytes] of [
        [large, 40_000],
        [large, 3_000_000],
        [Buffer.alloc(8000, 'x'), 4000],
      ] as const) {
        expect(await textOf(host, `${dir}/file`)).toBe('old');
        relay.cutAfter(bytes);
        expect(await failureOf(host.apply([write(`${dir}/file`, content)]))).toBeInstanceOf(UnreachableError);
        await eventually(() => expect(readdirSync(dir)).toEqual(['file']));
      }
      expect(await textOf(host, `${dir}/file`)).toBe('old');
    });

    it('ends a read with an error, never short, when the connection is cut', async () => {
      const [dir, relay] = [project({ large }), await testRelay(sshd)];
      const stream = await testPool()
        .host({ ...relay.target, helper })
        .read(`${dir}/large`);
      relay.cut();
      await expect(buffer(stream)).rejects.toBeInstanceOf(UnreachableError);
    });

    it('never runs a command twice, and lets other hosts finish', async () => {
      const [dir, relay, pool] = [project(), await testRelay(sshd), testPool()];
      const argv = ['sh', '-c', 'echo ran >>log; for try in $(seq 300); do [ -e go ] || sleep 0.1; done'];
      const host = pool.host({ ...relay.target, helper });
      const [dropped, other] = [failureOf(host.run({ argv, cwd: dir })), pool.host(target()).run({ argv, cwd: dir })];
      await eventually(() => expect(readFileSync(`${dir}/log`, 'utf8')).toBe('ran\nran\n'));
      relay.cut();
      expect(await dropped).toBeInstanceOf(UnreachableError);
      writeFileSync(`${dir}/go`, '');
      expect((await other).code).toBe(0);
      expect(await textOf(host, `${dir}/log`)).toBe('ran\nran\n');
    });

    it('holds no lock while it waits for the network', async () => {
      const { dir } = await halfWritten(target());
      await testPool()
        .host(target())
        .apply([write(`${dir}/file`, 'other')]);
      expect(readFileSync(`${dir}/file`, 'utf8')).toBe('other');
    });

    it('waits for the lock, and checks the file only once it has it', async () => {
      const mark = `.tsible-lock-${process.pid}-test`;
      const dir = project({ file: 'old', [mark]: '' });
      const change = write(`${dir}/file`, 'new', { expect: { checksum: sha1('old') } });
      const failure = failureOf(testPool().host(target()).apply([change]));
      await eventually(() => expect(sh('sleep 0.2; cat .tsible-*/file', dir)).toBe('new'));
      sh(`echo changed >file; rm ${mark}`, dir);
      expect((await failure).code).toBe('ESTALE');
    });

    it.skipIf(!needs('root', 'setfattr'))('keeps a change of metadata that is made while it validates', async () => {
      const dir = project({ file: 'old' });
      sh('setfattr -n user.dropped -v 1 file', dir);
      const meddle = `cd ${dir}; chmod 600 file; chown 12:34 file; setfattr -x user.dropped file; setfattr -n user.added -v 2 file`;
      const validate = { argv: ['sh', '-ec', meddle, '%s'] };
      const change = write(`${dir}/file`, 'new', { expect: { checksum: sha1('old') }, validate });
      expect(await testPool().host(target()).apply([change])).toMatchObject([{ mode: 0o600, uid: 12, gid: 34 }]);
      expect(sh('cat file; getfattr -d file | grep user', dir)).toBe('newuser.added="2"\n');
    });

    it('does not rename its file once its lock has been broken', async () => {
      const dir = project({ file: 'old' });
      // A lease holds the writer up at the moment when it reads the file under its lock.
      const breaker = `import fcntl, glob, os, signal, sys
ready, tell = os.pipe()
if os.fork():
    sys.exit(not os.read(ready, 1))
os.closerange(0, 3)
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGIO])
fcntl.fcntl(file := open("${dir}/file", "r+"), fcntl.F_SETLEASE, fcntl.F_WRLCK)
os.write(tell, b"!")
signal.sigtimedwait([signal.SIGIO], 60)
os.unlink(*glob.glob("${dir}/.tsible-lock-*"))`;
      const validate = { argv: ['python3', '-c', breaker, '%s'] };
      const change = write(`${dir}/file`, 'new', { expect: { checksum: sha1('old') }, validate });
      expect((await failureOf(testPool().host(target()).apply([change]))).code).toBe('ESTALE');
      expect([readFileSync(`${dir}/file`, 'utf8'), readdirSync(dir)]).toEqual(['old', ['file']]);
    });

    it('waits until the holder of a lease lets go', async () => {
      const dir = project({ file: 'old' });
      const lease = `import fcntl, signal, sys, time
signal.signal(signal.SIGIO, lambda *_: (time.sleep(0.2), sys.exit()))
fcntl.fcntl(file := open("file", "r+"), fcntl.F_SETLEASE, fcntl.F_WRLCK)
print(flush=True)
time.sleep(60)`;
      const holder = spawn('python3', ['-c', lease], { cwd: dir });
      onTestFinished(() => void holder.kill());
      await once(holder.stdout, 'data');
      expect(await textOf(testPool().host(target()), `${dir}/file`)).toBe('old');
    });

    it.each(['cut', 'goSilent'] as const)('lets a command that prints a lot finish after %s', async (fault) => {
      const [dir, relay] = [project(), await testRelay(sshd)];
      const script = 'touch begun; until [ -e go ]; do sleep 0.05; done; seq 1500000; seq 100000 >&2; touch done';
      const host = testPool().host({ ...relay.target, helper });
      const failure = failureOf(host.run({ argv: ['sh', '-ec', script], cwd: dir }));
      await eventually(() => expect(readdirSync(dir)).toEqual(['begun']));
      relay[fault]();
      writeFileSync(`${dir}/go`, '');
      await eventually(() => expect(readdirSync(dir)).toContain('done'));
      relay.cut();
      expect(await failure).toBeInstanceOf(UnreachableError);
    });

    it.each(['ssh', 'openssh'] as const)(
      'logs in again to read, but not to act, once forgotten over %s',
      async (connection) => {
        const [dir, relay] = [project({ file: 'old' }), await testRelay(sshd)];
        const host = testPool().host({ ...relay.target, helper, connection });
        await host.inspect(dir);
        relay.forget();
        expect(await textOf(host, `${dir}/file`)).toBe('old');
        relay.forget();
        expect(String(await buffer(await host.read(`${dir}/file`)))).toBe('old');
        relay.forget();
        expect(await failureOf(host.run({ argv: ['touch', 'ran'], cwd: dir }))).toBeInstanceOf(UnreachableError);
        expect([relay.counts.connections, readdirSync(dir)]).toEqual([3, ['file']]);
      },
    );

    it.skipIf(!needs('setfacl', 'setfattr'))('keeps ACLs and extended attributes, and gains none', async () => {
      const dir = project({ rich: 'old', plain: 'old' });
      sh('setfacl -m u:12345:rw,g::- rich; setfattr -n user.note -v kept rich; setfacl -d -m u:23456:rwx .', dir);
      const metadata = (name: string) => sh(`getfacl -c ${name}; getfattr -d -m - ${name} | tail -n +2`, dir);
      const before = [metadata('rich'), metadata('plain'), metadata('rich')];
      await testPool()
        .host(target())
        .apply([write(`${dir}/rich`, 'new', { backup: `${dir}/backup` }), write(`${dir}/plain`, 'new')]);
      expect([metadata('rich'), metadata('plain'), metadata('backup')]).toEqual(before);
      expect(before[0]).toMatch(/user:12345:rw-[^]*user.note="kept"/);
    });

    it.skipIf(!needs('setfacl'))('gives a new file the mode of the umask, even under a default ACL', async () => {
      const [dir, host] = [project(), testPool().host(target())];
      sh('setfacl -d -m o::rwx .', dir);
      const mode = 0o666 & ~(await host.identity()).umask;
      expect(await host.apply([write(`${dir}/new`, '')])).toMatchObject([{ mode }]);
    });

    it.skipIf(!needs('root', 'chattr'))('sets flags, and fails plainly on an immutable file', async () => {
      const [dir, host] = [project(), testPool().host(target())];
      const path = `${dir}/file`;
      onTestFinished(() => void sh('chattr -i file', dir));
      await host.apply([write(path, 'old', { attributes: { flags: '+i' } })]);
      expect((await host.inspect(path, { flags: true })).flags?.letters).toContain('i');
      expect((await failureOf(host.apply([write(path, 'new')]))).message).toBe(`Operation not permitted: '${path}'`);
      await host.apply([{ kind: 'attributes', path, attributes: { flags: '-i', mode: 0o600 } }]);
      expect([await textOf(host, path), readdirSync(dir)]).toEqual(['old', ['file']]);
    });

    it('reads a source no faster than the host takes it', async () => {
      const relay = await testRelay(sshd);
      const host = testPool().host({ ...relay.target, helper });
      let furthestAhead = 0;
      function* source() {
        for (let given = 0; given < 8 * large.length; given += large.length) {
          furthestAhead = Math.max(furthestAhead, given - relay.counts.bytesSent);
          yield large;
        }
      }
      const content = streamed(Buffer.concat(Array(8).fill(large)), () =>
        Readable.from(source(), { objectMode: false }),
      );
      await host.apply([write(`${project()}/file`, '', { content })]);
      expect(furthestAhead).toBeLessThan(3 * large.length);
    });
  });

  it('loses no update among 20 writers on both servers, remote and local', async () => {
    const writer = (index: number) => ({ ...(index % 5 ? sshd.target : LOCAL), helper: index % 4 > 0 });
    await expectNoLostUpdates(Array.from({ length: 20 }, (_, index) => testPool().host(writer(index))));
  });

  it('lets exactly one of many writers create a file', async () => {
    const dir = project();
    const hosts = Array.from({ length: 8 }, (_, index) => testPool().host({ ...LOCAL, helper: index % 2 > 0 }));
    for (const name of ['a', 'b', 'c', 'd']) {
      const validate = name < 'c' ? { argv: ['true', '%s'] } : undefined;
      const tries = hosts.map((host, index) =>
        host.apply([write(`${dir}/${name}`, `${index}`, { expect: 'absent', validate })]),
      );
      const codes = await Promise.all(
        tries.map((each) =>
          each.then(
            ([info]) => info!.links,
            (error) => error.code,
          ),
        ),
      );
      expect(codes.toSorted()).toEqual([1, ...Array(7).fill('ESTALE')]);
      expect(readFileSync(`${dir}/${name}`, 'utf8')).toBe(`${codes.indexOf(1)}`);
    }
    expect(readdirSync(dir)).toEqual(['a', 'b', 'c', 'd']);
  });

  it('lets ten hosts remove one folder at once', async () => {
    const bin = project();
    installBusyBox(bin);
    const busyBox = (await testSshd([`SetEnv PATH=${bin}`])).target;
    const kinds: Target[] = [
      LOCAL,
      { ...LOCAL, helper: false },
      { ...busyBox, helper: false },
      { ...sshd.target, connection: 'sftp' },
    ];
    for (const kind of kinds) {
      const dir = project();
      sh('for d in $(seq 10); do mkdir -p tree/$d; (cd tree/$d; touch $(seq 30)); done', dir);
      const hosts = Array.from({ length: kind.connection === 'local' ? 10 : 3 }, () => testPool().host(kind));
      await Promise.all(hosts.map((host) => host.identity()));
      await Promise.all(hosts.map((host) => host.apply([{ kind: 'remove', path: `${dir}/tree` }])));
      expect(readdirSync(dir)).toEqual([]);
    }
  });

  describe.skipIf(!needs('busybox'))('on a host without flock', () => {
    async function hostWithoutFlock() {
      const bin = project();
      installBusyBox(bin, ['flock']);
      return (await testSshd([`SetEnv PATH=${bin}`])).target;
    }

    it('loses no update either', async () => {
      const target = await hostWithoutFlock();
      await expectNoLostUpdates(
        Array.from({ length: 8 }, (_, index) => testPool().host({ ...target, helper: index < 5 })),
      );
    });

    it.each(SERVERS)(
      "$server respects a living process's lock, and breaks it once that is dead",
      async ({ helper }) => {
        const [dir, target] = [project({ file: 'old' }), await hostWithoutFlock()];
        const owner = spawn('sleep', ['60']);
        writeFileSync(`${dir}/.tsible-lock-${owner.pid}-test`, '');
        const written = testPool()
          .host({ ...target, helper })
          .apply([write(`${dir}/file`, 'new')]);
        await eventually(() => expect(sh('sleep 0.2; cat .tsible-*/file', dir)).toBe('new'));
        expect(readFileSync(`${dir}/file`, 'utf8')).toBe('old');
        owner.kill();
        await written;
        expect(readdirSync(dir)).toEqual(['file']);
      },
    );
  });
});
