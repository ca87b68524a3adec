// Ansible's `key=value key2="two words"` form.
import { ParseError } from '../errors/error';
import { CONTROL_ESCAPES } from '../python/escapes';

export interface KeyValues {
  readonly pairs: Map<string, string>;
  /** What was not a pair, with its spacing and line breaks as written. */
  readonly rest: string;
}

interface Word {
  readonly start: number;
  readonly end: number;
}

const CLOSERS: Readonly<Record<string, string>> = { '{{': '}}', '{%': '%}', '{#': '#}' };
const ESCAPE = /\\(U[\da-fA-F]{8}|u[\da-fA-F]{4}|x[\da-fA-F]{2}|[\\'"abfnrtv])/g;

/** With `onlyKeys`, other words stay in `rest` even when they hold an equals sign, as a command line needs. */
export function parseKeyValues(text: string, onlyKeys?: ReadonlySet<string>): KeyValues {
  const pairs = new Map<string, string>();
  let rest = '';
  let previousEnd = 0;
  let continues = false;
  let followsPair = false;
  for (const { start, end } of splitWords(text)) {
    const word = text.slice(start, end);
    const gap = gapBefore(start);
    const pair = splitPair(word);
    previousEnd = end;
    // A backslash on its own is dropped, and joins its line to the next.
    if (word === '\\') {
      if (rest) rest += gap.replace(/ $/, '');
      continues = true;
      continue;
    }
    if (pair && (!onlyKeys || onlyKeys.has(pair.key))) {
      pairs.set(pair.key, pair.value);
      // A pair leaves the line breaks before it, and the indentation but for one space.
      if (rest && gap.includes('\n')) rest += gap.replace(/ $/, '');
      followsPair = true;
    } else {
      rest += (rest || pairs.size === 0 ? gap : '') + word;
      followsPair = false;
    }
  }
  const ending = gapBefore(text.length);
  if (rest && !followsPair) rest += ending;
  return { pairs, rest };

  function gapBefore(position: number): string {
    const gap = text.slice(previousEnd, position);
    if (!continues || !gap.includes('\n')) return gap;
    continues = false;
    return gap.replace(/\n ?/, ' ');
  }
}

/** Words end at a space or line break that is outside quotes and template tags. */
function splitWords(text: string): Word[] {
  const words: Word[] = [];
  let at = 0;
  while (at < text.length) {
    if (text[at] === ' ' || text[at] === '\n') {
      at++;
      continue;
    }
    const start = at;
    at = wordEnd(text, start);
    words.push({ start, end: at });
  }
  return words;
}

function wordEnd(text: string, start: number): number {
  let quote: string | undefined;
  let at = start;
  while (at < text.length) {
    const character = text[at]!;
    if (!quote && (character === ' ' || character === '\n')) break;
    const tagEnd = character === '{' ? templateTagEnd(text, at) : undefined;
    if (tagEnd !== undefined) {
      at = tagEnd;
      continue;
    }
    if ((character === '"' || character === "'") && text[at - 1] !== '\\') {
      if (quote === undefined) quote = character;
      else if (quote === character) quote = undefined;
    }
    at++;
  }
  if (quote) throw new ParseError(`failed at splitting arguments: a ${quote} quote is never closed`);
  return at;
}

function templateTagEnd(text: string, start: number): number | undefined {
  const closer = CLOSERS[text.slice(start, start + 2)];
  if (!closer) return undefined;
  const first = text.indexOf(closer, start + 2);
  if (first < 0) return undefined;
  const end = closer === '#}' ? first : (closerOutsideStrings(text, start + 2, closer) ?? first);
  return end + 2;
}

/** As in `{{ '}}' }}`, the usual way to write a Go template. */
function closerOutsideStrings(text: string, start: number, closer: string): number | undefined {
  let quote: string | undefined;
  for (let at = start; at < text.length; at++) {
    const character = text[at]!;
    if (quote === undefined && text.startsWith(closer, at)) return at;
    if (character === '\\') at++;
    else if (character === quote) quote = undefined;
    else if (quote === undefined && (character === '"' || character === "'")) quote = character;
  }
  return undefined;
}

function splitPair(word: string): { key: string; value: string } | undefined {
  const equals = word.search(/(?<=[^\\])=/);
  // An equals sign inside a leading template tag belongs to the expression.
  if (equals < 0 || insideTag(word, equals)) return undefined;
  const value = decodeEscapes(word.slice(equals + 1)).trim();
  return { key: word.slice(0, equals).trim(), value: unquote(value) };
}

function insideTag(word: string, position: number): boolean {
  const opened = Math.max(word.lastIndexOf('{{', position), word.lastIndexOf('{%', position));
  return opened >= 0 && (templateTagEnd(word, opened) ?? 0) > position;
}

function decodeEscapes(text: string): string {
  return text.replace(ESCAPE, (whole, escape: string) => {
    if (escape.length === 1) return CONTROL_ESCAPES[escape] ?? escape;
    const codePoint = parseInt(escape.slice(1), 16);
    return codePoint <= 0x10ffff ? String.fromCodePoint(codePoint) : whole;
  });
}

export function unquote(text: string): string {
  const quoted = text.length > 1 && text[0] === text.at(-1) && `"'`.includes(text[0]!) && text.at(-2) !== '\\';
  return quoted ? text.slice(1, -1) : text;
}
