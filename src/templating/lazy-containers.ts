// Lists and dicts whose items are worked out when they are first used. To all other code they are arrays and maps.
import { type Dict, isDict, type Value } from '../python/values';

/** Gives the value of one item. It is called at each use, so it does its own remembering. */
export type Deferred = () => Value;

const lazyLists = new WeakSet<Value[]>();

export function isLazy(value: Value): boolean {
  return value instanceof LazyDict || (Array.isArray(value) && lazyLists.has(value));
}

/** A copy of `container`, in which each item that `defer` answers for is deferred. */
export function lazyCopy(container: Dict | Value[], defer: (key: Value) => Deferred | undefined): Dict | Value[] {
  if (isDict(container)) return new LazyDict(container, defer);
  const list: Value[] = [];
  for (let index = 0; index < container.length; index++) {
    const deferred = defer(index);
    if (deferred) defineDeferred(list, index, deferred);
    else list[index] = container[index]!;
  }
  lazyLists.add(list);
  return list;
}

function defineDeferred(list: Value[], index: number, deferred: Deferred): void {
  const open = { enumerable: true, configurable: true };
  Object.defineProperty(list, index, {
    ...open,
    get: deferred,
    set: (value: Value) => void Object.defineProperty(list, index, { ...open, writable: true, value }),
  });
}

class LazyDict extends Map<Value, Value> {
  private readonly deferred = new Map<Value, Deferred>();

  constructor(source: Dict, defer: (key: Value) => Deferred | undefined) {
    super();
    for (const key of source.keys()) {
      const deferred = defer(key);
      super.set(key, deferred ? null : source.get(key)!);
      if (deferred) this.deferred.set(key, deferred);
    }
  }

  override get(key: Value): Value | undefined {
    const deferred = this.has(key) ? this.deferred.get(key) : undefined;
    return deferred ? deferred() : super.get(key);
  }

  override set(key: Value, value: Value): this {
    this.deferred.delete(key);
    return super.set(key, value);
  }

  override entries(): MapIterator<[Value, Value]> {
    return this.forced().entries();
  }

  override values(): MapIterator<Value> {
    return this.forced().values();
  }

  override [Symbol.iterator](): MapIterator<[Value, Value]> {
    return this.entries();
  }

  override forEach(visit: (value: Value, key: Value, dict: Dict) => void): void {
    for (const [key, value] of this) visit(value, key, this);
  }

  private forced(): Dict {
    return new Map(Array.from(this.keys(), (key) => [key, this.get(key)!]));
  }
}
