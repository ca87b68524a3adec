// Finds the module and its arguments in a task, however they are spelled.
import type { ErrorCode } from '../errors/codes';
import { ParseError, type Place, TsibleError } from '../errors/error';
import { didYouMean } from '../errors/suggest';
import { parseKeyValues } from '../ansible/keyvalue';
import { UserText, userText, writtenText } from '../ansible/marked';
import { pyStr, typeName } from '../python/repr';
import { type Dict, type Value, isDict } from '../python/values';
import { KEYWORDS, runnerAction, runnerActionNames, shortAction } from './keywords';
import type { Library } from './loading';
import type { Mapping } from './mapping';
import type { Written } from './model';

/** The key under which free-form text waits until the module is known. */
export const FREE_FORM = '_raw_params';

const COMMAND_LINES = new Set(['command', 'shell', 'raw', 'script', 'win_command', 'win_shell']);
const COMMAND_LINE_OPTIONS = new Set([
  'chdir',
  'creates',
  'executable',
  'removes',
  'stdin',
  'stdin_add_newline',
  'strip_empty_ends',
  'warn',
]);

export class UnknownModuleError extends ParseError {
  protected static override readonly usualCode: ErrorCode = 'module-missing';
}

export interface Action {
  /** The key of the task that names the module. */
  readonly key: string;
  readonly name: Value;
  readonly args: Value[];
}

export function isTaskKeyword(key: string): boolean {
  return KEYWORDS.Handler.has(key) || key.startsWith('with_');
}

/** `mayNotRun` is for a handler or a task with a condition, such as one that a role holds for another system. */
export function readAction(task: Mapping, library: Library, collections: readonly string[], mayNotRun = false): Action {
  const isKnown = (name: string): boolean =>
    !isRemoved(name) && Boolean(runnerAction(name) ?? library.findModule(name, collections));
  const key = actionKey(task, isKnown);
  const written = { value: task.dict.get(key) ?? null, place: task.placeOf(key) };
  const { name, args } =
    key === 'action' || key === 'local_action' ? splitAction(written) : { name: key, args: written };
  if (typeof name === 'string' && !isKnown(name)) {
    const isExcused = mayNotRun && !isRemoved(name) && library.excusesMissing?.(name, collections, written.place);
    if (!isExcused) throw unknownModule(name, written.place, library, collections);
    return { key, name, args: [parseArguments(name, args)] };
  }

  const inline = parseArguments(pyStr(name), args);
  const takesText = typeof name !== 'string' || runnerAction(name) || library.findModule(name, collections)?.freeForm;
  const fromKeyword = task.get('args');
  const layers = [...(fromKeyword ? [argsKeyword(fromKeyword)] : []), ...(takesText ? [inline] : withoutText(inline))];
  return { key, name, args: layers };

  /** A template in place of `key=value` pairs has to give a dictionary of arguments. */
  function withoutText(pairs: Dict): Value[] {
    const text = pairs.get(FREE_FORM);
    if (text === undefined) return [pairs];
    if (text instanceof UserText) return [new Map([...pairs].filter(([option]) => option !== FREE_FORM)), text];
    const hint = 'Write each argument as key=value, and quote a value that holds spaces.';
    throw new ParseError(`this task '${pyStr(name)}' has extra params that are not key=value`, written.place, hint);
  }
}

function actionKey(task: Mapping, isKnown: (name: string) => boolean): string {
  const candidates = task.keys().filter((key) => key === 'action' || key === 'local_action' || !isTaskKeyword(key));
  if (candidates.length === 0) throw new ParseError('no module/action detected in task', task.place);
  if (candidates.length === 1) return candidates[0]!;
  const stranger = candidates.find((key) => !isTaskKeyword(key) && !isKnown(key));
  const hint = stranger === undefined ? undefined : didYouMean(stranger, KEYWORDS.Task);
  throw new ParseError(
    `conflicting action statements: ${candidates.join(', ')}`,
    task.placeOf(stranger ?? candidates[1]!),
    hint ?? 'A task calls one module. If this is one of its options, indent it below the module.',
  );
}

/** `action: copy src=a`, or a mapping with a `module` key and perhaps an `args` key. */
function splitAction({ value, place }: Written): { name: Value; args: Written } {
  const text = writtenText(isDict(value) ? value.get('module') : value);
  const [, name, rest] = /^\s*((?:\{\{.*?\}\}|\S)+)\s*(.*)$/s.exec(text ?? '') ?? [];
  if (name === undefined) throw new ParseError('no module/action detected in task', place);
  if (!isDict(value)) return { name: userText(name, place), args: { value: userText(rest!, place), place } };
  const args = new Map([...value, ...parseArguments(name, { value: userText(rest!, place), place })]);
  const nested = parseArguments(name, { value: args.get('args') ?? null, place });
  args.delete('module');
  args.delete('args');
  for (const [option, given] of nested) args.set(option, given);
  return { name: userText(name, place), args: { value: args, place } };
}

export function parseArguments(action: string, { value, place }: Written): Dict {
  if (value === null) return new Map();
  if (isDict(value)) return value;
  const text = writtenText(value);
  if (text === undefined) throw new ParseError(`unexpected parameter type in action: ${typeName(value)}`, place);
  // Text marked !unsafe is no template, and neither are its parts.
  const mark = (part: string): Value => (value instanceof UserText ? userText(part, value.place ?? place) : part);
  try {
    const isCommandLine = COMMAND_LINES.has(shortAction(action).replace('ansible.windows.', ''));
    const { pairs, rest } = parseKeyValues(text, isCommandLine ? COMMAND_LINE_OPTIONS : undefined);
    const args: Dict = new Map([...pairs].map(([key, part]) => [key, mark(part)]));
    if (rest.trim() !== '') args.set(FREE_FORM, mark(isCommandLine ? rest : rest.trim()));
    return args;
  } catch (error) {
    if (error instanceof TsibleError) error.place = place;
    throw error;
  }
}

function argsKeyword({ value, place }: Written): Value {
  if (isDict(value) || value instanceof UserText) return value;
  throw new ParseError(`args must be a dictionary or a variable that holds one, not a ${typeName(value)}`, place);
}

/** An older Ansible that is installed may still have a file of this name. */
function isRemoved(name: string): boolean {
  return shortAction(name) === 'include';
}

export function unknownModule(
  name: string,
  place: Place,
  library: Library,
  collections: readonly string[],
): TsibleError {
  if (isRemoved(name)) {
    return new TsibleError('include has been removed. Use include_tasks or import_tasks instead', {
      code: 'structure',
      place,
    });
  }
  const known = [...library.moduleNames(), ...runnerActionNames()];
  const hint = library.explainMissing(name, collections) ?? didYouMean(shortAction(name), known);
  return new UnknownModuleError(`couldn't resolve module/action '${name}'`, place, hint);
}
