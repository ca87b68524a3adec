import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { bytesToText } from '../../../src/python/surrogates';
import { project } from '../../support/cli';
import { hostileBytes } from './changes';
import { failureOf, sha1, type Subject } from './subject';

const sh = (script: string, ...args: string[]) => ['sh', '-c', script, 'sh', ...args];

function isRunning(pid: string) {
  try {
    return !/^\d+ \(.*\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

export function commandContract({ host }: Subject) {
  describe('run', () => {
    it('gives the status and both outputs, in the directory asked for', async () => {
      const cwd = project();
      const result = await host().run({ argv: sh('pwd; printf a >&2; printf b >&2; exit 127'), cwd });
      expect(result).toEqual({ code: 127, stdout: Buffer.from(`${cwd}\n`), stderr: Buffer.from('ab') });
      const killed = await host().run({ argv: sh('kill -9 $$') });
      expect([-9, 137]).toContain(killed.code);
      expect(killed.stderr.toString()).toBe('');
    });

    it('passes output on while the command runs, and still gives all of it', async () => {
      const cwd = project();
      const seen = { stdout: '', stderr: '' };
      const onOutput = (stream: 'stdout' | 'stderr', bytes: Buffer) => {
        seen[stream] += bytes;
        if (seen.stdout === 'early' && seen.stderr === 'a') writeFileSync(`${cwd}/go`, '');
      };
      const script =
        'printf early; printf a >&2; until [ -e go ]; do sleep 0.05; done; printf %0200000d 0; printf b >&2';
      const { code, stdout, stderr } = await host().run({ argv: sh(script), cwd, onOutput });
      expect(seen).toEqual({ stdout: `early${'0'.repeat(200_000)}`, stderr: 'ab' });
      expect([code, stdout.toString(), stderr.toString()]).toEqual([0, seen.stdout, seen.stderr]);
    });

    it('tells why a command cannot start', async () => {
      const dir = project({ text: 'plain' });
      const failure = (argv: string[], cwd?: string) => failureOf(host().run({ argv, cwd }));
      expect(await failure(['no-such-program'])).toMatchObject({ code: 'ENOENT', path: 'no-such-program' });
      expect(await failure([`${dir}/text`])).toMatchObject({ code: 'EACCES' });
      expect(await failure(['true'], `${dir}/none`)).toMatchObject({ code: 'ENOENT', path: `${dir}/none` });
      expect(await failure(['echo', 'a\0b'])).toMatchObject({ code: 'EINVAL' });
    });

    it('passes a large stdin, whether or not it is read', async () => {
      const stdin = randomBytes(1_500_000);
      expect(sha1((await host().run({ argv: ['cat'], stdin })).stdout)).toBe(sha1(stdin));
      expect((await host().run({ argv: ['true'], stdin })).code).toBe(0);
    });

    it('lets a command see neither the requests behind it nor any other descriptor', async () => {
      const subject = host();
      const probe = 'cat; for fd in 3 4 5 6 7 8 9; do (: >&$fd) 2>/dev/null && echo $fd; done; true';
      const results = await Promise.all([subject.run({ argv: sh(probe) }), subject.run({ argv: ['echo', 'next'] })]);
      expect(results.map(({ stdout }) => stdout.toString())).toEqual(['', 'next\n']);
    });

    it('does not wait for a daemon that keeps its output open', async () => {
      const pid = (await host().run({ argv: sh('sleep 300 & echo $!') })).stdout.toString().trim();
      onTestFinished(() => void process.kill(Number(pid)));
      expect(isRunning(pid)).toBe(true);
    });

    it('stops a command and its children on a signal, and works on', async () => {
      const [dir, subject, abort] = [project(), host(), new AbortController()];
      const argv = sh('sleep 300 & echo $! >"$1/tmp"; mv "$1/tmp" "$1/pid"; wait', dir);
      const running = subject.run({ argv, signal: abort.signal });
      await vi.waitUntil(() => existsSync(`${dir}/pid`), 30_000);
      abort.abort(new Error('Enough'));
      await expect(running).rejects.toThrow('Enough');
      await vi.waitUntil(() => !isRunning(readFileSync(`${dir}/pid`, 'utf8').trim()), 30_000);
      expect((await subject.run({ argv: ['true'] })).code).toBe(0);
    });

    it('carries any argument and variable byte for byte', async () => {
      const subject = host();
      const names = fc.constantFrom('VALUE', 'count', 'name', 'path', 'token');
      const args = fc.array(fc.oneof(hostileBytes, fc.constant(Buffer.alloc(0))), { minLength: 1, maxLength: 12 });
      const property = fc.asyncProperty(args, names, hostileBytes, async (words, name, value) => {
        const argv = sh(`printf '%s\\0' "$${name}" "$@"`, ...words.map(bytesToText));
        const { stdout } = await subject.run({ argv, environment: new Map([[name, bytesToText(value)]]) });
        expect(stdout).toEqual(Buffer.concat([value, ...words].flatMap((word) => [word, Buffer.of(0)])));
      });
      await fc.assert(property, { seed: 20240229, numRuns: 10, endOnFailure: true });
    });
  });
}
