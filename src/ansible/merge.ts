import { type Dict, type Value, isDict } from '../python/values';

/** Dictionaries merge at every depth; anything else is replaced. Neither input is changed. */
export function mergeValues(base: Value, over: Value): Value {
  if (!isDict(base) || !isDict(over)) return over;
  const merged: Dict = new Map(base);
  for (const [key, value] of over) merged.set(key, mergeValues(base.get(key) ?? null, value));
  return merged;
}
