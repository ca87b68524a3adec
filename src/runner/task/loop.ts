import { setTimeout as sleep } from 'node:timers/promises';
import { Tainted } from '../../ansible/marked';
import { TsibleError } from '../../errors/error';
import type { Loop } from '../../playbook/model';
import { pyStr } from '../../python/repr';
import { type Dict, dictOf } from '../../python/values';
import { type Templar, UndefinedError } from '../../templating/templar';
import { placeOfKey } from '../../yaml/places';
import { attempt } from './attempt';
import { allHold, failurePolicy, skipOutcome } from './condition';
import { LARGEST_BATCH, isBatchable, runBatch } from './loop-batch';
import { type LoopPlan, itemLayer, planLoop } from './loop-items';
import { type Assignment, type Looped, type Outcome, consequencesOf, endsLoop, faultyOutcome, holds } from './outcome';
import { publishItem } from './publish';
import { rendering, templarOf } from './templars';
import { unlessUnknown } from './unknown';

export async function runLoop(assignment: Assignment, loop: Loop): Promise<Outcome> {
  const planned = await rendering(assignment, () => planItems(assignment, loop));
  return 'kind' in planned ? unlessUnknown(assignment, planned) : runItems(assignment, loop, planned);
}

/** Gives the items, or the outcome of a loop that has none. */
function planItems(assignment: Assignment, loop: Loop): LoopPlan | Outcome {
  const templar = templarOf(assignment);
  try {
    const plan = planLoop(loop, assignment.info.action, templar);
    if (plan.items.length > 0) return plan;
  } catch (error) {
    if (!(error instanceof TsibleError)) throw error;
    return withoutItems(assignment, templar, error);
  }
  const result = dictOf({ changed: false, skipped: true, skipped_reason: 'No items in the list', results: [] });
  return { kind: 'skipped', result, policy: failurePolicy(assignment, templar) };
}

/** A loop over something undefined is no fault when the task's condition is there to guard against just that. */
function withoutItems(assignment: Assignment, templar: Templar, error: TsibleError): Outcome {
  const policy = failurePolicy(assignment, templar);
  try {
    const skipped = error instanceof UndefinedError ? skipOutcome(assignment, templar, policy) : undefined;
    return skipped ?? faultyOutcome(error, policy);
  } catch (conditionError) {
    if (!(conditionError instanceof TsibleError)) throw conditionError;
    return faultyOutcome(error, policy);
  }
}

async function runItems(assignment: Assignment, loop: Loop, plan: LoopPlan): Promise<Outcome> {
  const outcomes: Outcome[] = [];
  // What earlier items registered or set, which later ones see.
  const carried: Dict = new Map();
  // The last item is told with the task's own result, so that no other host's line comes between them.
  const isLast = (outcome: Outcome): boolean =>
    outcomes.length === plan.items.length ||
    assignment.play.run.interrupted ||
    (holds(outcome.result, 'unreachable') && !outcome.policy.ignoreUnreachable && !outcome.delegate);
  for await (const attempted of attemptItems(assignment, plan, carried)) {
    if (endsLoop(attempted)) return attempted;
    const variables = plan.items[outcomes.length]!;
    const onTop = [carried, itemLayer(plan, variables)];
    const item = { loop, plan, variables, onTop };
    const outcome = loop.control.has('label')
      ? await rendering(assignment, () => asItem(assignment, attempted, item))
      : asItem(assignment, attempted, item);
    outcomes.push(outcome);
    if (isLast(outcome)) break;
    carry(assignment, outcome, carried);
    const breaks =
      loop.control.has('break_when') && (await rendering(assignment, () => breakVerdict(assignment, loop, onTop)));
    if (breaks === true) break;
    publishItem(assignment, outcome);
    if (breaks) return faultyOutcome(breaks, outcome.policy);
  }
  return combine(outcomes);
}

/** Whether `break_when` ends the loop after an item, or the fault in it. */
function breakVerdict(assignment: Assignment, loop: Loop, onTop: readonly Dict[]): boolean | TsibleError {
  const value = loop.control.get('break_when') ?? [];
  if (Array.isArray(value) && value.length === 0) return false;
  try {
    return allHold(
      { value, place: placeOfKey(loop.control, 'break_when') ?? loop.items.place },
      templarOf(assignment, { onTop }),
    );
  } catch (error) {
    if (error instanceof TsibleError) return error;
    throw error;
  }
}

