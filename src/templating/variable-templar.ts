// The templar: Ansible's rules for variables, loops and template files. lazy-templar.ts has what 2.19 changed.
import { asWritten, KeptText, Tainted, untainted, UserText, VaultText } from '../ansible/marked';
import { DEFAULT_SEMANTICS, type Semantics } from '../ansible/semantics';
import type { Place } from '../errors/error';
import { numericValue } from '../python/compare';
import { NO_KEYWORDS } from '../python/functions';
import { Float, isInt, type Keywords, type PyObject, type Value } from '../python/values';
import { type ConditionHost, lenientCondition, strictCondition } from './conditions';
import { applyPlugin, findPlugin, loopTerms, needPlugin, type Runnable, runLookup } from './dispatch';
import { type EnvironmentHost, type Names, renderCompiled, type RenderOptions } from './environment';
import { explained } from './failures';
import { finished, notOmitted, storable } from './language/finished';
import { type Conversion, printedTyped } from './language/results';
import { FILE_SYNTAX, PLAYBOOK_SYNTAX, type Syntax } from './language/syntax';
import { checkDefined, Undefined } from './language/undefined';
import { ComputedMapping } from './mappings';
import type { PluginKind } from './plugin';
import { resolveMarks } from './resolve';
import { adjustedSyntax, type CompiledSource, type SourceFile, type TemplateCache } from './sources';
import {
  type FileTemplateOptions,
  TemplateError,
  type TemplateSurroundings,
  UndefinedError,
  type Variables,
} from './templar';
import { readTemplate, textWithoutDelimiters, withTemplateVariables } from './template-files';
import { authorsTemplates, marksOfResult, type TextMark, type TextMarks, withMarks } from './text-marks';
import { originOf, type TextOrigin } from './text-origin';
import { HostVarsSource, VariablesView } from './views';

/** What a templar shares with those made from it by `over`. */
interface Shared {
  /** Counters, so that any stretch of rendering can tell whether it added to them. */
  taints: number;
  chances: number;
  depth: number;
  /** How many outermost templates have started, and whether a filter is running. Only the lazy templar counts. */
  operations: number;
  inPlugin: boolean;
  /** Of the template or variable that is being rendered. */
  marks: TextMarks | undefined;
  readonly cache: TemplateCache;
  running?: Names;
  conversion?: Conversion;
  views?: Map<PyObject, Value>;
}

interface Remembered {
  readonly value: Value;
  readonly tainted: boolean;
  readonly marks?: TextMarks;
}

const BARE_VARIABLE = /^\{\{\s*(\w+)\s*\}\}\n?$/;
const DEEPEST_VARIABLE = 150;
const VIEW_NAMES = ['vars', 'hostvars'];

export class VariableTemplar implements EnvironmentHost, ConditionHost {
  readonly semantics: Semantics;
  private remembered?: Map<string, Remembered>;
  private readonly resolving: string[] = [];

  constructor(
    readonly variables: Variables,
    readonly surroundings: TemplateSurroundings,
    protected readonly shared: Shared,
  ) {
    this.semantics = surroundings.semantics ?? DEFAULT_SEMANTICS;
  }

  get tainted(): boolean {
    return this.shared.taints > 0;
  }

  over(variables: Variables): VariableTemplar {
    return new VariableTemplar(variables, this.surroundings, this.shared);
  }

  render(value: Value): Value {
    return this.renderEach(value, (mark) => this.settled(mark));
  }

  renderToStore(value: Value): Value {
    return this.renderEach(value, (mark) => this.keepingMarks(() => this.settled(mark)));
  }

  protected renderEach(value: Value, render: (mark: PyObject) => Value): Value {
    return resolveMarks(value, render);
  }

  /** A mark's value, as code outside templates may have it. */
  protected settled(mark: PyObject): Value {
    return this.resolve(mark);
  }

  private keepingMarks(work: () => Value): Value {
    const outerMarks = this.swapMarks(undefined);
    try {
      const value = work();
      return this.shared.marks ? withMarks(value, this.shared.marks) : value;
    } finally {
      this.swapMarks(outerMarks);
    }
  }

  renderInside(value: Value): Value {
    return resolveMarks(value, (mark) => this.resolve(mark));
  }

  variable(name: string): Value | undefined {
    return this.read(name);
  }

  read(name: string): Value | undefined {
    const known = this.remembered?.get(name);
    if (known) {
      if (known.tainted) this.noteTaint();
      if (known.marks) this.addMarks(known.marks);
      return known.value;
    }
    const stored = this.variables.get(name);
    return typeof stored !== 'object' || stored === null ? stored : this.renderVariable(name, stored);
  }

  private renderVariable(name: string, stored: Value): Value {
    this.refuseCycle(name);
    const { shared } = this;
    const { taints, chances } = shared;
    const outerMarks = this.swapMarks(undefined);
    this.resolving.push(name);
    shared.depth++;
    try {
      const value = this.renderInside(stored);
      if (shared.chances === chances) {
        (this.remembered ??= new Map()).set(name, { value, tainted: shared.taints > taints, marks: shared.marks });
      }
      return value;
    } finally {
      this.resolving.pop();
      shared.depth--;
      const marks = this.swapMarks(outerMarks);
      if (marks) this.addMarks(marks);
    }
  }

