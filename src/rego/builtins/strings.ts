// Positions and lengths count code points.
import { TsibleError } from '../../errors/error';
import { type RegoObject, RegoSet, type Value, show } from '../values';
import { type Builtins, type Parameter, array, builtin, integer, itemsOf, numeric, object, text } from './builtin';
import { sprintf } from './sprintf';

const SPACES =
  '\t\n\v\f\r \x85\xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000';

const oneOrMany: Parameter<string[]> = (value) => (typeof value === 'string' ? [value] : itemsOf(text)(value));

function indexesOf(whole: string, part: string): number[] | undefined {
  if (part === '') return undefined;
  const indexes: number[] = [];
  let offset = 0;
  [...whole].forEach((character, index) => {
    if (whole.startsWith(part, offset)) indexes.push(index);
    offset += character.length;
  });
  return indexes;
}

function firstIndex(whole: string, part: string): number | undefined {
  const indexes = indexesOf(whole, part);
  return indexes && (indexes[0] ?? -1);
}

function split(whole: string, separator: string): string[] {
  return separator === '' ? [...whole] : whole.split(separator);
}

function substring(whole: string, start: number, length: number): string | undefined {
  return start < 0 ? undefined : [...whole].slice(start, length < 0 ? undefined : start + length).join('');
}

function trimLeft(whole: string, unwanted: string): string {
  const characters = [...whole];
  const first = characters.findIndex((character) => !unwanted.includes(character));
  return first < 0 ? '' : characters.slice(first).join('');
}

function trimRight(whole: string, unwanted: string): string {
  const characters = [...whole];
  return characters.slice(0, characters.findLastIndex((character) => !unwanted.includes(character)) + 1).join('');
}

/** In one pass, so that nothing is replaced twice. */
function replaceMany(patterns: RegoObject, whole: string): string | undefined {
  const olds = itemsOf(text)(patterns.keys());
  if (!olds?.every((old) => typeof patterns.get(old) === 'string')) return undefined;
  const literals = olds.filter(Boolean).map((old) => old.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  const between = (patterns.get('') ?? '') as string;
  const anyOld = new RegExp([...literals, '[^]'].join('|'), 'gu');
  return whole.replace(anyOld, (old) => between + ((patterns.get(old) ?? old) as string)) + between;
}

function formatInteger(value: number | bigint, base: number): string | undefined {
  if (![2, 8, 10, 16].includes(base)) return undefined;
  return BigInt(typeof value === 'number' ? Math.trunc(value) : value).toString(base);
}

/** Go changes case one character for one, so `ß` stays. */
function upperCase(character: string): string {
  const upper = character.toUpperCase();
  if ([...upper].length === 1) return upper;
  // Greek letters with an iota below have a single capital a little further on.
  const capitals = [8, 9].map((distance) => String.fromCodePoint(character.codePointAt(0)! + distance));
  return capitals.find((capital) => capital.toLowerCase() === character) ?? character;
}

function lowerCase(character: string): string {
  return [...character.toLowerCase()][0]!;
}

/** A piece of a template string, or the set of an expression's values. */
function interpolated(part: Value): string {
  const [value = '<undefined>', other] = part instanceof RegoSet ? part.items() : [part];
  if (other !== undefined)
    throw new TsibleError('an expression in this template string has several values', { code: 'policy' });
  return text(value) ?? show(value);
}

export const stringBuiltins: Builtins = {
  'internal.template_string': builtin([array], (parts) => parts.map(interpolated).join('')),
  concat: builtin([text, itemsOf(text)], (separator, parts) => parts.join(separator)),
  contains: builtin([text, text], (whole, part) => whole.includes(part)),
  startswith: builtin([text, text], (whole, prefix) => whole.startsWith(prefix)),
  endswith: builtin([text, text], (whole, suffix) => whole.endsWith(suffix)),
  format_int: builtin([numeric, integer], formatInteger),
  indexof: builtin([text, text], firstIndex),
  indexof_n: builtin([text, text], indexesOf),
  lower: builtin([text], (whole) => [...whole].map(lowerCase).join('')),
  upper: builtin([text], (whole) => [...whole].map(upperCase).join('')),
  replace: builtin([text, text, text], (whole, old, replacement) => whole.replaceAll(old, () => replacement)),
  split: builtin([text, text], split),
  sprintf: builtin([text, array], sprintf),
  substring: builtin([text, integer, integer], substring),
  trim: builtin([text, text], (whole, unwanted) => trimLeft(trimRight(whole, unwanted), unwanted)),
  trim_left: builtin([text, text], trimLeft),
  trim_right: builtin([text, text], trimRight),
  trim_prefix: builtin([text, text], (whole, prefix) =>
    whole.startsWith(prefix) ? whole.slice(prefix.length) : whole,
  ),
  trim_suffix: builtin([text, text], (whole, suffix) =>
    whole.endsWith(suffix) ? whole.slice(0, whole.length - suffix.length) : whole,
  ),
  trim_space: builtin([text], (whole) => trimLeft(trimRight(whole, SPACES), SPACES)),
  'strings.any_prefix_match': builtin([oneOrMany, oneOrMany], (wholes, prefixes) =>
    wholes.some((whole) => prefixes.some((prefix) => whole.startsWith(prefix))),
  ),
  'strings.any_suffix_match': builtin([oneOrMany, oneOrMany], (wholes, suffixes) =>
    wholes.some((whole) => suffixes.some((suffix) => whole.endsWith(suffix))),
  ),
  'strings.count': builtin([text, text], (whole, part) => split(whole, part).length + (part === '' ? 1 : -1)),
  'strings.replace_n': builtin([object, text], replaceMany),
  'strings.reverse': builtin([text], (whole) => [...whole].reverse().join('')),
};
