// Writes JSON a piece at a time, since a run's output can be more than one string can hold.
import { safeJson } from './plain-events';

const PIECE_LENGTH = 1024 * 1024;
const ITEMS_AT_ONCE = 1024;

/** Writes what `safeJson` gives for plain data, and a newline. */
export function writeJson(value: unknown, write: (text: string) => void, indent = 0): void {
  let pending = '';
  const add = (text: string): void => {
    pending += text;
    if (pending.length < PIECE_LENGTH) return;
    write(pending);
    pending = '';
  };
  addValue(value, add, ' '.repeat(indent), indent > 0 ? '\n' : '');
  write(`${pending}\n`);
}

/** `margin` is what starts a line at this depth. */
function addValue(value: unknown, add: (text: string) => void, step: string, margin: string): void {
  if (typeof value === 'string' && value.length > PIECE_LENGTH) return addLongText(value, add);
  if (typeof value !== 'object' || value === null) return add(safeJson(value ?? null));
  if (Array.isArray(value)) return addList(value, add, step, margin);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  for (const [index, [key, item]] of entries.entries()) {
    add(`${index === 0 ? '{' : ','}${margin}${step}${safeJson(key)}:${step && ' '}`);
    addValue(item, add, step, margin + step);
  }
  add(entries.length === 0 ? '{}' : `${margin}}`);
}

function addList(list: readonly unknown[], add: (text: string) => void, step: string, margin: string): void {
  const inner = margin + step;
  for (let at = 0; at < list.length; at += ITEMS_AT_ONCE) {
    const items = list.slice(at, at + ITEMS_AT_ONCE);
    add(at === 0 ? '[' : ',');
    if (items.every(isShortText)) {
      // A command's lines come by the million, and one call for many is much faster.
      add(safeJson(items, 1).slice(1, -2).replaceAll('\n ', inner));
      continue;
    }
    for (const [index, item] of items.entries()) {
      add(index === 0 ? inner : `,${inner}`);
      addValue(item, add, step, inner);
    }
  }
  add(list.length === 0 ? '[]' : `${margin}]`);
}

function isShortText(value: unknown): boolean {
  return typeof value === 'string' && value.length <= PIECE_LENGTH / ITEMS_AT_ONCE;
}

function addLongText(text: string, add: (text: string) => void): void {
  add('"');
  // Half of a surrogate pair is escaped at a cut, and reads back as the same text.
  for (let at = 0; at < text.length; at += PIECE_LENGTH) add(safeJson(text.slice(at, at + PIECE_LENGTH)).slice(1, -1));
  add('"');
}
