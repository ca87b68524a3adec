// Python's json module: ints stay apart from floats, big ints are exact and keys keep their order.
import { TsibleError } from '../errors/error';
import { checkLimit } from '../errors/limits';
import { pyCompare } from './compare';
import { PythonError } from './errors';
import { floatRepr, typeName } from './repr';
import { type Dict, Float, normalInt, PyObject, type Value } from './values';

export interface JsonOptions {
  readonly indent?: number | string;
  readonly sortKeys?: boolean;
  /** Sorts keys by their text, so that 10 comes before 9. */
  readonly sortsAsText?: boolean;
  /** True unless turned off, as in Python. */
  readonly ensureAscii?: boolean;
  /** Between items, and between a key and its value. */
  readonly separators?: readonly [string, string];
  readonly allowNan?: boolean;
  readonly skipKeys?: boolean;
  /** Refuses an object that has no plain data, where the default writes its text. */
  readonly strict?: boolean;
}

const DEEPEST = 1000;

export function dumpJson(value: Value, options: JsonOptions = {}): string {
  const step = typeof options.indent === 'number' ? ' '.repeat(Math.max(0, options.indent)) : options.indent;
  const [comma, colon] = options.separators ?? [step === undefined ? ', ' : ',', ': '];
  const quote = options.ensureAscii === false ? JSON.stringify : asciiString;

  function write(item: Value, depth: number): string {
    if (typeof item === 'string') return quote(item);
    if (item === null || typeof item !== 'object') return String(item);
    if (item instanceof Float) return floatText(item.value, options);
    if (depth > DEEPEST) throw new PythonError('Circular reference detected');
    if (item instanceof PyObject) return write(dataOf(item, options), depth);
    if (Array.isArray(item)) {
      const items = item.map((inner) => write(inner, depth + 1));
      return enclose('[', items, ']', depth);
    }
    const pairs = entriesOf(item, options).map(([key, inner]) => quote(key) + colon + write(inner, depth + 1));
    return enclose('{', pairs, '}', depth);
  }

  function enclose(open: string, parts: string[], close: string, depth: number): string {
    if (step === undefined || parts.length === 0) return open + parts.join(comma) + close;
    const margin = `\n${step.repeat(depth)}`;
    return open + margin + step + parts.join(comma + margin + step) + margin + close;
  }

  return write(value, 0);
}

function dataOf(object: PyObject, options: JsonOptions): Value {
  const data = object.toData();
  if (data !== undefined) return data;
  if (options.strict) throw new PythonError(`Object of type ${object.typeName} is not JSON serializable`);
  return object.str();
}

function entriesOf(dict: Dict, options: JsonOptions): [string, Value][] {
  const entries = options.sortKeys && !options.sortsAsText ? sortedEntries(dict, options) : [...dict];
  const named: [string, Value][] = [];
  for (const [key, item] of entries) {
    if (key === null || typeof key !== 'object') named.push([String(key), item]);
    else if (key instanceof Float) named.push([floatText(key.value, options), item]);
    else if (options.skipKeys) continue;
    else if (key instanceof PyObject && !options.strict) named.push([key.str(), item]);
    else throw new PythonError(`keys must be str, int, float, bool or None, not ${typeName(key)}`);
  }
  return options.sortKeys && options.sortsAsText ? named.sort(([left], [right]) => pyCompare(left, right)) : named;
}

/** Outside strict mode, keys of mixed types stay in their order, as Ansible prints them. */
function sortedEntries(dict: Dict, options: JsonOptions): [Value, Value][] {
  try {
    return [...dict].sort(([left], [right]) => pyCompare(left, right));
  } catch (error) {
    if (options.strict) throw error;
    return [...dict];
  }
}

function floatText(number: number, options: JsonOptions): string {
  if (Number.isFinite(number)) return floatRepr(number);
  if (options.allowNan === false) throw new PythonError('Out of range float values are not JSON compliant');
  return String(number);
}

function asciiString(text: string): string {
  return JSON.stringify(text).replace(/[\x7f-\uffff]/g, (unit) => {
    return `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
}

export function parseJson(text: string): Value {
  return new JsonReader(text).document();
}

const NUMBER = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?/y;
const STRING_STOP = /["\\\x00-\x1f]/g;
const WORDS: readonly (readonly [string, Value | number])[] = [
  ['null', null],
  ['true', true],
  ['false', false],
  ['NaN', NaN],
  ['Infinity', Infinity],
  ['-Infinity', -Infinity],
];

class JsonReader {
  private at = 0;

  constructor(private readonly text: string) {}

  document(): Value {
    const value = this.value(0);
    if (this.peek() !== undefined) throw this.error('Extra data');
    return value;
  }

  private value(depth: number): Value {
    checkLimit('yamlDepth', depth, 'this JSON');
    const first = this.peek();
    if (first === '"') return this.string();
    if (first === '{') return this.object(depth);
    if (first === '[') return this.array(depth);
    NUMBER.lastIndex = this.at;
    const number = NUMBER.exec(this.text);
    if (number) {
      this.at = NUMBER.lastIndex;
      if (number[1] ?? number[2]) return new Float(Number(number[0]));
      return number[0].length < 16 ? Number(number[0]) || 0 : normalInt(BigInt(number[0]));
    }
    const word = WORDS.find(([spelling]) => this.text.startsWith(spelling, this.at));
    if (!word) throw this.error('Expecting value');
    this.at += word[0].length;
    return typeof word[1] === 'number' ? new Float(word[1]) : word[1];
  }

  private object(depth: number): Dict {
    const dict: Dict = new Map();
    this.at++;
    if (this.take('}')) return dict;
    do {
      if (this.peek() !== '"') throw this.error('Expecting property name enclosed in double quotes');
      const key = this.string();
      if (!this.take(':')) throw this.error("Expecting ':' delimiter");
      dict.set(key, this.value(depth + 1));
    } while (this.take(','));
    if (!this.take('}')) throw this.error("Expecting ',' delimiter");
    return dict;
  }

  private array(depth: number): Value[] {
    const list: Value[] = [];
    this.at++;
    if (this.take(']')) return list;
    do list.push(this.value(depth + 1));
    while (this.take(','));
    if (!this.take(']')) throw this.error("Expecting ',' delimiter");
    return list;
  }

  private string(): string {
    const start = this.at;
    let escaped = false;
    STRING_STOP.lastIndex = start + 1;
    for (;;) {
      const stop = STRING_STOP.exec(this.text)?.[0];
      if (stop === undefined) throw this.error('Unterminated string starting at');
      if (stop === '"') break;
      if (stop !== '\\') throw this.error('Invalid control character at', STRING_STOP.lastIndex - 1);
      escaped = true;
      STRING_STOP.lastIndex++;
    }
    this.at = STRING_STOP.lastIndex;
    if (!escaped) return this.text.slice(start + 1, this.at - 1);
    try {
      return JSON.parse(this.text.slice(start, this.at)) as string;
    } catch {
      throw this.error('Invalid \\escape', start);
    }
  }

  private peek(): string | undefined {
    let next = this.text[this.at];
    while (next === ' ' || next === '\n' || next === '\t' || next === '\r') next = this.text[++this.at];
    return next;
  }

  private take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  private error(cause: string, at = this.at): TsibleError {
    const lines = this.text.slice(0, at).split('\n');
    return new TsibleError(`${cause}: line ${lines.length} column ${lines.at(-1)!.length + 1} (char ${at})`, {
      code: 'template',
    });
  }
}
