// The parts of Python's str that JavaScript's strings lack or do differently.

/** The inside of a character class that matches what Python counts as space. */
export const SPACES = '\\t-\\r\\x1c-\\x20\\x85\\xa0\\u1680\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000';

const SPACE = new RegExp(`[${SPACES}]`);
const LINE_END = /\r\n|[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]/g;
const SURROGATE = /[\ud800-\udbff]/;

export function splitLines(text: string, keepEnds = false): string[] {
  const lines: string[] = [];
  let start = 0;
  for (const end of text.matchAll(LINE_END)) {
    const next = end.index + end[0].length;
    lines.push(text.slice(start, keepEnds ? next : end.index));
    start = next;
  }
  if (start < text.length) lines.push(text.slice(start));
  return lines;
}

/** How many lines `splitLines` would give. */
export function countLines(text: string): number {
  const ending = new RegExp(LINE_END);
  let count = 0;
  let end = 0;
  for (; ending.test(text); count++) end = ending.lastIndex;
  return end < text.length ? count + 1 : count;
}

export function strip(text: string, chars?: string): string {
  return lstrip(rstrip(text, chars), chars);
}

export function lstrip(text: string, chars?: string): string {
  const units = unitsToStrip(text, chars);
  let start = 0;
  while (start < units.length && isStripped(units[start]!, chars)) start++;
  return sliceOf(units, start, units.length);
}

export function rstrip(text: string, chars?: string): string {
  const units = unitsToStrip(text, chars);
  let end = units.length;
  while (end > 0 && isStripped(units[end - 1]!, chars)) end--;
  return sliceOf(units, 0, end);
}

/** Code points matter only when one of the characters to strip is a pair, and a list of them is costly. */
function unitsToStrip(text: string, chars = ''): string | string[] {
  return /[\ud800-\udfff]/.test(chars) ? indexable(text) : text;
}

function isStripped(character: string, chars: string | undefined): boolean {
  return chars === undefined ? SPACE.test(character) : chars.includes(character);
}

/** Something whose indexes and length count code points: the text itself when that is already so. */
export function indexable(text: string): string | string[] {
  return SURROGATE.test(text) ? [...text] : text;
}

export function textLength(text: string): number {
  return indexable(text).length;
}

/** By code point. Negative indexes count from the end. */
export function sliceText(text: string, start: number, end?: number): string {
  return sliceOf(indexable(text), start, end);
}

function sliceOf(units: string | string[], start: number, end?: number): string {
  return typeof units === 'string' ? units.slice(start, end) : units.slice(start, end).join('');
}
