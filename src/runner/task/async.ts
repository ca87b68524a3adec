// `async` and `poll`.
import { TsibleError, messageOf } from '../../errors/error';
import { failureResult } from '../../modules/invoke';
import { dictOf } from '../../python/values';
import type { BackgroundJob } from '../run-state';
import type { Call } from './call';
import type { Attempted } from './hand-over';
import type { TimeLimit } from './time-limit';

export interface AsyncJob {
  readonly id: string;
  readonly seconds: number;
  /** `poll: 0`: the play goes on without waiting for it. */
  readonly isDetached: boolean;
}

export function asyncJobOf({ own, mode }: Call): AsyncJob | undefined {
  const seconds = own.number('async') ?? 0;
  if (seconds <= 0) return undefined;
  if (mode === 'isolated') {
    throw new TsibleError('check mode and async cannot be used on same task.', { code: 'keyword-value' });
  }
  const id = `j${Math.floor(Math.random() * 1e12)}.${process.pid}`;
  return { id, seconds, isDetached: mode === 'off' && own.number('poll') === 0 };
}

/** `work` gets the time limit that the job sets. */
export async function withAsync(
  call: Call,
  job: AsyncJob | undefined,
  work: (limit?: TimeLimit) => Promise<Attempted>,
): Promise<Attempted> {
  // A module that detaches leaves its own work on the host, where the limit is kept.
  if (!job || (job.isDetached && call.module.detaches)) return work();
  const { id, seconds } = job;
  const running = work({ seconds, message: `async task did not complete within the requested time - ${seconds}s` });
  if (job.isDetached) return leaveRunning(call, id, running);
  const attempted = await running;
  attempted.result.set('ansible_job_id', id).set('started', 1).set('finished', 1);
  return attempted;
}

/** A module runs on the controller, so the run waits for such a job before it ends. */
function leaveRunning(call: Call, id: string, running: Promise<Attempted>): Attempted {
  const job: BackgroundJob = {
    done: running
      .catch((error: unknown) => ({ result: failureResult(new TsibleError(messageOf(error))) }))
      .then(({ result }) => void (job.result = result)),
  };
  call.assignment.play.run.jobs.set(id, job);
  return { result: dictOf({ ansible_job_id: id, changed: true, failed: false, started: 1, finished: 0 }) };
}
