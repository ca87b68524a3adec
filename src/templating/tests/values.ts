// Tests of a value's type, size and members.
import { parseBoolean } from '../../ansible/booleans';
import { PySet } from '../../python/collections';
import { isTruthy, numericValue, pyEquals } from '../../python/compare';
import { needText } from '../../python/functions';
import { operate } from '../../python/operators';
import { contains, DictView, isIterable, isMapping, iterate } from '../../python/protocols';
import { Float, isInt, PyObject, type Value } from '../../python/values';
import { flag } from '../filters/arguments';
import { COMPARE } from '../language/expressions';
import type { Comparison } from '../language/nodes';
import { checkDefined, Undefined } from '../language/undefined';
import { inspectingUndefined, type Plugin, plugin, takingUndefined } from '../plugin';

/** Up to 2.18, an undefined value is of no type, and is no error here. */
function typeTest(names: string, summary: string, test: (value: Value) => boolean): Plugin {
  return takingUndefined(plugin(names, summary, [], test));
}

function comparison(names: string, summary: string, operator: Comparison): Plugin {
  return plugin(names, summary, ['other'], (value, { other }) => COMPARE[operator](value, other));
}

function isSubset(inner: Value, outer: Value): boolean {
  const members = new PySet(iterate(outer)).values;
  return new PySet(iterate(inner)).values.members.every((item) => members.has(item));
}

function truth(value: Value, convert: Value | undefined): boolean {
  return (flag(convert) ? parseBoolean(value) : undefined) ?? isTruthy(value);
}

function isSequence(value: Value): boolean {
  return isIterable(value) && !(value instanceof Undefined || value instanceof DictView || value instanceof PySet);
}

function isIterableIfDefined(value: Value): boolean {
  checkDefined(value);
  return isIterable(value);
}

export const VALUE_TESTS = [
  inspectingUndefined(typeTest('defined', 'The value exists.', (value) => !(value instanceof Undefined))),
  inspectingUndefined(typeTest('undefined', 'The value does not exist.', (value) => value instanceof Undefined)),
  typeTest('none', 'The value is null.', (value) => value === null),
  typeTest('boolean', 'The value is true or false.', (value) => typeof value === 'boolean'),
  typeTest('true', 'The value is true itself.', (value) => value === true),
  typeTest('false', 'The value is false itself.', (value) => value === false),
  typeTest('integer', 'The value is an integer.', isInt),
  typeTest('float', 'The value is a float.', (value) => value instanceof Float),
  typeTest('number', 'The value is an integer, a float or a boolean.', (value) => numericValue(value) !== undefined),
  typeTest('string', 'The value is text.', (value) => typeof value === 'string'),
  typeTest('mapping', 'The value is a dict.', isMapping),
  typeTest('sequence', 'The value is a list, text or a dict.', isSequence),
  typeTest('iterable', 'The value can be looped over.', isIterableIfDefined),
  typeTest('callable', 'The value can be called.', (value) => value instanceof PyObject && value.pyCall !== undefined),
  typeTest('escaped', 'The value comes straight from the escape or safe filter.', () => false),
  takingUndefined(
    plugin('sameas', 'The value is the very same object.', ['other'], (value, { other }) => value === other),
  ),
  plugin(
    'nan isnan',
    'The value is the float that is not a number.',
    [],
    (value) => value instanceof Float && Number.isNaN(value.value),
  ),
  plugin('odd', 'The number is odd.', [], (value) => pyEquals(operate('%', value, 2), 1)),
  plugin('even', 'The number is even.', [], (value) => pyEquals(operate('%', value, 2), 0)),
  plugin('divisibleby', 'The number divides without a remainder.', ['num'], (value, { num }) =>
    pyEquals(operate('%', value, num), 0),
  ),
  comparison('eq equalto ==', 'The value equals another.', '=='),
  comparison('ne !=', 'The value differs from another.', '!='),
  comparison('lt lessthan <', 'The value is less than another.', '<'),
  comparison('le <=', 'The value is at most another.', '<='),
  comparison('gt greaterthan >', 'The value is more than another.', '>'),
  comparison('ge >=', 'The value is at least another.', '>='),
  takingUndefined(plugin('in', 'The value is in a container.', ['seq'], (value, { seq }) => COMPARE.in(value, seq))),
  plugin('contains', 'The container holds a value.', ['value'], (container, { value }) => contains(container, value)),
  plugin('subset issubset', 'Every item is in another list.', ['b'], (value, { b }) => isSubset(value, b)),
  plugin('superset issuperset', 'Every item of another list is in this one.', ['b'], (value, { b }) =>
    isSubset(b, value),
  ),
  plugin('any', 'Some item is true.', [], (value) => iterate(value).some(isTruthy)),
  plugin('all', 'Every item is true.', [], (value) => iterate(value).every(isTruthy)),
  plugin('truthy', 'The value counts as true.', ['convert_bool?'], (value, { convert_bool }) =>
    truth(value, convert_bool),
  ),
  plugin(
    'falsy',
    'The value counts as false.',
    ['convert_bool?'],
    (value, { convert_bool }) => !truth(value, convert_bool),
  ),
  plugin('filter', 'A filter of this name exists.', [], (value, _args, host) => host.has('filter', needText(value))),
  plugin('test', 'A test of this name exists.', [], (value, _args, host) => host.has('test', needText(value))),
];
