// What an outcome leaves behind: variables, notifications, counts, and the event that tells of it.
import { runnerAction } from '../../playbook/keywords';
import { writtenArguments } from '../../playbook/task';
import { Tainted, asWritten } from '../../ansible/marked';
import { pyStr } from '../../python/repr';
import { dictOf } from '../../python/values';
import { type Assignment, type Effect, type Outcome, holds, statusOf } from '../task/outcome';
import { publicResult, publishItem } from '../task/publish';
import { rolePrefix } from './describe';
import { notifyHandlers } from './notify';

export interface Recording {
  /** Who gets the variables: every host under `run_once`, else just the one. */
  readonly sharers: readonly string[];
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
  const ignored = Boolean(
    status === 'failed' ? outcome.ignoreErrors : status === 'unreachable' && outcome.ignoreUnreachable,
  );
  const isInclusion = succeeded && runnerAction(task.action) !== undefined;

  register(assignment, outcome, recording);
  if (succeeded) {
    for (const effect of outcome.effects ?? []) applyEffect(assignment, effect, recording);
    if (status === 'changed') notifyHandlers(assignment, outcome.notify ?? []);
  }
  if (!isInclusion) count(assignment, outcome, ignored, recording);
  if (task.scope.role && status !== 'skipped') {
    const worked = play.rolesWithWork.get(task.scope.role) ?? new Set<string>();
    play.rolesWithWork.set(task.scope.role, worked.add(assignment.host));
  }
  const summary = isInclusion || (outcome.items !== undefined && !outcome.noLog && status !== 'skipped');
  if (outcome.items?.length) publishItem(assignment, outcome.items.at(-1)!);
  play.run.emit({ type: 'host-result', ignored, summary, ...publicResult(assignment, outcome) });
  return status === 'failed' && !ignored;
}

function register({ play, task }: Assignment, { result }: Outcome, { sharers }: Recording): void {
  const name = task.own.get('register')?.value;
  if (name === undefined) return;
  for (const host of sharers) play.run.stateOf(host).assigned.set(pyStr(name), new Tainted(result));
}

function applyEffect({ play, info }: Assignment, effect: Effect, { sharers }: Recording): void {
  if (effect.kind === 'run') return effect.apply();
  for (const host of effect.owner ? [play.run.inventoryHost(effect.owner).name] : sharers) {
    const state = play.run.stateOf(host);
    if (effect.kind !== 'facts') {
      for (const [name, value] of effect.variables) state[effect.kind].set(name, value);
      continue;
    }
    for (const name of state.facts.add(effect.variables)) {
      play.run.project.warn(`Removed restricted key from module data: ${name}`, info.place);
    }
  }
}

function count(assignment: Assignment, { result }: Outcome, ignored: boolean, recording: Recording): void {
  const state = assignment.play.run.stateOf(assignment.host);
  const status = statusOf(result);
  if (status === 'skipped') return state.count('skipped');
  if (ignored) state.count('ignored');
  else if (status === 'failed') return countFailure(assignment, result, recording);
  else if (status === 'unreachable') {
    state.unreachable = true;
    return state.count('unreachable');
  }
  state.count('ok');
  if (holds(result, 'changed')) state.count('changed');
}

function countFailure({ play, task, info, host }: Assignment, result: Outcome['result'], recording: Recording): void {
  const state = play.run.stateOf(host);
  state.count(recording.rescuable && !recording.isMissingInclude ? 'rescued' : 'failed');
  if (!recording.rescuable) {
    state.failed = true;
    return;
  }
  const failedTask = dictOf({
    name: task.name === undefined ? '' : info.name.slice(rolePrefix(task).length),
    action: info.action,
    args: asWritten(writtenArguments(task)),
    tags: asWritten([...task.scope.tags]),
  });
  for (const sharer of recording.sharers) {
    const { assigned } = play.run.stateOf(sharer);
    assigned.set('ansible_failed_task', new Tainted(failedTask)).set('ansible_failed_result', new Tainted(result));
  }
}
