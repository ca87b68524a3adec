// Checks against a native module's option table.
import { UserText } from '../../ansible/marked';
import { TsibleError } from '../../errors/error';
import { didYouMean } from '../../errors/suggest';
import { checkValue, optionNames } from '../../modules/arguments';
import { pyStr } from '../../python/repr';
import { PyObject, type Value } from '../../python/values';
import { type Argument, type Call, argumentOf } from '../content/model';
import type { Finding } from '../findings';

/** These modules refuse the pair as they run, so their tables do not hold it. */
const SOURCE_OR_CONTENT = new Set(['copy', 'win_copy']);
const MODE_OPTIONS = ['mode', 'directory_mode'];

export function* unknownOptions({ native, args }: Call): Generator<Finding> {
  if (!native || native.rest) return;
  const names = optionNames(native.options);
  for (const { option, value, place } of args) {
    const mayBeOmitted = value instanceof UserText && /\bomit\b/.test(value.source);
    if (names.has(option) || mayBeOmitted) continue;
    const fix = didYouMean(option, names.keys()) ?? `Remove it. 'tsible doc ${native.name}' lists the options.`;
    const code = native.toleratesUnknownOptions ? 'W205' : 'E201';
    yield { code, message: `${native.name} has no option '${option}'.`, place, fix };
  }
}

export function* wrongChoices(call: Call): Generator<Finding> {
  const { native } = call;
  for (const argument of native ? call.args : []) {
    const { option, value, place } = argument;
    const declared = native?.options[option];
    if (!declared?.choices || argument !== argumentOf(call, option) || !isLiteral(value)) continue;
    try {
      checkValue(option, declared, value);
    } catch (error) {
      if (!(error instanceof TsibleError)) throw error;
      const message = `'${pyStr(value)}' is not a choice for the option '${argument.spelling}' of ${native!.name}.`;
      yield { code: 'E206', message, place, fix: error.hint ?? `Use one of: ${declared.choices.join(', ')}.` };
    }
  }
}

function isLiteral(value: Value): boolean {
  return Array.isArray(value) ? value.every(isLiteral) : value !== null && !(value instanceof PyObject);
}

export function* conflictingOptions(call: Call): Generator<Finding> {
  const { native } = call;
  if (!native) return;
  const groups = [
    ...(native.mutuallyExclusive ?? []),
    ...(SOURCE_OR_CONTENT.has(native.name) ? [['src', 'content']] : []),
  ];
  for (const group of groups) {
    const given = call.args.filter((one) => group.includes(one.option) && one === argumentOf(call, one.option));
    const [first, second] = given.filter(isSurelyGiven);
    if (!first || !second) continue;
    const message = `The options '${first.spelling}' and '${second.spelling}' of ${native.name} are mutually exclusive.`;
    yield { code: 'E202', message, place: second.place, fix: 'Keep one of them.' };
  }
}

export function* repeatedOptions(call: Call): Generator<Finding> {
  const given = call.args.filter(isSurelyGiven);
  for (const argument of given) {
    const first = given.find(({ option }) => option === argument.option)!;
    if (first.spelling === argument.spelling) continue;
    const message = `'${first.spelling}' and '${argument.spelling}' are the same option.`;
    yield { code: 'W203', message, place: argument.place, fix: 'Keep one of them.' };
  }
}

export function* decimalModes(call: Call): Generator<Finding> {
  const isAboutFiles = call.native ?? argumentOf(call, 'path') ?? argumentOf(call, 'dest');
  for (const { option, value, source = '', place } of isAboutFiles ? call.args : []) {
    if (!MODE_OPTIONS.includes(option) || typeof value !== 'number' || !/^[1-9]\d*$/.test(source)) continue;
    const octal = value.toString(8).padStart(4, '0');
    const meant = /^[0-7]{3,4}$/.test(source) ? source.padStart(4, '0') : octal;
    const message = `The ${option} ${source} is a decimal number, which sets the permissions ${octal}.`;
    yield { code: 'W204', message, place, fix: `Write it in octal and quote it: ${option}: '${meant}'` };
  }
}

/** A template may give `omit`. */
function isSurelyGiven({ value }: Argument): boolean {
  return value !== null && !(value instanceof UserText);
}
