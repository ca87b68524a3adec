// The templar: Ansible's rules for variables, conditions, loops and template files.
import { DEFAULT_SEMANTICS, type Semantics } from '../ansible/semantics';
import type { Place } from '../errors/error';
import { isTruthy, numericValue } from '../python/compare';
import { NO_KEYWORDS } from '../python/functions';
import { Tainted, UserText, VaultText } from '../ansible/marked';
import { Float, isInt, type Keywords, type PyObject, type Value } from '../python/values';
import { applyPlugin, findPlugin, loopTerms, needPlugin, runLookup } from './dispatch';
import { type EnvironmentHost, renderCompiled } from './environment';
import { explained } from './failures';
import { KeptText } from './kept-text';
import type { Conversion } from './language/results';
import { FILE_SYNTAX, PLAYBOOK_SYNTAX, type Syntax } from './language/syntax';
import { Undefined } from './language/undefined';
import { ComputedMapping } from './mappings';
import type { PluginKind } from './plugin';
import { resolveMarks } from './resolve';
import { adjustedSyntax, compileSource } from './sources';
import {
  type FileTemplateOptions,
  type Templar,
  TemplateError,
  type TemplateSurroundings,
  UndefinedError,
  type Variables,
} from './templar';
import { readTemplate, withTemplateVariables } from './template-files';
import { HostVarsSource, VariablesView } from './views';

export function createTemplar(variables: Variables, surroundings: TemplateSurroundings): Templar {
  return new VariableTemplar(variables, surroundings, { taints: 0, chances: 0, depth: 0, kept: new KeptText() });
}

/** What a templar shares with those made from it by `over`. */
interface Shared {
  /** Counters, so that any stretch of rendering can tell whether it added to them. */
  taints: number;
  chances: number;
  depth: number;
  readonly kept: KeptText;
  conversion?: Conversion;
  fromVault?: Set<string>;
  views?: Map<PyObject, Value>;
}

const BARE_VARIABLE = /^\{\{\s*(\w+)\s*\}\}\n?$/;
const DEEPEST_VARIABLE = 150;
const VIEW_NAMES = ['vars', 'hostvars'];

class VariableTemplar implements EnvironmentHost {
  private remembered?: Map<string, { value: Value; tainted: boolean }>;
  private readonly resolving: string[] = [];

  constructor(
    readonly variables: Variables,
    readonly surroundings: TemplateSurroundings,
    private readonly shared: Shared,
  ) {}

  get semantics(): Semantics {
    return this.surroundings.semantics ?? DEFAULT_SEMANTICS;
  }

  get tainted(): boolean {
    return this.shared.taints > 0;
  }

  over(variables: Variables): VariableTemplar {
    return new VariableTemplar(variables, this.surroundings, this.shared);
  }

  render(value: Value): Value {
    return resolveMarks(value, (mark) => this.resolve(mark));
  }

  variable(name: string): Value | undefined {
    const { shared } = this;
    const known = this.remembered?.get(name);
    if (known?.tainted) shared.taints++;
    if (known) return known.value;
    const stored = this.variables.get(name);
    if (typeof stored !== 'object' || stored === null) return stored;
    this.refuseCycle(name);
    const { taints, chances } = shared;
    this.resolving.push(name);
    shared.depth++;
    try {
      const value = this.render(stored);
      if (shared.chances === chances)
        (this.remembered ??= new Map()).set(name, { value, tainted: shared.taints > taints });
      return value;
    } finally {
      this.resolving.pop();
      shared.depth--;
    }
  }

  private refuseCycle(name: string): void {
    const start = this.resolving.indexOf(name);
    if (start === -1 && this.shared.depth < DEEPEST_VARIABLE) return;
    const chain = [...this.resolving.slice(start), name].join(' -> ');
    throw new TemplateError(`recursive loop detected in template string: the variable '${name}' refers to itself`, {
      hint: start === -1 ? undefined : `${chain}. A variable cannot use its own earlier value or its own keys.`,
    });
  }

