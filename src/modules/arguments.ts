// Checks a task's arguments against a module's option table.
import { DEFAULT_SEMANTICS, type Semantics } from '../ansible/semantics';
import type { ErrorCode } from '../errors/codes';
import { didYouMean } from '../errors/suggest';
import { parseBoolean } from '../ansible/booleans';
import { pyStr } from '../python/repr';
import { type Dict, type Value, fromJs } from '../python/values';
import { coerce } from './coerce';
import { conversionMessage } from './conversion-message';
import { type Args, type ModuleDeclaration, ModuleFailure, type Option, type OptionTable } from './module';

/** An option that the table does not name. Ansible's own module may know it. */
export class UnknownOptionError extends ModuleFailure {
  protected static override readonly usualCode: ErrorCode = 'option-unknown';

  constructor(
    readonly option: string,
    message: string,
    hint?: string,
  ) {
    super(message, {}, hint);
  }
}

const canonicalNames = new WeakMap<OptionTable, Map<string, string>>();

/** Every name and alias in a table, with the name that it stands for. */
export function optionNames(options: OptionTable): ReadonlyMap<string, string> {
  let names = canonicalNames.get(options);
  if (!names) {
    names = new Map();
    for (const [name, option] of Object.entries(options)) {
      for (const spelling of [name, ...(option.aliases ?? [])]) names.set(spelling, name);
    }
    canonicalNames.set(options, names);
  }
  return names;
}

export function checkArguments(
  module: ModuleDeclaration,
  written: Dict,
  semantics = DEFAULT_SEMANTICS,
): Args<OptionTable> {
  const given = resolveAliases(module, written);
  checkExclusions(module, written);
  checkCombinations(module, given);
  if (module.refusesNullForDefault) checkNulls(module, written, given, semantics);
  const args: Record<string, Value | undefined> = {};
  for (const [name, option] of Object.entries(module.options)) {
    const value = given.get(name) ?? (option.default === undefined ? undefined : fromJs(option.default));
    if (value !== undefined) args[name] = checkValue(name, option, value, semantics);
    else if (option.keepsNull && written.has(name)) args[name] = null;
  }
  return args;
}

/** A null counts as not given, and an alias wins over the name. */
function resolveAliases(module: ModuleDeclaration, written: Dict): Map<string, Value> {
  const names = optionNames(module.options);
  const given = new Map<string, Value>();
  const rest: Dict = new Map();
  for (const [key, value] of written) {
    const spelling = pyStr(key);
    const name = names.get(spelling);
    if (name === undefined || name === module.rest) rest.set(key, value);
    else if (value !== null && (spelling !== name || !given.has(name))) given.set(name, value);
  }
  if (module.rest) given.set(module.rest, rest);
  else if (rest.size > 0) throw unknownOptions(module, [...rest.keys()].map(pyStr).sort());
  return given;
}

/** An empty variable must not quietly mean the default, which may be to delete what matches. */
function checkNulls(module: ModuleDeclaration, written: Dict, given: Map<string, Value>, semantics: Semantics): void {
  for (const [key, value] of written) {
    const name = optionNames(module.options).get(pyStr(key));
    if (value !== null || name === undefined || given.has(name)) continue;
    const option = module.options[name]!;
    if (option.default === undefined) continue;
    if (semantics.nullIsEmpty && option.type === 'str') {
      given.set(name, '');
      continue;
    }
    const hint = "Give it a value, such as '' for empty text, or leave it out.";
    throw new ModuleFailure(conversionMessage(name, option, null, semantics), {}, hint).withCode('option-value');
  }
}

/** The arguments that the module has options for, with a warning for each other one. */
export function withoutUnknownOptions(module: ModuleDeclaration, written: Dict, warn: (message: string) => void): Dict {
  const names = optionNames(module.options);
  const unknown = [...written.keys()].map(pyStr).filter((spelling) => !names.has(spelling));
  for (const spelling of unknown) {
    const hint = didYouMean(spelling, names.keys()) ?? '';
    warn(`${module.name} has no option '${spelling}', so it has no effect. ${hint}`.trimEnd());
  }
  return new Map([...written].filter(([key]) => names.has(pyStr(key))));
}

