// One attempt at a call: the module inside its wrappers, and its result made whole.
import { type TsibleError, UnreachableError } from '../../errors/error';
import { UnknownOptionError } from '../../modules/arguments';
import { invocationOf } from '../../modules/invocation';
import { addOutputLines } from '../../modules/output-lines';
import { pyStr } from '../../python/repr';
import { type Dict, isDict } from '../../python/values';
import { TemplateError } from '../../templating/templar';
import { withActionPlugin } from './action-plugin';
import { placeOfOption } from './arguments';
import { asyncJobOf, withAsync } from './async';
import { type Call, warnOfTask, whenItCounts } from './call';
import { moduleContext } from './context';
import { TaskControl } from './control';
import type { Attempted } from './hand-over';
import { type Failure, type Performed, holds, unreachableResult } from './outcome';
import { settleReadAhead } from './read-ahead';
import { guardingSecrets } from './rehearse';
import { withTimeLimit } from './time-limit';
import { excuseFutureUser } from './unseen-work';

/** `attempts` is the count to show in the result of a task that has retries. */
export async function perform(call: Call, attempts?: number): Promise<Performed> {
  const job = asyncJobOf(call);
  const control = new TaskControl(call, job?.isDetached ? job : undefined);
  const runModule = (deadline?: AbortSignal): Promise<Attempted> =>
    guardingSecrets(call, job?.isDetached === true, () =>
      withActionPlugin(call, (inner) => moduleContext(inner, control, deadline), job),
    );
  const attempted = await withAsync(call, job, (limit) => withTimeLimit(call, limit, runModule).catch(asUnreachable));
  settleReadAhead(call, job);
  const { result, error, handedOver } = excuseFutureUser(call, attempted);
  // An argument that the module renders itself fails as any other does, beyond the reach of `failed_when`.
  if (error instanceof TemplateError && call.module.unrendered) throw error;

  const bridged = handedOver ?? call.module.bridged;
  if (!bridged && showsInvocation(call))
    result.set('invocation', invocationOf(call.module, call.args, call.templar.semantics));
  if (!holds(result, 'unreachable')) addCommonKeys(call, result, attempts);
  if (result.has('ansible_job_id') && call.templar.semantics.jobFlagsAreBooleans) makeJobFlagsBoolean(result);
  passOnWarnings(call, result);
  const facts = result.get('ansible_facts');
  if (isDict(facts) && !call.module.staysOnController) control.reportFacts(facts);
  return { result, failure: failureOf(call, result, error), effects: control.effects, shows: control.shows, bridged };
}

function asUnreachable(error: unknown): Attempted {
  if (!(error instanceof UnreachableError)) throw error;
  return { result: unreachableResult(error), error };
}

/** Ansible leaves the arguments in the registered results of a loop only, and roles read them there. */
function showsInvocation({ assignment: { task }, router }: Call): boolean {
  return task.loop !== undefined && task.own.has('register') && router.wasUsed;
}

/** Gives every result the keys that playbooks count on. */
function addCommonKeys({ assignment }: Call, result: Dict, attempts: number | undefined): void {
  addOutputLines(result, assignment.task.own.has('register'));
  if (!result.has('failed')) result.set('failed', hasBadStatus(result));
  if (!result.has('changed')) result.set('changed', false);
  if (assignment.play.run.project.config.semantics.structuredFailures && holds(result, 'failed')) {
    result.set('exception', '(traceback unavailable)');
  }
  if (attempts !== undefined) result.set('attempts', attempts);
}

function makeJobFlagsBoolean(result: Dict): void {
  for (const key of ['started', 'finished'].filter((name) => result.has(name))) result.set(key, holds(result, key));
}

function hasBadStatus(result: Dict): boolean {
  return !['0', 'None'].includes(pyStr(result.get('rc') ?? 0));
}

function passOnWarnings(call: Call, result: Dict): void {
  const warnings = result.get('warnings');
  if (!Array.isArray(warnings)) return;
  for (const warning of warnings) whenItCounts(call, () => warnOfTask(call, pyStr(warning)));
}

function failureOf({ module, assignment }: Call, result: Dict, error: TsibleError | undefined): Failure | undefined {
  if (!error && !holds(result, 'failed')) return undefined;
  const place = error instanceof UnknownOptionError ? placeOfOption(assignment.task, error.option) : error?.place;
  if (error && error.code !== 'module-failed') return { code: error.code, place, hint: error.hint };
  const isOfCommand = module.effects === 'commands' && hasBadStatus(result);
  return { code: module.failureCode ?? (isOfCommand ? 'command-failed' : 'module-failed'), place, hint: error?.hint };
}
