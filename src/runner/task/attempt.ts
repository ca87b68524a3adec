// The pipeline of one task, or of one item of its loop: condition, arguments, route, attempt, verdict.
import { TsibleError, ifKnown } from '../../errors/error';
import { FREE_FORM } from '../../playbook/action';
import { includeArguments } from '../../playbook/inclusions';
import { runnerAction } from '../../playbook/keywords';
import type { Task } from '../../playbook/model';
import { pyStr } from '../../python/repr';
import { type Dict, dictOf, isDict } from '../../python/values';
import type { Templar } from '../../templating/templar';
import { Keywords } from '../../variables/keywords';
import { BadDelegate, type Call, chooseDelegate, prepareCall } from './call';
import { failurePolicy, skipOutcome } from './condition';
import {
  type Assignment,
  type FailurePolicy,
  type Included,
  type Outcome,
  type Performed,
  type Ran,
  faultyOutcome,
  holds,
} from './outcome';
import { perform } from './perform';
import { withRetries } from './retries';
import { type ItemSetting, NO_ITEM, rendering, runningTemplar } from './templars';
import { unlessUnknown } from './unknown';
import { tellForecast, tellJournal } from './unseen-work';
import { hasVerdict, judge } from './verdict';

export async function attempt(assignment: Assignment, item = NO_ITEM): Promise<Outcome> {
  const outcome = await runPipeline(assignment, item);
  return outcome.kind === 'faulty' && assignment.play.run.config.semantics.loopsPastFaults
    ? { ...outcome, endsLoop: false }
    : outcome;
}

async function runPipeline(assignment: Assignment, item: ItemSetting): Promise<Outcome> {
  const prepared = await rendering(assignment, () => prepare(assignment, item));
  if ('kind' in prepared) return unlessUnknown(assignment, prepared);
  try {
    return unlessUnknown(assignment, await runCall(prepared), prepared);
  } catch (error) {
    if (!(error instanceof TsibleError)) throw error;
    return unlessUnknown(assignment, faultyOutcome(error, prepared.policy), prepared);
  }
}

/** The steps that only render. They give the call to make, or the outcome of a task that calls no module. */
function prepare(assignment: Assignment, item: ItemSetting): Call | Outcome {
  const templar = runningTemplar(assignment, item);
  const policy = failurePolicy(assignment, templar);
  try {
    const chosen = templar.semantics.rendersDelegateFirst ? chooseDelegate(assignment.task, templar) : undefined;
    const skipped = skipOutcome(assignment, templar, policy);
    if (skipped) return skipped;
    if (runnerAction(assignment.task.action)) return includedOutcome(assignment.task, templar, policy);
    return prepareCall(assignment, item, templar, policy, chosen);
  } catch (error) {
    if (!(error instanceof TsibleError)) throw error;
    return { ...faultyOutcome(error, policy), delegate: delegateOfFault(assignment, templar, error) };
  }
}

function includedOutcome(task: Task, templar: Templar, policy: FailurePolicy): Included {
  const args = includeArguments(task, (written) => templar.render(written));
  const file = args.get('_raw_params') ?? args.get('file');
  const result = dictOf({ changed: false, include: file, include_args: file ? {} : args });
  return { kind: 'included', result, policy, args };
}

async function runCall(call: Call): Promise<Ran> {
  const { assignment, policy, wantsDiff } = call;
  const args = argumentsAsGiven(call);
  const performed = await withRetries(call, (attempts) => performAndJudge(call, attempts));
  tellForecast(call, performed);
  const { result, failure, effects, shows, bridged } = performed;
  // When one item of a loop changes something, the handlers that any item names are due.
  const mayNotify = holds(result, 'changed') || assignment.task.loop !== undefined;
  const notify = mayNotify ? call.keywords.list('notify').map(pyStr) : [];
  const delegate = call.router.delegateLabel();
  return { kind: 'ran', result, policy, failure, args, effects, shows, bridged, notify, delegate, wantsDiff };
}

async function performAndJudge(call: Call, attempts: number | undefined): Promise<Performed> {
  const performed = await perform(call, attempts);
  tellJournal(call, performed);
  return hasVerdict(call.assignment.task) ? rendering(call.assignment, () => judge(call, performed)) : performed;
}

/** Free-form text goes back under the name that Ansible gives it. */
function argumentsAsGiven({ args, module: { freeForm }, assignment }: Call): Dict {
  const wasFreeForm =
    freeForm !== undefined && assignment.task.args.some((layer) => isDict(layer) && layer.has(FREE_FORM));
  return wasFreeForm ? new Map([...args].map(([name, value]) => [name === freeForm ? FREE_FORM : name, value])) : args;
}

function delegateOfFault({ task, host }: Assignment, templar: Templar, error: TsibleError): string | undefined {
  if (error instanceof BadDelegate) return error.written;
  const delegate = ifKnown(() => new Keywords(task.scope.keywords, templar).text('delegate_to'));
  return delegate === host ? undefined : delegate;
}
