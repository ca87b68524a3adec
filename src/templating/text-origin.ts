// Where a text that a template holds has come from. Up to 2.18 that decides the name of its type.
import { Tainted, UserText } from '../ansible/marked';
import { isDict, type Value } from '../python/values';
import type { Variables } from './templar';

/** `written` stands in a file as it is, and `outside` came from a host or a lookup. */
export type TextOrigin = 'written' | 'outside';

/** A template that only hands on a variable, or a part of one. */
const REFERENCE = /^\{\{\s*(\w+)(?:\.\w+|\[[^\]]*\])*\s*(?:\|\s*(?:default|d)\b[^|]*)?\}\}$/;

/** Looks for the text among the stored values of these variables. Text that a template made is in none of them. */
export function originOf(text: string, names: Iterable<string>, variables: Variables): TextOrigin | undefined {
  const followed = new Set<string>();

  function inVariable(name: string | undefined): TextOrigin | undefined {
    if (name === undefined || followed.has(name)) return undefined;
    followed.add(name);
    return inValue(variables.get(name) ?? null);
  }

  function inValue(value: Value): TextOrigin | undefined {
    if (value === text) return 'written';
    if (value instanceof Tainted) return inValue(value.value) && 'outside';
    if (value instanceof UserText) return inVariable(REFERENCE.exec(value.source)?.[1]);
    return Array.isArray(value) || isDict(value) ? firstOf(value.values(), inValue) : undefined;
  }

  return firstOf(names, inVariable);
}

function firstOf<Item>(items: Iterable<Item>, find: (item: Item) => TextOrigin | undefined): TextOrigin | undefined {
  for (const item of items) {
    const found = find(item);
    if (found) return found;
  }
  return undefined;
}