  evaluate(expression: string, place?: Place): Value {
    return this.renderText(`{{ ${expression} }}`, place);
  }

  condition(written: Value, place?: Place): boolean {
    if (written === null || written === '') return true;
    if (written instanceof UserText) return this.templatedCondition(written, written.place ?? place);
    if (written instanceof Tainted) throw unsafeCondition(place);
    const value = this.render(written);
    if (typeof value !== 'string') return isTruthy(value);
    try {
      const compiled = compileSource(`{% if ${value} %}1{% endif %}`, FILE_SYNTAX);
      return renderCompiled(compiled, this, { conversion: 'none' }) === '1';
    } catch (error) {
      throw explained(error, value, place);
    }
  }

  private templatedCondition(written: UserText, place?: Place): boolean {
    this.surroundings.warn(
      `conditional statements should not include jinja2 templating delimiters such as {{ }} or {% %}. Found: ${written.source}`,
    );
    const { taints } = this.shared;
    const rendered = this.renderText(written.source, place);
    if (typeof rendered !== 'string' || rendered === '') return isTruthy(rendered);
    if (this.shared.taints > taints) throw unsafeCondition(place);
    return this.condition(rendered, place);
  }

  loopItems(lookup: string, terms: Value, place?: Place, action?: string): Value[] {
    try {
      const found = needPlugin('lookup', lookup, this);
      const rendered = found.takesUndefined
        ? this.renderOr(terms, (error) => new Undefined(() => error))
        : this.render(terms);
      const keywords = lookup.endsWith('first_found') && action ? new Map([['action', action]]) : NO_KEYWORDS;
      this.noteTaint();
      return this.render(runLookup(found, loopTerms(lookup, rendered), keywords, this)) as Value[];
    } catch (error) {
      throw explained(error, '', place);
    }
  }

  renderFile(path: string, options: FileTemplateOptions = {}): string {
    return this.renderTemplateFile(path, options, 'none') as string;
  }

  renderFileAsData(path: string, options: FileTemplateOptions): Value {
    return this.renderTemplateFile(path, options, 'data');
  }

  private renderTemplateFile(path: string, options: FileTemplateOptions, conversion: Conversion): Value {
    const file = readTemplate(path, this.surroundings);
    if (!file) throw new TemplateError(`the template ${path} does not exist`);
    const { name, destination, ownFolderFirst, ...settings } = options;
    const templar = this.over(withTemplateVariables(this.variables, path, { name, destination }, this.surroundings));
    try {
      const syntax = adjustedSyntax(this.withExtensions(FILE_SYNTAX), settings);
      return renderCompiled(compileSource(file.source, syntax, { path, secret: file.secret }), templar, {
        conversion,
        path,
        ownFolderFirst,
      });
    } catch (error) {
      throw explained(error, '', { file: path, line: 1, column: 1 });
    }
  }

  private resolve(mark: PyObject): Value {
    if (mark instanceof UserText) return this.renderText(mark.source, mark.place);
    if (mark instanceof Tainted) {
      // A number, boolean or null holds no text that could be evaluated.
      if (mark.value !== null && numericValue(mark.value) === undefined) this.noteTaint();
      return mark.value;
    }
    if (mark instanceof VaultText) {
      const plain = mark.decrypt();
      (this.shared.fromVault ??= new Set()).add(plain);
      return plain;
    }
    if (!(mark instanceof VariablesView || mark instanceof HostVarsSource)) return mark;
    const views = (this.shared.views ??= new Map<PyObject, Value>());
    if (!views.has(mark))
      views.set(mark, mark instanceof VariablesView ? this.viewOf(mark.variables, 'dict') : this.hostsOf(mark));
    return views.get(mark)!;
  }

