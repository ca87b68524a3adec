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

/** Text from `to_json`, `string` and their kin. It is never read as a list or dict, though it may look like one. */
export class KeptText extends PyObject {
  readonly typeName = 'NativeJinjaText';

  constructor(readonly text: string) {
    super();
  }

  repr(): string {
    return JSON.stringify(this.text);
  }

  override str(): string {
    return this.text;
  }

  override toData(): string {
    return this.text;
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
  return /\{[{%#]/.test(text) || text.startsWith('#jinja2:');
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
  const isMark = value instanceof UserText || value instanceof VaultText || value instanceof KeptText;
  return isMark ? value.toData() : value;
}

/** For JSON that may be read back as variables, where braces that the user did not write must not become a template. */
export function withUnsafeMarks(value: Value): Value {
  if (Array.isArray(value)) return value.map(withUnsafeMarks);
  if (isDict(value)) return new Map([...value].map(([key, item]) => [key, withUnsafeMarks(item)]));
  return typeof value === 'string' && hasDelimiters(value) ? new Map([['__ansible_unsafe', value]]) : value;
}

/** A value that was rendered and then stored, as it was rendered. */
export function untainted(value: Value): Value {
  if (value instanceof Tainted) return untainted(value.value);
  if (value instanceof KeptText) return value.text;
  if (value instanceof VaultText) return value.decrypt();
  if (Array.isArray(value)) return value.map(untainted);
  return isDict(value) ? new Map([...value].map(([key, item]) => [key, untainted(item)])) : value;
}