/** In batches while that works, and from then on one by one. */
async function* attemptItems(assignment: Assignment, plan: LoopPlan, carried: Dict): AsyncGenerator<Outcome> {
  const { signal } = assignment.play.run.options;
  const layers = plan.items.map((variables) => itemLayer(plan, variables));
  let done = 0;
  let batching = layers.length > 1 && plan.pauseSeconds === 0 && isBatchable(assignment);
  while (batching && done < layers.length) {
    const items = layers.slice(done, done + LARGEST_BATCH);
    const outcomes = await runBatch(assignment, items);
    yield* outcomes;
    done += outcomes.length;
    batching = outcomes.length === items.length;
  }
  for (; done < layers.length; done++) {
    signal?.throwIfAborted();
    if (done > 0 && plan.pauseSeconds > 0) {
      await sleep(plan.pauseSeconds * 1000, undefined, { signal });
      assignment.play.run.machines.shelf.clear();
    }
    yield await attempt(assignment, { onTop: [carried, layers[done]!] });
  }
}

function asItem(
  assignment: Assignment,
  outcome: Outcome,
  { loop, plan, variables, onTop }: { loop: Loop; plan: LoopPlan; variables: Dict; onTop: Dict[] },
): Outcome {
  const result = new Map([...outcome.result, ...variables]);
  const item = { label: pyStr(variables.get(plan.variable)!), variables: onTop.at(-1)! };
  const label = loop.control.get('label');
  if (label === undefined) return { ...outcome, result, item };
  try {
    return { ...outcome, result, item: { ...item, label: pyStr(templarOf(assignment, { onTop }).render(label)) } };
  } catch (error) {
    if (!(error instanceof TsibleError)) throw error;
    result.set('failed', true).set('msg', `Failed to template loop_control.label: ${error.message}`);
    return { ...outcome, result, failure: error, item: { ...item, label: 'None' } };
  }
}

function carry({ task }: Assignment, outcome: Outcome, carried: Dict): void {
  const register = task.own.get('register');
  if (register) carried.set(pyStr(register.value), new Tainted(outcome.result));
  for (const effect of consequencesOf(outcome).effects) {
    if (effect.kind === 'run' || effect.kind === 'facts' || effect.owner) continue;
    for (const [name, value] of effect.variables) carried.set(name, value);
  }
}

function withoutWarnings(result: Dict): Dict {
  return result.has('warnings') ? new Map([...result].filter(([key]) => key !== 'warnings')) : result;
}

function combine(items: Outcome[]): Looped {
  const having = (key: string): Outcome[] => items.filter(({ result }) => holds(result, key));
  const [failed, unreachable] = [having('failed'), having('unreachable')];
  const skipped = having('skipped').length === items.length;
  let msg = skipped ? 'All items skipped' : 'All items completed';
  if (failed.length > 0) msg = 'One or more items failed';
  // As in Ansible, the items' warnings move to the result of the whole loop.
  const warnings = items.flatMap(({ result }) => result.get('warnings') ?? []);
  const result = dictOf({
    results: items.map((item) => withoutWarnings(item.result)),
    warnings: warnings.length > 0 ? warnings : undefined,
    skipped,
    changed: having('changed').length > 0,
    failed: failed.length > 0 || undefined,
    unreachable: unreachable.length > 0 || undefined,
    msg,
  });
  const policy = {
    noLog: items.some((item) => item.policy.noLog),
    ignoreErrors: failed.every((item) => item.policy.ignoreErrors),
    ignoreUnreachable: unreachable.every((item) => item.policy.ignoreUnreachable),
  };
  return {
    kind: 'looped',
    result,
    policy,
    failure: unreachable[0]?.failure ?? (failed.length > 0 ? { code: 'items-failed' } : undefined),
    items,
    notify: items.flatMap((item) => consequencesOf(item).notify),
    effects: items.flatMap((item) => consequencesOf(item).effects),
  };
}
