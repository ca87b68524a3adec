// Walking a stored value to replace its marks.
import { isDict, PyObject, Tuple, type Value } from '../python/values';
import { notingVaults } from './vault-slots';

/** Large containers with no mark inside. Stored values never change, so one walk of each is enough. */
const markFree = new WeakSet<object>();
const WORTH_REMEMBERING = 16;

/** `value` with `resolve` applied to every object in it. Parts that hold none are shared, not copied. */
export function resolveMarks(value: Value, resolve: (object: PyObject) => Value): Value {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof PyObject) return resolve(value);
  if (!isDict(value) && !Array.isArray(value)) return value;
  const isLarge = (isDict(value) ? value.size : value.length) >= WORTH_REMEMBERING;
  if (isLarge && markFree.has(value)) return value;
  const result = isDict(value) ? resolveDict(value, resolve) : resolveList(value, resolve);
  if (result !== value) return notingVaults(value, result);
  // A mark may resolve to itself, so being unchanged does not prove that there is none.
  if (isLarge && !holdsMarks(value)) markFree.add(value);
  return value;
}

/** Whether there is any object in a list or dict, at any depth. */
export function holdsMarks(value: Value): boolean {
  if (value instanceof PyObject) return true;
  if ((!isDict(value) && !Array.isArray(value)) || markFree.has(value)) return false;
  for (const item of value.values()) if (typeof item === 'object' && holdsMarks(item)) return true;
  if ((isDict(value) ? value.size : value.length) >= WORTH_REMEMBERING) markFree.add(value);
  return false;
}

function resolveDict(dict: Map<Value, Value>, resolve: (object: PyObject) => Value): Map<Value, Value> {
  let copy: Map<Value, Value> | undefined;
  for (const [key, item] of dict) {
    const resolved = resolveMarks(item, resolve);
    if (resolved !== item) (copy ??= new Map(dict)).set(key, resolved);
  }
  return copy ?? dict;
}

/** As in Ansible, a stored tuple is read as a list. */
function resolveList(list: Value[], resolve: (object: PyObject) => Value): Value[] {
  const resolved = list.map((item) => resolveMarks(item, resolve));
  return list instanceof Tuple || resolved.some((item, index) => item !== list[index]) ? resolved : list;
}
