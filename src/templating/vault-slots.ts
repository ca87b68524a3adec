// Which items of a rendered list or dict were inline vaults, so that `to_yaml` writes them encrypted again.
import { VaultText } from '../ansible/marked';
import { type Dict, isDict, type Value } from '../python/values';

type Container = Dict | Value[];

const slots = new WeakMap<Container, ReadonlyMap<Value, VaultText>>();

/** Gives `rendered`, having noted where `stored` holds vaults. */
export function notingVaults<Rendered extends Container>(stored: Container, rendered: Rendered): Rendered {
  for (const item of stored.values()) {
    if (!(item instanceof VaultText)) continue;
    const entries: [Value, Value][] = [...stored.entries()];
    slots.set(rendered, new Map(entries.filter((entry): entry is [Value, VaultText] => entry[1] instanceof VaultText)));
    break;
  }
  return rendered;
}

/** Gives `copy`, which has the items of `sources` under the same keys. */
export function inheritingVaults<Copy extends Container>(copy: Copy, ...sources: Container[]): Copy {
  if (!sources.some((source) => slots.has(source))) return copy;
  const found = sources.flatMap((source) => [...(slots.get(source) ?? [])]);
  slots.set(copy, new Map(found));
  return copy;
}

/** `value`, with each vault back in the place where its text still stands. Other parts are shared. */
export function withVaults(value: Value): Value {
  if (!isDict(value) && !Array.isArray(value)) return value;
  const entries: [Value, Value][] = [...value.entries()];
  const restored = entries.map(([key, item]): [Value, Value] => {
    const vault = slots.get(value)?.get(key);
    return [key, vault && vault.decrypt() === item ? vault : withVaults(item)];
  });
  if (restored.every(([, item], index) => item === entries[index]![1])) return value;
  return isDict(value) ? new Map(restored) : restored.map(([, item]) => item);
}
