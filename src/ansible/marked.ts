// Values that wait in variables and playbooks until a templar resolves them. None is left after rendering.
import type { Place } from '../errors/error';
import { PyObject, type Value, isDict } from '../python/values';

/** Text with template delimiters that the user wrote in a playbook, variable file or inventory. */
export class UserText extends PyObject {
  readonly typeName = 'str';

  constructor(
    readonly source: string,
    readonly place?: Place,
  ) {
    super();
  }

  repr(): string {
    return JSON.stringify(this.source);
  }

  override str(): string {
    return this.source;
  }

  override toData(): string {
    return this.source;
  }
}

/** A variable's value that came from a host or a lookup. What is rendered from it may never be run as an expression. */
export class Tainted extends PyObject {
  readonly typeName = 'tainted';

  constructor(readonly value: Value) {
    super();
  }

  repr(): string {
    return '<tainted>';
  }

  override toData(): Value {
    return this.value;
  }
}

/** An inline `!vault` value, decrypted only when used. */
export class VaultText extends PyObject {
  readonly typeName = 'AnsibleVaultEncryptedUnicode';

  constructor(
    readonly ciphertext: string,
    readonly decrypt: () => string,
  ) {
    super();
  }

  repr(): string {
    return '<vault>';
  }

  override toData(): Value {
    return new Map([['__ansible_vault', this.ciphertext]]);
  }
}

export function hasDelimiters(text: string): boolean {
  return /\{[{%#]/.test(text);
}

/** Marks text as written by the user. Text with no delimiter needs no mark. */
export function userText(text: string, place?: Place): string | UserText {
  return hasDelimiters(text) ? new UserText(text, place) : text;
}

/** The text as written, whether or not it is a template. */
export function writtenText(value: Value | undefined): string | undefined {
  if (value instanceof UserText) return value.source;
  return typeof value === 'string' ? value : undefined;
}

/** Plain data in which each template stands as its text. */
export function asWritten(value: Value): Value {
  if (Array.isArray(value)) return value.map(asWritten);
  if (isDict(value)) return new Map([...value].map(([key, item]) => [key, asWritten(item)]));
  return value instanceof UserText || value instanceof VaultText ? value.toData() : value;
}

/** For JSON that may be read back as variables, where braces that the user did not write must not become a template. */
export function withUnsafeMarks(value: Value): Value {
  if (Array.isArray(value)) return value.map(withUnsafeMarks);
  if (isDict(value)) return new Map([...value].map(([key, item]) => [key, withUnsafeMarks(item)]));
  return typeof value === 'string' && hasDelimiters(value) ? new Map([['__ansible_unsafe', value]]) : value;
}

export function untainted(value: Value): Value {
  return value instanceof Tainted ? value.value : value;
}