  private renderText(source: string, place?: Place): Value {
    try {
      const scalar = this.bareScalar(source);
      if (scalar !== undefined) return scalar;
      const syntax = source.includes('{%') ? this.withExtensions(PLAYBOOK_SYNTAX) : PLAYBOOK_SYNTAX;
      return renderCompiled(compileSource(source, syntax), this, { conversion: this.conversion() });
    } catch (error) {
      throw explained(error, source, place);
    }
  }

  /** A number or null keeps its type only when the template is just the name of the variable that stores it. */
  private bareScalar(source: string): Value | undefined {
    const name = BARE_VARIABLE.exec(source)?.[1];
    const stored = name === undefined ? undefined : this.variables.get(name);
    const value = stored instanceof Tainted ? stored.value : stored;
    return value === null || isInt(value) || value instanceof Float ? this.render(stored!) : undefined;
  }

  private conversion(): Conversion {
    return (this.shared.conversion ??=
      this.surroundings.setting?.('DEFAULT_JINJA2_NATIVE') === true ? 'native' : 'data');
  }

  private withExtensions(syntax: Syntax): Syntax {
    const setting = this.surroundings.setting?.('DEFAULT_JINJA2_EXTENSIONS');
    const names = (Array.isArray(setting) ? setting : [setting]).filter((name) => typeof name === 'string');
    const extensions = names.join().match(/(?<=jinja2\.ext\.)\w+/g);
    return extensions ? adjustedSyntax(syntax, { extensions }) : syntax;
  }

  /** Renders what it can; `fallback` stands in for each text that needs a missing variable. */
  private renderOr(value: Value, fallback: (error: UndefinedError, mark: PyObject) => Value): Value {
    return resolveMarks(value, (mark) => {
      try {
        return this.resolve(mark);
      } catch (error) {
        if (error instanceof UndefinedError) return fallback(error, mark);
        throw error;
      }
    });
  }

  /** As in Ansible, text that needs a missing variable is left as written, so that all variables can be listed. */
  private viewOf(variables: Variables, typeName: string): Value {
    const templar = variables === this.variables ? this : this.over(variables);
    const names = (): string[] => [...variables.names()].filter((name) => !VIEW_NAMES.includes(name));
    const get = (name: string): Value | undefined => {
      try {
        return templar.variable(name);
      } catch (error) {
        if (!(error instanceof UndefinedError)) throw error;
        return templar.renderOr(variables.get(name)!, (_error, mark) => mark.str());
      }
    };
    return new ComputedMapping(typeName, names, get, (name) => variables.get(name) !== undefined);
  }

  private hostsOf(source: HostVarsSource): Value {
    const hosts = new Map<string, Value | undefined>();
    const get = (host: string): Value | undefined => {
      if (!hosts.has(host)) {
        const variables = source.variablesOf(host);
        hosts.set(host, variables && this.viewOf(variables, 'HostVarsVars'));
      }
      return hosts.get(host);
    };
    return new ComputedMapping('HostVars', source.names, get, (host) => get(host) !== undefined);
  }

  apply(kind: 'filter' | 'test', name: string, input: Value, args: Value[], keywords: Keywords): Value {
    return applyPlugin(needPlugin(kind, name, this), input, args, keywords, this);
  }

  has(kind: PluginKind, name: string): boolean {
    return findPlugin(kind, name, this) !== undefined;
  }

  noteTaint(): void {
    this.shared.taints++;
  }

  noteChance(): void {
    this.shared.chances++;
  }

  keepAsText(text: string): string {
    this.shared.kept.add(text);
    return text;
  }

  isKeptAsText(text: string): boolean {
    return this.shared.kept.has(text);
  }

  cameFromVault(text: string): boolean {
    return this.shared.fromVault?.has(text) ?? false;
  }
}

function unsafeCondition(place?: Place): TemplateError {
  return new TemplateError('Conditional is marked as unsafe, and cannot be evaluated.', {
    place,
    hint: 'Its text came from a host or a lookup. Write the condition without {{ }}.',
  });
}
