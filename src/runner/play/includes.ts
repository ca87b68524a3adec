// include_tasks and include_role: reading what the hosts asked for, once for all that asked for the same.
import { untainted } from '../../ansible/marked';
import { ParseError, TsibleError } from '../../errors/error';
import { readInclude } from '../../playbook/dynamic-include';
import { roleRequest } from '../../playbook/inclusions';
import type { Step, Task } from '../../playbook/model';
import { playLoading } from '../../playbook/play';
import { pyRepr } from '../../python/repr';
import type { Dict } from '../../python/values';
import type { TaskInfo } from '../events';
import { type Outcome, faultyOutcome } from '../task/outcome';
import { hiddenItemLabel } from '../task/publish';
import type { PlayRun } from './play-run';
import { record } from './record';
import type { Round, Walk } from './round';

interface Request {
  readonly args: Dict;
  readonly outcome: Outcome;
  readonly hosts: string[];
}

export interface LoadedInclude {
  readonly steps: readonly Step[];
  readonly hosts: readonly string[];
}

/** A host for which a file or role is missing is added to the round's failed ones. */
export function loadIncludes(
  walk: Walk,
  task: Task,
  info: TaskInfo,
  round: Round,
  hosts: readonly string[],
): LoadedInclude[] {
  const { play, rescuable } = walk;
  return groupRequests(round, hosts).flatMap((request) => {
    try {
      return [{ steps: load(play, task, request), hosts: request.hosts }];
    } catch (error) {
      if (!(error instanceof TsibleError) || error instanceof ParseError || error.code === 'policy') throw error;
      const outcome = faultyOutcome(error, { noLog: request.outcome.policy.noLog });
      for (const host of request.hosts.filter((asker) => !round.failed.has(asker))) {
        record({ play, task, info, host }, outcome, { receivers: [host], rescuable, isMissingInclude: true });
        round.failed.add(host);
      }
      return [];
    }
  });
}

/** Each host's requests keep their order, so a request joins a group only after the host's earlier ones. */
function groupRequests({ outcomes, failed }: Round, hosts: readonly string[]): Request[] {
  const requests: Request[] = [];
  const positions = new Map<string, number[]>();
  for (const host of hosts.filter((asker) => outcomes.has(asker) && !failed.has(asker))) {
    const whole = outcomes.get(host)!;
    let after = -1;
    for (const outcome of whole.kind === 'looped' ? whole.items : [whole]) {
      if (outcome.kind !== 'included') continue;
      const values = [...(outcome.item?.variables.values() ?? [])].map(untainted);
      const key = pyRepr([outcome.args, values]);
      const known = positions.get(key) ?? [];
      const position =
        known.find((index) => index > after) ?? requests.push({ args: outcome.args, outcome, hosts: [] }) - 1;
      positions.set(key, known.includes(position) ? known : [...known, position]);
      requests[position]!.hosts.push(host);
      after = position;
    }
  }
  return requests;
}

function load(play: PlayRun, task: Task, { args, hosts, outcome }: Request): Step[] {
  const { project } = play.run;
  const loading = playLoading(play.play, play.roles, project);
  const { steps, file } = readInclude(task, args, outcome.item?.variables, loading);
  project.guard?.check();
  play.roles.push(...loading.roles);
  play.handlers.push(...loading.handlers);
  const { countsEveryInclude } = project.config.semantics;
  const isCounted = countsEveryInclude || (file !== undefined && loading.loader.load(file) !== null);
  if (isCounted) for (const host of hosts) play.run.stateOf(host).count('ok');
  if (file === undefined && !countsEveryInclude) return steps;
  const item = outcome.item && (outcome.policy.noLog ? hiddenItemLabel(project.config.semantics) : outcome.item.label);
  play.run.emit({ type: 'included', file: file ?? roleRequest(args).name, hosts, item });
  return steps;
}
