// Writes JSON a piece at a time, since a run's output can be more than one string can hold.
import { safeJson } from './plain-events';

const PIECE_LENGTH = 1024 * 1024;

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
  const isList = Array.isArray(value);
  const [open, close] = isList ? '[]' : '{}';
  let count = 0;
  for (const [key, item] of isList ? (value as unknown[]).entries() : Object.entries(value)) {
    if (item === undefined && !isList) continue;
    add(`${count++ === 0 ? open : ','}${margin}${step}`);
    if (!isList) add(`${safeJson(key)}:${step && ' '}`);
    addValue(item, add, step, margin + step);
  }
  add(`${count === 0 ? open : margin}${close}`);
}

function addLongText(text: string, add: (text: string) => void): void {
  add('"');
  // Half of a surrogate pair is escaped at a cut, and reads back as the same text.
  for (let at = 0; at < text.length; at += PIECE_LENGTH) add(safeJson(text.slice(at, at + PIECE_LENGTH)).slice(1, -1));
  add('"');
}
