// One task of an action plugin: what Python is told, and what is made of its result.
import { Tainted, UserText, VaultText } from '../../ansible/marked';
import { TsibleError, UnreachableError } from '../../errors/error';
import type { ModuleContext, Route } from '../../modules/context';
import { ModuleFailure, type ModuleResult } from '../../modules/module';
import { isTruthy } from '../../python/compare';
import { pyStr } from '../../python/repr';
import { type Dict, type Loose, PyObject, type Value, dictOf, isDict } from '../../python/values';
import { type Templar, TemplateError } from '../../templating/templar';
import type { PluginFile } from '../plugins/named';
import type { PythonPlugins } from '../plugins/python';
import { Wire } from '../plugins/wire';
import { ActionRequests, HeldBack } from './requests';
import { finishResult } from './result';
import type { ActionTask } from './task';

export async function runAction(
  python: PythonPlugins,
  plugin: PluginFile,
  args: Dict,
  task: ActionTask,
): Promise<ModuleResult> {
  const { context } = task;
  const requests = new ActionRequests(task);
  const wire = new Wire();
  let result: Value = null;
  async function tidyUp(): Promise<void> {
    tellJournal(context, requests, result);
    await requests.temporary.remove().catch((error: unknown) => {
      if (!(error instanceof TsibleError)) throw error;
      context.warn(`could not remove the plugin's temporary folder: ${error.message}`);
    });
  }
  // The run does not wait for a task whose time is up, and may be about to close its connections.
  const onAbort = (): void => void tidyUp();
  context.signal?.addEventListener('abort', onAbort);
  try {
    result = await python.perform({
      request: { job: 'actions', do: 'run', ...plugin, ...describeTask(task, args, wire) },
      wire,
      failure: `the action plugin '${plugin.name}' failed`,
      signal: context.signal,
      answer: (question, details) => requests.answer(question, details),
    });
  } catch (error) {
    if (error instanceof TemplateError) throw new ModuleFailure(error.message, {}, error.hint);
    if (!(error instanceof HeldBack)) throw error;
    return { changed: false, skipped: true, msg: `the action plugin (${plugin.name}) does not support check mode` };
  } finally {
    context.signal?.removeEventListener('abort', onAbort);
    if (!context.signal?.aborted) await tidyUp();
  }
  if (!isDict(result)) throw new ModuleFailure(`the action plugin '${plugin.name}' did not return a dictionary`);
  if (isTruthy(result.get('unreachable') ?? false)) throw new UnreachableError(pyStr(result.get('msg') ?? ''));
  return finishResult(result, context);
}

function describeTask({ context, described, route }: ActionTask, args: Dict, wire: Wire): Record<string, Loose> {
  const { templar } = context;
  const modes = { check_mode: context.checkMode !== 'off', diff: context.diff, no_log: context.task.noLog };
  const become = {
    become: route?.become !== undefined,
    become_user: route?.become?.user ?? null,
    become_method: route?.become?.method ?? null,
  };
  const keywords = { ...described.keywords, ...modes, ...become, args, environment: [new Map(context.environment)] };
  const { searchPath } = templar.surroundings;
  // Python makes `vars` from the others.
  const names = [...templar.variables.names()].filter((name) => name !== 'vars');
  const login = loginOf(route);
  return {
    folder: searchPath.at(-1),
    task: wire.encode(dictOf({ ...described, searchPath: [...searchPath], keywords }), templar.tainted),
    trustsArguments: !templar.tainted,
    variables: wire.encodeWritten(new Map(names.map((name) => [name, storedValue(templar, name)]))),
    playContext: wire.encode(dictOf({ ...modes, ...become, ...login })),
    connectionOptions: wire.encode(dictOf({ ...login, host: login.remote_addr })),
  };
}

/** Variables that are worked out, such as `hostvars`, have no stored form that Python could read. */
function storedValue(templar: Templar, name: string): Value {
  const stored = templar.variables.get(name) ?? null;
  const isWritten = [UserText, VaultText, Tainted].some((kind) => stored instanceof kind);
  return stored instanceof PyObject && !isWritten ? (templar.variable(name) ?? null) : stored;
}

function loginOf(route: Route | undefined): Record<string, Loose> {
  const target = route?.target;
  const isSsh = target === undefined || ['ssh', 'openssh', 'sftp'].includes(target.connection);
  return {
    connection: isSsh ? 'ssh' : target.connection,
    remote_addr: target?.address ?? null,
    remote_user: target?.user ?? null,
    port: target?.port ?? null,
  };
}

/** What a plugin changes by its commands, or by its own Python, is out of the journal's sight. */
function tellJournal({ journal, checkMode, task }: ModuleContext, requests: ActionRequests, result: Value): void {
  const isChanged = isDict(result) && isTruthy(result.get('changed') ?? false);
  const brokeOff = !isDict(result) || ['failed', 'unreachable'].some((key) => isTruthy(result.get(key) ?? false));
  const isUnseen = requests.hasRunCommand ? isChanged || brokeOff : isChanged && !requests.hasKnownChange;
  if (isUnseen && checkMode === 'off') journal?.cannotUndo(task.action);
}
