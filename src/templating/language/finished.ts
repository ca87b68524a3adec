// From 2.19 on a template's result keeps its type, so it is checked and tidied as it leaves, or as it is printed.
import { PyBytes } from '../../python/bytes';
import { PySet } from '../../python/collections';
import { PyDate } from '../../python/datetime';
import { DictView } from '../../python/protocols';
import { isDict, LazyMapping, PyObject, type Value } from '../../python/values';
import { OMIT, TemplateError } from '../templar';
import { checkDefined, Nothing } from './undefined';

class Omit extends PyObject {
  readonly typeName = '_OmitType';

  repr(): string {
    return '<<Omit>>';
  }
}

/** What `omit` is inside a template from 2.19 on. */
export const OMITTED: PyObject = new Omit();

/** For where there is nothing that `omit` could be left out of. */
export function notOmitted(value: Value): Value {
  if (value === OMIT) throw new TemplateError('A template was resolved to an Omit scalar.');
  return value;
}

/** Every item worked out, tuples as lists, and `omit` gone from lists and dicts. `leaf` decides on each object. */
export function finished(value: Value, leaf: (object: PyObject) => Value): Value {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => finished(item, leaf)).filter((item) => item !== OMITTED);
  if (!isDict(value)) return value instanceof PyObject && value !== OMITTED ? leaf(value) : value;
  const dict = new Map<Value, Value>();
  for (const [key, item] of value) {
    const done = finished(item, leaf);
    if (done !== OMITTED) dict.set(key, done);
  }
  return dict;
}

/** For `finished`, where the value is only printed. */
export function printable(object: PyObject): Value {
  checkDefined(object);
  return object instanceof LazyMapping || object instanceof DictView ? finished(object.toData(), printable) : object;
}

/** For `finished`, where the value becomes an argument or a variable. */
export function storable(object: PyObject): Value {
  checkDefined(object);
  if (object instanceof LazyMapping || object instanceof DictView) return finished(object.toData(), storable);
  if (object instanceof PyBytes) return object.toData();
  if (object instanceof PySet) return finished([...object.values.members], storable);
  if (object instanceof PyDate) return object;
  const hint = object instanceof Nothing ? "Give the inline if an else, such as: else ''." : HINTS.get(object.typeName);
  throw new TemplateError(`Type '${object.typeName}' is unsupported for variable storage.`, { hint });
}

const HINTS = new Map([
  ['range', 'Add | list.'],
  ['timedelta', 'Add | string, or ask for its total_seconds().'],
  ['builtin_function_or_method', "Call the method, or write ['name'] for a key that has a method's name."],
]);
