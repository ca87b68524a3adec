// A module that a plugin leaves running on the host, to ask after it later, perhaps over a new connection.
import { setTimeout as sleep } from 'node:timers/promises';
import { UnreachableError } from '../../errors/error';
import { delegating } from '../../host/delegate';
import type { Host } from '../../host/host';
import { eraseJob, jobFile, startJob } from '../../modules/commands/jobs';
import type { ModuleContext } from '../../modules/context';
import { type Dict, dictOf } from '../../python/values';
import { readResult } from '../modules/result';

interface Job {
  readonly id: string;
  readonly seconds: number;
}

/**
 * Ansible lets a job outlive its limit by some seconds, and plugins count on it: `iptables_state` waits out the whole
 * limit before it rolls back rules that lock the controller out.
 */
const GRACE_SECONDS = 30;
const RETRY_MS = 1000;

/** A host on which a program is started and left. It answers as a module that has started would. */
export function detaching(host: Host, job: Job): Host {
  return {
    ...delegating(host),
    async run(command) {
      const started = await startJob(host, command, {
        id: job.id,
        seconds: job.seconds + GRACE_SECONDS,
        shown: 'a module',
        strip: false,
      });
      return { code: 0, stdout: Buffer.from(`${JSON.stringify(started)}\n`), stderr: Buffer.alloc(0) };
    },
  };
}

/** A job may cut the host off for a while, so logging in is tried until `lastTry`, when the job can no longer be running. */
export async function logInDespiteJob({ connection, signal }: ModuleContext, lastTry: number): Promise<void> {
  while (Date.now() < lastTry) {
    try {
      await connection.hostWithoutBecome().identity();
      return;
    } catch (error) {
      if (!(error instanceof UnreachableError)) throw error;
    }
    await sleep(RETRY_MS);
    signal?.throwIfAborted();
    await connection.reconnect();
  }
}

/** When a job that starts now will have ended. */
export function endOfJob({ seconds }: Job): number {
  return Date.now() + (seconds + GRACE_SECONDS) * 1000;
}

export function jobStatus(context: ModuleContext, { id }: Job, cleansUp: boolean): Promise<Dict> {
  return cleansUp ? erase(context, id) : readStatus(context, id);
}

async function erase({ host }: ModuleContext, id: string): Promise<Dict> {
  const file = await jobFile(host, id);
  await eraseJob(host, file);
  return dictOf({ ansible_job_id: id, erased: file });
}

/** What the `async_status` module would say. */
async function readStatus(context: ModuleContext, id: string): Promise<Dict> {
  const { host } = context;
  const file = await jobFile(host, id);
  const common = { ansible_job_id: id, results_file: file, started: 1 };
  const read = async (ending: string): Promise<Buffer | undefined> =>
    (await host.inspect(file + ending, { content: true })).content;
  const [status, stdout = Buffer.alloc(0), stderr = Buffer.alloc(0)] = await Promise.all(
    ['.rc', '.stdout', '.stderr'].map(read),
  );
  if (!status) return dictOf({ ...common, finished: 0 });
  const result = readResult({ code: Number(status.toString()), stdout, stderr }, context);
  return dictOf({ ...result, ...common, finished: 1 });
}
