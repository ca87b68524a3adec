// Turns what the user wrote into an option's declared type, as leniently as Ansible does.
import { TsibleError } from '../errors/error';
import { parseBoolean } from '../ansible/booleans';
import { parseJson } from '../python/json';
import { unquote } from '../ansible/keyvalue';
import { literalEval } from '../python/literal';
import { pyStr } from '../python/repr';
import { type Dict, Float, PyObject, type Value, isDict, isInt } from '../python/values';
import type { OptionType } from './module';

/** A `float` comes back as a plain number. `undefined` means that the value cannot be of that type. */
export function coerce(given: Value, type: OptionType): Value | undefined {
  if (type === 'raw') return given;
  if (type === 'str' || type === 'path') return pyStr(given);
  const value = given instanceof PyObject ? (given.toData() ?? given) : given;
  switch (type) {
    case 'bool':
      return parseBoolean(value);
    case 'int':
      return toInteger(value);
    case 'float':
      return toNumber(value);
    case 'list':
      return toList(value);
    case 'strings':
      return toList(value)?.map((item) => pyStr(item));
    case 'dict':
      return toDict(value);
  }
}

function toInteger(value: Value): number | undefined {
  if (isInt(value) || typeof value === 'boolean') return Number(value);
  if (value instanceof Float && Number.isInteger(value.value)) return value.value;
  if (typeof value === 'string' && /^\s*[-+]?\d+(_\d+)*\s*$/.test(value)) return Number(value.replaceAll('_', ''));
  return undefined;
}

function toNumber(value: Value): number | undefined {
  if (value instanceof Float) return value.value;
  if (typeof value === 'string' && /^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i.test(value)) return Number(value);
  return toInteger(value);
}

function toList(value: Value): Value[] | undefined {
  if (Array.isArray(value)) return value;
  if (typeof value === 'string') return value.split(',');
  if (isInt(value) || value instanceof Float || typeof value === 'boolean') return [pyStr(value)];
  return undefined;
}

function toDict(value: Value): Dict | undefined {
  if (isDict(value)) return value;
  if (typeof value !== 'string') return undefined;
  if (value.startsWith('{')) {
    const parsed = parseJsonOrLiteral(value);
    return isDict(parsed) ? parsed : undefined;
  }
  const dict: Dict = new Map();
  for (const field of value.match(/(?:"[^"]*"|'[^']*'|[^\s,"'])+/g) ?? []) {
    const equals = field.indexOf('=');
    if (equals < 0) return undefined;
    dict.set(field.slice(0, equals), unquote(field.slice(equals + 1)));
  }
  return dict.size > 0 ? dict : undefined;
}

function parseJsonOrLiteral(text: string): Value | undefined {
  try {
    return parseJson(text);
  } catch (error) {
    if (error instanceof TsibleError) return literalEval(text);
    throw error;
  }
}
