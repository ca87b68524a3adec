// Conditions: whether a task runs, whether it changed or failed, and whether to try again.
import { setTimeout as sleep } from 'node:timers/promises';
import { TsibleError } from '../../errors/error';
import type { Written } from '../../playbook/model';
import { Tainted } from '../../ansible/marked';
import { pyStr } from '../../python/repr';
import type { Dict, Value } from '../../python/values';
import type { Templar, Variables } from '../../templating/templar';
import { Layers } from '../variables/layers';
import type { Call } from './call';
import { type Outcome, holds } from './outcome';

const DEFAULT_RETRIES = 3;
const DEFAULT_DELAY_SECONDS = 5;

/** The first condition that does not hold, if any. */
export function falseCondition(conditions: readonly Written[], templar: Templar): Written | undefined {
  return conditions.find(({ value, place }) => {
    try {
      return !templar.condition(value, place);
    } catch (error) {
      if (!(error instanceof TsibleError) || error.message.startsWith('The conditional check')) throw error;
      const message = `The conditional check '${pyStr(value)}' failed. The error was: ${error.message}`;
      throw new TsibleError(message, { place: error.place ?? place, hint: error.hint });
    }
  });
}

function allHold({ value, place }: Written, templar: Templar): boolean {
  const conditions = [value].flat().map((condition) => ({ value: condition, place }));
  return falseCondition(conditions, templar) === undefined;
}

/** Runs the task until its `until` holds or its retries are used up, judging each attempt. */
export async function withRetries(call: Call, attempt: () => Promise<Outcome>): Promise<Outcome> {
  const { task, play, info, host } = call.assignment;
  const until = task.own.get('until');
  const retries = call.own.number('retries') ?? (until ? DEFAULT_RETRIES : 0);
  for (let attempts = 1; ; attempts++) {
    const outcome = await attempt();
    const { result } = outcome;
    if (holds(result, 'unreachable')) return outcome;
    if (retries > 0) result.set('attempts', Math.min(attempts, retries));
    const error = judge(call, result);
    if (error) return { ...outcome, error };
    const wasLeftOut = call.mode !== 'off' && holds(result, 'skipped');
    if (retries <= 0 || wasLeftOut || (until ? allHold(until, seeing(call, result)) : !holds(result, 'failed')))
      return outcome;
    if (attempts > retries) {
      result.set('failed', true);
      return outcome;
    }
    play.run.emit({ type: 'retry', task: info, host, retriesLeft: retries - attempts + 1 });
    const delay = call.own.number('delay') ?? DEFAULT_DELAY_SECONDS;
    await sleep((delay < 0 ? 1 : delay) * 1000, undefined, { signal: play.run.options.signal });
  }
}

/** Applies `changed_when` and `failed_when`. A fault in either fails the task but keeps its result. */
function judge(call: Call, result: Dict): TsibleError | undefined {
  if (holds(result, 'skipped')) return undefined;
  for (const key of ['changed', 'failed']) {
    const written = call.assignment.task.own.get(`${key}_when`);
    if (!written || (Array.isArray(written.value) && written.value.length === 0)) continue;
    try {
      result.set(key, allHold(written, seeing(call, result)));
      if (key === 'failed') result.set('failed_when_result', result.get(key)!);
    } catch (error) {
      if (!(error instanceof TsibleError)) throw error;
      result.set('failed', true).set(`${key}_when_result`, error.message);
      return error;
    }
  }
  return undefined;
}

/** A templar to which the result is already registered and its facts are known. */
function seeing(call: Call, result: Dict): Templar {
  const known: Dict = new Map();
  const facts = result.get('ansible_facts');
  if (facts instanceof Map) for (const [name, value] of facts) known.set(name, new Tainted(value));
  const register = call.assignment.task.own.get('register');
  if (register) known.set(pyStr(register.value), new Tainted(result));
  return call.templar.over(new Layers([asLayer(call.templar.variables), known]));
}

function asLayer(variables: Variables): { get: Variables['get']; keys: () => Iterable<Value> } {
  return { get: (name) => variables.get(name), keys: () => variables.names() };
}
