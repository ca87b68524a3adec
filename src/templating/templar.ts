import type { Semantics } from '../ansible/semantics';
import type { ErrorCode } from '../errors/codes';
import { type Place, TsibleError } from '../errors/error';
import type { Dict, Value } from '../python/values';

/** The variables in view. Values are as stored: they may hold the marks of ansible/marked.ts at any depth. */
export interface Variables {
  get(name: string): Value | undefined;
  names(): Iterable<string>;
}

export type PathKind = 'file' | 'directory' | 'other';

/** What a dry run would have changed on the controller. */
export interface ForeseenFiles {
  /** With links followed. `null` if nothing would be there, and `undefined` if the run has not touched it. */
  kindOf(path: string): PathKind | null | undefined;
  /** The entries of a folder that the run has touched. */
  namesIn(folder: string): string[];
  /** A file's content, with `null` and `undefined` as for `kindOf`. */
  contentOf(path: string): Buffer | null | undefined;
  /** Present in a rehearsal: keeps a file that a lookup would write, for `contentOf` to give. */
  readonly hold?: (path: string, content: Buffer) => void;
}

/** What rendering needs from the run around it. */
export interface TemplateSurroundings {
  /** Folders in which lookups and includes search, nearest first: the role, the task's file, the playbook. */
  readonly searchPath: readonly string[];
  /** A controller file's bytes, decrypted if it is a vault; `undefined` if there is no such file. */
  readFile(path: string): Buffer | undefined;
  /** Those of 2.16 if absent. */
  readonly semantics?: Semantics;
  /** The run's `TemplateCache`. Without one, each templar compiles for itself. */
  readonly cache?: object;
  readonly foreseen?: ForeseenFiles;
  /** A render may be repeated, so this says each thing once. */
  warn(message: string, place?: Place): void;
  /** Called before a lookup, or a filter or test whose answer may vary. A loop that renders its items ahead of their turn stops here. */
  beforeLookup?(): void;
  /** For the `inventory_hostnames` lookup. */
  matchHosts?(pattern: string): string[];
  /** For the `config` lookup, by Ansible's name such as `DEFAULT_FORKS`. */
  setting?(name: string): Value | undefined;
  /** Asked for names that are not built in. */
  readonly plugins?: TemplatePlugins;
}

export type PluginFunction = (args: Value[], keywords: Dict, templar: Templar) => Value;

export interface TemplatePlugins {
  /** A filter or test gets its input as the first argument. A lookup gets its terms and gives a list. */
  find(kind: 'filter' | 'test' | 'lookup', name: string): PluginFunction | undefined;
  /** Whether the project has a plugin of its own with a built-in one's name. */
  overrides?(kind: 'filter' | 'test' | 'lookup', name: string): boolean;
  /** What to install or mend, for a name that was not found. */
  explainMissing?(kind: 'filter' | 'test' | 'lookup', name: string): string | undefined;
}

/** The `template` module's options. A `#jinja2:` header overrides them. */
export interface FileTemplateOptions {
  readonly trimBlocks?: boolean;
  readonly lstripBlocks?: boolean;
  readonly newlineSequence?: string;
  readonly blockStart?: string;
  readonly blockEnd?: string;
  readonly variableStart?: string;
  readonly variableEnd?: string;
  readonly commentStart?: string;
  readonly commentEnd?: string;
  /** What the template includes is looked for beside it before the search path, rather than after. */
  readonly ownFolderFirst?: boolean;
  /** More variables, which win over all others. */
  readonly variables?: Dict;
  /** Becomes `template_destpath`. */
  readonly destination?: string;
  /** The name as the task gave it, which becomes `template_path`. */
  readonly name?: string;
}

/** Renders against one set of variables. Cheap to make. It may remember values, so make a new one when they change. */
export interface Templar {
  readonly variables: Variables;
  readonly surroundings: TemplateSurroundings;
  readonly semantics: Semantics;
  /** Whether anything rendered so far drew on a `Tainted` value or a lookup. */
  readonly tainted: boolean;
  /** Resolves every mark in a value, at any depth. The input is never changed. */
  render(value: Value): Value;
  /** A variable's rendered value, or `undefined` if there is none of that name. */
  variable(name: string): Value | undefined;
  /** Like `render`, for a value that becomes a variable. Text in it may be marked, as that of `to_json` is. */
  renderToStore(value: Value): Value;
  /** `debug: var=` from 2.19 on: like `evaluate`, with `describe` standing in for each undefined part. */
  inspect(expression: string, describe: (error: UndefinedError) => Value): Value;
  /** A bare expression, as in `debug: var=`. Host text must never be passed here. */
  evaluate(expression: string, place?: Place): Value;
  /** One condition of `when`, `until` or `assert`, as the user wrote it. */
  condition(written: Value, place?: Place): boolean;
  /** The items of `with_NAME`, ready to store, from the terms as the user wrote them. Some lookups search by the task's `action`. */
  loopItems(lookup: string, terms: Value, place?: Place, action?: string): Value[];
  /** A template file, with `ansible_managed` and the `template_*` variables. `path` is absolute. */
  renderFile(path: string, options?: FileTemplateOptions): string;
  /** The same surroundings over other variables. Taint found there counts here too. */
  over(variables: Variables): Templar;
}

export class TemplateError extends TsibleError {
  protected static override readonly usualCode: ErrorCode = 'template';
}

/** A template used a variable or attribute that is not defined. */
export class UndefinedError extends TemplateError {
  protected static override readonly usualCode: ErrorCode = 'undefined-variable';
}

/** A template asked for a key or attribute that its owner lacks. */
export class MissingAttributeError extends UndefinedError {
  protected static override readonly usualCode: ErrorCode = 'undefined-attribute';

  constructor(
    readonly ownerType: string,
    readonly attribute: string,
    hint?: string,
  ) {
    super(`'${ownerType === 'NoneType' ? 'None' : `${ownerType} object`}' has no attribute '${attribute}'`, { hint });
  }
}

/** The value of the `omit` variable. The runner drops arguments that equal it. */
export const OMIT = `__omit_place_holder__${Math.random().toString(16).slice(2)}`;
