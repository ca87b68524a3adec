// blockinfile's edit, as a function of text.
import type { Pattern } from '../../../python/re/pattern';
import { type EditedText, spliced } from './line';
import { eachLine, endOf, lastLine, type Line, lineAt, lineBefore, measureLines } from './line-spans';
import { bytePattern, toByteString } from './lines';

export const DEFAULT_MARKER = '# {mark} ANSIBLE MANAGED BLOCK';

/** Here a lone CR ends a line too. */
const LONE_CR = true;
const MULTILINE_FLAG = /^(?:\(\?[a-zL]+\))*?\(\?[a-zL]*m[a-zL]*\)/;

export interface BlockEdit {
  readonly state?: 'present' | 'absent';
  /** An empty block is removed, markers and all. */
  readonly block?: string;
  readonly marker?: string;
  readonly marker_begin?: string;
  readonly marker_end?: string;
  readonly insertafter?: string;
  readonly insertbefore?: string;
  readonly append_newline?: boolean;
  readonly prepend_newline?: boolean;
}

export function editBlock(text: string, edit: BlockEdit): EditedText {
  const subject = toByteString(text);
  const [begin, end] = markerLines(edit);
  const anchor = anchorOf(edit);
  const present = edit.state !== 'absent';

  const marks = [begin, end].flatMap((marker) => lastLine(subject, (line) => line === marker, LONE_CR) ?? []);
  const isThere = marks.length === 2;
  const from = isThere ? Math.min(...marks.map(({ start }) => start)) : insertionPoint(subject, anchor, edit);
  const to = isThere ? Math.max(...marks.map(endOf)) : from;

  let inserted = '';
  if (from > 0) {
    const previous = lineBefore(subject, from, LONE_CR).text;
    if (!previous.endsWith('\n')) inserted += '\n';
    if (present && edit.prepend_newline && previous !== '\n') inserted += '\n';
  }
  const block = present ? toByteString(edit.block ?? '') : '';
  if (block) inserted += begin + (block.endsWith('\n') ? block : `${block}\n`) + end;
  const isTextNext = to < subject.length && lineAt(subject, to, LONE_CR).text !== '\n';
  if (present && edit.append_newline && isTextNext) inserted += '\n';

  if (inserted === subject.slice(from, to)) return { text, message: '' };
  return { ...spliced(subject, from, to, inserted), message: block ? 'Block inserted' : 'Block removed' };
}

/** The opening and the closing line, as bytes. */
export function markerLines(edit: BlockEdit): [begin: string, end: string] {
  const marker = toByteString(edit.marker ?? DEFAULT_MARKER);
  const fill = (word: string): string => `${bytePattern('{mark}').subn(toByteString(word), marker)[0]}\n`;
  return [fill(edit.marker_begin ?? 'BEGIN'), fill(edit.marker_end ?? 'END')];
}

function anchorOf({ insertafter, insertbefore }: BlockEdit): Pattern | undefined {
  if (insertafter !== undefined) return insertafter === 'EOF' ? undefined : bytePattern(insertafter);
  return insertbefore === undefined || insertbefore === 'BOF' ? undefined : bytePattern(insertbefore);
}

function insertionPoint(subject: string, anchor: Pattern | undefined, edit: BlockEdit): number {
  if (!anchor) return edit.insertbefore === 'BOF' ? 0 : subject.length;
  const after = edit.insertafter !== undefined;
  const line = MULTILINE_FLAG.test(anchor.source)
    ? lineOfMatch(subject, anchor, after)
    : lastMatchingLine(subject, anchor);
  if (!line) return subject.length;
  return after ? endOf(line) : line.start;
}

function lastMatchingLine(subject: string, anchor: Pattern): Line | undefined {
  const matches = (line: string): boolean => anchor.search(line) !== undefined;
  return anchor.guardLines(subject, measureLines(subject, LONE_CR), () => lastLine(subject, matches, LONE_CR));
}

/** As in Ansible, the line's number counts only LFs, though lone CRs end lines. */
function lineOfMatch(subject: string, anchor: Pattern, atItsEnd: boolean): Line | undefined {
  const match = anchor.search(subject);
  if (!match) return undefined;
  const offset = atItsEnd ? match.end() : match.start();
  let newline = subject.indexOf('\n');
  for (const line of eachLine(subject, LONE_CR)) {
    if (newline < 0 || newline >= offset) return line;
    newline = subject.indexOf('\n', newline + 1);
  }
  return undefined;
}
