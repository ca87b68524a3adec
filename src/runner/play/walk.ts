// Walks a play's steps with a set of hosts. Each function gives back the hosts that failed in it.
import { runnerAction } from '../../playbook/keywords';
import { withoutSource } from '../../playbook/mapping';
import type { Block, RoleSteps, Step, Task } from '../../playbook/model';
import { checkSliceable } from '../../project/slice';
import { isChosen, renderedOrWritten, taskName } from '../../project/task-names';
import { pyStr } from '../../python/repr';
import type { Value } from '../../python/values';
import { templarFor } from '../../variables/precedence';
import type { TaskInfo } from '../events';
import { loadIncludes } from './includes';
import { runMeta } from './meta';
import { deliverNotices } from './notify';
import type { PlayRun } from './play-run';
import { type Walk, runRound } from './round';

type Failed = ReadonlySet<string>;

const NOBODY: Failed = new Set();

/** `finishing` marks an `always` section, which runs even after the play is aborted. */
export interface Position extends Walk {
  readonly finishing?: boolean;
}

export async function runSteps(at: Position, steps: readonly Step[], hosts: readonly string[]): Promise<Failed> {
  const failed = new Set<string>();
  for (const step of steps) {
    if (at.play.aborted && !at.finishing) break;
    const active = hosts.filter((host) => !failed.has(host) && at.play.takesPart(host));
    if (active.length === 0) break;
    for (const host of await runStep(at, step, active)) failed.add(host);
  }
  return failed;
}

function runStep(at: Position, step: Step, hosts: readonly string[]): Promise<Failed> {
  if (step.kind === 'block') return runBlock(at, step, hosts);
  return step.kind === 'role' ? runRole(at, step, hosts) : runTask(at, step, hosts);
}

async function runBlock(at: Position, block: Block, hosts: readonly string[]): Promise<Failed> {
  const hasRescue = block.rescue.length > 0;
  const inBody = await runSteps({ ...at, rescuable: at.rescuable || hasRescue }, block.body, hosts);
  const stillFailed = hasRescue
    ? await runSteps(
        at,
        block.rescue,
        hosts.filter((host) => inBody.has(host)),
      )
    : inBody;
  const inAlways = await runSteps({ ...at, finishing: at.finishing || at.play.aborted }, block.always, hosts);
  return new Set([...stillFailed, ...inAlways]);
}

async function runRole(at: Position, { use, body }: RoleSteps, hosts: readonly string[]): Promise<Failed> {
  const { finishedRoles, rolesWithWork } = at.play;
  const keyOf = (host: string): string => `${host} ${use.identity}`;
  const due = use.identity === undefined ? hosts : hosts.filter((host) => !finishedRoles.has(keyOf(host)));
  const failed = await runSteps(at, body, due);
  // A role whose tasks were all skipped has not run, and may still run where it is named again.
  for (const host of due) {
    if (!failed.has(host) && rolesWithWork.get(use)?.has(host)) finishedRoles.add(keyOf(host));
  }
  return failed;
}

async function runTask(at: Position, task: Task, hosts: readonly string[]): Promise<Failed> {
  const { play } = at;
  if (play.startTask === task) play.startTask = undefined;
  // Facts, whose task stands at the play itself, are gathered even when the run starts further down.
  const isBeforeStart = play.startTask !== undefined && task.place !== play.play.place;
  if (isBeforeStart || !isChosen(play, task)) return NOBODY;
  checkSliceable(play.run.options.slice, task);
  const info = describeTask(play, task, hosts[0]!);
  const action = runnerAction(task.action);
  if (action === 'meta') return flushHandlers(at, await runMeta(play, task, info, hosts));
  if (play.run.stepping && !(await confirmStep(play, info))) return NOBODY;

  const round = await runRound(at, task, info, hosts);
  if (!action) return round.failed;
  for (const included of loadIncludes(at, task, info, round, hosts)) {
    const well = included.hosts.filter((host) => !round.failed.has(host));
    for (const host of await runSteps(at, included.steps, well)) round.failed.add(host);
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
  const render = (name: Value): string =>
    renderedOrWritten(name, () => templarFor(play, task.scope, host).render(name));
  return {
    id: play.run.taskId(task),
    name: taskName(task, render).trim(),
    action: pyStr(task.action),
    isHandler: task.isHandler,
    place: play.run.config.get('DEFAULT_NO_LOG') ? withoutSource(task.place) : task.place,
  };
}
