import { parseBoolean } from '../ansible/booleans';
import { UserText } from '../ansible/marked';
import { ParseError, type Place } from '../errors/error';
import { didYouMean } from '../errors/suggest';
import { pyStr, typeName } from '../python/repr';
import { type Dict, isDict } from '../python/values';
import { joinVariables, placeOf, placeOfItem, placeOfKey } from '../yaml/places';
import { BOOLEAN_KEYWORDS, KEYWORDS } from './keywords';
import type { Written } from './model';

const VARIABLE_NAME = /^[A-Za-z_]\w*$/;

/** A mapping in a playbook, read with the place of each key. */
export class Mapping {
  readonly place: Place;
  readonly noLog: boolean;

  constructor(
    readonly dict: Dict,
    near: Place,
    underNoLog = false,
  ) {
    const own = dict.get('no_log') ?? null;
    this.noLog = own === null ? underNoLog : parseBoolean(own) !== false;
    this.place = this.shown(placeOf(dict) ?? near);
  }

  static of({ value, place }: Written, what: string, underNoLog = false): Mapping {
    if (isDict(value)) return new Mapping(value, place, underNoLog);
    throw new ParseError(`${what} must be a dictionary, not a ${typeName(value)}`, place);
  }

  keys(): string[] {
    return [...this.dict.keys()].map(pyStr);
  }

  placeOf(key: string): Place {
    return this.shown(placeOfKey(this.dict, key) ?? this.place);
  }

  /** A keyword with no value is as good as absent. */
  get(key: string): Written | undefined {
    const value = this.dict.get(key) ?? null;
    if (value === null) return undefined;
    const place = this.placeOf(key);
    if (BOOLEAN_KEYWORDS.has(key) && !(value instanceof UserText) && parseBoolean(value) === undefined) {
      throw new ParseError(
        `the field '${key}' has an invalid value (${pyStr(value)}): it must be true or false`,
        place,
      );
    }
    return { value, place };
  }

  pick(keys: readonly string[]): Map<string, Written> {
    const picked = new Map<string, Written>();
    for (const key of keys) {
      const written = this.get(key);
      if (written) picked.set(key, written);
    }
    return picked;
  }

  /** A keyword that takes one value or a list of them. */
  oneOrMany(key: string): Written[] {
    const written = this.get(key);
    if (!written) return [];
    return Array.isArray(written.value) ? this.list(key) : [written];
  }

  list(key: string): Written[] {
    const written = this.get(key);
    return written ? itemsOf(written, `'${key}'`).map(({ value, place }) => ({ value, place: this.shown(place) })) : [];
  }

  /** The `vars` keyword, which may also be a list of dictionaries. */
  variables(): Dict {
    const parts = this.oneOrMany('vars').map((part) => Mapping.of(part, 'vars', this.noLog));
    for (const part of parts) {
      const invalid = part.keys().find((name) => !isVariableName(name));
      if (invalid === undefined) continue;
      throw new ParseError(`'${invalid}' is not a valid variable name`, part.placeOf(invalid));
    }
    return joinVariables(parts.map((part) => part.dict));
  }

  checkKeywords(kind: keyof typeof KEYWORDS, isAllowed: (key: string) => boolean = () => false): void {
    const unknown = this.keys().find((key) => !KEYWORDS[kind].has(key) && !isAllowed(key));
    if (unknown === undefined) return;
    const hint = didYouMean(unknown, KEYWORDS[kind]);
    throw new ParseError(`'${unknown}' is not a valid attribute for a ${kind}`, this.placeOf(unknown), hint);
  }

  private shown(place: Place): Place {
    return this.noLog ? withoutSource(place) : place;
  }
}

export function withoutSource({ file, line, column }: Place): Place {
  return { file, line, column };
}

export function itemsOf({ value, place }: Written, what: string): Written[] {
  if (value === null) return [];
  if (!Array.isArray(value)) throw new ParseError(`${what} must be a list, not a ${typeName(value)}`, place);
  return value.map((item, index) => ({ value: item, place: placeOfItem(value, index) ?? place }));
}

export function isVariableName(name: string): boolean {
  return VARIABLE_NAME.test(name);
}
