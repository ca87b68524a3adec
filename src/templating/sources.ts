// From a template's text to its compiled form, with its `#jinja2:` header and a cache.
import type { Place } from '../errors/error';
import { isTruthy } from '../python/compare';
import { literalEval } from '../python/literal';
import { compileTemplate } from './language/compile';
import type { Template } from './language/scope';
import type { Syntax } from './language/syntax';
import { TemplateError } from './templar';

export interface CompiledSource {
  readonly template: Template;
  /** With the header's settings, which also apply to what the template includes. */
  readonly syntax: Syntax;
  /** How many line ends the output must have at its end. */
  readonly finalNewlines: number;
}

const HEADER = '#jinja2:';
const HEADER_SETTINGS = new Map<string, keyof Syntax>([
  ['block_start_string', 'blockStart'],
  ['block_end_string', 'blockEnd'],
  ['variable_start_string', 'variableStart'],
  ['variable_end_string', 'variableEnd'],
  ['comment_start_string', 'commentStart'],
  ['comment_end_string', 'commentEnd'],
  ['trim_blocks', 'trimBlocks'],
  ['lstrip_blocks', 'lstripBlocks'],
  ['keep_trailing_newline', 'keepTrailingNewline'],
  ['newline_sequence', 'newlineSequence'],
]);
const MOST_CACHED = 20_000;

const syntaxes = new Map<string, Syntax>();

/** One object for each set of settings, so that compiled templates can be found by it. */
export function adjustedSyntax(base: Syntax, changes: Partial<Syntax>): Syntax {
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  const syntax: Syntax = { ...base, ...Object.fromEntries(given) };
  const key = JSON.stringify(syntax);
  if (!syntaxes.has(key)) syntaxes.set(key, checked(syntax));
  return syntaxes.get(key)!;
}

function checked(syntax: Syntax): Syntax {
  const starts = new Set([syntax.blockStart, syntax.variableStart, syntax.commentStart]);
  if (starts.size < 3 || Object.values(syntax).includes('')) {
    throw new TemplateError('the block, variable and comment delimiters must differ, and none may be empty');
  }
  return syntax;
}

export interface SourceFile {
  readonly path: string;
  /** Whether errors must not show its lines. */
  readonly secret: boolean;
  /** An included file has no header. */
  readonly included?: boolean;
}

/** Compiled templates. A run has its own, since a template's text may be a secret. */
export class TemplateCache {
  private readonly bySyntax = new Map<Syntax, Map<string, CompiledSource>>();

  compile(source: string, syntax: Syntax, file?: SourceFile): CompiledSource {
    let known = this.bySyntax.get(syntax);
    if (!known || known.size >= MOST_CACHED) this.bySyntax.set(syntax, (known = new Map<string, CompiledSource>()));
    const key = file ? `\0${JSON.stringify(file)}${source}` : source;
    let compiled = known.get(key);
    if (!compiled) known.set(key, (compiled = compile(source, syntax, file)));
    return compiled;
  }
}

function compile(source: string, base: Syntax, file?: SourceFile): CompiledSource {
  const placeOf = (line: number): Place | undefined =>
    file && { file: file.path, line, column: 1, source: file.secret ? undefined : source };
  const { body, syntax, headerLines } = file?.included
    ? headerless(source, base)
    : splitHeader(source, base, placeOf(1));
  const locate = file && ((line: number): Place => placeOf(line + headerLines)!);
  return { template: compileTemplate(body, syntax, locate), syntax, finalNewlines: countFinalNewlines(body) };
}

interface SplitSource {
  readonly body: string;
  readonly syntax: Syntax;
  readonly headerLines: number;
}

export function splitHeader(source: string, base: Syntax, place?: Place): SplitSource {
  if (!source.startsWith(HEADER)) return headerless(source, base);
  const header = /^.*\r?\n?/.exec(source)![0];
  return {
    body: source.slice(header.length),
    syntax: adjustedSyntax(base, headerSettings(header, base, place)),
    headerLines: 1,
  };
}

function headerless(body: string, syntax: Syntax): SplitSource {
  return { body, syntax, headerLines: 0 };
}

function headerSettings(header: string, base: Syntax, place?: Place): Partial<Syntax> {
  const settings: Record<string, string | boolean> = {};
  for (const pair of header.slice(HEADER.length).split(',')) {
    const [, name = pair.trim(), written = ''] = /^\s*([^:]*?)\s*:([^]*)$/.exec(pair) ?? [];
    const setting = HEADER_SETTINGS.get(name);
    if (!setting) throw new TemplateError(`the #jinja2: header's setting '${name}' is not supported`, { place });
    const value = literalEval(written.trim());
    if (value !== undefined && typeof base[setting] === 'boolean') settings[setting] = isTruthy(value);
    else if (typeof value === 'string') settings[setting] = value;
    else {
      const hint = 'Write True, False or text in quotes.';
      throw new TemplateError(`the #jinja2: header gives '${name}' a value that cannot be read`, { place, hint });
    }
  }
  return settings;
}

function countFinalNewlines(text: string): number {
  let count = 0;
  while (text[text.length - 1 - count] === '\n') count++;
  return count;
}

/** Jinja drops a template's last line end, and Ansible puts back any that are missing. */
export function withFinalNewlines(text: string, { finalNewlines, syntax }: CompiledSource): string {
  if (finalNewlines === 0) return text;
  return text + syntax.newlineSequence.repeat(Math.max(0, finalNewlines - countFinalNewlines(text)));
}
