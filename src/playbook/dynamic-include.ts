// Reads what an include_tasks or an include_role names, once its arguments are known.
import { ParseError } from '../errors/error';
import { LIMITS, limitError } from '../errors/limits';
import type { Dict } from '../python/values';
import { checkRecursion, findTaskFile, includedName, roleRequest } from './inclusions';
import { runnerAction } from './keywords';
import type { PlayLoading } from './loading';
import { Mapping } from './mapping';
import { type Scope, type Step, type Task, roleChain } from './model';
import { innerScope } from './scope';
import { readTaskFile, roleReader } from './steps';
import { writtenArguments } from './task';

export interface IncludedSteps {
  readonly steps: Step[];
  /** The file of an `include_tasks`. */
  readonly file?: string;
}

/** `item` holds the variables of the include's loop. New roles and handlers are added to `loading`. */
export function readInclude(task: Task, args: Dict, item: Dict | undefined, loading: PlayLoading): IncludedSteps {
  const scope = includedScope(task, item);
  if (runnerAction(task.action) === 'include_role') return { steps: readRole(task, args, scope, loading) };
  const name = includedName(args);
  const file = findTaskFile(name, task, loading.folder);
  checkRecursion(file, task, false);
  return { file, steps: readTaskFile(file, scope, loading, task.isHandler, name) };
}

function readRole(task: Task, args: Dict, scope: Scope, loading: PlayLoading): Step[] {
  const request = roleRequest(args);
  const chain = [...roleChain(scope.role).map((role) => role.name), request.name];
  if (chain.length > LIMITS.includeDepth.most) {
    const circle = chain.slice(chain.lastIndexOf(request.name, -2)).join(' -> ');
    throw new ParseError(limitError('includeDepth', `the chain of roles ${circle}`).message, task.place).withCode(
      'limit',
    );
  }
  const { use, steps } = roleReader(loading).read({ ...request, place: task.place }, scope);
  if (use.isPublic) loading.roles.push(use);
  return steps;
}

/** The included tasks get the include's variables, but of its keywords only those under `apply`. */
function includedScope(task: Task, item: Dict | undefined): Scope {
  const ownVars = task.scope.vars.slice(task.outer.vars.length);
  const includeParams = [...task.outer.includeParams, ...ownVars, ...(item ? [item] : [])];
  const scope = { ...task.outer, includeParams, collections: task.scope.collections };
  const apply = writtenArguments(task).get('apply');
  if (apply === undefined) return scope;
  const mapping = Mapping.of({ value: apply, place: task.place }, 'apply', scope.noLog);
  mapping.checkKeywords('Block');
  return innerScope(scope, mapping, { withVars: true });
}
