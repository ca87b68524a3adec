// Go's text templates, without functions and pipelines: fields, variables, `if`, `with` and `range`.
import { TsibleError } from '../../errors/error';
import { RegoObject, RegoSet, type Value, entriesOf, isArray, isNumeric } from '../values';
import { marshal, unmarshal } from './json';

const ACTION = /\{\{(-[ \t\r\n])?(.*?)([ \t\r\n]-)?\}\}/gs;
const REFERENCE = /^(?:\.|(\$\w*)?((?:\.[A-Za-z_]\w*)*))$/;
const OPENER = /^(if|with|range)\s+(?:(\$\w+)\s*(?:,\s*(\$\w+)\s*)?:=\s*)?(.*)$/s;

/** `.`, `$` and each variable. */
type Scope = ReadonlyMap<string, Value | undefined>;
type Render = (scope: Scope) => string;
type Token = { readonly text: string } | { readonly action: string };

/** Go would fail too, which makes the call undefined. */
class Invalid extends Error {}

export function renderTemplate(template: string, variables: RegoObject): string | undefined {
  if (holdsSet(variables)) return undefined;
  const root = unmarshal(marshal(variables));
  try {
    const [render, ending] = parseUpToEnd(tokenize(template).reverse(), ['.', '$']);
    return ending === undefined ? render(new Map(Object.entries({ '.': root, $: root }))) : undefined;
  } catch (error) {
    if (error instanceof Invalid) return undefined;
    throw error;
  }
}

function holdsSet(value: Value): boolean {
  return value instanceof RegoSet || (entriesOf(value) ?? []).some(([, item]) => holdsSet(item));
}

function tokenize(template: string): Token[] {
  const tokens: Token[] = [];
  let copied = 0;
  let trimsNext = false;
  const addText = (end: number, trimsEnd: boolean): void => {
    const written = template.slice(copied, end);
    if (written.includes('{{')) throw new Invalid();
    const text = trimsNext ? written.trimStart() : written;
    tokens.push({ text: trimsEnd ? text.trimEnd() : text });
  };
  for (const { 0: whole, 1: before, 2: action, 3: after, index } of template.matchAll(ACTION)) {
    addText(index, before !== undefined);
    if (!/^\/\*.*\*\/$/s.test(action!)) tokens.push({ action: action!.trim() });
    [copied, trimsNext] = [index + whole.length, after !== undefined];
  }
  addText(template.length, false);
  return tokens;
}

/** Takes tokens from the end of the list. Also gives the `else` or `end` that it stopped at. */
function parseUpToEnd(tokens: Token[], declared: readonly string[]): [Render, string | undefined] {
  const parts: Render[] = [];
  const render: Render = (scope) => parts.map((part) => part(scope)).join('');
  for (let token = tokens.pop(); token; token = tokens.pop()) {
    if ('text' in token) parts.push(constant(token.text));
    else if (/^(end$|else\b)/.test(token.action)) return [render, token.action];
    else if (OPENER.test(token.action)) parts.push(parseBlock(token.action, tokens, declared));
    else parts.push(printing(parseReference(token.action, declared)));
  }
  return [render, undefined];
}

function constant(text: string): Render {
  return () => text;
}

function printing(read: (scope: Scope) => Value | undefined): Render {
  return (scope) => {
    const value = read(scope);
    return value === undefined || value === null ? '<undefined>' : printed(value);
  };
}

function parseBlock(action: string, tokens: Token[], declared: readonly string[]): Render {
  const [, keyword, first, second, reference] = OPENER.exec(action) ?? [];
  if (!keyword) throw new Invalid();
  const read = parseReference(reference!, declared);
  const [body, ending] = parseUpToEnd(tokens, [...declared, first ?? '', second ?? '']);
  const otherwise = parseElse(keyword, ending, tokens, declared);
  return (scope) => {
    const inner = (key: Value, value: Value): string => {
      const names = new Map(scope).set(first ?? '', key).set(second ?? first ?? '', value);
      return body(keyword === 'if' ? names : names.set('.', value));
    };
    const value = read(scope) ?? null;
    const entries = entriesOf(value);
    if (keyword === 'range' && !entries && value !== null) throw new Invalid();
    // A number is its text to OPA's templates, so 0 is true.
    if (entries?.length === 0 || (!value && !isNumeric(value))) return otherwise(scope);
    return keyword === 'range' ? entries!.map(([key, item]) => inner(key, item)).join('') : inner(null, value);
  };
}

function parseElse(keyword: string, ending: string | undefined, tokens: Token[], declared: readonly string[]): Render {
  if (ending === undefined) throw new Invalid();
  if (ending === 'end') return constant('');
  const chained = ending.slice('else'.length).trim();
  if (keyword !== 'range' && chained.startsWith(keyword)) return parseBlock(chained, tokens, declared);
  const [render, last] = parseUpToEnd(tokens, declared);
  if (chained || last !== 'end') throw new Invalid();
  return render;
}

function parseReference(written: string, declared: readonly string[]): (scope: Scope) => Value | undefined {
  if (written === '') throw new Invalid();
  const [whole, variable = '.', fields = ''] = REFERENCE.exec(written) ?? [];
  if (!whole) {
    const hint = 'A template can use fields, variables, if, with and range. Work the rest out in Rego.';
    throw new TsibleError(`{{${written}}} is not supported in strings.render_template`, { code: 'unsupported', hint });
  }
  if (!declared.includes(variable)) throw new Invalid();
  const names = fields.split('.').slice(1);
  return (scope) => names.reduce(fieldOf, scope.get(variable));
}

function fieldOf(value: Value | undefined, name: string): Value | undefined {
  if (value !== undefined && !(value instanceof RegoObject)) throw new Invalid();
  return value?.get(name);
}

function printed(value: Value): string {
  if (value === null) return '<nil>';
  if (typeof value !== 'object') return String(value);
  if (isArray(value)) return `[${value.map(printed).join(' ')}]`;
  const pairs = entriesOf(value)!.map(([key, item]) => `${printed(key)}:${printed(item)}`);
  return `map[${pairs.join(' ')}]`;
}
