// Lists of tasks and blocks, with static imports put in their place.
import { dirname } from 'node:path';
import { ParseError, TsibleError } from '../errors/error';
import { type Dict, type Value, isDict } from '../python/values';
import { checkInclusion, checkRecursion, findTaskFile, includedName, roleRequest } from './inclusions';
import { runnerAction } from './keywords';
import type { PlayLoading } from './loading';
import { Mapping, itemsOf } from './mapping';
import type { Scope, Step, Task, Written } from './model';
import { RoleReader, checkImportCycle } from './roles';
import { innerScope } from './scope';
import { readTask, writtenArguments } from './task';

export function readSteps(entries: readonly Written[], scope: Scope, loading: PlayLoading, isHandler: boolean): Step[] {
  return entries.flatMap((entry) => {
    const mapping = Mapping.of(entry, 'a task', scope.noLog);
    const isBlock = ['block', 'rescue', 'always'].some((key) => mapping.dict.has(key));
    if (isBlock) return [readBlock(mapping, scope, loading, isHandler)];
    return expandTask(readTask(mapping, scope, loading.library, isHandler), loading);
  });
}

/** `includedAs` is the name by which an include or import asked for the file. A role's own entry files have none. */
export function readTaskFile(
  file: string,
  outer: Scope,
  loading: PlayLoading,
  isHandler: boolean,
  includedAs = '.',
): Step[] {
  const written = { value: loading.loader.load(file), place: { file, line: 1, column: 1 } };
  const scope = { ...outer, files: [...outer.files, file], includeFolder: dirname(includedAs) };
  return readSteps(itemsOf(written, 'a task file'), scope, loading, isHandler);
}

export function roleReader(loading: PlayLoading): RoleReader {
  return new RoleReader(loading, readTaskFile);
}

function readBlock(mapping: Mapping, outer: Scope, loading: PlayLoading, isHandler: boolean): Step {
  mapping.checkKeywords('Block');
  if (!mapping.dict.has('block')) throw new ParseError("'rescue' and 'always' need a 'block'", mapping.place);
  const scope = innerScope(outer, mapping, { withVars: true });
  const section = (key: string): Step[] => readSteps(mapping.list(key), scope, loading, isHandler);
  return { kind: 'block', body: section('block'), rescue: section('rescue'), always: section('always') };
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
  loading.roles.push(use);
  return steps;
}

function earlyArguments(task: Task, loading: PlayLoading): Dict {
  try {
    const args = loading.renderName(writtenArguments(task), task.scope);
    return isDict(args) ? args : new Map<Value, Value>();
  } catch (error) {
    if (!(error instanceof TsibleError)) throw error;
    const hint = 'An import is read before any host is known, so it cannot use facts or inventory variables.';
    throw new TsibleError(error.message, { code: error.code, place: error.place ?? task.place, hint });
  }
}