function unknownOptions(module: ModuleDeclaration, unknown: string[]): UnknownOptionError {
  const aliases = Object.values(module.options).flatMap((option) => option.aliases ?? []);
  const otherNames = aliases.length > 0 ? ` (${aliases.sort().join(', ')})` : '';
  const supported = Object.keys(module.options).sort().join(', ') + otherNames;
  return new UnknownOptionError(
    unknown[0]!,
    `Unsupported parameters for (${module.name}) module: ${unknown.join(', ')}. Supported parameters include: ${supported}.`,
    didYouMean(unknown[0]!, optionNames(module.options).keys()),
  );
}

/** Ansible's warning for each option that is given under two names. */
export function aliasWarnings(module: ModuleDeclaration, written: Dict): string[] {
  const names = optionNames(module.options);
  return [...written.keys()].flatMap((key) => {
    const name = names.get(pyStr(key));
    const isRepeated = name !== undefined && name !== key && written.has(name);
    return isRepeated ? [`Both option ${name} and its alias ${pyStr(key)} are set.`] : [];
  });
}

/** Here a null counts as given, as it does in Ansible. */
function checkExclusions(module: ModuleDeclaration, written: Dict): void {
  if (!module.mutuallyExclusive) return;
  const named = new Set([...written.keys()].map((key) => optionNames(module.options).get(pyStr(key))));
  const clashes = module.mutuallyExclusive.filter((names) => names.filter((name) => named.has(name)).length > 1);
  if (clashes.length > 0) {
    const listed = clashes.map((names) => names.join('|')).join(', ');
    throw new ModuleFailure(`parameters are mutually exclusive: ${listed}`).withCode('option-conflict');
  }
}

function checkCombinations(module: ModuleDeclaration, given: ReadonlyMap<string, Value>): void {
  const countGiven = (names: readonly string[]): number => names.filter((name) => given.has(name)).length;
  const lacking = (message: string): ModuleFailure => new ModuleFailure(message).withCode('option-missing');
  const missing = Object.keys(module.options).filter((name) => module.options[name]!.required && !given.has(name));
  if (missing.length > 0) {
    const listed = missing.sort().join(', ');
    const own = module.missingFailure?.((name) => given.has(name));
    if (!own) throw lacking(`missing required arguments: ${listed}`);
    throw new ModuleFailure(own.msg, own, `The task lacks: ${listed}.`).withCode('option-missing');
  }
  for (const names of module.requiredOneOf ?? []) {
    if (countGiven(names) === 0) throw lacking(`one of the following is required: ${names.join(', ')}`);
  }
  for (const names of module.requiredTogether ?? []) {
    const count = countGiven(names);
    if (count > 0 && count < names.length) throw lacking(`parameters are required together: ${names.join(', ')}`);
  }
}

export function checkValue(name: string, option: Option, given: Value, semantics = DEFAULT_SEMANTICS): Value {
  const value = coerce(given, option.type);
  if (value === undefined) {
    const hint = option.secret ? undefined : `It was given '${pyStr(given)}'.`;
    throw new ModuleFailure(conversionMessage(name, option, given, semantics), {}, hint).withCode('option-value');
  }
  const { choices } = option;
  if (!choices) return value;
  if (Array.isArray(value)) return value.map((item) => checkChoice(name, choices, item));
  return checkChoice(name, choices, typeof given === 'boolean' ? spellBoolean(given, choices) : value);
}

/** YAML reads `yes` as a boolean, but the option may want that very word. */
function spellBoolean(value: boolean, choices: readonly string[]): string {
  return choices.find((choice) => parseBoolean(choice) === value) ?? pyStr(value);
}

function checkChoice(name: string, choices: readonly string[], value: Value): Value {
  const text = pyStr(value);
  if (choices.includes(text)) return value;
  if (text === 'True' || text === 'False') {
    const spelled = spellBoolean(text === 'True', choices);
    if (choices.includes(spelled)) return spelled;
  }
  const message = `value of ${name} must be one of: ${choices.join(', ')}, got: ${text}`;
  throw new ModuleFailure(message, {}, didYouMean(text, choices)).withCode('option-value');
}
