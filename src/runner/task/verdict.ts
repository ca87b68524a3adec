// `changed_when` and `failed_when`: the task's own word on what its module did.
import { Tainted } from '../../ansible/marked';
import { TsibleError } from '../../errors/error';
import type { Task } from '../../playbook/model';
import { pyStr } from '../../python/repr';
import type { Dict, Value } from '../../python/values';
import type { Templar, Variables } from '../../templating/templar';
import { Layers } from '../../variables/layers';
import type { Call } from './call';
import { allHold } from './condition';
import { type Failure, type Performed, holds } from './outcome';

/** A fault in either condition fails the task but keeps its result. */
export function judge(call: Call, performed: Performed): Performed {
  const { own } = call.assignment.task;
  if (holds(performed.result, 'skipped') || holds(performed.result, 'unreachable')) return performed;
  const result = new Map(performed.result);
  for (const key of ['changed', 'failed']) {
    const written = own.get(`${key}_when`);
    if (!written || (Array.isArray(written.value) && written.value.length === 0)) continue;
    try {
      result.set(key, allHold(written, templarWithResult(call, result)));
      if (key === 'failed') result.set('failed_when_result', result.get(key)!);
    } catch (error) {
      if (!(error instanceof TsibleError)) throw error;
      result.set('failed', true).set(`${key}_when_result`, error.message);
      return { ...performed, result, failure: error, isFinal: true };
    }
  }
  if (!holds(result, 'failed') && result.has('exception') && call.templar.semantics.structuredFailures) {
    result.set('failed_when_suppressed_exception', result.get('exception')!).delete('exception');
  }
  const failure: Failure | undefined = holds(result, 'failed')
    ? (performed.failure ?? { code: 'failed-when' })
    : undefined;
  return { ...performed, result, failure };
}

export function hasVerdict({ own }: Task): boolean {
  return own.has('changed_when') || own.has('failed_when');
}

/** A templar to which the result is already registered and its facts are known. */
export function templarWithResult(call: Call, result: Dict): Templar {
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
