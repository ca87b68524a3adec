import { TsibleError } from '../errors/error';
import { parseJson } from '../python/json';
import { userText } from '../ansible/marked';
import { isDict, type Value } from '../python/values';
import { Constructor, type ConstructOptions, vaultText } from './construct';
import { SourceText } from './places';
import { parseDocuments, syntaxError } from './syntax';

export interface LoadOptions extends ConstructOptions {
  readonly file: string;
}

/** Past this many characters, JSON is read much faster by not recording where each value stands. */
const LARGEST_JSON_WITH_PLACES = 256 * 1024;

/** A playbook, variable file or inventory, as Ansible reads it: as JSON if it is JSON, otherwise as YAML 1.1. */
export function loadYaml(text: string, options: LoadOptions): Value {
  const source = new SourceText(options.file, text, options.secret);
  const json = tryJson(text);
  if (json === undefined) return singleDocument(source, options);
  if (text.length <= LARGEST_JSON_WITH_PLACES && !text.includes('"__ansible_')) {
    try {
      return singleDocument(source, options, true);
    } catch (error) {
      // Some JSON is not YAML, such as JSON indented with tabs.
      if (!(error instanceof TsibleError)) throw error;
    }
  }
  return markJson(json, options);
}

/** Each document of a YAML stream, with no first try as JSON. */
export function loadYamlDocuments(text: string, options: LoadOptions): Value[] {
  const source = new SourceText(options.file, text, options.secret);
  return parseDocuments(source).map((document) => new Constructor(source, options).value(document.contents));
}

function singleDocument(source: SourceText, options: LoadOptions, json = false): Value {
  const [first, second] = parseDocuments(source);
  if (second)
    throw syntaxError('expected a single document, but found another', source, second.range[0]).withCode(
      'yaml-documents',
    );
  return new Constructor(source, options, json).value(first?.contents ?? null);
}

function tryJson(text: string): Value | undefined {
  if (!/^\s*([[{"\d]|-[\dI])/.test(text)) return undefined;
  try {
    return parseJson(text);
  } catch (error) {
    if (error instanceof TsibleError) return undefined;
    throw error;
  }
}

/** JSON has no tags, so Ansible writes `!unsafe` and `!vault` as objects with one special key. */
function markJson(value: Value, options: LoadOptions): Value {
  const place = { file: options.file, line: 1, column: 1 };
  if (typeof value === 'string') return options.trusted ? userText(value, place) : value;
  if (Array.isArray(value)) return value.map((item) => markJson(item, options));
  if (!isDict(value)) return value;
  const ciphertext = value.get('__ansible_vault');
  if (typeof ciphertext === 'string') return vaultText(ciphertext, place, options);
  const unsafe = value.get('__ansible_unsafe');
  if (unsafe !== undefined) return unsafe;
  return new Map(Array.from(value, ([key, item]) => [key, markJson(item, options)]));
}
