// Finds the filters, tests and lookups in values, expressions and template files for `tsible doctor`.
import { dirname, join } from 'node:path';
import { type Place, TsibleError } from '../errors/error';
import { fnmatch } from '../python/fnmatch';
import { UserText } from '../ansible/marked';
import { type Value, isDict } from '../python/values';
import type { Project } from '../project/project';
import { isDirectory, isFile, readBytes, sortedNames } from '../sources/files';
import { placesAlong } from '../sources/search-path';
import { pluginsUsed } from '../templating/uses';
import { placeOfItem } from '../yaml/places';
import type { Findings } from './doctor-findings';

const NAMED_TEMPLATE =
  /(?:\{%[-+]?\s*(?:include|import|from|extends)\s+|\(\s*["'](?:ansible\.builtin\.)?template["']\s*,\s*)(["'])([^"'{]+)\1(?!\s*[+~])/g;

export class TextSurvey {
  private readonly seen = new Set<unknown>();

  constructor(
    private readonly project: Project,
    private readonly findings: Findings,
  ) {}

  /** Every template within a value. `searchPath` is where the template files that it names are looked for. */
  value(value: Value | undefined, near: Place, searchPath: readonly string[]): void {
    if (typeof value !== 'object' || value === null || this.seen.has(value)) return;
    this.seen.add(value);
    if (value instanceof UserText) {
      const place = value.place ?? near;
      this.text(value.source, 'template', () => place, searchPath);
    } else if (Array.isArray(value) || isDict(value)) {
      for (const item of value.values()) this.value(item, near, searchPath);
    }
  }

  /** One or more conditions, which need no braces. */
  expressions(written: Value | undefined, near: Place, searchPath: readonly string[]): void {
    if (typeof written === 'string' && written !== '') this.text(written, 'expression', () => near, searchPath);
    else if (!Array.isArray(written)) this.value(written, near, searchPath);
    else written.forEach((item, index) => this.expressions(item, placeOfItem(written, index) ?? near, searchPath));
  }

  templateFile(file: string, searchPath: readonly string[]): void {
    if (this.seen.has(file)) return;
    this.seen.add(file);
    const start = { file, line: 1, column: 1 };
    this.tolerating(start, () => {
      const source = this.project.options.keyring.decryptFile(readBytes(file), file).toString();
      this.text(source, 'template', (line) => ({ ...start, line }), [...searchPath, dirname(file)]);
    });
  }

  /** A template that is never rendered may be as wrong as it likes, so a fault in one is only noted. */
  tolerating(place: Place, look: () => void): void {
    try {
      look();
    } catch (error) {
      if (!(error instanceof TsibleError)) throw error;
      this.findings.unchecked.push({ place: error.place ?? place, text: error.message });
    }
  }

  private text(
    source: string,
    form: 'template' | 'expression',
    placeOf: (line: number) => Place,
    searchPath: readonly string[],
  ): void {
    this.tolerating(placeOf(1), () => {
      for (const { kind, name, line } of pluginsUsed(source, form)) this.findings.plugin(kind, name, placeOf(line));
    });
    for (const [, , name] of source.matchAll(NAMED_TEMPLATE)) {
      const file = findAlong(searchPath, 'templates', name!);
      if (file) this.templateFile(file, searchPath);
    }
  }
}

export function findAlong(searchPath: readonly string[], subfolder: string, name: string): string | undefined {
  return placesAlong(searchPath, subfolder, name).find(isFile);
}

/** The files that a name such as `setup-{{ family }}.yml` could stand for. */
export function filesLike(name: UserText, folder: string): string[] {
  const escaped = name.source.split(/\{\{.*?\}\}/s).map((part) => part.replace(/[*?[]/g, '[$&]'));
  const parts = escaped.join('*').split('/');
  // A name that starts with a variable such as `role_path` could lead anywhere.
  if (parts[0] === '' || /^\{\{\s*\w*(path|dir)\b/.test(name.source)) return [];
  let paths = [folder];
  for (const part of parts) {
    paths = paths.filter(isDirectory).flatMap((parent) => {
      const names = part.includes('*') ? sortedNames(parent).filter((child) => fnmatch(child, part)) : [part];
      return names.map((child) => join(parent, child));
    });
  }
  return paths.filter(isFile);
}
