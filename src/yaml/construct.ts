// A syntax tree to Python's values.
import type { Alias, Pair, ParsedNode, Scalar, YAMLMap, YAMLSeq } from 'yaml';
import { type ParseError, type Place, TsibleError } from '../errors/error';
import { LIMITS, limitError } from '../errors/limits';
import { PySet } from '../python/collections';
import { storedKey } from '../python/compare';
import { PythonError } from '../python/errors';
import { parseJson } from '../python/json';
import { hasDelimiters, UserText, VaultText } from '../ansible/marked';
import { pyStr } from '../python/repr';
import { type Dict, isDict, tupleOf, type Value } from '../python/values';
import { type EntryLayout, layouts, type SourceText, type WrittenScalar } from './places';
import { constructScalar, implicitType } from './scalars';
import { syntaxError, yamlLibrary } from './syntax';

export interface ConstructOptions {
  /** Whether the user wrote the text, so that its strings may be templates. */
  readonly trusted: boolean;
  /** Whether messages must not quote the text. */
  readonly secret?: boolean;
  /** Refuses Ansible's own tags, `!unsafe` and `!vault`. */
  readonly standardTagsOnly?: boolean;
  readonly decrypt?: (ciphertext: string, place: Place) => string;
  /** Told of each duplicate key. */
  readonly warn?: (message: string, place: Place) => void;
}

type Entry = Pair<ParsedNode, ParsedNode | null>;

const STANDARD_TAG = 'tag:yaml.org,2002:';
const STYLES: Record<string, WrittenScalar['style']> = {
  PLAIN: 'plain',
  QUOTE_SINGLE: 'single',
  QUOTE_DOUBLE: 'double',
};

export class Constructor {
  private readonly yaml = yamlLibrary();
  /** `size` counts the values inside, so that a chain of aliases cannot grow past the limit unseen. */
  private readonly anchors = new Map<string, { value: Value; size: number }>();
  private size = 0;

  /** @param json Whether the text is valid JSON, whose scalars follow JSON's rules. */
  constructor(
    private readonly source: SourceText,
    private readonly options: ConstructOptions,
    private readonly json = false,
  ) {}

  value(node: ParsedNode | null, trusted = this.options.trusted): Value {
    if (node === null) return null;
    if (this.yaml.isAlias(node)) return this.alias(node, trusted);
    if (node.anchor && this.anchors.has(node.anchor)) throw this.error('found a duplicate anchor', node);
    const sizeBefore = this.size++;
    const trustedInside = trusted && node.tag !== '!unsafe';
    let value: Value;
    if (this.yaml.isScalar(node)) value = this.scalar(node, trustedInside);
    else if (this.yaml.isMap(node)) value = this.tagged(node, this.dict(node, trustedInside));
    else value = this.tagged(node, this.list(node, trustedInside));
    if (node.anchor) this.anchors.set(node.anchor, { value, size: this.size - sizeBefore });
    return value;
  }

  private alias(node: Alias.Parsed, trusted: boolean): Value {
    const anchored = this.anchors.get(node.source);
    if (!anchored) throw this.error('found an alias with no finished anchor before it', node);
    this.size += anchored.size;
    if (this.size > LIMITS.yamlNodes.most) throw limitError('yamlNodes', this.source.file, this.placeOf(node));
    return trusted || !this.options.trusted ? anchored.value : withoutTemplates(anchored.value);
  }

  private scalar(node: Scalar.Parsed, trusted: boolean): Value {
    const text = this.textOf(node);
    if (this.json && node.type === 'PLAIN') return parseJson(text);
    const tag = this.options.standardTagsOnly ? undefined : node.tag;
    if (tag === '!vault' || tag === '!vault-encrypted') return vaultText(text, this.placeOf(node), this.options);
    const type = this.typeOf(node, text);
    if (type === 'str') return trusted && hasDelimiters(text) ? new UserText(text, this.placeOf(node)) : text;
    try {
      const value = constructScalar(type, text);
      if (value !== undefined) return value;
    } catch (error) {
      if (!(error instanceof PythonError)) throw error;
      throw this.error(this.options.secret ? `this is not a valid ${type}` : error.message, node);
    }
    throw node.tag ? this.unknownTag(node) : this.error(`a bare ${text} needs quotes`, node);
  }

  /** A block scalar at the end of a file with no final newline has none itself. */
  private textOf(node: Scalar.Parsed): string {
    const { text } = this.source;
    const isBlock = node.type === 'BLOCK_LITERAL' || node.type === 'BLOCK_FOLDED';
    if (!isBlock || node.range[1] < text.length || text.endsWith('\n')) return node.source;
    // A last line of nothing but the block's indentation adds nothing, so the line end before it is real.
    const endsInIndentation = /\n *$/.test(text) && !/\n +\n$/.test(node.source);
    return endsInIndentation ? node.source : node.source.replace(/\n$/, '');
  }

