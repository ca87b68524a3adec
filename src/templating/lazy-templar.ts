// The templar from 2.19 on. Within a template, lists and dicts are rendered item by item, and an undefined value is
// passed along. Both are settled only when a value leaves the outermost template.
import { UserText } from '../ansible/marked';
import { isDict, type Keywords, PyObject, type Value } from '../python/values';
import type { Runnable } from './dispatch';
import { explained } from './failures';
import { finished, OMITTED, storable } from './language/finished';
import { checkDefined, Undefined } from './language/undefined';
import { type Deferred, lazyCopy } from './lazy-containers';
import { holdsMarks, resolveMarks } from './resolve';
import { OMIT, TemplateError, UndefinedError, type Variables } from './templar';
import { VariableTemplar } from './variable-templar';
import { notingVaults } from './vault-slots';

export class LazyTemplar extends VariableTemplar {
  private rememberedIn = 0;

  override over(variables: Variables): LazyTemplar {
    return new LazyTemplar(variables, this.surroundings, this.shared);
  }

  protected override renderEach(value: Value, render: (mark: PyObject) => Value): Value {
    const settled = resolveMarks(value, render);
    return settled === value ? value : withOmitAsText(finished(settled, (object) => object));
  }

  override variable(name: string): Value | undefined {
    return this.operation(() => {
      const value = this.read(name);
      return value === undefined ? undefined : withOmitAsText(finished(value, keepingViews));
    });
  }

  override read(name: string): Value | undefined {
    // A lazy container holds the answers of its lookups, which the next template must get afresh.
    if (this.rememberedIn !== this.shared.operations) this.forget();
    this.rememberedIn = this.shared.operations;
    const value = super.read(name);
    return value === OMIT ? OMITTED : value;
  }

  override renderInside(value: Value): Value {
    if (value instanceof PyObject) return this.resolveOrUndefined(value);
    if (!(isDict(value) || Array.isArray(value)) || !holdsMarks(value)) return value;
    const lazy = lazyCopy(value, (key) => {
      const item = isDict(value) ? value.get(key)! : value[key as number]!;
      return typeof item === 'object' && item !== null ? this.deferred(item) : undefined;
    });
    return notingVaults(value, lazy);
  }

  override guarded(takesUndefined: boolean, args: readonly Value[], keywords: Keywords, call: () => Value): Value {
    const missing = takesUndefined ? undefined : [...args, ...keywords.values()].find(isMissing);
    if (missing) return missing;
    try {
      return this.inPlugin(!takesUndefined, call);
    } catch (error) {
      return asUndefined(error);
    }
  }

  protected override applyFound(found: Runnable, input: Value, args: Value[], keywords: Keywords): Value {
    const call = (): Value => super.applyFound(found, input, args, keywords);
    if (found.undefinedUse === 'inspects') return this.inPlugin(false, call);
    if (isMissing(input)) return input;
    return this.guarded(found.undefinedUse === 'passes', args, keywords, call);
  }

  protected override leaving(work: () => Value): Value {
    return this.operation(() => withOmitAsText(finished(work(), storable)));
  }

  protected override renderKeepingUndefined(value: Value): Value {
    return this.operation(() => finished(this.renderInside(value), (object) => object));
  }

  /** A variable that needs a missing one is undefined here too. */
  protected override viewed(name: string): Value | undefined {
    return this.read(name);
  }

  protected override settled(mark: PyObject): Value {
    try {
      return this.operation(() => finished(this.resolve(mark), mark instanceof UserText ? storable : keepingViews));
    } catch (error) {
      throw mark instanceof UserText ? explained(error, mark.source, mark.place) : error;
    }
  }

  private resolveOrUndefined(mark: PyObject): Value {
    try {
      return this.inPlugin(false, () => this.resolve(mark));
    } catch (error) {
      return asUndefined(error);
    }
  }

  private deferred(stored: Value): Deferred {
    let value: Value | undefined;
    let isUnderWay = false;
    return () => {
      if (isUnderWay) throw refersToItself(stored);
      if (value === undefined) {
        isUnderWay = true;
        try {
          value = this.renderInside(stored);
        } finally {
          isUnderWay = false;
        }
      }
      if (this.shared.inPlugin) checkDefined(value);
      return value;
    };
  }

  /** While a filter or method runs, an undefined item that it touches ends it. */
  private inPlugin(isIn: boolean, work: () => Value): Value {
    const { shared } = this;
    const wasIn = shared.inPlugin;
    shared.inPlugin = isIn;
    try {
      return work();
    } finally {
      shared.inPlugin = wasIn;
    }
  }

  /** One outermost template, with all that it leads to. */
  protected override operation<T>(work: () => T): T {
    const { shared } = this;
    if (shared.depth === 0) shared.operations++;
    shared.depth++;
    try {
      return work();
    } finally {
      shared.depth--;
    }
  }
}

function isMissing(value: Value): value is Undefined {
  return value instanceof Undefined && value.isMissing;
}

function asUndefined(error: unknown): Undefined {
  if (error instanceof UndefinedError) return new Undefined(() => error);
  throw error;
}

/** `hostvars` is not worked out for a caller that may want only a part of it. */
function keepingViews(object: PyObject): Value {
  checkDefined(object);
  return object instanceof Undefined ? '' : object;
}

function withOmitAsText(value: Value): Value {
  return value === OMITTED ? OMIT : value;
}

function refersToItself(stored: Value): TemplateError {
  const place = stored instanceof UserText ? stored.place : undefined;
  return new TemplateError('Recursive loop detected in template: this item needs its own value', { place });
}
