import { LIMITS } from '../errors/limits';
import { opcodes, unifiedDiff } from '../python/difflib';
import { dumpJson } from '../python/json';
import { pyStr } from '../python/repr';
import { countLines, splitLines } from '../python/text';
import { type Dict, type Value, isDict } from '../python/values';
import { type Colour, type Style, visible } from './style';

const SKIPPED: readonly (readonly [key: string, text: (value: string) => string])[] = [
  ['dst_binary', () => 'destination file appears to be binary'],
  ['src_binary', () => 'source file appears to be binary'],
  ['dst_larger', (size) => `destination file size is greater than ${size}`],
  ['src_larger', (size) => `source file size is greater than ${size}`],
];
const LINE_COLOURS: Readonly<Record<string, Colour>> = { '+': 'ok', '-': 'failed', '@': 'skipped' };
const BLANK_SIGNS = new Map([
  [' ', '·'],
  ['\t', '→'],
  ['\r', '␍'],
]);
const NO_NEWLINE = '\n\\ No newline at end of file\n';

/** Diffs as Ansible prints them, without colour. Empty when there is nothing to show. */
export function diffText(diffs: readonly Dict[], context: number): string {
  return diffs.map((diff) => oneDiff(diff, context)).join('');
}

function oneDiff(diff: Dict, context: number): string {
  const notes = SKIPPED.filter(([key]) => diff.has(key)).map(
    ([key, text]) => `diff skipped: ${text(pyStr(diff.get(key)!))}\n`,
  );
  const prepared = diff.has('prepared') ? `${pyStr(diff.get('prepared')!).replace(/\n$/, '')}\n` : '';
  if (!diff.has('before') || !diff.has('after')) return notes.join('') + prepared;
  if ([diff.get('before')!, diff.get('after')!].some(hasTooManyLines))
    return 'diff skipped: the file has too many lines\n';
  const hunks = unifiedDiff(linesOf(diff.get('before')!), linesOf(diff.get('after')!), context);
  if (hunks.length === 0) return notes.join('') + prepared;
  const header = (side: string): string =>
    diff.has(`${side}_header`) ? `${side}: ${pyStr(diff.get(`${side}_header`)!)}` : side;
  return `${notes.join('')}--- ${header('before')}\n+++ ${header('after')}\n${hunks.join('')}\n${prepared}`;
}

function hasTooManyLines(side: Value): boolean {
  return typeof side === 'string' && side.length > LIMITS.lines.most && countLines(side) > LIMITS.lines.most;
}

function linesOf(side: Value): string[] {
  const text = isDict(side) ? `${dumpJson(side, { indent: 4, sortKeys: true })}\n` : pyStr(side ?? '');
  const lines = splitLines(text, true);
  if (lines.length > 0 && !text.endsWith('\n')) lines.push(lines.pop()! + NO_NEWLINE);
  return lines;
}

export interface DiffLook {
  /** The words that differ between a removed line and the added one that takes its place stand out. */
  readonly highlightWords: boolean;
  /** Spaces, tabs and carriage returns at the end of a removed or added line are shown as signs. */
  readonly markLineEnds: boolean;
}

export function paintDiff(text: string, style: Style, look: DiffLook): string {
  const lines = text.split('\n').map((line) => (look.markLineEnds ? withMarkedEnd(line) : line));
  if (!style.coloured) return visible(lines.join('\n'));
  const painted = lines.map((line) => style.paint(LINE_COLOURS[line[0] ?? ''], line));
  if (!look.highlightWords) return painted.join('\n');
  for (const [removed, added] of replacedPairs(lines)) {
    [painted[removed], painted[added]] = highlightWords(lines[removed]!, lines[added]!, style);
  }
  return painted.join('\n');
}

function withMarkedEnd(line: string): string {
  if (!line.startsWith('-') && !line.startsWith('+')) return line;
  let end = line.length;
  while (BLANK_SIGNS.has(line[end - 1]!)) end--;
  const signs = [...line.slice(end)].map((blank) => BLANK_SIGNS.get(blank));
  return line.slice(0, end) + signs.join('');
}

/** Indexes of removed and added lines, where a run of the one is followed by as long a run of the other. */
function replacedPairs(lines: readonly string[]): [number, number][] {
  const marks = lines.map((line) => (/^(--- before|\+\+\+ after)/.test(line) ? ' ' : (line[0] ?? ' '))).join('');
  return [...marks.matchAll(/(-+)(\++)/g)]
    .filter(([, removed, added]) => removed!.length === added!.length)
    .flatMap(({ index, 1: removed }) =>
      [...removed!].map((_, offset): [number, number] => [index + offset, index + offset + removed!.length]),
    );
}

function highlightWords(removed: string, added: string, style: Style): [string, string] {
  const split = (line: string): string[] => line.slice(1).match(/[\p{L}\p{N}_]+|\s+|./gsu) ?? [];
  const [before, after] = [split(removed), split(added)];
  let [left, right] = [style.paint('failed', '-'), style.paint('ok', '+')];
  const part = (colour: Colour, words: string[], differs: boolean): string => {
    const painted = words.length > 0 ? style.paint(colour, words.join('')) : '';
    return differs ? painted.replace('m', ';7m') : painted;
  };
  for (const { tag, aStart, aEnd, bStart, bEnd } of opcodes(before, after)) {
    left += part('failed', before.slice(aStart, aEnd), tag !== 'equal');
    right += part('ok', after.slice(bStart, bEnd), tag !== 'equal');
  }
  return [left, right];
}
