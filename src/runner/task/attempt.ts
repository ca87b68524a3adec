// The steps of one task, or of one item of its loop.
import { TsibleError } from '../../errors/error';
import { runnerAction } from '../../playbook/keywords';
import { writtenArguments } from '../../playbook/task';
import { ZeroDivisionError } from '../../python/errors';
import { PatternError } from '../../python/re/tree';
import { pyStr } from '../../python/repr';
import { type Dict, dictOf } from '../../python/values';
import { createTemplar } from '../../templating/create';
import type { Templar, TemplateSurroundings } from '../../templating/templar';
import { Keywords } from '../keywords';
import { withConnectionVariables } from '../variables/connection-variables';
import type { Layer } from '../variables/layers';
import { surroundingsFor, variablesFor } from '../variables/precedence';
import { Call, type Interposer } from './call';
import { falseCondition, withRetries } from './judge';
import { type Assignment, type Outcome, failedOutcome, holds, statusOf } from './outcome';
import { perform } from './perform';
import { noteUnseenWork } from './unseen-work';

/** How an item of a loop differs from a task on its own. */
export interface ItemSetting {
  readonly onTop: readonly Layer[];
  readonly interposer?: Interposer;
  readonly surroundings?: TemplateSurroundings;
}

export function templarOf({ play, task, host }: Assignment, item: ItemSetting = { onTop: [] }): Templar {
  const variables = variablesFor(play, task.scope, host, item.onTop);
  return createTemplar(variables, item.surroundings ?? surroundingsFor(play, task.scope));
}

/** What a task sees once it runs, which is more than its name and its loop do. */
function runningTemplar({ play, task: { scope }, host }: Assignment, item: ItemSetting): Templar {
  const { onTop, surroundings = surroundingsFor(play, scope) } = item;
  const given = variablesFor(play, scope, host, onTop);
  const templar = (): Templar => createTemplar(given, surroundings);
  return createTemplar(withConnectionVariables({ play, scope, host, onTop, given, templar }), surroundings);
}

export async function attempt(assignment: Assignment, item: ItemSetting = { onTop: [] }): Promise<Outcome> {
  const templar = runningTemplar(assignment, item);
  const policy = failurePolicy(assignment, templar);
  try {
    const skipped = skipOutcome(assignment, templar);
    if (skipped) return { ...policy, ...skipped };
    if (runnerAction(assignment.task.action)) return { ...policy, ...inclusionOutcome(assignment, templar) };
    const call = new Call(assignment, templar, item.onTop, policy.noLog, item.interposer);
    // Node 20 is twenty times slower to add keys after a leading spread, and every task comes this way.
    return Object.assign(await callModule(call), policy);
  } catch (error) {
    if (!(error instanceof TsibleError)) throw error;
    // Ansible lets these two kinds of fault fail just their own item.
    const isContained = error.cause instanceof PatternError || error.cause instanceof ZeroDivisionError;
    return { ...policy, ...failedOutcome(error), endsLoop: !isContained };
  }
}

/** These must be known even when the rest of the task cannot be rendered; in doubt, hide and do not ignore. */
export function failurePolicy({ task, play }: Assignment, templar: Templar): Partial<Outcome> & { noLog: boolean } {
  const keywords = new Keywords(task.scope.keywords, templar);
  const flag = (name: string, inDoubt: boolean): boolean | undefined => {
    try {
      return keywords.flag(name);
    } catch (error) {
      if (!(error instanceof TsibleError)) throw error;
      return inDoubt;
    }
  };
  return {
    noLog: flag('no_log', true) ?? play.run.config.get('DEFAULT_NO_LOG'),
    ignoreErrors: flag('ignore_errors', false),
    ignoreUnreachable: flag('ignore_unreachable', false),
  };
}

export function skipOutcome({ task }: Assignment, templar: Templar): Outcome | undefined {
  const condition = falseCondition(task.scope.conditions, templar)?.value;
  if (condition === undefined) return undefined;
  const result = dictOf({
    changed: false,
    skipped: true,
    skip_reason: 'Conditional result was False',
    false_condition: typeof condition === 'boolean' ? condition : pyStr(condition),
  });
  return { result };
}

function inclusionOutcome({ task }: Assignment, templar: Templar): Outcome {
  const written = writtenArguments(task);
  written.delete('apply');
  const inclusion = templar.render(written) as Dict;
  const file = inclusion.get('_raw_params') ?? inclusion.get('file');
  return { result: dictOf({ changed: false, include: file, include_args: file ? {} : inclusion }), inclusion };
}

async function callModule(call: Call): Promise<Outcome> {
  const outcome = await withRetries(call, async () => noteUnseenWork(call, await perform(call)));
  noteCommands(call, outcome);
  // When one item of a loop changes something, the handlers that any item names are due.
  const mayNotify = holds(outcome.result, 'changed') || call.assignment.task.loop !== undefined;
  const notify = mayNotify ? call.keywords.list('notify').map(pyStr) : [];
  return { notify, delegate: call.delegateLabel(), wantsDiff: call.wantsDiff, ...outcome };
}

/** What a program does is beyond a dry run's foresight. */
function noteCommands(call: Call, { result, bridged }: Outcome): void {
  const wasHandedOver = bridged && !call.module.bridged;
  if (call.module.effects !== 'commands' && !wasHandedOver) return;
  const { play, info, host } = call.assignment;
  const status = statusOf(result);
  if (call.mode === 'predict' && (status === 'skipped' || status === 'changed' || bridged)) {
    play.run.hasUnforeseenWork = true;
    play.run.noteUncertain(
      info,
      host,
      status === 'skipped' ? 'was skipped' : 'may change files that were not foreseen',
    );
  }
}
