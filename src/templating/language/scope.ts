// What a running template can see.
import type { Semantics } from '../../ansible/semantics';
import type { Keywords, Value } from '../../python/values';
import { type Conversion, Output } from './results';
import { Undefined } from './undefined';

/** What the language needs from Ansible's layer around it. */
export interface Environment {
  /** A variable, rendered. */
  variable(name: string): Value | undefined;
  /** A function such as `range` or `lookup`. */
  global(name: string): Value | undefined;
  names(): Iterable<string>;
  apply(kind: 'filter' | 'test', name: string, input: Value, args: Value[], keywords: Keywords): Value;
  /** Whether a filter such as `to_json` made this text. */
  isKeptAsText(text: string): boolean;
  /** The value of a string literal that has delimiters in it. In some places Ansible renders it. */
  bracedLiteral(text: string, position: LiteralPosition): Value;
  /** Calls a function, a method or a macro. */
  call(callee: Value, args: Value[], keywords: Keywords): Value;
  /** The first of these templates that exists. */
  findTemplate(names: string[]): Template | undefined;
  /** Applies to captured text, such as a macro's, as well as to the result. */
  readonly conversion: Conversion;
  readonly semantics: Semantics;
}

/** Whether a literal is a term of a lookup (or an item of one), a part of an expression there, or elsewhere. */
export type LiteralPosition = 'term' | 'in-term' | 'elsewhere';

export type Evaluate = (scope: Scope) => Value;
/** Gives `break` or `continue` when the loop around it must do so. */
export type Execute = (scope: Scope, out: Output) => 'break' | 'continue' | void;

export interface BlockBody {
  readonly execute: Execute;
  readonly required: boolean;
}

export interface Template {
  readonly execute: Execute;
  readonly blocks: ReadonlyMap<string, BlockBody>;
  /** Present when the template is one `{{ }}` and nothing else. */
  readonly lone?: { readonly evaluate: Evaluate; readonly keepsText: (text: string, scope: Scope) => boolean };
  /** Whether it may change a list or dict, or tell two equal ones apart. Such a template gets its own copies. */
  readonly needsCopies: boolean;
  /** Its string literals and raw text that have delimiters in them. */
  readonly bracedTexts: readonly string[];
}

/** One template being rendered, with the templates that it extends. */
export interface Run {
  readonly environment: Environment;
  /** False in a template that is imported without context. */
  readonly seesVariables: boolean;
  /** Each name's bodies, from the child to the furthest parent. */
  readonly blocks: Map<string, BlockBody[]>;
  /** How many includes deep it is. */
  readonly depth: number;
  /** How many items its loops have taken on so far. */
  rounds?: number;
  top?: Scope;
  parent?: Template;
}

export class Scope {
  readonly locals = new Map<string, Value>();

  constructor(
    readonly run: Run,
    private readonly outer?: Scope,
  ) {}

  inner(): Scope {
    return new Scope(this.run, this);
  }

  resolve(name: string): Value {
    const local = this.local(name);
    if (local !== undefined) return local;
    const { environment, seesVariables } = this.run;
    const variable = seesVariables ? environment.variable(name) : undefined;
    if (variable !== undefined) return variable;
    return environment.global(name) ?? Undefined.variable(name, () => this.names());
  }

  private local(name: string): Value | undefined {
    const value = this.locals.get(name);
    return value === undefined ? this.outer?.local(name) : value;
  }

  private names(): string[] {
    return [...this.locals.keys(), ...(this.outer?.names() ?? this.run.environment.names())];
  }
}

/** For a template, or for the body of a macro, block or `set`. */
export function newOutput(scope: Scope): Output {
  return new Output(scope.run.environment.conversion);
}
