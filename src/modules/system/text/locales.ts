// /etc/locale.gen, and glibc's list of the locales that it can build. Both have a name and a character set a line.
import { appendLine, linesOf } from './lines';

const ENTRY = /^([#\s]*)((\S+)[ \t]+\S+\s*)$/;

/** Each locale's line, by its name. */
export function supportedLocales(text: string): Map<string, string> {
  const entries = linesOf(text).map((line) => ENTRY.exec(line) ?? []);
  return new Map(entries.flatMap(([, , entry, name]) => (entry && name ? [[name, `${entry.trim()}\n`]] : [])));
}

/** `line` is added if the file has none for the locale, not even as a comment. */
export function withLocale(text: string, name: string, line: string): string {
  const lines = linesOf(text);
  const own = lines.filter((each) => nameIn(each) === name);
  if (own.some(isActive)) return text;
  if (own.length === 0) return appendLine(text, line);
  // Examples in the file's heading come before the real entry.
  const index = lines.lastIndexOf(own.at(-1)!);
  lines[index] = lines[index]!.replace(ENTRY, '$2');
  return lines.join('');
}

export function withoutLocale(text: string, name: string): string {
  return linesOf(text)
    .map((line) => (nameIn(line) === name && isActive(line) ? `# ${line}` : line))
    .join('');
}

/** `locale -a` spells a character set in small letters, without dashes. */
export function plainLocaleName(name: string): string {
  return name.replace(/\.[^@]+/, (characterSet) => characterSet.toLowerCase().replace(/[-_]/g, ''));
}

function nameIn(line: string): string | undefined {
  return ENTRY.exec(line)?.[3];
}

function isActive(line: string): boolean {
  return !line.trimStart().startsWith('#');
}
