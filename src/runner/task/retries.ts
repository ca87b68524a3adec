// `until`, `retries` and `delay`.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Call } from './call';
import { allHold } from './condition';
import { type Performed, holds } from './outcome';
import { rendering } from './templars';
import { templarWithResult } from './verdict';

const DEFAULT_RETRIES = 3;
const DEFAULT_DELAY_SECONDS = 5;

/** Tries until the task's `until` holds or its retries are used up. `attempt` gets the count that its result shows. */
export async function withRetries(call: Call, attempt: (attempts?: number) => Promise<Performed>): Promise<Performed> {
  const { task, play, info, host } = call.assignment;
  const retries = call.own.number('retries') ?? (task.own.has('until') ? DEFAULT_RETRIES : 0);
  if (retries <= 0) return attempt();
  for (let attempts = 1; ; attempts++) {
    const performed = await attempt(Math.min(attempts, retries));
    if (await rendering(call.assignment, () => isDone(call, performed))) return performed;
    if (attempts > retries) {
      const result = new Map(performed.result).set('failed', true);
      return { ...performed, result, failure: performed.failure ?? { code: 'retries-exhausted' } };
    }
    play.run.emit({ type: 'retry', task: info, host, retriesLeft: retries - attempts + 1 });
    const delay = call.own.number('delay') ?? DEFAULT_DELAY_SECONDS;
    await sleep((delay < 0 ? 1 : delay) * 1000, undefined, { signal: play.run.options.signal });
  }
}

function isDone(call: Call, { result, isFinal }: Performed): boolean {
  const wasLeftOut = call.mode !== 'off' && holds(result, 'skipped');
  if (isFinal || wasLeftOut || holds(result, 'unreachable')) return true;
  const until = call.assignment.task.own.get('until');
  return until ? allHold(until, templarWithResult(call, result)) : !holds(result, 'failed');
}
