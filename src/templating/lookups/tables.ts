// The lookups that read one value from an INI or CSV file.
import { decodeText } from '../../python/codecs';
import { optionalText } from '../../python/functions';
import {
  type IniDialect,
  IniError,
  type IniSection,
  interpolate,
  keyOf,
  parseIni,
  withDefaults,
} from '../../python/ini';
import { compilePattern } from '../../python/re/pattern';
import { pyStr } from '../../python/repr';
import type { Value } from '../../python/values';
import { oneOf } from '../filters/arguments';
import { lookup, type PluginHost } from '../plugin';
import { TemplateError } from '../templar';
import { booleanOption, integerOption, readFound, withTermOptions } from './options';

const PROPERTIES_SECTION = 'java_properties';

function textOf(file: Value, encoding: Value | undefined, host: PluginHost): string {
  return decodeText(readFound(file, host), optionalText(encoding)).replace(/\r\n?/g, '\n');
}

/** The error names the line but does not show it, since the file may be a vault. */
function sectionsOf(text: string, file: string, dialect: IniDialect): Map<string, IniSection> {
  try {
    return parseIni(text, file, dialect);
  } catch (error) {
    if (!(error instanceof IniError)) throw error;
    throw new TemplateError(`${file}, line ${error.place?.line}: ${error.message}`);
  }
}

function parseCsv(text: string, delimiter: string): string[][] {
  const separator = `\\u{${delimiter.codePointAt(0)!.toString(16)}}`;
  const field = new RegExp(`(?:"([^"]*(?:""[^"]*)*)"?)?([^\\n${separator}]*)(\\n|${separator}|$)`, 'gu');
  const rows: string[][] = [[]];
  for (const [, quoted = '', bare, end] of text.matchAll(field)) {
    rows.at(-1)!.push(quoted.replaceAll('""', '"') + bare!);
    if (end === '') break;
    if (end === '\n') rows.push([]);
  }
  return rows;
}

export const TABLE_LOOKUPS = [
  lookup(
    'ini',
    'Gives the value of a key in an INI or properties file.',
    [
      'file?',
      'section?',
      'type?',
      're?',
      'default?',
      'encoding?',
      'case_sensitive?',
      'allow_no_value?',
      'allow_none?',
      'interpolation?',
    ],
    (terms, keywords, host) =>
      terms.flatMap((term): Value[] => {
        const [key, options] = withTermOptions(term, keywords);
        const file = pyStr(options.file ?? 'ansible.ini');
        const isProperties = oneOf(options.type ?? 'ini', ['ini', 'properties'], 'type') === 'properties';
        const dialect = {
          keepsCase: booleanOption(options.case_sensitive, 'case_sensitive'),
          allowsBareKeys: booleanOption(options.allow_no_value ?? options.allow_none, 'allow_no_value'),
          firstSection: isProperties ? PROPERTIES_SECTION : undefined,
        };
        const sections = sectionsOf(textOf(file, options.encoding, host), file, dialect);
        const name = isProperties ? PROPERTIES_SECTION : pyStr(options.section ?? 'global');
        if (!sections.has(name) && name !== 'DEFAULT') throw new TemplateError(`No section '${name}' in ${file}`);
        const section = withDefaults(sections, name);
        const isPattern = booleanOption(options.re, 're');
        const found = [...section].filter(([one]) =>
          isPattern ? compilePattern(key).match(one) : one === keyOf(key, dialect),
        );
        if (found.length === 0 && !isPattern) return options.default === null ? [] : [options.default ?? ''];
        const values = found.map(([, entry]) => entry.value).filter((value) => value !== null);
        if (!booleanOption(options.interpolation, 'interpolation', true)) return values;
        return values.map((value) => interpolate(value, section, dialect));
      }),
  ),
  lookup(
    'csvfile',
    'Gives a column of the row that has a key.',
    ['file?', 'col?', 'keycol?', 'delimiter?', 'default?', 'encoding?'],
    (terms, keywords, host) =>
      terms.flatMap((term): Value[] => {
        const [key, options] = withTermOptions(term, keywords);
        const file = pyStr(options.file ?? 'ansible.csv');
        const delimiter = pyStr(options.delimiter ?? 'TAB').replace(/^TAB$/, '\t');
        if ([...delimiter].length !== 1) throw new TemplateError('csvfile: the delimiter must be one character');
        const keyColumn = integerOption(options.keycol, 'keycol', 0);
        const row = parseCsv(textOf(file, options.encoding, host), delimiter).find(
          (cells) => cells.at(keyColumn) === key,
        );
        if (!row) return [options.default ?? []].flat();
        const cell = row.at(integerOption(options.col, 'col', 1));
        if (cell === undefined)
          throw new TemplateError(`csvfile: the row '${key}' of ${file} has only ${row.length} columns`);
        return [cell];
      }),
  ),
];
