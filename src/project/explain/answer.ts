// What one variable is worth at one point of a play, and why.
import { VaultText } from '../../ansible/marked';
import { TsibleError, ifKnown } from '../../errors/error';
import type { Scope } from '../../playbook/model';
import { dumpJson } from '../../python/json';
import { pyRepr } from '../../python/repr';
import { type Value, isDict } from '../../python/values';
import { isFile, readBytes } from '../../sources/files';
import { createTemplar } from '../../templating/create';
import { TemplateError, type TemplateSurroundings, type Variables } from '../../templating/templar';
import { HostVarsSource, VariablesView } from '../../templating/views';
import { type Definition, definitionsOf, variablesFor } from '../../variables/precedence';
import { type PlayView, surroundingsFor } from '../../variables/view';
import { isVault } from '../../vault/cipher';

export interface AnswerOptions {
  readonly showSecrets?: boolean;
  readonly runLookups?: boolean;
}

export interface Point {
  readonly view: PlayView;
  readonly scope: Scope;
  readonly host: string;
}

export type Worth =
  | { readonly kind: 'value'; readonly json: string }
  | { readonly kind: 'unknown'; readonly reason: string }
  | { readonly kind: 'undefined' | 'hidden' };

export interface Source extends Definition {
  readonly isHidden: boolean;
}

export interface UsedVariable {
  readonly name: string;
  /** Present if it was read through `hostvars`. */
  readonly host?: string;
  readonly worth: Worth;
  readonly source?: Definition;
}

export interface Answer {
  readonly worth: Worth;
  /** The one that wins first. */
  readonly sources: readonly Source[];
  /** Under `hash_behaviour = merge`, dictionaries are joined instead of overridden. */
  readonly isMerged: boolean;
  /** Every variable that rendering read, also by way of another. */
  readonly used: readonly UsedVariable[];
}

/** One look at a variable during a render. */
interface Reading {
  readonly name: string;
  readonly variables: Variables;
  /** Present if it was read through `hostvars`. */
  readonly host?: string;
}

export class Answerer {
  private readonly encryptedFiles = new Map<string, boolean>();

  constructor(private readonly options: AnswerOptions) {}

  answer(name: string, point: Point): Answer {
    const { view, scope, host } = point;
    const variables = variablesFor(view, scope, host);
    const { worth, readings } = this.render({ name, variables }, point);
    const definitions = definitionsOf(name, view, scope, host);
    // Which variables a secret template reads is part of the secret.
    const isSecretItself = this.isHiddenReading({ name, variables }, point);
    const others = readings.filter((reading) => reading.name !== name || reading.host !== undefined);
    return {
      worth,
      sources: definitions.map((definition) => ({ ...definition, isHidden: this.isHidden(definition) })),
      isMerged: isMerging(view) && definitions.slice(0, 2).every(({ value }) => isDict(value)),
      used: isSecretItself ? [] : others.flatMap((reading) => this.describeUse(reading, point)),
    };
  }

  private describeUse(reading: Reading, point: Point): UsedVariable[] {
    const { name, host, variables } = reading;
    const stored = variables.get(name);
    if (stored instanceof HostVarsSource || stored instanceof VariablesView) return [];
    if (stored === undefined && isJinjaGlobal(reading, point)) return [];
    return [{ name, host, worth: this.render(reading, point).worth, source: sourcesOf(reading, point)[0] }];
  }

  private render(wanted: Reading, point: Point): { worth: Worth; readings: Reading[] } {
    const seen = new Map<string, Reading>();
    const variables = watched(wanted, (reading) => seen.set(`${reading.host ?? ''} ${reading.name}`, reading));
    const filesRead: string[] = [];
    const worth = worthOf(() => createTemplar(variables, this.surroundings(point, filesRead)).variable(wanted.name));
    const readings = [...seen.values()];
    const readsSecret = readings.some((reading) => this.isHiddenReading(reading, point));
    const opensVault = !this.options.showSecrets && filesRead.some((file) => this.isEncrypted(file));
    // An error may quote a secret too, so it is hidden like a value.
    return { worth: readsSecret || opensVault ? { kind: 'hidden' } : worth, readings };
  }

  private surroundings({ view, scope }: Point, filesRead: string[]): TemplateSurroundings {
    const usual = surroundingsFor(view, scope);
    return {
      ...usual,
      // A cached template file would not be read again, and so not be seen to be a vault.
      cache: this.options.runLookups ? undefined : usual.cache,
      beforeLookup: this.options.runLookups ? undefined : refuseLookup,
      readFile(path) {
        filesRead.push(path);
        return usual.readFile(path);
      },
    };
  }

  private isHiddenReading(reading: Reading, point: Point): boolean {
    return sourcesOf(reading, point).some((definition) => this.isHidden(definition));
  }

  private isHidden({ value, place }: Definition): boolean {
    if (this.options.showSecrets) return false;
    return holdsVault(value) || (place !== undefined && this.isEncrypted(place.file));
  }

  private isEncrypted(file: string): boolean {
    if (!this.encryptedFiles.has(file)) this.encryptedFiles.set(file, isFile(file) && isVault(readBytes(file)));
    return this.encryptedFiles.get(file)!;
  }
}

/** The definitions that a reading's value is made of. `hostvars` lacks a play's layers, so the first need not be one. */
function sourcesOf({ name, variables, host }: Reading, point: Point): Definition[] {
  const definitions = definitionsOf(name, point.view, point.scope, host ?? point.host);
  const stored = variables.get(name);
  if (stored === undefined) return [];
  if (isMerging(point.view) && isDict(stored)) return definitions;
  if (host === undefined) return definitions.slice(0, 1);
  return definitions.filter(({ value }) => value === stored);
}

/** The same variables, which tell of each one that is read, also through `vars` and `hostvars`. */
function watched({ variables, host }: Omit<Reading, 'name'>, note: (reading: Reading) => void): Variables {
  return {
    names: () => variables.names(),
    get(name) {
      note({ name, variables, host });
      const value = variables.get(name);
      if (value instanceof VariablesView) return new VariablesView(watched({ variables: value.variables, host }, note));
      if (!(value instanceof HostVarsSource)) return value;
      return new HostVarsSource(value.names, (other) => {
        const ofOther = value.variablesOf(other);
        return ofOther && watched({ variables: ofOther, host: other }, note);
      });
    },
  };
}

function worthOf(render: () => Value | undefined): Worth {
  try {
    const value = render();
    if (value === undefined) return { kind: 'undefined' };
    return { kind: 'value', json: ifKnown(() => dumpJson(value, { ensureAscii: false })) ?? pyRepr(value) };
  } catch (error) {
    if (!(error instanceof TsibleError)) throw error;
    return { kind: 'unknown', reason: error.message };
  }
}

/** A name such as `range` or `lookup` is first looked for among the variables. */
function isJinjaGlobal({ name, variables, host }: Reading, { view, scope }: Point): boolean {
  if (host !== undefined || !/^[a-z_]\w*$/i.test(name)) return false;
  const templar = createTemplar(variables, surroundingsFor(view, scope));
  return ifKnown(() => templar.condition(`${name} is defined`)) === true;
}

function refuseLookup(): never {
  throw new TemplateError('it needs a lookup or a random choice, which --run-lookups allows');
}

function isMerging({ store }: PlayView): boolean {
  return store.sources.config.get('DEFAULT_HASH_BEHAVIOUR') === 'merge';
}

function holdsVault(value: Value): boolean {
  if (Array.isArray(value) || isDict(value)) return [...value.values()].some(holdsVault);
  return value instanceof VaultText;
}
