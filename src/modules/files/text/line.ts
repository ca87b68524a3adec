// lineinfile's edit, as a function of text.
import { TsibleError } from '../../../errors/error';
import type { Match, Pattern } from '../../../python/re/pattern';
import { TextBuilder } from '../../../python/text-builder';
import { eachLine, endOf, firstLine, lastLine, type Line, lineAt, measureLines } from './line-spans';
import { bytePattern, fromByteString, toByteString, withoutEnding } from './lines';

export interface LineEdit {
  readonly state?: 'present' | 'absent';
  readonly line?: string;
  readonly regexp?: string;
  readonly search_string?: string;
  readonly backrefs?: boolean;
  readonly insertafter?: string;
  readonly insertbefore?: string;
  readonly firstmatch?: boolean;
}

export interface EditedText {
  readonly text: string;
  /** Ansible's `msg`. */
  readonly message: string;
  /** The changed text's UTF-8 in pieces, one character a byte, so that it can be written without being joined first. */
  readonly bytePieces?: readonly string[];
}

/** Replaces whole lines of `subject`, which like `inserted` has one character a byte. */
export function spliced(subject: string, start: number, end: number, inserted: string): Omit<EditedText, 'message'> {
  const bytePieces = [subject.slice(0, start), inserted, subject.slice(end)];
  // Unlike `join`, adding strings copies nothing until the sum is read.
  return { text: bytePieces.reduce((text, piece) => text + fromByteString(piece), ''), bytePieces };
}

export interface EditedLines extends EditedText {
  /** How many lines were removed. */
  readonly found?: number;
}

/** The options in the form that the lines are in. */
interface Search {
  readonly line: string;
  readonly pattern?: Pattern;
  readonly literal?: string;
  readonly anchor?: Pattern;
}

export function checkLineEdit(edit: LineEdit): void {
  if (edit.state === 'absent') {
    if ((edit.line ?? edit.regexp ?? edit.search_string) !== undefined) return;
    throw new TsibleError('one of line, search_string, or regexp is required with state=absent', {
      code: 'module-failed',
    });
  }
  if (edit.backrefs && edit.regexp === undefined)
    throw new TsibleError('regexp is required with backrefs=true', { code: 'module-failed' });
  if (edit.line === undefined) throw new TsibleError('line is required with state=present', { code: 'module-failed' });
}

export function editLine(text: string, edit: LineEdit): EditedLines {
  checkLineEdit(edit);
  const subject = toByteString(text);
  const search: Search = {
    line: toByteString(edit.line ?? ''),
    pattern: edit.regexp === undefined ? undefined : bytePattern(edit.regexp),
    literal: edit.search_string === undefined ? undefined : toByteString(edit.search_string),
    anchor: edit.state === 'absent' ? undefined : anchorOf(edit),
  };
  const edited: EditedLines =
    edit.state === 'absent'
      ? guarded(search.pattern, subject, () => removeLines(subject, search))
      : ensureLine(subject, search, edit);
  return edited.message ? edited : { ...edited, text };
}

function anchorOf({ insertafter, insertbefore }: LineEdit): Pattern | undefined {
  if (insertafter) return ['BOF', 'EOF'].includes(insertafter) ? undefined : bytePattern(insertafter);
  return !insertbefore || insertbefore === 'BOF' ? undefined : bytePattern(insertbefore);
}

function guarded<Result>(pattern: Pattern | undefined, subject: string, work: () => Result): Result {
  return pattern ? pattern.guardLines(subject, measureLines(subject), work) : work();
}

function removeLines(subject: string, search: Search): EditedLines {
  const kept = new TextBuilder();
  let copied = 0;
  let found = 0;
  for (const line of eachLine(subject)) {
    if (!isUnwanted(line.text, search)) continue;
    kept.add(subject.slice(copied, line.start));
    copied = endOf(line);
    found++;
  }
  if (found === 0) return { text: subject, message: '', found };
  return { ...spliced(subject, 0, copied, kept.text()), message: `${found} line(s) removed`, found };
}

function isUnwanted(line: string, search: Search): boolean {
  if (search.pattern) return search.pattern.search(line) !== undefined;
  return search.literal === undefined ? withoutEnding(line) === search.line : line.includes(search.literal);
}

function ensureLine(subject: string, search: Search, edit: LineEdit): EditedText {
  const unchanged = { text: subject, message: '' };
  const first = edit.firstmatch ?? false;
  const matched = guarded(search.pattern, subject, () => findMatchingLine(subject, search, first));
  if (matched) {
    const line = edit.backrefs && matched.match ? matched.match.expand(search.line) : search.line;
    return replaceLine(subject, matched.line, line);
  }
  const { equal, anchored } = guarded(search.anchor, subject, () => findPlaces(subject, search, first));
  if (equal) return replaceLine(subject, equal, search.line);
  if (edit.backrefs) return unchanged;

  let at = subject.length;
  if (edit.insertafter === 'BOF' || edit.insertbefore === 'BOF') at = 0;
  else if (anchored) at = edit.insertafter ? endOf(anchored) : anchored.start;
  // With firstmatch the search ended at the anchor, so the line after it has not been compared yet.
  if (anchored && at < subject.length && withoutEnding(lineAt(subject, at).text) === search.line) return unchanged;
  const missingEnding = at > 0 && !/[\r\n]/.test(subject[at - 1]!) ? '\n' : '';
  return { ...spliced(subject, at, at, `${missingEnding}${search.line}\n`), message: 'line added' };
}

function replaceLine(subject: string, old: Line, line: string): EditedText {
  const ended = line.endsWith('\n') ? line : `${line}\n`;
  if (old.text === ended) return { text: subject, message: '' };
  return { ...spliced(subject, old.start, endOf(old), ended), message: 'line replaced' };
}

function findMatchingLine(
  subject: string,
  { pattern, literal }: Search,
  first: boolean,
): { line: Line; match?: Match } | undefined {
  if (!pattern && literal === undefined) return undefined;
  let match: Match | undefined;
  const matches = (line: string): boolean => {
    match = pattern?.search(line);
    return pattern ? match !== undefined : line.includes(literal!);
  };
  const line = first ? firstLine(subject, matches) : lastLine(subject, matches);
  return line && { line, match };
}

/** The last line that equals the wanted one, and the line that the anchor picks. */
function findPlaces(subject: string, search: Search, first: boolean): { equal?: Line; anchored?: Line } {
  let equal: Line | undefined;
  let anchored: Line | undefined;
  for (const line of eachLine(subject)) {
    if (withoutEnding(line.text) === search.line) equal = line;
    else if (search.anchor?.search(line.text)) anchored = line;
    if (first && anchored) break;
  }
  return { equal, anchored };
}
