import { subscript } from '../python/protocols';
import { pyRepr } from '../python/repr';
import { type Dict, isDict, LazyMapping, type Value } from '../python/values';
import { isLazy, lazyCopy } from './lazy-containers';

/** A lazy mapping made of functions. */
export class ComputedMapping extends LazyMapping {
  constructor(
    readonly typeName: string,
    readonly keys: () => string[],
    readonly get: (key: string) => Value | undefined,
    override readonly has: (key: string) => boolean,
  ) {
    super();
  }

  override toData(): Dict {
    const entries = this.keys().map((key): [string, Value] => {
      const value = this.get(key) ?? null;
      return [key, value instanceof LazyMapping ? value.toData() : value];
    });
    return new Map(entries);
  }

  override repr(): string {
    return pyRepr(this.toData());
  }
}

/** A copy that a template may change without touching the variable that it came from. */
export function privateCopy(value: Value): Value {
  if (isLazy(value)) return lazyCopy(value, (key) => once(() => privateCopy(subscript(value, key)!)));
  if (Array.isArray(value)) return value.map(privateCopy);
  if (isDict(value)) return new Map(Array.from(value, ([key, item]) => [key, privateCopy(item)]));
  if (!(value instanceof LazyMapping)) return value;
  return new ComputedMapping(
    value.typeName,
    () => value.keys(),
    (key) => {
      const item = value.get(key);
      return item === undefined ? undefined : privateCopy(item);
    },
    (key) => value.has(key),
  );
}

function once(work: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value === undefined ? (value = work()) : value);
}
