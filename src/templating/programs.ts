// Running a program on the controller for a lookup.
import type * as ChildProcess from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { LIMITS, limitError } from '../errors/limits';
import { TemplateError } from './templar';

export interface Program {
  readonly path: string;
  readonly args: string[];
  readonly cwd?: string;
  readonly input?: string;
}

export interface ProgramResult {
  readonly status: number | null;
  readonly signal: NodeJS.Signals | null;
  readonly stdout: Buffer;
  readonly stderr: Buffer;
}

const childProcess = (): typeof ChildProcess => require('node:child_process') as typeof ChildProcess;
const tooMuchOutput = (): Error => limitError('capturedOutput', "this lookup's command");
const cannotRun = (path: string, error: Error): Error => new TemplateError(`could not run ${path}: ${error.message}`);

export function runBlocking({ path, args, cwd, input }: Program): ProgramResult {
  const result = childProcess().spawnSync(path, args, { cwd, input, maxBuffer: LIMITS.capturedOutput.most });
  const failure: NodeJS.ErrnoException | undefined = result.error;
  if (failure?.code === 'ENOBUFS') throw tooMuchOutput();
  if (failure && failure.code !== 'EPIPE') throw cannotRun(path, failure);
  return result;
}

/** The program stays in our process group, so that one such as `gpg` can ask at the terminal. */
export function runAwaited({ path, args, cwd, input }: Program, abort?: AbortSignal): Promise<ProgramResult> {
  return new Promise((resolve, reject) => {
    let child: ChildProcess.ChildProcessWithoutNullStreams;
    try {
      child = childProcess().spawn(path, args, { cwd });
    } catch (error) {
      return reject(cannotRun(path, error as Error));
    }
    const stop = (reason: Error): void => {
      abort?.removeEventListener('abort', onAbort);
      killWithDescendants(child);
      for (const stream of child.stdio ?? []) stream?.destroy();
      reject(reason);
    };
    const onAbort = (): void => stop(abort!.reason as Error);
    abort?.addEventListener('abort', onAbort);
    child.on('error', (error) => stop(cannotRun(path, error)));
    if (child.pid === undefined) return;

    let size = 0;
    const collect = (stream: NodeJS.ReadableStream): Buffer[] => {
      const chunks: Buffer[] = [];
      stream.on('data', (chunk: Buffer) => {
        chunks.push(chunk);
        size += chunk.length;
        if (size > LIMITS.capturedOutput.most) stop(tooMuchOutput());
      });
      return chunks;
    };
    const [stdout, stderr] = [collect(child.stdout), collect(child.stderr)];
    child.stdin.on('error', () => undefined).end(input);
    child.on('close', (status, signal) => {
      abort?.removeEventListener('abort', onAbort);
      resolve({ status, signal, stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr) });
    });
  });
}

export function killWithDescendants(child: ChildProcess.ChildProcess): void {
  const hasEnded = child.exitCode !== null || child.signalCode !== null;
  if (child.pid !== undefined && !hasEnded) killTree(child.pid);
}

/** Each is frozen first, so that it starts no child that we would miss. */
function killTree(pid: number): void {
  try {
    process.kill(pid, 'SIGSTOP');
    childrenOf(pid).forEach(killTree);
    process.kill(pid, 'SIGKILL');
  } catch {
    // It has ended, or belongs to another user.
  }
}

function childrenOf(pid: number): number[] {
  let listed: string;
  try {
    const threads = readdirSync(`/proc/${pid}/task`);
    listed = threads.map((thread) => readFileSync(`/proc/${pid}/task/${thread}/children`, 'utf8')).join(' ');
  } catch {
    listed = childProcess().spawnSync('pgrep', ['-P', String(pid)], { encoding: 'utf8' }).stdout ?? '';
  }
  return (listed.match(/\d+/g) ?? []).map(Number);
}