  protected forget(): void {
    this.remembered = undefined;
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
    return this.render(new UserText(`{{ ${expression} }}`, place));
  }

  inspect(expression: string, describe: (error: UndefinedError) => Value): Value {
    const shown = (object: PyObject): Value =>
      object instanceof Undefined && object.isMissing ? describe(object.error()) : storable(object);
    try {
      return this.operation(() => finished(this.expressionValue(expression, false), shown));
    } catch (error) {
      if (error instanceof UndefinedError) return describe(error);
      throw explained(error, expression);
    }
  }

  condition(written: Value, place?: Place): boolean {
    return (this.semantics.strictConditions ? strictCondition : lenientCondition)(written, this, place);
  }

  renderWatched(source: string, place?: Place): { value: Value; tainted: boolean } {
    const { taints } = this.shared;
    const value = this.render(new UserText(source, place));
    return { value, tainted: this.shared.taints > taints };
  }

  holds(expression: string, place?: Place): boolean {
    try {
      return this.run(this.compile(`{% if ${expression} %}1{% endif %}`, FILE_SYNTAX), { conversion: 'none' }) === '1';
    } catch (error) {
      throw explained(error, expression, place);
    }
  }

  evaluateCondition(expression: string, place?: Place): Value {
    try {
      return this.leaving(() => this.expressionValue(expression, true));
    } catch (error) {
      throw explained(error, expression, place);
    }
  }

  private expressionValue(expression: string, rendersLiterals: boolean): Value {
    const compiled = this.compile(`{{ ${expression} }}`, FILE_SYNTAX);
    if (compiled.template.lone) return this.run(compiled, { conversion: 'typed', rendersLiterals });
    throw new TemplateError('Syntax error in expression. Template delimiters are not supported in expressions', {
      code: 'template-syntax',
    });
  }

  loopItems(lookup: string, terms: Value, place?: Place, action?: string): Value[] {
    return this.keepingMarks(() => this.lookedUpItems(lookup, terms, place, action)) as Value[];
  }

  private lookedUpItems(lookup: string, terms: Value, place?: Place, action?: string): Value {
    try {
      const found = needPlugin('lookup', lookup, this);
      const { loopTermsAsGiven, omitsEverywhere } = this.semantics;
      const rendered = found.takesUndefined ? this.renderKeepingUndefined(terms) : this.render(terms);
      if (omitsEverywhere) notOmitted(rendered);
      const keywords = found.inLoop?.action && action ? new Map([['action', action]]) : NO_KEYWORDS;
      // What a lookup gives is data, so the author's braces in its terms stay as they are.
      for (const [text, mark] of this.shared.marks ?? []) if (mark instanceof UserText) this.shared.marks!.delete(text);
      if (!loopTermsAsGiven || !found.inLoop?.onlyReshapes) this.noteTaint();
      const run = (): Value => runLookup(found, loopTerms(lookup, found, rendered, this), keywords, this);
      return this.leaving(run);
    } catch (error) {
      throw explained(error, '', place);
    }
  }

  protected renderKeepingUndefined(value: Value): Value {
    return this.renderOr(value, (error) => new Undefined(() => error));
  }

  /** The value that `work` gives, as code outside templates may have it. */
  protected leaving(work: () => Value): Value {
    return this.render(work());
  }

  protected operation<T>(work: () => T): T {
    return work();
  }

  renderFile(path: string, options: FileTemplateOptions = {}): string {
    try {
      const { keepsTypes, copiesPlainTemplates } = this.semantics;
      const plain = copiesPlainTemplates ? textWithoutDelimiters(path, options, this.surroundings) : undefined;
      if (plain !== undefined) return plain;
      if (!keepsTypes) return this.renderTemplateFile(path, options, 'none') as string;
      return printedTyped(notOmitted(this.leaving(() => this.renderTemplateFile(path, options, 'typed'))));
    } catch (error) {
      throw explained(error, '', { file: path, line: 1, column: 1 });
    }
  }

  renderFileAsData(path: string, options: FileTemplateOptions): Value {
    return this.renderTemplateFile(path, options, this.conversion());
  }

  private renderTemplateFile(path: string, options: FileTemplateOptions, conversion: Conversion): Value {
    const file = readTemplate(path, this.surroundings);
    if (!file) throw new TemplateError(`the template ${path} does not exist`);
    const { name, destination, variables, ownFolderFirst, ...settings } = options;
    const about = { name, destination, variables };
    const templar = this.over(withTemplateVariables(this.variables, path, about, this.surroundings));
    try {
      const syntax = adjustedSyntax(this.withExtensions(FILE_SYNTAX), settings);
      const compiled = this.compile(file.source, syntax, { path, secret: file.secret });
      return templar.run(compiled, { conversion, path, ownFolderFirst });
    } catch (error) {
      throw explained(error, '', { file: path, line: 1, column: 1 });
    }
  }

