// What an outcome leaves behind: variables, notifications, counts, and the event that tells of it.
import { Tainted } from '../../ansible/marked';
import { TsibleError } from '../../errors/error';
import { runnerAction } from '../../playbook/keywords';
import { pyStr } from '../../python/repr';
import type { Facts } from '../../variables/facts';
import { notePlace } from '../../yaml/places';
import type { Status } from '../events';
import type { TracedTask } from '../options';
import type { Run } from '../run-state';
import { declaredModule } from '../task/arguments';
import {
  type Assignment,
  type Effect,
  type FailurePolicy,
  type Outcome,
  consequencesOf,
  holds,
  statusOf,
} from '../task/outcome';
import { publicResult, publishItem } from '../task/publish';
import { noteVariablesSet } from '../task/unknown';
import { describeFailedTask } from './failed-task';
import { notifyHandlers } from './notify';

export interface Recording {
  /** Who gets the variables: every host under `run_once`, else just the one. */
  readonly receivers: readonly string[];
  /** A `rescue` section waits for a failure here. */
  readonly rescuable: boolean;
  /** Ansible's recap counts a missing include as a failure even when it is rescued. */
  readonly isMissingInclude?: boolean;
}

/** Gives whether the host has failed. */
export function record(assignment: Assignment, outcome: Outcome, recording: Recording): boolean {
  const { play, task } = assignment;
  const status = statusOf(outcome.result);
  const succeeded = status === 'ok' || status === 'changed';
  const ignored = isIgnored(status, outcome.policy);
  const isInclusion = succeeded && runnerAction(task.action) !== undefined;

  play.run.options.trace?.note(traced(assignment, outcome));
  noteVariablesSet(assignment, outcome, recording.receivers);
  register(assignment, outcome, recording);
  if (succeeded) {
    const { effects, notify } = consequencesOf(outcome);
    for (const effect of effects) applyEffect(assignment, effect, recording);
    if (status === 'changed') notifyHandlers(assignment, notify);
  }
  if (!isInclusion) count(assignment, outcome, ignored, recording);
  if (status !== 'skipped' && status !== 'unreachable') noteRoleWork(assignment);

  const isLoop = outcome.kind === 'looped';
  if (isLoop) publishItem(assignment, outcome.items.at(-1)!);
  const hasOwnLine = outcome.policy.noLog && !play.run.config.semantics.labelsHiddenItems;
  const summary = isInclusion || (isLoop && !hasOwnLine && status !== 'skipped');
  play.run.emit({ type: 'host-result', ignored, summary, ...publicResult(assignment, outcome) });
  return status === 'failed' && !ignored;
}

function traced({ play, task, info, host }: Assignment, outcome: Outcome): TracedTask {
  const parts = (outcome.kind === 'looped' ? outcome.items : [outcome]).map((part) => ({
    status: statusOf(part.result),
    result: part.result,
    args: 'args' in part ? part.args : undefined,
    item: part.item?.label,
    noLog: part.policy.noLog,
    hidesContent: part.policy.noLog || (part.kind === 'ran' && !part.wantsDiff),
  }));
  return { info, host, module: declaredModule(task, play.run.project.library), parts };
}

function isIgnored(status: Status, { ignoreErrors, ignoreUnreachable }: FailurePolicy): boolean {
  if (status === 'failed') return ignoreErrors ?? false;
  return status === 'unreachable' && (ignoreUnreachable ?? false);
}

function noteRoleWork({ play, task: { scope }, host }: Assignment): void {
  if (!scope.role) return;
  const hosts = play.rolesWithWork.get(scope.role) ?? new Set<string>();
  play.rolesWithWork.set(scope.role, hosts.add(host));
}

function register({ play, task }: Assignment, { result }: Outcome, { receivers }: Recording): void {
  const name = task.own.get('register')?.value;
  if (name === undefined) return;
  for (const host of receivers) {
    const { assigned } = play.store.learntOf(host);
    assigned.set(pyStr(name), new Tainted(result));
    notePlace(assigned, pyStr(name), task.place);
  }
}

function applyEffect({ play, info }: Assignment, effect: Effect, { receivers }: Recording): void {
  if (effect.kind === 'run') return effect.apply();
  for (const host of effect.owner ? [play.store.inventoryHost(effect.owner).name] : receivers) {
    const learnt = play.store.learntOf(host);
    if (effect.kind === 'facts') {
      const refused = learnt.facts.add(effect.variables);
      for (const name of refused) play.run.project.warn(`Removed restricted key from module data: ${name}`, info.place);
      cacheFacts(play.run, host, learnt.facts);
      continue;
    }
    for (const [name, value] of effect.variables) {
      learnt[effect.kind].set(name, value);
      notePlace(learnt[effect.kind], name, info.place);
    }
  }
}

/** Once a dry run has left something out, its facts may describe a host that does not exist, and must not be kept. */
function cacheFacts({ project, options, hostStates, uncertain }: Run, host: string, facts: Facts): void {
  if (!project.factCache || options.rehearse) return;
  const hasLeftOut = (): boolean => uncertain.size > 0 || [...hostStates.values()].some(({ stats }) => stats?.changed);
  if (options.check === 'predict' && hasLeftOut()) return;
  try {
    project.factCache.write(host, facts.forCache());
  } catch (error) {
    if (!(error instanceof TsibleError)) throw error;
    project.warn(error.message, undefined, 'fact cache');
  }
}

function count(assignment: Assignment, outcome: Outcome, ignored: boolean, recording: Recording): void {
  const { result } = outcome;
  const state = assignment.play.run.stateOf(assignment.host);
  const status = statusOf(result);
  if (status === 'skipped') return state.count('skipped');
  if (ignored) state.count('ignored');
  else if (status === 'failed') return countFailure(assignment, outcome, recording);
  else if (status === 'unreachable') {
    state.unreachable = true;
    return state.count('unreachable');
  }
  state.count('ok');
  if (holds(result, 'changed')) state.count('changed');
}

function countFailure(
  assignment: Assignment,
  outcome: Outcome,
  { rescuable, isMissingInclude, receivers }: Recording,
): void {
  const { play, task, host } = assignment;
  const state = play.run.stateOf(host);
  const { countsEveryInclude } = play.run.config.semantics;
  const countsAsRescued = rescuable && !isMissingInclude && (countsEveryInclude || !task.isHandler);
  state.count(countsAsRescued ? 'rescued' : 'failed');
  // Such a host takes its rescue and finishes the play, but gets no later one.
  if (!rescuable || isMissingInclude) state.failed = true;
  if (!rescuable) return;
  const failedTask = new Tainted(describeFailedTask(assignment, outcome));
  for (const receiver of receivers) {
    const { assigned } = play.store.learntOf(receiver);
    assigned.set('ansible_failed_task', failedTask).set('ansible_failed_result', new Tainted(outcome.result));
  }
}
