// Choosing between values, and converting between types.
import { PyBytes } from '../../python/bytes';
import { isTruthy, numericValue } from '../../python/compare';
import { needInt } from '../../python/functions';
import { parseFloatText, parseInteger } from '../../python/numbers';
import { iterate } from '../../python/protocols';
import { pyStr, typeName } from '../../python/repr';
import { Float, normalInt, type Value } from '../../python/values';
import { Undefined } from '../language/undefined';
import { inspectingUndefined, passingUndefined, plugin, type PluginHost } from '../plugin';
import { TemplateError } from '../templar';
import { flag } from './arguments';

/** Python's float(); `undefined` where it would fail. */
export function toFloat(value: Value): number | undefined {
  if (value instanceof Undefined) throw value.error();
  if (value instanceof PyBytes) return parseFloatText(value.toData());
  if (typeof value === 'string') return parseFloatText(value);
  const number = numericValue(value);
  return number === undefined ? undefined : Number(number);
}

function toInt(value: Value, base: number): Value | undefined {
  if (typeof value === 'bigint') return value;
  const exact = typeof value === 'string' ? parseInteger(value, base) : undefined;
  if (exact !== undefined) return exact;
  const number = toFloat(value) ?? NaN;
  return Number.isFinite(number) ? normalInt(BigInt(Math.trunc(number))) : undefined;
}

const TEXT_TYPES = { written: 'AnsibleUnicode', outside: 'AnsibleUnsafeText' };

function debugName(value: Value, host: PluginHost): string {
  if (host.semantics.plainTypeNames) {
    return value instanceof Undefined && value.isMissing ? 'UndefinedMarker' : typeName(value);
  }
  if (typeof value !== 'string') return typeName(value);
  const mark = host.markOf(value);
  if (mark !== undefined) return typeName(mark);
  const origin = host.originOf(value);
  return origin ? TEXT_TYPES[origin] : 'str';
}

export const CHOICE_FILTERS = [
  inspectingUndefined(
    plugin(
      'default d',
      'Gives a fallback for an undefined value, or with `boolean` for any false one.',
      ['default_value?', 'boolean?'],
      (value, { default_value = '', boolean }) =>
        value instanceof Undefined || (flag(boolean) && !isTruthy(value)) ? default_value : value,
    ),
  ),
  inspectingUndefined(
    plugin('mandatory', 'Fails when the value is undefined.', ['msg?'], (value, { msg = null }) => {
      if (!(value instanceof Undefined)) return value;
      const { message, hint } = value.error();
      const name = /'([^']*)'(?: is undefined)?$/.exec(message)?.[1];
      const usual = `Mandatory variable ${name === undefined ? '' : `'${name}' `}not defined.`;
      throw new TemplateError(msg === null ? usual : pyStr(msg), { hint });
    }),
  ),
  passingUndefined(
    plugin(
      'ternary',
      'Gives one value for true, another for false, and optionally a third for null.',
      ['true_val', 'false_val', 'none_val?'],
      (value, { true_val, false_val, none_val = null }) => {
        if (value === null && none_val !== null) return none_val;
        return isTruthy(value) ? true_val : false_val;
      },
    ),
  ),
  plugin('bool', 'True for yes, on, true and 1; otherwise false.', [], (value, _args, { semantics }) => {
    if (value === null) return semantics.nullIsEmpty ? false : null;
    return typeof value === 'string'
      ? ['yes', 'on', '1', 'true'].includes(value.toLowerCase())
      : numericValue(value) === 1;
  }),
  plugin('int', 'Converts to an integer, or gives `default`.', ['default?', 'base?'], (value, args) => {
    return toInt(value, needInt(args.base ?? 10)) ?? (args.default === undefined ? 0 : args.default);
  }),
  plugin('float', 'Converts to a float, or gives `default`.', ['default?'], (value, args) => {
    const number = toFloat(value);
    if (number !== undefined) return new Float(number);
    return args.default === undefined ? new Float(0) : args.default;
  }),
  plugin('string', 'Converts to text, which stays text.', [], (value, _args, host) => host.keepAsText(pyStr(value))),
  plugin('list', 'Converts to a list.', [], (value) => [...iterate(value)]),
  inspectingUndefined(
    plugin('type_debug', "Gives the name of the value's type.", [], (value, _args, host) => debugName(value, host)),
  ),
];
