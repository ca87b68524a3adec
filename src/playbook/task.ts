import { ParseError } from '../errors/error';
import { didYouMean } from '../errors/suggest';
import { UserText } from '../ansible/marked';
import { pyStr } from '../python/repr';
import { type Dict, isDict } from '../python/values';
import { FREE_FORM, readAction } from './action';
import { LOOP_CONTROL, META_ACTIONS, TASK_ONLY, runnerAction } from './keywords';
import type { Library } from './loading';
import { Mapping, isVariableName } from './mapping';
import type { Loop, Scope, Task } from './model';
import { innerScope } from './scope';

const OWN_KEYWORDS = [...TASK_ONLY, 'listen'];

export function readTask(mapping: Mapping, outer: Scope, library: Library, isHandler: boolean): Task {
  let scope = innerScope(outer, mapping, { withVars: true });
  const action = readAction(mapping, library, scope.collections, isHandler || scope.conditions.length > 0);
  const isAllowed = (key: string): boolean => key === action.key || key.startsWith('with_');
  mapping.checkKeywords(isHandler ? 'Handler' : 'Task', isAllowed);
  if (runnerAction(action.name)?.startsWith('include_')) mapping.checkKeywords('TaskInclude', isAllowed);
  if (action.key === 'local_action') {
    const delegate = { value: 'localhost', place: mapping.placeOf(action.key) };
    scope = { ...scope, keywords: new Map([...scope.keywords, ['delegate_to', delegate]]) };
  }
  const task: Task = {
    kind: 'task',
    name: mapping.get('name')?.value,
    action: action.name,
    args: action.args,
    scope,
    outer,
    own: mapping.pick(OWN_KEYWORDS),
    loop: readLoop(mapping),
    isHandler,
    place: mapping.place,
  };
  checkRegister(task);
  if (runnerAction(task.action) === 'meta') checkMeta(task);
  return task;
}

/** The arguments that are written out, as against those that a template will give. */
export function writtenArguments(task: Task): Dict {
  return new Map(task.args.filter(isDict).flatMap((layer) => [...layer]));
}

function readLoop(mapping: Mapping): Loop | undefined {
  const [key, second] = mapping
    .keys()
    .filter((name) => name.startsWith('with_') || (name === 'loop' && mapping.get(name)));
  if (second) throw new ParseError(`duplicate loop in task: ${second}`, mapping.placeOf(second));
  const control = readLoopControl(mapping);
  if (!key) return undefined;
  const items = mapping.get(key);
  if (!items) throw new ParseError(`you must specify a value when using ${key}`, mapping.placeOf(key));
  return { lookup: key === 'loop' ? undefined : key.slice('with_'.length), items, control };
}

function readLoopControl(mapping: Mapping): Dict {
  const written = mapping.get('loop_control');
  if (!written) return new Map();
  const control = Mapping.of(written, 'loop_control', mapping.noLog);
  const unknown = control.keys().find((key) => !LOOP_CONTROL.has(key));
  if (unknown === undefined) return control.dict;
  const message = `'${unknown}' is not a valid attribute for a LoopControl`;
  throw new ParseError(message, control.placeOf(unknown), didYouMean(unknown, LOOP_CONTROL));
}

function checkRegister(task: Task): void {
  const register = task.own.get('register');
  if (!register || isVariableName(pyStr(register.value))) return;
  const hint = register.value instanceof UserText ? 'register is never a template.' : undefined;
  throw new ParseError(`Invalid variable name in 'register': '${pyStr(register.value)}'`, register.place, hint);
}

function checkMeta(task: Task): void {
  const wanted = pyStr(writtenArguments(task).get(FREE_FORM) ?? '');
  if (!META_ACTIONS.includes(wanted)) {
    throw new ParseError(`invalid meta action requested: ${wanted}`, task.place, didYouMean(wanted, META_ACTIONS));
  }
  if (['flush_handlers', 'end_role'].includes(wanted) && task.isHandler) {
    throw new ParseError(`${wanted} cannot be used as a handler`, task.place);
  }
  if (wanted === 'end_role' && !task.scope.role) {
    throw new ParseError("Cannot execute 'end_role' from outside of a role", task.place);
  }
}
