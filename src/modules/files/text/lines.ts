// Lines, their endings, and text as the bytes that line patterns see.
import { checkLimit, LIMITS } from '../../../errors/limits';
import { opcodes } from '../../../python/difflib';
import { compilePattern, type Pattern } from '../../../python/re/pattern';
import { bytesToText, textToBytes } from '../../../python/surrogates';
import { TextBuilder } from '../../../python/text-builder';
import { measureLines } from './line-spans';

export type Newline = 'keep' | 'unix' | 'windows';

const NOT_ASCII = /[^\x00-\x7f]/;

/** One character for each byte of the text's UTF-8. */
export function toByteString(text: string): string {
  return NOT_ASCII.test(text) ? textToBytes(text).toString('latin1') : text;
}

export function fromByteString(bytes: string): string {
  return NOT_ASCII.test(bytes) ? bytesToText(Buffer.from(bytes, 'latin1')) : bytes;
}

export function bytePattern(source: string): Pattern {
  return compilePattern(toByteString(source), { bytes: true });
}

/** Only LF ends a line, and each line keeps its ending. */
export function linesOf(text: string): string[] {
  if (text.length > LIMITS.lines.most) checkLimit('lines', measureLines(text).count, 'this file');
  const lines: string[] = [];
  for (let start = 0; start < text.length;) {
    const end = text.indexOf('\n', start) + 1 || text.length;
    lines.push(text.slice(start, end));
    start = end;
  }
  return lines;
}

export function withoutEnding(line: string): string {
  let end = line.length;
  while (line[end - 1] === '\n' || line[end - 1] === '\r') end--;
  return line.slice(0, end);
}

export function toUnix(text: string): string {
  return replaceEvery(text, '\r\n', '\n');
}

/** `replaceAll` lists every match first, which for short lines is many times the text's size. */
function replaceEvery(text: string, old: string, replacement: string): string {
  if (!text.includes(old)) return text;
  const replaced = new TextBuilder();
  let copied = 0;
  for (let at = text.indexOf(old); at >= 0; at = text.indexOf(old, copied)) {
    replaced.add(text.slice(copied, at) + replacement);
    copied = at + old.length;
  }
  return replaced.text() + text.slice(copied);
}

export function hasMixedEndings(text: string): boolean {
  return text.includes('\r\n') && /(?<!\r)\n/.test(text);
}

/** Gives `edited`, whose lines end in LF, the named endings or those that `original` had. */
export function withEndings(edited: string, newline: Newline, original: string): string {
  if (newline === 'keep' && hasMixedEndings(original)) return withOwnEndings(edited, original);
  const windows = newline === 'keep' ? original.includes('\r\n') : newline === 'windows';
  return windows ? replaceEvery(edited, '\n', '\r\n') : edited;
}

/** An untouched line keeps its ending, and a new one takes that of the line it replaces or follows. */
function withOwnEndings(edited: string, original: string): string {
  const oldLines = linesOf(original);
  const newLines = linesOf(edited);
  const pieces = opcodes(oldLines.map(toUnix), newLines).map(({ tag, aStart, aEnd, bStart, bEnd }) => {
    if (tag === 'equal') return oldLines.slice(aStart, aEnd).join('');
    const neighbour = oldLines[tag === 'insert' ? Math.max(aStart - 1, 0) : aStart]!;
    return withEndings(newLines.slice(bStart, bEnd).join(''), 'keep', neighbour);
  });
  return pieces.join('');
}
