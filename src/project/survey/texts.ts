// Finds the filters, tests and lookups in values, expressions and template files.
import { dirname } from 'node:path';
import { UserText } from '../../ansible/marked';
import { type Place, TsibleError, startOf } from '../../errors/error';
import { type Value, isDict } from '../../python/values';
import { readBytes } from '../../sources/files';
import type { PluginKind } from '../../templating/plugin';
import { pluginsUsed } from '../../templating/uses';
import { placeOfItem } from '../../yaml/places';
import type { Project } from '../project';
import { findAlong } from './guesses';
import type { Fault } from './survey';

const NAMED_TEMPLATE =
  /(?:\{%[-+]?\s*(?:include|import|from|extends)\s+|\(\s*["'](?:ansible\.builtin\.)?template["']\s*,\s*)(["'])([^"'{]+)\1(?!\s*[+~])/g;

export interface PluginUse {
  readonly kind: PluginKind;
  readonly name: string;
  readonly place: Place;
}

export class TextSurvey {
  readonly plugins: PluginUse[] = [];
  readonly templateFiles = new Set<string>();
  /** Templates that could not be read or parsed. */
  readonly faults: Fault[] = [];
  private readonly seen = new Set<unknown>();

  constructor(private readonly project: Project) {}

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
    if (this.templateFiles.has(file)) return;
    this.templateFiles.add(file);
    const start = startOf(file);
    this.tolerating(start, () => {
      const source = this.project.options.keyring.decryptFile(readBytes(file), file).toString();
      this.text(source, 'template', (line) => ({ ...start, line }), [...searchPath, dirname(file)]);
    });
  }

  passOver(file: string, error: TsibleError, place: Place): void {
    this.templateFiles.add(file);
    this.faults.push({ error, place });
  }

  /** A template that is never rendered may be as wrong as it likes, so a fault in one is only noted. */
  private tolerating(place: Place, look: () => void): void {
    try {
      look();
    } catch (error) {
      if (!(error instanceof TsibleError)) throw error;
      this.faults.push({ error, place: error.place ?? place });
    }
  }

  private text(
    source: string,
    form: 'template' | 'expression',
    placeOf: (line: number) => Place,
    searchPath: readonly string[],
  ): void {
    this.tolerating(placeOf(1), () => {
      for (const { kind, name, line } of pluginsUsed(source, form))
        this.plugins.push({ kind, name, place: placeOf(line) });
    });
    for (const [, , name] of source.matchAll(NAMED_TEMPLATE)) {
      // Which of two files of one name is taken depends on whether a lookup or the module renders the template.
      const files = [searchPath, searchPath.toReversed()].flatMap(
        (folders) => findAlong(folders, 'templates', name!) ?? [],
      );
      for (const file of files) this.templateFile(file, searchPath);
    }
  }
}