  protected resolve(mark: PyObject): Value {
    if (mark instanceof UserText) return this.renderText(mark.source, mark.place);
    if (mark instanceof Tainted) {
      // A number, boolean or null holds no text that could be evaluated.
      if (mark.value !== null && numericValue(mark.value) === undefined) this.noteTaint();
      return typeof mark.value === 'object' ? this.renderInside(mark.value) : mark.value;
    }
    if (mark instanceof KeptText) return this.marked(mark.text, mark);
    if (mark instanceof VaultText) return this.marked(mark.decrypt(), mark);
    if (!(mark instanceof VariablesView || mark instanceof HostVarsSource)) return mark;
    const views = (this.shared.views ??= new Map<PyObject, Value>());
    if (!views.has(mark))
      views.set(mark, mark instanceof VariablesView ? this.viewOf(mark.variables, 'dict') : this.hostsOf(mark));
    return views.get(mark)!;
  }

  private renderText(source: string, place?: Place): Value {
    try {
      const conversion = this.conversion();
      const scalar = conversion === 'typed' ? undefined : this.bareScalar(source);
      if (scalar !== undefined) return scalar;
      const syntax = source.includes('{%') ? this.withExtensions(PLAYBOOK_SYNTAX) : PLAYBOOK_SYNTAX;
      const value = this.run(this.compile(source, syntax), { conversion });
      // Raised here, the error has this template's place.
      checkDefined(value);
      return value;
    } catch (error) {
      throw explained(error, source, place);
    }
  }

  /** Runs one template. Of the marks that it meets, only those of its result outlive it. */
  private run(compiled: CompiledSource, options: RenderOptions): Value {
    const { taints } = this.shared;
    const outerMarks = this.swapMarks(undefined);
    let result: Value;
    let marks: TextMarks | undefined;
    try {
      result = renderCompiled(compiled, this, options);
    } finally {
      marks = this.swapMarks(outerMarks);
    }
    if (marks) this.addMarks(marksOfResult(result, marks, options.conversion));
    const { bracedTexts } = compiled.template;
    const mayHoldBraces = (marks !== undefined || bracedTexts.length > 0) && this.semantics.rendersResultsAgain;
    if (mayHoldBraces && this.shared.taints === taints) this.addMarks(authorsTemplates(result, bracedTexts, marks));
    return result;
  }

  compile(source: string, syntax: Syntax, file?: SourceFile): CompiledSource {
    return this.shared.cache.compile(source, syntax, file);
  }

  /** A number or null keeps its type only when the template is just the name of the variable that stores it. */
  private bareScalar(source: string): Value | undefined {
    const name = BARE_VARIABLE.exec(source)?.[1];
    const stored = name === undefined ? undefined : this.variables.get(name);
    const value = stored instanceof Tainted ? stored.value : stored;
    return value === null || isInt(value) || value instanceof Float ? this.render(stored!) : undefined;
  }

  private conversion(): Conversion {
    if (this.semantics.keepsTypes) return 'typed';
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
        return this.render(mark);
      } catch (error) {
        if (error instanceof UndefinedError) return fallback(error, mark);
        throw error;
      }
    });
  }

  private viewOf(variables: Variables, typeName: string): Value {
    const templar = variables === this.variables ? this : this.over(variables);
    const names = (): string[] => [...variables.names()].filter((name) => !VIEW_NAMES.includes(name));
    const has = (name: string): boolean => variables.get(name) !== undefined;
    return new ComputedMapping(typeName, names, (name) => templar.viewed(name), has);
  }

  /** As in Ansible, text that needs a missing variable is left as written, so that all variables can be listed. */
  protected viewed(name: string): Value | undefined {
    try {
      return this.read(name);
    } catch (error) {
      if (!(error instanceof UndefinedError)) throw error;
      return this.renderOr(this.variables.get(name)!, (_error, mark) => asWritten(untainted(mark)));
    }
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
    return this.applyFound(needPlugin(kind, name, this), input, args, keywords);
  }

  protected applyFound(found: Runnable, input: Value, args: Value[], keywords: Keywords): Value {
    return applyPlugin(found, input, args, keywords, this);
  }

  guarded(_takesUndefined: boolean, _args: readonly Value[], _keywords: Keywords, call: () => Value): Value {
    return call();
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
    return this.semantics.keepsTypes ? text : this.marked(text, new KeptText(text));
  }

  markOf(text: string): Value | undefined {
    return this.shared.marks?.get(text);
  }

  originOf(text: string): TextOrigin | undefined {
    return originOf(text, this.shared.running?.keys() ?? [], this.variables);
  }

  setRunning(names: Names | undefined): Names | undefined {
    const outer = this.shared.running;
    this.shared.running = names;
    return outer;
  }

  private marked(text: string, mark: TextMark): string {
    (this.shared.marks ??= new Map()).set(text, mark);
    return text;
  }

  private addMarks(marks: Iterable<[string, TextMark]>): void {
    for (const [text, mark] of marks) this.marked(text, mark);
  }

  private swapMarks(marks: TextMarks | undefined): TextMarks | undefined {
    const old = this.shared.marks;
    this.shared.marks = marks;
    return old;
  }
}
