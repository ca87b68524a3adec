// The `timeout` keyword, and the limit of an `async` task.
import { TsibleError } from '../../errors/error';
import { failureResult } from '../../modules/invoke';
import { type Dict, dictOf } from '../../python/values';
import type { Call } from './call';
import type { Attempted } from './hand-over';
import type { Assignment } from './outcome';

const LONGEST_TIMER_MS = 2 ** 31 - 1;

export interface TimeLimit {
  readonly seconds: number;
  readonly message: string;
  /** More keys for the result. */
  readonly details?: Dict;
}

/** Runs `work` within the task's `timeout` or `outerLimit`, whichever is shorter. Its signal aborts when time is up. */
export async function withTimeLimit(
  call: Call,
  outerLimit: TimeLimit | undefined,
  work: (deadline?: AbortSignal) => Promise<Attempted>,
): Promise<Attempted> {
  const limit = shorter(timeoutOf(call), outerLimit);
  if (!limit) return work();
  const deadline = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const expiry = new Promise<Attempted>((resolve) => {
    const expire = (): void => {
      const error = new TsibleError(limit.message, { code: 'timeout' });
      resolve({ result: new Map([...failureResult(error), ...(limit.details ?? [])]), error });
      deadline.abort(error);
    };
    timer = setTimeout(expire, Math.min(limit.seconds * 1000, LONGEST_TIMER_MS));
  });
  try {
    return await Promise.race([expiry, work(deadline.signal)]);
  } finally {
    clearTimeout(timer);
  }
}

function timeoutOf({ keywords, assignment: { play, info } }: Call): TimeLimit | undefined {
  const seconds = keywords.number('timeout') ?? play.run.config.get('TASK_TIMEOUT');
  if (seconds <= 0) return undefined;
  const message = play.run.config.semantics.structuredFailures
    ? `Task failed: Timed out after ${seconds} second(s).`
    : `The ${info.action} action failed to execute in the expected time frame (${seconds}) and was terminated`;
  return { seconds, message, details: dictOf({ timedout: { period: seconds } }) };
}

function shorter(first: TimeLimit | undefined, second: TimeLimit | undefined): TimeLimit | undefined {
  if (!first || !second) return first ?? second;
  return second.seconds < first.seconds ? second : first;
}

/** Whether the task has no retries, no job and no time limit. */
export function isUntimed({ task, play }: Pick<Assignment, 'task' | 'play'>): boolean {
  const isTimed =
    ['until', 'retries', 'async'].some((name) => task.own.has(name)) || task.scope.keywords.has('timeout');
  return !isTimed && play.run.config.get('TASK_TIMEOUT') === 0;
}
