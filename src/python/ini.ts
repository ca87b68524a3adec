// INI files, as Python's configparser reads them.
import { type Place, TsibleError } from '../errors/error';

export interface IniEntry {
  /** `null` for a key that stands alone. */
  value: string | null;
  readonly place: Place;
}

export type IniSection = Map<string, IniEntry>;

export interface IniDialect {
  /** A `;` after a space starts a comment, and not only at the start of a line. */
  readonly inlineComments?: boolean;
  readonly allowsBareKeys?: boolean;
  /** A section or key may be given again, and the last value wins. */
  readonly allowsRepeats?: boolean;
  readonly keepsCase?: boolean;
  /** The section of the keys that come before any header. Without it they are an error. */
  readonly firstSection?: string;
}

export class IniError extends TsibleError {}

const DEFAULTS = 'DEFAULT';
const DEEPEST_REFERENCE = 10;

export function parseIni(source: string, file: string, dialect: IniDialect = {}): Map<string, IniSection> {
  const sections = new Map<string, IniSection>();
  let section = dialect.firstSection === undefined ? undefined : sectionNamed(dialect.firstSection, sections);
  // The entry that a line which is indented further would continue, with the blank lines since its last one.
  let open: { entry: IniEntry; indent: number; blanks: string } | undefined;
  for (const [index, written] of source.split('\n').entries()) {
    const line = (dialect.inlineComments ? written.replace(/\s;.*/, '') : written).trim();
    if (open && written.trim() === '') open.blanks += '\n';
    if (line === '' || line.startsWith('#') || line.startsWith(';')) continue;
    const indent = written.search(/\S/);
    if (open && indent > open.indent) {
      open.entry.value += `${open.blanks}\n${line}`;
      open.blanks = '';
      continue;
    }
    const place = { file, line: index + 1, column: indent + 1, source };
    const header = /^\[(.+)\]/.exec(line)?.[1];
    if (header === undefined) {
      const entry = addEntry(line, place, section, dialect);
      open = entry.value === null ? undefined : { entry, indent, blanks: '' };
      continue;
    }
    if (sections.has(header) && header !== DEFAULTS && !dialect.allowsRepeats) {
      throw new IniError(`the section '${header}' is there twice`, { place });
    }
    section = sectionNamed(header, sections);
    open = undefined;
  }
  return sections;
}

function sectionNamed(name: string, sections: Map<string, IniSection>): IniSection {
  if (!sections.has(name)) sections.set(name, new Map());
  return sections.get(name)!;
}

function addEntry(line: string, place: Place, section: IniSection | undefined, dialect: IniDialect): IniEntry {
  const [, written = '', value] = /^([^=:]*)(?:[=:]([^]*))?$/.exec(line)!;
  const key = keyOf(written.trim(), dialect);
  if (key === '' || (value === undefined && !dialect.allowsBareKeys)) {
    throw new IniError('expected "key = value" or a [section]', { place });
  }
  if (!section) throw new IniError('a setting stands before any [section]', { place });
  if (section.has(key) && !dialect.allowsRepeats) throw new IniError(`the key '${key}' is there twice`, { place });
  const entry = { value: value?.trim() ?? null, place };
  section.set(key, entry);
  return entry;
}

export function keyOf(written: string, { keepsCase }: IniDialect): string {
  return keepsCase ? written : written.toLowerCase();
}

/** A section's entries, and those of `[DEFAULT]` that it lacks. */
export function withDefaults(sections: ReadonlyMap<string, IniSection>, name: string): IniSection {
  return new Map([...(sections.get(DEFAULTS) ?? []), ...(sections.get(name) ?? [])]);
}

/** Replaces `%(key)s` and `%%`. */
export function interpolate(value: string, section: IniSection, dialect: IniDialect = {}, depth = 0): string {
  return value.replace(/%(?:%|\(([^)]+)\)s)?/g, (reference, key?: string) => {
    if (reference === '%%') return '%';
    const target = key === undefined ? undefined : section.get(keyOf(key, dialect))?.value;
    if (typeof target === 'string' && depth < DEEPEST_REFERENCE)
      return interpolate(target, section, dialect, depth + 1);
    throw new IniError(`the INI value has a bad reference: ${reference}`, { hint: 'Write a percent sign as %%.' });
  });
}
