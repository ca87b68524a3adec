import { didYouMean } from '../../errors/suggest';
import { isMapping } from '../../python/protocols';
import { pyRepr, typeName } from '../../python/repr';
import { isDict, PyObject, type Value } from '../../python/values';
import { MissingAttributeError, UndefinedError } from '../templar';

/** A missing value. It can be passed on, tested and given a default; any other use is an error. */
export class Undefined extends PyObject {
  readonly typeName: string = 'AnsibleUndefined';
  readonly isMissing: boolean = true;

  /** The error is built only when needed, since most missing values meet `default` or `is defined`. */
  constructor(readonly error: () => UndefinedError) {
    super();
  }

  static because(message: string): Undefined {
    return new Undefined(() => new UndefinedError(message));
  }

  static variable(name: string, known: () => Iterable<string>): Undefined {
    return new Undefined(() => {
      const advice = [didYouMean(name, known()), `'tsible explain ${name} PLAYBOOK' shows where it is set.`];
      return new UndefinedError(`'${name}' is undefined`, { hint: advice.filter(Boolean).join(' ') });
    });
  }

  static member(owner: Value, key: Value): Undefined {
    return new Undefined(() => {
      const kind = owner === null ? 'None' : `${typeName(owner)} object`;
      if (typeof key !== 'string')
        return new UndefinedError(`${kind} has no element ${pyRepr(key)}`, { code: 'undefined-attribute' });
      const keys = isMapping(owner) ? [...owner.keys()].filter((known) => typeof known === 'string') : [];
      return new MissingAttributeError(typeName(owner), key, didYouMean(key, keys));
    });
  }

  /** What an attribute or item of it is. */
  member(): Undefined {
    return this;
  }

  repr(): string {
    throw this.error();
  }

  override toData(): never {
    throw this.error();
  }

  override pyText(): never {
    throw this.error();
  }

  override pyBool(): boolean {
    throw this.error();
  }

  override pyEquals(_other: Value): boolean {
    throw this.error();
  }

  override pyCompare(): never {
    throw this.error();
  }

  override pyIterate(): readonly Value[] {
    throw this.error();
  }

  override pyCall(): never {
    throw this.error();
  }

  override pyOperate(): never {
    throw this.error();
  }
}

/** What an inline `if` without `else` gives when it is false. It prints as nothing. */
export class Nothing extends Undefined {
  override readonly typeName = 'Undefined';
  override readonly isMissing = false;

  constructor() {
    super(() => new UndefinedError('the inline if-expression evaluated to false and no else section was defined'));
  }

  override member(): never {
    throw this.error();
  }

  override repr(): string {
    return 'Undefined';
  }

  override str(): string {
    return '';
  }

  override pyBool(): boolean {
    return false;
  }

  override pyEquals(other: Value): boolean {
    return other instanceof Nothing;
  }

  override pyIterate(): Value[] {
    return [];
  }
}

export function checkDefined(value: Value): void {
  if (value instanceof Undefined && value.isMissing) throw value.error();
}

export function checkDefinedThroughout(value: Value): void {
  if (Array.isArray(value) || isDict(value)) value.forEach((item: Value) => checkDefinedThroughout(item));
  else checkDefined(value);
}
