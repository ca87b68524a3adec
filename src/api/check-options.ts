// A JavaScript caller has no compiler, and a misspelt `check` would make a real run.
import { ExitCode, TsibleError } from '../errors/error';
import { didYouMean } from '../errors/suggest';

/** What an option must be, in words and as a test. */
export interface Expectation {
  readonly wanted: string;
  accepts(value: unknown): boolean;
}

/** A table has a row for each option of its type, so the two cannot drift apart. */
export type Expectations<Options> = { readonly [Name in keyof Required<Options>]: Expectation };

const isText = (value: unknown): boolean => typeof value === 'string';
const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isListOf = (value: unknown, accepts: (item: unknown) => boolean): boolean =>
  Array.isArray(value) && value.every(accepts);

export const TEXT: Expectation = { wanted: 'a string', accepts: isText };
export const FLAG: Expectation = { wanted: 'true or false', accepts: (value) => typeof value === 'boolean' };
export const COUNT: Expectation = { wanted: 'a whole number', accepts: Number.isInteger };
export const TEXTS: Expectation = { wanted: 'an array of strings', accepts: (value) => isListOf(value, isText) };
export const TEXT_OR_TEXTS: Expectation = {
  wanted: 'a string or an array of strings',
  accepts: (value) => isText(value) || isListOf(value, isText),
};
export const OBJECT: Expectation = { wanted: 'an object', accepts: isObject };
export const OBJECTS: Expectation = { wanted: 'an array of objects', accepts: (value) => isListOf(value, isObject) };
export const FUNCTION: Expectation = { wanted: 'a function', accepts: (value) => typeof value === 'function' };
export const SIGNAL: Expectation = {
  wanted: 'an AbortSignal',
  accepts: (value) => isObject(value) && 'aborted' in value,
};

export function oneOf(...choices: string[]): Expectation {
  return {
    wanted: choices.map((choice) => `'${choice}'`).join(' or '),
    accepts: (value) => choices.includes(value as string),
  };
}

/** What people call an option when they guess. */
const OTHER_NAMES = new Map(
  Object.entries({
    dryRun: 'check',
    dry: 'check',
    checkMode: 'check',
    hosts: 'inventory',
    sudo: 'become',
    username: 'user',
    regex: 'regexp',
  }),
);

/** An option that is `undefined` counts as not given. `caller` is the name of the library's function. */
export function checkOptions(caller: string, given: unknown, table: Readonly<Record<string, Expectation>>): void {
  checkArgument(caller, 'its options', given, OBJECT);
  for (const [name, value] of Object.entries(given as object)) {
    if (!Object.hasOwn(table, name)) throw unknownOption(caller, name, Object.keys(table));
    if (value !== undefined) checkArgument(caller, `the option '${name}'`, value, table[name]!);
  }
}

/** The value is never shown, since it may be a password. */
export function checkArgument(caller: string, what: string, value: unknown, expected: Expectation): void {
  if (expected.accepts(value)) return;
  throw new TsibleError(`${caller}: ${what} must be ${expected.wanted}`, { code: 'usage', exitCode: ExitCode.options });
}

function unknownOption(caller: string, name: string, known: readonly string[]): TsibleError {
  const meant = known.find((option) => option === OTHER_NAMES.get(name));
  const hint = meant ? `Did you mean '${meant}'?` : (didYouMean(name, known) ?? `Its options are ${known.join(', ')}.`);
  return new TsibleError(`${caller} has no option '${name}'. ${hint}`, {
    code: 'usage',
    hint,
    exitCode: ExitCode.options,
  });
}
