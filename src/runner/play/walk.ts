// Walks a play's steps with a set of hosts. Each function gives back the hosts that failed in it.
import { runnerAction } from '../../playbook/keywords';
import { withoutSource } from '../../playbook/mapping';
import { type Block, type RoleSteps, type Step, type Task, roleChain } from '../../playbook/model';
import { checkSliceable } from '../../project/slice';
import { isChosen, renderName, taskName } from '../../project/task-names';
import { pyStr } from '../../python/repr';
import type { Value } from '../../python/values';
import { templarFor } from '../../variables/precedence';
import type { TaskInfo } from '../events';
import { spreadFailures } from './fatal-errors';
import { loadIncludes } from './includes';
import { runMeta } from './meta';
import { deliverNotices } from './notify';
import type { PlayRun } from './play-run';
import { type Walk, runRound } from './round';
import { warmUpFor } from './warm-up';

type Failed = ReadonlySet<string>;

const NOBODY: Failed = new Set();

/** `finishing` marks an `always` section, which runs even after the play is aborted. */
export interface Position extends Walk {
  readonly finishing?: boolean;
}

export async function runSteps(at: Position, steps: readonly Step[], hosts: readonly string[]): Promise<Failed> {
  const failed = new Set<string>();
  for (const [index, step] of steps.entries()) {
    if (at.play.aborted && !at.finishing) break;
    const active = hosts.filter((host) => !failed.has(host) && at.play.takesPart(host));
    if (active.length === 0) break;
    const following = { steps, next: index + 1, outer: at.following };
    for (const host of await runStep({ ...at, following }, step, active)) failed.add(host);
  }
  return failed;
}

function runStep(at: Position, step: Step, hosts: readonly string[]): Promise<Failed> {
  if (step.kind === 'block') return runBlock(at, step, hosts);
  return step.kind === 'role' ? runRole(at, step, hosts) : runTask(at, step, hosts);
}

async function runBlock(at: Position, block: Block, hosts: readonly string[]): Promise<Failed> {
  const { play } = at;
  const hasRescue = block.rescue.length > 0;
  const following = { steps: block.always, next: 0, outer: at.following };
  const inside = { ...at, following, hasAlways: at.hasAlways || block.always.length > 0 };
  const inBody = await runSteps({ ...inside, rescuable: at.rescuable || hasRescue }, block.body, hosts);
  const toRescue = hosts.filter((host) => inBody.has(host));
  const stillFailed = hasRescue ? await runSteps(inside, block.rescue, toRescue) : inBody;

  for (const host of stillFailed) play.forgiven.delete(host);
  const inAlways = await runSteps(
    { ...at, finishing: at.finishing || play.aborted !== undefined },
    block.always,
    hosts,
  );
  return new Set([...[...stillFailed].filter((host) => !play.forgiven.has(host)), ...inAlways]);
}

async function runRole(at: Position, { use, body }: RoleSteps, hosts: readonly string[]): Promise<Failed> {
  const { finishedRoles, rolesWithWork, leftRoles } = at.play;
  const keyOf = (host: string): string => `${host} ${use.identity}`;
  const left = leftRoles.get(use) ?? new Map<string, 'done before' | 'ended'>();
  leftRoles.set(use, left);
  for (const host of hosts) {
    if (use.identity !== undefined && finishedRoles.has(keyOf(host))) left.set(host, 'done before');
  }
  const failed = await runSteps(at, body, hosts);
  // A role whose tasks were all skipped has not run, and may still run where it is named again.
  for (const host of hosts) {
    const hasRun = rolesWithWork.get(use)?.has(host) || left.get(host) === 'ended';
    if (hasRun && !failed.has(host)) finishedRoles.add(keyOf(host));
    left.delete(host);
  }
  return failed;
}

/** A role that has run before still runs the roles that it imports. One that was ended does not. */
function hostsStillInRole(
  { leftRoles }: PlayRun,
  { scope, isHandler }: Task,
  hosts: readonly string[],
): readonly string[] {
  let remaining = hosts;
  for (const role of isHandler ? [] : roleChain(scope.role)) {
    const left = leftRoles.get(role);
    if (!left?.size) continue;
    remaining = remaining.filter((host) => (role === scope.role ? !left.has(host) : left.get(host) !== 'ended'));
  }
  return remaining;
}

async function runTask(at: Position, task: Task, reaching: readonly string[]): Promise<Failed> {
  const { play } = at;
  const hosts = hostsStillInRole(play, task, reaching);
  if (hosts.length === 0) return NOBODY;
  if (play.startTask === task) play.startTask = undefined;
  // The implicit tasks, which stand at the play itself, run even when the run starts further down.
  const isBeforeStart = play.startTask !== undefined && task.place !== play.play.place;
  if (isBeforeStart || !isChosen(play, task)) return NOBODY;
  checkSliceable(play.run.options.slice, task);
  const info = describeTask(play, task, hosts[0]!);
  play.run.options.noteTask?.(info, task);
  const action = runnerAction(task.action);
  if (action === 'meta') {
    play.run.machines.shelf.clear();
    return flushHandlers(at, await runMeta(play, task, info, hosts));
  }
  if (play.run.stepping && !(await confirmStep(play, info))) return NOBODY;

  const round = await runRound(at, task, info, hosts);
  const includes = action ? loadIncludes(at, task, info, round, hosts) : [];
  spreadFailures(at, round, hosts);
  const pending: Step[] = includes.map(({ steps }) => ({ kind: 'block', body: steps, rescue: [], always: [] }));
  for (const [index, included] of includes.entries()) {
    const following = { steps: pending, next: index + 1, outer: at.following };
    const well = included.hosts.filter((host) => !round.failed.has(host));
    warmUpFor(play, included.steps, well);
    for (const host of await runSteps({ ...at, following }, included.steps, well)) round.failed.add(host);
  }
  return round.failed;
}

/** Runs the handlers that are due, in the order they are defined. */
export async function flushHandlers(at: Position, hosts: readonly string[]): Promise<Failed> {
  const failed = new Set<string>();
  const { play } = at;
  deliverNotices(play, hosts);
  if (play.notified.size === 0) return failed;
  for (const handler of play.handlers.flat()) {
    const notified = play.notified.get(handler);
    const due = notified ? hosts.filter((host) => !failed.has(host) && notified.delete(host)) : [];
    for (const host of await runSteps(at, [handler], due)) failed.add(host);
  }
  return failed;
}

async function confirmStep({ run }: PlayRun, info: TaskInfo): Promise<boolean> {
  const question = `Perform task: ${info.isHandler ? 'HANDLER' : 'TASK'}: ${info.name} (N)o/(y)es/(c)ontinue: `;
  const answer = (await run.options.step?.(question, { secret: false }))?.trim().toLowerCase() ?? '';
  if (['c', 'continue'].includes(answer)) run.stepping = false;
  return !run.stepping || ['y', 'yes'].includes(answer);
}

function describeTask(play: PlayRun, task: Task, host: string): TaskInfo {
  const render = (name: Value): string => renderName(name, () => templarFor(play, task.scope, host));
  return {
    id: play.run.taskId(task),
    name: taskName(task, render).trim(),
    action: pyStr(task.action),
    isHandler: task.isHandler,
    place: play.run.config.get('DEFAULT_NO_LOG') ? withoutSource(task.place) : task.place,
  };
}
