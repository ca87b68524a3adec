// Ansible's layer as one running template sees it.
import { PyFunction } from '../python/functions';
import { UserText } from '../ansible/marked';
import type { Keywords, Value } from '../python/values';
import { callLookup } from './dispatch';
import { globalValue } from './globals';
import { newScope, runTemplate } from './language/composition';
import { LOOKUP_FUNCTIONS } from './language/expressions';
import { type Conversion, converted, Output } from './language/results';
import type { Environment, Template } from './language/scope';
import { Undefined } from './language/undefined';
import { privateCopy } from './mappings';
import type { PluginHost } from './plugin';
import { adjustedSyntax, type CompiledSource, compileSource, withFinalNewlines } from './sources';
import { UndefinedError } from './templar';
import { findIncluded } from './template-files';

export interface EnvironmentHost extends PluginHost {
  noteTaint(): void;
  isKeptAsText(text: string): boolean;
}

export interface RenderOptions {
  readonly conversion: Conversion;
  /** The template's own file, beside which it may include others. */
  readonly path?: string;
  readonly ownFolderFirst?: boolean;
}

export function renderCompiled(compiled: CompiledSource, host: EnvironmentHost, options: RenderOptions): Value {
  const result = run(compiled.template, new RenderEnvironment(compiled, host, options));
  return typeof result === 'string' ? withFinalNewlines(result, compiled) : result;
}

function run(template: Template, environment: Environment): Value {
  const scope = newScope(environment);
  if (template.lone) {
    const value = template.lone.evaluate(scope);
    return typeof value === 'string' && template.lone.keepsText(value, scope)
      ? value
      : converted(value, environment.conversion);
  }
  const out = new Output();
  runTemplate(template, scope, out);
  return out.result(environment.conversion);
}

class RenderEnvironment implements Environment {
  readonly conversion: Conversion;
  /** Within one template a variable is read once, even if it holds a lookup. */
  private readonly read = new Map<string, Value | undefined>();

  constructor(
    private readonly compiled: CompiledSource,
    private readonly host: EnvironmentHost,
    private readonly options: RenderOptions,
  ) {
    this.conversion = options.conversion;
  }

  variable(name: string): Value | undefined {
    if (!this.read.has(name)) this.read.set(name, this.readVariable(name));
    return this.read.get(name);
  }

  /** A variable that needs a missing one is itself undefined. */
  private readVariable(name: string): Value | undefined {
    try {
      const value = this.host.variable(name);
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
    return this.host.isKeptAsText(text);
  }

  renderTerm(source: string): Value {
    try {
      return this.own(this.host.render(new UserText(source)));
    } catch (error) {
      if (error instanceof UndefinedError) return new Undefined(() => error);
      throw error;
    }
  }

  findTemplate(names: string[]): Template | undefined {
    const file = findIncluded(names, this.host.surroundings, this.options);
    if (!file) return undefined;
    const syntax = adjustedSyntax(this.compiled.syntax, { literalBackslashes: false });
    return compileSource(file.source, syntax, { path: file.path, secret: file.secret, included: true }).template;
  }
}
