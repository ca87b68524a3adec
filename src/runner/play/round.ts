// One task on a set of hosts, side by side.
import pLimit from 'p-limit';
import type { Task } from '../../playbook/model';
import { Keywords } from '../../variables/keywords';
import { templarFor } from '../../variables/precedence';
import type { TaskInfo } from '../events';
import { declaredModule } from '../task/arguments';
import { attempt } from '../task/attempt';
import { runLoop } from '../task/loop';
import type { Assignment, Following, Outcome } from '../task/outcome';
import type { PlayRun } from './play-run';
import { record } from './record';

/** A position in a play. */
export interface Walk {
  readonly play: PlayRun;
  /** A `rescue` section waits for a failure here. */
  readonly rescuable: boolean;
  /** An `always` section is yet to come. */
  readonly hasAlways?: boolean;
  readonly following?: Following;
}

export interface Round {
  readonly outcomes: ReadonlyMap<string, Outcome>;
  readonly failed: Set<string>;
  readonly rules: RoundRules;
}

const ROUND_KEYWORDS = ['run_once', 'throttle', 'any_errors_fatal'];

export async function runRound(walk: Walk, task: Task, info: TaskInfo, hosts: readonly string[]): Promise<Round> {
  const { play, rescuable, following } = walk;
  const rules = roundRules(play, task, hosts[0]!);
  const runners = rules.once ? hosts.slice(0, 1) : hosts;
  const outcomes = new Map<string, Outcome>();
  const failed = new Set<string>();
  // Also the hosts that are elsewhere in the play, as in another include.
  const everyone = rules.shared
    ? [...new Set([...hosts, ...(play.lockstep ? play.wellHosts(play.batch) : [])])]
    : undefined;
  play.run.emit({ type: 'task-start', task: info, hosts: runners });

  const work = async (host: string): Promise<void> => {
    const assignment = { play, task, info, host, following, unknownReads: play.run.unknownValues?.watch(task, host) };
    const outcome = await outcomeUnlessInterrupted(assignment);
    if (!outcome) return;
    outcomes.set(host, outcome);
    play.run.awaitsFirstTask = false;
    if (record(assignment, outcome, { receivers: everyone ?? [host], rescuable })) failed.add(host);
  };
  await allSettled(runners.map((host) => rules.throttle(() => play.run.forks(() => work(host)))));
  return { outcomes, failed, rules };
}

interface RoundRules {
  readonly once: boolean;
  /** What the one run registers or sets goes to every host. */
  readonly shared: boolean;
  readonly fatal: boolean;
  readonly throttle: (work: () => Promise<void>) => Promise<void>;
}

function roundRules(play: PlayRun, task: Task, firstHost: string): RoundRules {
  const { config, project } = play.run;
  const written = task.scope.keywords;
  const keywords = ROUND_KEYWORDS.some((name) => written.has(name))
    ? new Keywords(written, templarFor(play, task.scope, firstHost))
    : undefined;
  const module = declaredModule(task, project.library);
  const shared = Boolean(keywords?.flag('run_once'));
  const once = shared || Boolean(module?.oncePerBatch);
  if (once && !play.lockstep)
    project.warn('Without the linear strategy this task runs for every host, not once', task.place);
  const most = Math.floor(keywords?.number('throttle') ?? 0);
  if (most > 0 && !play.throttles.has(task)) play.throttles.set(task, pLimit(most));
  return {
    once,
    shared,
    fatal: keywords?.flag('any_errors_fatal') ?? config.get('ANY_ERRORS_FATAL'),
    throttle: play.throttles.get(task) ?? ((work) => work()),
  };
}

async function outcomeUnlessInterrupted(assignment: Assignment): Promise<Outcome | undefined> {
  const { play, task, info, host } = assignment;
  if (play.run.interrupted) return undefined;
  play.run.emit({ type: 'host-start', task: info, host });
  try {
    return await (task.loop ? runLoop(assignment, task.loop) : attempt(assignment));
  } catch (error) {
    if (play.run.interrupted) return undefined;
    throw error;
  }
}

/** An error on one host must not end the run while another is in the middle of a change. */
export async function allSettled(work: readonly Promise<unknown>[]): Promise<void> {
  const rejected = (await Promise.allSettled(work)).find((settled) => settled.status === 'rejected');
  if (rejected) throw rejected.reason;
}
