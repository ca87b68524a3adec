// Lists of tasks and blocks, with static imports put in their place.
import { dirname } from 'node:path';
import { ParseError, TsibleError, startOf } from '../errors/error';
import type { Dict } from '../python/values';
import {
  checkInclusion,
  checkRecursion,
  findTaskFile,
  includeArguments,
  includedName,
  roleRequest,
} from './inclusions';
import { BLOCK_SECTIONS, runnerAction } from './keywords';
import type { PlayLoading } from './loading';
import { Mapping, itemsOf } from './mapping';
import type { Scope, Step, Task, Written } from './model';
import { readPart, section } from './observer';
import { RoleReader, checkImportCycle } from './roles';
import { innerScope } from './scope';
import { readTask } from './task';

/** The list of tasks and blocks under a key, such as a play's `tasks` or a block's `rescue`. */
export function readSection(
  owner: Mapping,
  key: string,
  scope: Scope,
  loading: PlayLoading,
  isHandler: boolean,
): Step[] {
  return readPart(loading, section(owner.place), () => readSteps(owner.list(key), scope, loading, isHandler)) ?? [];
}

export function isBlock(step: Dict): boolean {
  return BLOCK_SECTIONS.some((key) => step.has(key));
}

/** A bare `-`, as is left when a task is commented out, is passed over. */
function readSteps(entries: readonly Written[], scope: Scope, loading: PlayLoading, isHandler: boolean): Step[] {
  const read = (entry: Written): Step[] => {
    const mapping = Mapping.of(entry, 'a task', scope.noLog);
    if (isBlock(mapping.dict)) return [readBlock(mapping, scope, loading, isHandler)];
    return expandTask(readTask(mapping, scope, loading.library, isHandler), loading);
  };
  return entries
    .filter((entry) => entry.value !== null)
    .flatMap((entry) => readPart(loading, { kind: 'step', entry, scope, isHandler }, () => read(entry)) ?? []);
}

/** `includedAs` is the name by which an include or import asked for the file. A role's own entry files have none. */
export function readTaskFile(
  file: string,
  outer: Scope,
  loading: PlayLoading,
  isHandler: boolean,
  includedAs = '.',
): Step[] {
  const scope = { ...outer, files: [...outer.files, file], includeFolder: dirname(includedAs) };
  const read = (): Step[] => {
    const entries = itemsOf({ value: loading.loader.load(file), place: startOf(file) }, 'a task file');
    return readSteps(entries, scope, loading, isHandler);
  };
  return readPart(loading, { kind: 'file', file, holds: isHandler ? 'handlers' : 'tasks' }, read) ?? [];
}

export function roleReader(loading: PlayLoading): RoleReader {
  return new RoleReader(loading, readTaskFile);
}

function readBlock(mapping: Mapping, outer: Scope, loading: PlayLoading, isHandler: boolean): Step {
  const readKeywords = (): Scope => {
    mapping.checkKeywords('Block');
    if (!mapping.dict.has('block')) throw new ParseError("'rescue' and 'always' need a 'block'", mapping.place);
    return innerScope(outer, mapping, { withVars: true });
  };
  const scope = readPart(loading, section(mapping.place), readKeywords) ?? outer;
  const steps = (key: string): Step[] => readSection(mapping, key, scope, loading, isHandler);
  return { kind: 'block', body: steps('block'), rescue: steps('rescue'), always: steps('always') };
}

function expandTask(task: Task, loading: PlayLoading): Step[] {
  const action = runnerAction(task.action);
  if (!action) return [task];
  checkInclusion(task);
  if (action === 'import_playbook') throw new ParseError('import_playbook cannot stand inside a play', task.place);
  if (task.isHandler && action.endsWith('_role')) {
    throw new ParseError(`Using '${action}' as a handler is not supported`, task.place);
  }
  if (action === 'import_tasks') return importTasks(task, loading);
  return action === 'import_role' ? importRole(task, loading) : [task];
}

function importTasks(task: Task, loading: PlayLoading): Step[] {
  const name = includedName(earlyArguments(task, loading));
  const file = findTaskFile(name, task, loading.folder);
  checkRecursion(file, task, true);
  const steps = readTaskFile(file, task.scope, loading, task.isHandler, name);
  const listen = task.own.get('listen');
  if (!listen) return steps;
  return steps.map((step) =>
    step.kind === 'task' ? { ...step, own: new Map([['listen', listen], ...step.own]) } : step,
  );
}

function importRole(task: Task, loading: PlayLoading): Step[] {
  const request = roleRequest(earlyArguments(task, loading));
  checkImportCycle(request, task, loading);
  const { use, steps } = roleReader(loading).read({ ...request, place: task.place }, task.scope);
  if (use.isPublic !== false) loading.roles.push(use);
  return steps;
}

function earlyArguments(task: Task, loading: PlayLoading): Dict {
  try {
    return includeArguments(task, (written) => loading.renderName(written, task.scope));
  } catch (error) {
    if (!(error instanceof TsibleError)) throw error;
    const hint = 'An import is read before any host is known, so it cannot use facts or inventory variables.';
    throw new TsibleError(error.message, { code: error.code, place: error.place ?? task.place, hint });
  }
}