  private typeOf(node: Scalar.Parsed, text: string): string {
    if (node.tag === undefined) return node.type === 'PLAIN' ? implicitType(text) : 'str';
    if (node.tag === '!') return implicitType(text);
    if (node.tag === '!unsafe' && !this.options.standardTagsOnly) return 'str';
    return node.tag.replace(STANDARD_TAG, '');
  }

  private list(node: YAMLSeq.Parsed, trusted: boolean): Value[] {
    const list = node.items.map((item) => this.value(item, trusted));
    const items = node.items.map((item) => this.startOf(item));
    layouts.set(list, { source: this.source, start: this.startOf(node), items });
    return list;
  }

  private dict(node: YAMLMap.Parsed, trusted: boolean): Dict {
    let dict: Dict = new Map();
    const entries = new Map<Value, EntryLayout>();
    const merged: Dict[] = [];
    for (const entry of node.items) {
      if (this.isMergeKey(entry.key)) {
        merged.push(...this.mergeSources(entry, trusted));
        continue;
      }
      const key = storedKey(dict, this.key(entry.key));
      if (dict.has(key) && !this.json) this.warnOfDuplicate(key, node, entry.key);
      dict.set(key, this.value(entry.value, trusted));
      entries.set(key, this.layoutOf(entry));
    }
    if (merged.length > 0) dict = new Map([...merged, dict].flatMap((part) => [...part]));
    const allEntries = merged.flatMap((part) => [...(layouts.get(part)?.entries ?? [])]);
    layouts.set(dict, {
      source: this.source,
      start: this.startOf(node),
      entries: merged.length > 0 ? new Map([...allEntries, ...entries]) : entries,
    });
    return dict;
  }

  private isMergeKey(key: ParsedNode): boolean {
    return this.yaml.isScalar(key) && key.source === '<<' && key.type === 'PLAIN';
  }

  /** The weakest first. */
  private mergeSources(entry: Entry, trusted: boolean): Dict[] {
    const value = this.value(entry.value, trusted);
    const sources = Array.isArray(value) ? value.toReversed() : [value];
    if (!sources.every(isDict)) throw this.error('expected a mapping or list of mappings for merging', entry.key);
    return sources;
  }

  private key(node: ParsedNode): Value {
    if (this.yaml.isScalar(node) && node.source === '=') return '=';
    const key = this.value(node, false);
    if (isDict(key) || Array.isArray(key)) throw this.error('a list or mapping cannot be a key', node);
    return key;
  }

  private warnOfDuplicate(key: Value, map: ParsedNode, keyNode: ParsedNode): void {
    const { file, line, column } = this.placeOf(map);
    const name = this.options.secret ? 'hidden' : pyStr(key);
    this.options.warn?.(
      `While constructing a mapping from ${file}, line ${line}, column ${column}, ` +
        `found a duplicate dict key (${name}). Using last defined value only.`,
      this.placeOf(keyNode),
    );
  }

  private layoutOf({ key, value }: Entry): EntryLayout {
    const start = this.startOf(key);
    if (value === null) return { key: start, value: start, end: start };
    const style = this.yaml.isScalar(value) ? (STYLES[value.type!] ?? 'block') : undefined;
    return { key: start, value: this.startOf(value), end: value.range[1], style };
  }

  private tagged(node: ParsedNode, value: Dict | Value[]): Value {
    if (node.tag === undefined || node.tag === '!') return value;
    if (node.tag === '!unsafe' && !this.options.standardTagsOnly) return value;
    const type = node.tag.replace(STANDARD_TAG, '');
    if (isDict(value)) {
      if (type === 'map' || type === 'python/dict') return value;
      if (type === 'set') return new PySet(value.keys());
    } else if (type === 'seq') {
      return value;
    } else if ((type === 'omap' || type === 'pairs') && value.every(isDict)) {
      return value.flatMap((pair) => Array.from(pair, tupleOf));
    }
    throw this.unknownTag(node);
  }

  /** The mapping of a lone pair in a flow list has no range of its own. */
  private startOf(node: ParsedNode): number {
    return (node.range as number[] | undefined)?.[0] ?? 0;
  }

  private placeOf(node: ParsedNode): Place {
    return this.source.placeAt(this.startOf(node));
  }

  private unknownTag(node: ParsedNode): ParseError {
    const name = this.options.secret ? 'here' : `'${node.tag}'`;
    return this.error(`could not determine a constructor for the tag ${name}`, node).withCode('yaml-tag');
  }

  private error(cause: string, node: ParsedNode): ParseError {
    return syntaxError(cause, this.source, this.startOf(node));
  }
}

function withoutTemplates(value: Value): Value {
  if (value instanceof UserText) return value.source;
  if (Array.isArray(value)) return value.map(withoutTemplates);
  return isDict(value) ? new Map(Array.from(value, ([key, item]) => [key, withoutTemplates(item)])) : value;
}

export function vaultText(ciphertext: string, place: Place, { decrypt }: ConstructOptions): VaultText {
  let plain: string | undefined;
  return new VaultText(ciphertext, () => {
    if (!decrypt)
      throw new TsibleError('Attempting to decrypt but no vault secrets found', { code: 'structure', place });
    return (plain ??= decrypt(ciphertext, place));
  });
}
