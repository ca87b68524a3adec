// How a value is printed, and when printed text turns back into a value.
import { checkLimit } from '../../errors/limits';
import { PyBytes } from '../../python/bytes';
import { PySet } from '../../python/collections';
import { literalEval } from '../../python/literal';
import { DictView, PyRange } from '../../python/protocols';
import { pyStr } from '../../python/repr';
import { Float, isDict, LazyMapping, PyObject, Tuple, type Value } from '../../python/values';
import { finished, OMITTED, printable } from './finished';
import { checkDefined, checkDefinedThroughout, Nothing } from './undefined';

/**
 * What becomes of printed text. With `none` it stays text, with `data` lists and dicts in it are read, and with `native`
 * (`jinja2_native`) any literal is. With `typed` no text is read, and a value that is printed alone stays as it is.
 */
export type Conversion = 'none' | 'data' | 'native' | 'typed';

function printed(value: Value): string {
  if (typeof value === 'string') return value;
  if (value instanceof PyBytes) return value.toData();
  return value === null ? '' : pyStr(unrolled(value));
}

export function printedTyped(value: Value): string {
  if (typeof value === 'string') return value;
  if (value instanceof PyBytes) return value.toData();
  return value === null || value === OMITTED ? '' : pyStr(finished(value, printable));
}

export function unrolled(value: Value): Value {
  return value instanceof DictView || value instanceof PyRange ? value.toData() : value;
}

export function looksLikeData(text: string): boolean {
  return text.startsWith('[') || text.startsWith('{') || text === 'True' || text === 'False';
}

/** Text that spells a list, a dict or a boolean becomes one. */
function textToData(text: string): Value {
  if (!looksLikeData(text)) return text;
  const value = literalEval(text, { jsonWords: true });
  if (value instanceof PySet) return value;
  return value === undefined ? text : (plainData(value) ?? value);
}

/** The same as printing the value and reading the text back, without the text where that changes nothing. */
function valueToData(value: Value): Value {
  if (typeof value === 'boolean') return value;
  const whole = unrolled(value);
  const isContainer =
    (Array.isArray(whole) && !(whole instanceof Tuple)) || isDict(whole) || whole instanceof LazyMapping;
  return (isContainer ? plainData(whole) : undefined) ?? textToData(printed(whole));
}

/** Lists in place of tuples; `undefined` when something inside has no literal. Unchanged parts are shared. */
function plainData(value: Value): Value | undefined {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Float) return Number.isFinite(value.value) ? value : undefined;
  if (value instanceof LazyMapping) return plainData(value.toData());
  if (value instanceof PyObject) return undefined;
  const items = [...value.values()];
  const plainItems = items.map(plainData);
  if (plainItems.includes(undefined)) return undefined;
  if (!(value instanceof Tuple) && plainItems.every((item, index) => item === items[index])) return value;
  return isDict(value)
    ? new Map(Array.from(value.keys(), (key, index) => [key, plainItems[index]!]))
    : (plainItems as Value[]);
}

function nativeValue(value: Value): Value {
  if (typeof value !== 'string') {
    checkDefinedThroughout(value);
    const whole = unrolled(value);
    return plainData(whole) ?? finished(whole, (object) => (object instanceof Nothing ? '' : object));
  }
  const literal = /^\s/.test(value) ? undefined : literalEval(value);
  return literal === undefined || typeof literal === 'string' ? value : literal;
}

/** The result of a template that printed this one value. */
export function converted(value: Value, conversion: Conversion): Value {
  if (conversion === 'none') return printed(value);
  if (conversion === 'typed') return value;
  return conversion === 'data' ? valueToData(value) : nativeValue(value);
}

/** Collects what a template prints. */
export class Output {
  /** Set after `extends`: the rest of a child template prints nothing. */
  muted = false;
  private joined = '';
  private pieces = 0;
  private last: Value = null;
  private lastIsKept = false;

  constructor(private readonly conversion: Conversion) {}

  get text(): string {
    return this.conversion === 'typed' && this.pieces === 1 ? printedTyped(this.last) : this.joined;
  }

  /** `kept` for text that must stay text even if it looks like data. */
  write(value: Value, kept = false): void {
    if (this.muted) return;
    if (this.conversion !== 'typed') this.joined += printed(value);
    else if (value === null) return;
    else if (this.pieces === 0) checkDefined(value);
    else this.joined = this.text + printedTyped(value);
    this.pieces++;
    this.last = value;
    this.lastIsKept = kept;
    checkLimit('templateOutput', this.joined.length, 'this template');
  }

  result(): Value {
    const { conversion } = this;
    if (this.pieces === 1 && this.lastIsKept) return this.text;
    const keepsLoneValue = conversion === 'native' || conversion === 'typed';
    return converted(keepsLoneValue && this.pieces <= 1 ? this.last : this.joined, conversion);
  }
}
