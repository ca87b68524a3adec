import { subscript } from '../python/protocols';
import { pyRepr } from '../python/repr';
import { type Dict, isDict, LazyMapping, type Value } from '../python/values';
import { isLazy, lazyCopy } from './lazy-containers';
import { inheritingVaults } from './vault-slots';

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
  if (Array.isArray(value) || isDict(value)) return inheritingVaults(copyOfContainer(value), value);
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

function copyOfContainer(container: Dict | Value[]): Dict | Value[] {
  if (isLazy(container)) return lazyCopy(container, (key) => once(() => privateCopy(subscript(container, key)!)));
  if (Array.isArray(container)) return container.map(privateCopy);
  return new Map(Array.from(container, ([key, item]) => [key, privateCopy(item)]));
}

function once(work: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value === undefined ? (value = work()) : value);
}
