// Ansible's layer as one running template sees it.
import type { Semantics } from '../ansible/semantics';
import { PyFunction } from '../python/functions';
import { KeptText, UserText } from '../ansible/marked';
import { DictView } from '../python/protocols';
import type { Keywords, Value } from '../python/values';
import { callLookup } from './dispatch';
import { globalValue } from './globals';
import { call } from './language/access';
import { newScope, runTemplate } from './language/composition';
import { LOOKUP_FUNCTIONS } from './language/expressions';
import { Macro } from './language/macros';
import { type Conversion, converted } from './language/results';
import { type Environment, type LiteralPosition, newOutput, type Template } from './language/scope';
import type { Syntax } from './language/syntax';
import { Undefined } from './language/undefined';
import { privateCopy } from './mappings';
import type { PluginHost } from './plugin';
import { adjustedSyntax, type CompiledSource, type SourceFile, withFinalNewlines } from './sources';
import { UndefinedError } from './templar';
import { findIncluded } from './template-files';

export interface EnvironmentHost extends PluginHost {
  noteTaint(): void;
  /** Makes the environment the one whose variables `originOf` searches, and gives the one that was. */
  setRunning(names: Names | undefined): Names | undefined;
  compile(source: string, syntax: Syntax, file?: SourceFile): CompiledSource;
  /** Renders for use inside a template. */
  renderInside(value: Value): Value;
  /** Makes a call. From 2.19 on, an undefined argument or item makes its result undefined. */
  guarded(takesUndefined: boolean, args: readonly Value[], keywords: Keywords, call: () => Value): Value;
}

/** The variables that a running template has read. */
export type Names = ReadonlyMap<string, unknown>;

export interface RenderOptions {
  readonly conversion: Conversion;
  /** The template's own file, beside which it may include others. */
  readonly path?: string;
  readonly ownFolderFirst?: boolean;
  /** Every string literal may be a template, as in a condition from 2.19 on. */
  readonly rendersLiterals?: boolean;
}

export function renderCompiled(compiled: CompiledSource, host: EnvironmentHost, options: RenderOptions): Value {
  const environment = new RenderEnvironment(compiled, host, options);
  const outer = host.setRunning(environment.read);
  let result: Value;
  try {
    result = run(compiled.template, environment);
  } finally {
    host.setRunning(outer);
  }
  if (typeof result !== 'string' || compiled.finalNewlines === 0) return result;
  const text = withFinalNewlines(result, compiled);
  return environment.isKeptAsText(result) ? host.keepAsText(text) : text;
}

function run(template: Template, environment: Environment): Value {
  const scope = newScope(environment);
  if (template.lone) {
    const value = template.lone.evaluate(scope);
    return typeof value === 'string' && template.lone.keepsText(value, scope)
      ? value
      : converted(value, environment.conversion);
  }
  const out = newOutput(scope);
  runTemplate(template, scope, out);
  return out.result();
}

class RenderEnvironment implements Environment {
  readonly conversion: Conversion;
  readonly semantics: Semantics;
  /** Within one template a variable is read once, even if it holds a lookup. */
  readonly read = new Map<string, Value | undefined>();

  constructor(
    private readonly compiled: CompiledSource,
    private readonly host: EnvironmentHost,
    private readonly options: RenderOptions,
  ) {
    this.conversion = options.conversion;
    this.semantics = host.semantics;
  }

  variable(name: string): Value | undefined {
    if (!this.read.has(name)) this.read.set(name, this.readVariable(name));
    return this.read.get(name);
  }

  /** A variable that needs a missing one is itself undefined. */
  private readVariable(name: string): Value | undefined {
    try {
      const value = this.host.read(name);
      return value === undefined ? undefined : this.own(value);
    } catch (error) {
      if (error instanceof UndefinedError) return new Undefined(() => error);
      throw error;
    }
  }

  private own(value: Value): Value {
    return this.compiled.template.needsCopies ? privateCopy(value) : value;
  }

  global(name: string): Value | undefined {
    if (!LOOKUP_FUNCTIONS.includes(name)) return globalValue(name, this.host);
    return new PyFunction(name, (args, keywords) => {
      this.host.noteTaint();
      this.host.noteChance();
      return this.own(callLookup(args, keywords, name !== 'lookup', this.host));
    });
  }

  names(): Iterable<string> {
    return this.host.variables.names();
  }

  apply(kind: 'filter' | 'test', name: string, input: Value, args: Value[], keywords: Keywords): Value {
    return this.host.apply(kind, name, input, args, keywords);
  }

  isKeptAsText(text: string): boolean {
    return this.host.markOf(text) instanceof KeptText;
  }

  call(callee: Value, args: Value[], keywords: Keywords): Value {
    if (!this.host.semantics.undefinedPassesThrough) return call(callee, args, keywords);
    return this.host.guarded(callee instanceof Macro, args, keywords, () => unviewed(call(callee, args, keywords)));
  }

  bracedLiteral(text: string, position: LiteralPosition): Value {
    if (!this.isTemplateAt(position)) return text;
    try {
      return this.own(this.host.renderInside(new UserText(text)));
    } catch (error) {
      if (error instanceof UndefinedError) return new Undefined(() => error);
      throw error;
    }
  }

  private isTemplateAt(position: LiteralPosition): boolean {
    const { semantics, surroundings } = this.host;
    if (semantics.rendersResultsAgain) return position !== 'elsewhere';
    if (surroundings.setting?.('ALLOW_EMBEDDED_TEMPLATES') === false) return false;
    return position === 'term' || this.options.rendersLiterals === true;
  }

  findTemplate(names: string[]): Template | undefined {
    const file = findIncluded(names, this.host.surroundings, this.options);
    if (!file) return undefined;
    const syntax = adjustedSyntax(this.compiled.syntax, { literalBackslashes: false });
    return this.host.compile(file.source, syntax, { path: file.path, secret: file.secret, included: true }).template;
  }
}

/** From 2.19 on, a dict's `keys()`, `values()` and `items()` are lists. */
function unviewed(value: Value): Value {
  return value instanceof DictView ? value.toData() : value;
}
