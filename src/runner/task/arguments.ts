import { UserText, asWritten, userText } from '../../ansible/marked';
import { TsibleError } from '../../errors/error';
import { optionNames } from '../../modules/arguments';
import type { ModuleDeclaration } from '../../modules/module';
import { FREE_FORM, parseArguments, unknownModule } from '../../playbook/action';
import { runnerAction } from '../../playbook/keywords';
import type { Library } from '../../playbook/loading';
import type { Task } from '../../playbook/model';
import { pyRepr, pyStr, typeName } from '../../python/repr';
import { type Dict, type Value, isDict } from '../../python/values';
import { OMIT, type Templar, UndefinedError } from '../../templating/templar';
import { placeOfKey } from '../../yaml/places';

export function resolveModule(task: Task, templar: Templar, library: Library): ModuleDeclaration {
  const name = pyStr(templar.render(task.action));
  const module = library.findModule(name, task.scope.collections);
  if (!module) throw unknownModule(name, task.place, library, task.scope.collections);
  return module;
}

/** The module's defaults, then `args`, then its own arguments, rendered. An `omit` also drops the layers below. */
export function renderArguments(task: Task, module: ModuleDeclaration, templar: Templar, library: Library): Dict {
  const args: Dict = new Map();
  try {
    for (const layer of [...defaultsFor(task, module, templar, library), ...task.args]) {
      for (const [key, value] of renderLayer(layer, module, templar, task)) {
        if (value === OMIT) args.delete(key);
        else args.set(key, withoutOmitted(value));
      }
    }
  } catch (error) {
    if (!(error instanceof UndefinedError)) throw error;
    const message = `The task includes an option with an undefined variable. The error was: ${error.message}`;
    throw new UndefinedError(message, error);
  }
  return nameFreeForm(args, module);
}

function renderLayer(layer: Value, module: ModuleDeclaration, templar: Templar, task: Task): Dict {
  if (!isDict(layer)) {
    const rendered = templar.render(layer);
    if (isDict(rendered)) return rendered;
    throw new TsibleError(`the arguments of ${module.name} must be a dictionary, not a ${typeName(rendered)}`, {
      code: 'structure',
    });
  }
  const rendered: Dict = new Map();
  const render = (key: Value, value: Value): Value => {
    if (module.unrendered?.includes(pyStr(key))) return value;
    const becomesVariable = module.storesArguments && !optionNames(module.options).has(pyStr(key));
    return becomesVariable ? templar.renderToStore(value) : templar.render(value);
  };
  for (const [key, value] of layer) {
    // Where keys name variables, as in set_fact, they may be templates too.
    const name = module.rest && typeof key === 'string' ? templar.render(userText(key, task.place)) : key;
    rendered.set(name, render(key, value));
  }
  return rendered;
}

/** `omit` works at any depth of a dictionary, and in dictionaries within lists. */
function withoutOmitted(value: Value): Value {
  if (Array.isArray(value)) return value.some((item) => typeof item === 'object') ? value.map(withoutOmitted) : value;
  if (!isDict(value)) return value;
  const kept = [...value].filter(([, item]) => item !== OMIT);
  return new Map(kept.map(([key, item]) => [key, withoutOmitted(item)]));
}

function nameFreeForm(args: Dict, module: ModuleDeclaration): Dict {
  const text = args.get(FREE_FORM);
  if (text === undefined) return args;
  args.delete(FREE_FORM);
  if (isDict(text)) return new Map([...text, ...args]);
  if (!module.freeForm)
    throw new TsibleError(`this task '${module.name}' has extra params that are not key=value`, { code: 'structure' });
  if (args.has(module.freeForm)) {
    throw new TsibleError(`parameters are mutually exclusive: free-form text and ${module.freeForm}`, {
      code: 'structure',
    });
  }
  return args.set(module.freeForm, text);
}

/** The `module_defaults` of the module's action groups, then its own. The innermost entry replaces the outer ones. */
function defaultsFor(task: Task, module: ModuleDeclaration, templar: Templar, library: Library): Value[] {
  const ofGroups = new Map<string, Value>();
  let own: Value = new Map();
  for (const { value, place } of task.scope.moduleDefaults) {
    const table = value instanceof UserText ? templar.render(value) : value;
    if (!isDict(table)) throw new TsibleError('module_defaults must be a dictionary', { code: 'structure', place });
    for (const [name, written] of table) {
      const group = /^group\/(.+)/.exec(pyStr(name))?.[1];
      const applies = group
        ? library.isInGroup(module, group)
        : library.findModule(pyStr(name), task.scope.collections) === module;
      if (!applies) continue;
      const defaults = written instanceof UserText ? written : parseArguments(module.name, { value: written, place });
      if (group) ofGroups.set(group, defaults);
      else own = defaults;
    }
  }
  return [...ofGroups.values(), own];
}

/** Where an option stands in the task, for an error about it. */
export function placeOfOption(task: Task, option: string): Task['place'] | undefined {
  const layer = task.args.filter(isDict).findLast((written) => written.has(option));
  return layer && placeOfKey(layer, option);
}

export function renderEnvironment(
  task: Task,
  templar: Templar,
  lenient: boolean,
  warn: (message: string) => void,
): Map<string, string> {
  const environment = new Map<string, string>();
  for (const { value } of task.scope.environment) {
    const rendered = renderIfPossible(value, templar, lenient);
    if (rendered === OMIT || rendered === null || rendered === '') continue;
    for (const part of [rendered].flat()) {
      if (!isDict(part)) {
        warn(`environment must be a dictionary, so this ${typeName(part)} has no effect`);
        continue;
      }
      for (const [name, text] of part) {
        if (text !== OMIT) environment.set(pyStr(name), pyStr(text));
      }
    }
  }
  return environment;
}

function usesEnvironmentFact(value: Value): boolean {
  return /ansible_env|ansible_facts\W+env/.test(pyRepr(asWritten(value)));
}

/** A play's environment often extends the host's own, which the task that gathers facts cannot know yet. */
function renderIfPossible(value: Value, templar: Templar, lenient: boolean): Value {
  try {
    return templar.render(value);
  } catch (error) {
    if (!lenient || !(error instanceof UndefinedError) || !usesEnvironmentFact(value)) throw error;
    // Where a dictionary is rendered in order, the entries before the one that needs facts are kept.
    if (!isDict(value) || templar.semantics.lazyContainers) return null;
    const entries = [...value];
    return templar.render(
      new Map(
        entries.slice(
          0,
          entries.findIndex(([, text]) => usesEnvironmentFact(text)),
        ),
      ),
    );
  }
}

/** The task's module, unless its name is a template, or it is an include or a `meta` task. */
export function declaredModule({ action, scope }: Task, library: Library): ModuleDeclaration | undefined {
  if (typeof action !== 'string' || runnerAction(action)) return undefined;
  return library.findModule(action, scope.collections);
}
