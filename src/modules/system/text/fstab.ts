// The table of file systems, as fstab(5) describes it.
import { appendLine, linesOf } from './lines';

export interface FstabEntry {
  readonly source: string;
  readonly path: string;
  readonly type: string;
  readonly options: string;
  readonly dump: string;
  readonly pass: string;
}

/** What tells one entry from the others. */
type EntryName = Pick<FstabEntry, 'path'> & Partial<Pick<FstabEntry, 'source'>>;

const COMMENT = /(^|\s+)#.*/;

export function withEntry(text: string, entry: FstabEntry): string {
  const wanted = [entry.source, entry.path, entry.type, entry.options, entry.dump, entry.pass];
  const formatted = wanted.map(escapeField).join(' ');
  const lines = linesOf(text);
  if (!lines.some((line) => isEntry(line, entry))) return appendLine(text, `${formatted}\n`);
  const edited = lines.map((line) => {
    const fields = fieldsOf(line);
    if (!isEntry(line, entry) || wanted.every((field, index) => field === fields[index])) return line;
    return `${formatted}${COMMENT.exec(line)?.[0] ?? ''}\n`;
  });
  return edited.join('');
}

export function withoutEntry(text: string, name: EntryName): string {
  return linesOf(text)
    .filter((line) => !isEntry(line, name))
    .join('');
}

/** Puts one entry back as an older text had it, and keeps what has happened to the others since. */
export function withEntryFrom(older: string, text: string, name: EntryName): string {
  const oldLines = linesOf(older).filter((line) => isEntry(line, name));
  const restored = linesOf(text).map((line) => (isEntry(line, name) ? (oldLines.shift() ?? '') : line));
  return restored.reduce((whole, line) => (line === '' ? whole : appendLine(whole, line)), '');
}

/** Swap areas share the mount point `none`, so their source tells them apart. */
function isEntry(line: string, name: EntryName): boolean {
  const fields = fieldsOf(line);
  const [source, path, type] = fields;
  if (fields.length < 3 || fields.length > 6 || path !== name.path) return false;
  const isSwap = path === 'none' && type === 'swap';
  return !isSwap || name.source === undefined || source === name.source;
}

export function fieldsOf(line: string): string[] {
  return (line.replace(COMMENT, '').match(/[^ \t\r\n]+/g) ?? []).map(unescapeField);
}

function escapeField(field: string): string {
  return field.replace(/[ \t\r\n\\&]|^#/g, (character) => `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`);
}

export function unescapeField(field: string): string {
  return field.replace(/\\([01][0-7]{2})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
}
