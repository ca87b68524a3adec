// Ansible's message for a value that cannot be of its option's type.
import type { Semantics } from '../ansible/semantics';
import { pyRepr, pyStr, typeName } from '../python/repr';
import { Float, type Value, isInt } from '../python/values';
import type { Option } from './module';

const BOOLEANS = "'y', 'yes', 'on', '1', 'true', 't', 1, 'n', 'no', 'off', '0', 'false', 'f', 0";

export function conversionMessage(name: string, option: Option, given: Value, semantics: Semantics): string {
  const wanted = option.type === 'strings' ? 'list' : option.type;
  const givenType = semantics.structuredFailures ? typeName(given) : classOf(given);
  const cause = causeOf(wanted, given, { ...semantics, secret: option.secret });
  return `argument '${name}' is of type ${givenType} and we were unable to convert to ${wanted}: ${cause}`;
}

function classOf(value: Value): string {
  return `<class '${typeName(value)}'>`;
}

function causeOf(wanted: string, given: Value, style: { structuredFailures: boolean; secret?: boolean }): string {
  const isScalar = typeof given === 'string' || isInt(given) || given instanceof Float;
  if (wanted === 'bool' && isScalar && !style.secret) {
    const gap = style.structuredFailures ? ' ' : '  ';
    return `The value '${pyStr(given)}' is not a valid boolean.${gap}Valid booleans include: ${BOOLEANS}`;
  }
  if (wanted !== 'int') return `${classOf(given)} cannot be converted to a ${wanted}`;
  const shown = style.structuredFailures && !style.secret ? `"${pyRepr(given)}"` : classOf(given);
  return `${shown} cannot be converted to an int`;
}
