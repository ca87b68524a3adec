// include_tasks and include_role: reading what the hosts asked for, once for all that asked for the same.
import { untainted } from '../../ansible/marked';
import { ParseError, TsibleError } from '../../errors/error';
import { LIMITS, limitError } from '../../errors/limits';
import { checkRecursion, findTaskFile, includedName, roleRequest } from '../../playbook/inclusions';
import { runnerAction } from '../../playbook/keywords';
import type { PlayLoading } from '../../playbook/loading';
import { Mapping } from '../../playbook/mapping';
import { type Scope, type Step, type Task, roleChain } from '../../playbook/model';
import { playLoading } from '../../playbook/play';
import { innerScope } from '../../playbook/scope';
import { readTaskFile, roleReader } from '../../playbook/steps';
import { writtenArguments } from '../../playbook/task';
import { pyRepr } from '../../python/repr';
import type { Dict } from '../../python/values';
import type { TaskInfo } from '../events';
import { type Outcome, faultyOutcome } from '../task/outcome';
import type { PlayRun } from './play-run';
import { record } from './record';
import type { Round, Walk } from './round';

interface Request {
  readonly args: Dict;
  readonly outcome: Outcome;
  readonly hosts: string[];
}

export interface IncludedSteps {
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
): IncludedSteps[] {
  const { play, rescuable } = walk;
  return groupRequests(round, hosts).flatMap((request) => {
    try {
      return [{ steps: load(play, task, request), hosts: request.hosts }];
    } catch (error) {
      if (!(error instanceof TsibleError) || error instanceof ParseError) throw error;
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

function load(play: PlayRun, task: Task, request: Request): Step[] {
  const loading = playLoading(play.play, play.roles, play.run.project);
  const scope = includedScope(task, request);
  const isRole = runnerAction(task.action) === 'include_role';
  const steps = isRole ? loadRole(task, request, scope, loading) : loadTasks(play, task, request, scope, loading);
  play.roles.push(...loading.roles);
  play.handlers.push(...loading.handlers);
  return steps;
}

function loadTasks(
  play: PlayRun,
  task: Task,
  { args, hosts, outcome }: Request,
  scope: Scope,
  loading: PlayLoading,
): Step[] {
  const name = includedName(args);
  const file = findTaskFile(name, task, play.play.folder);
  checkRecursion(file, task, false);
  const steps = readTaskFile(file, scope, loading, task.isHandler, name);
  // Ansible does not count an empty file.
  if (loading.loader.load(file) !== null) for (const host of hosts) play.run.stateOf(host).count('ok');
  play.run.emit({
    type: 'included',
    file,
    hosts,
    item: outcome.item && (outcome.policy.noLog ? 'None' : outcome.item.label),
  });
  return steps;
}

function loadRole(task: Task, { args }: Request, scope: Scope, loading: PlayLoading): Step[] {
  const request = roleRequest(args);
  const chain = [...roleChain(scope.role).map((role) => role.name), request.name];
  if (chain.length > LIMITS.includeDepth.most) {
    const circle = chain.slice(chain.lastIndexOf(request.name, -2)).join(' -> ');
    throw new ParseError(limitError('includeDepth', `the chain of roles ${circle}`).message, task.place);
  }
  const { use, steps } = roleReader(loading).read({ ...request, place: task.place }, scope);
  if (use.isPublic) loading.roles.push(use);
  return steps;
}

/** The included tasks get the include's variables, but of its keywords only those under `apply`. */
function includedScope(task: Task, { outcome }: Request): Scope {
  const ownVars = task.scope.vars.slice(task.outer.vars.length);
  const includeParams = [...task.outer.includeParams, ...ownVars, ...(outcome.item ? [outcome.item.variables] : [])];
  const scope = { ...task.outer, includeParams, collections: task.scope.collections };
  const apply = writtenArguments(task).get('apply');
  if (apply === undefined) return scope;
  const mapping = Mapping.of({ value: apply, place: task.place }, 'apply', scope.noLog);
  mapping.checkKeywords('Block');
  return innerScope(scope, mapping, { withVars: true });
}
