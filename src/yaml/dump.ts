// YAML laid out as PyYAML's C writer lays it out, since the text ends up in users' files.
import type { Value } from '../python/values';
import { canonicalYaml } from './canonical';
import { type CollectionNode, represent, type ScalarNode, type YamlNode } from './represent';
import { implicitType } from './scalars';
import { isMultiline, Writer } from './writer';

export interface DumpOptions {
  readonly indent?: number;
  readonly width?: number;
  /** True for `[a, b]`, false (the default) for blocks, null for flow style in the innermost collections only. */
  readonly flowStyle?: boolean | null;
  /** One of `'`, `"`, `|` and `>`, for every scalar. */
  readonly scalarStyle?: string;
  /** Text of several lines is written as a `|` block where it can be. */
  readonly linesAsBlocks?: boolean;
  /** True unless turned off. */
  readonly sortKeys?: boolean;
  /** True unless turned off. */
  readonly allowUnicode?: boolean;
  readonly canonical?: boolean;
  readonly explicitStart?: boolean;
  readonly explicitEnd?: boolean;
}

export function dumpYaml(value: Value, options: DumpOptions = {}): string {
  const { indent = 2, width = 80, allowUnicode = true, sortKeys = true } = options;
  const step = indent > 1 && indent < 10 ? indent : 2;
  if (options.canonical) {
    const quote = (text: string): string => dumpYaml(text, { scalarStyle: '"', width: -1, allowUnicode }).trimEnd();
    return canonicalYaml(represent(value, sortKeys), step, quote) + (options.explicitEnd ? '...\n' : '');
  }
  const usableWidth = width > step * 2 ? width : 80;
  const out = new Writer(step, width < 0 ? Infinity : usableWidth, allowUnicode);
  if (options.explicitStart) out.mark('---');
  new Emitter(out, options).node(represent(value, sortKeys), 'item');
  const needsEnd = options.explicitEnd || out.openEnded;
  out.startLine();
  return needsEnd ? `${out.text}...\n` : out.text;
}

/** A `key` fits on one line before its colon. */
type Position = 'item' | 'key' | 'value';

const LONGEST_SIMPLE_KEY = 128;
const BLOCK_INDICATORS = /^(?:---|\.\.\.|[#,[\]{}&*!|>'"%@`]|[-?](?: |$))|:(?: |$)| #/;
const FLOW_INDICATORS = /[,?[\]{}:]/;

class Emitter {
  private readonly written = new Set<YamlNode>();
  private flowDepth = 0;

  constructor(
    private readonly out: Writer,
    private readonly options: DumpOptions,
  ) {}

  node(node: YamlNode, position: Position): void {
    const { out } = this;
    if (node.anchor !== undefined) {
      if (this.written.has(node)) return out.mark(`*${node.anchor}`);
      this.written.add(node);
      out.mark(`&${node.anchor}`);
    }
    const outerIndent = out.indent;
    if (node.kind === 'scalar') {
      this.scalar(node, position);
    } else {
      if (node.tag) out.mark(node.tag);
      if (this.isFlow(node)) this.flow(node);
      else this.block(node, position);
    }
    out.indent = outerIndent;
  }

  private isFlow({ children }: CollectionNode): boolean {
    const { flowStyle = false, scalarStyle } = this.options;
    if (this.flowDepth > 0 || children.length === 0) return true;
    return flowStyle ?? (!scalarStyle && children.every((child) => child.kind === 'scalar' && !child.style));
  }

  private flow({ kind, children }: CollectionNode): void {
    const { out } = this;
    out.mark(kind === 'list' ? '[' : '{', 'opens');
    out.indent = Math.max(out.indent, 0) + out.step;
    this.flowDepth++;
    for (let index = 0; index < children.length; index += kind === 'list' ? 1 : 2) {
      if (index > 0) out.mark(',', 'attached');
      if (out.column > out.width) out.startLine();
      if (kind === 'list') this.node(children[index]!, 'item');
      else this.pair(children[index]!, children[index + 1]!);
    }
    this.flowDepth--;
    out.mark(kind === 'list' ? ']' : '}', 'attached');
  }

  private block({ kind, children }: CollectionNode, position: Position): void {
    const { out } = this;
    if (out.indent < 0) out.indent = 0;
    else if (kind === 'map' || position === 'item') out.indent += out.step;
    for (let index = 0; index < children.length; index += kind === 'list' ? 1 : 2) {
      out.startLine();
      if (kind === 'map') {
        this.pair(children[index]!, children[index + 1]!);
      } else {
        out.mark('-', 'indents');
        this.node(children[index]!, 'item');
      }
    }
  }

  private pair(key: YamlNode, value: YamlNode): void {
    const { out } = this;
    if (isSimpleKey(key)) {
      this.node(key, 'key');
      out.mark(':', 'attached');
      return this.node(value, 'value');
    }
    const role = this.flowDepth > 0 ? 'word' : 'indents';
    out.mark('?', role);
    this.node(key, 'item');
    if (this.flowDepth === 0 || out.column > out.width) out.startLine();
    out.mark(':', role);
    this.node(value, 'item');
  }

  private scalar(node: ScalarNode, position: Position): void {
    const { out } = this;
    const style = this.styleOf(node, position);
    if (node.type.startsWith('!')) out.mark(node.type);
    else if (node.type === 'binary') out.mark('!!binary');
    else if (node.type !== 'str' && style !== '') out.mark('!');
    out.indent = Math.max(out.indent, 0) + out.step;
    const folds = position !== 'key';
    if (style === '') out.plain(node.text, folds);
    else if (style === "'") out.singleQuoted(node.text, folds);
    else if (style === '"') out.doubleQuoted(node.text, folds);
    else out.block(node.text, style);
  }

  /** The style asked for, or the next one that can hold the text. Plain is ''. */
  private styleOf({ type, text, style }: ScalarNode, position: Position): string {
    const wanted = style ?? this.options.scalarStyle ?? (this.options.linesAsBlocks && text.includes('\n') ? '|' : '');
    if (wanted === '"' || this.out.needsEscapes(text) || / [\n\u2028\u2029]/.test(text)) return '"';
    if (wanted === '|' || wanted === '>') {
      return text === '' || text.endsWith(' ') || this.flowDepth > 0 || position === 'key' ? '"' : wanted;
    }
    if (wanted === '' && implicitType(text) === type && this.fitsPlain(text)) return '';
    return /[\n\u2028\u2029] /.test(text) ? '"' : "'";
  }

  private fitsPlain(text: string): boolean {
    if (isMultiline(text) || /^ | $/.test(text) || BLOCK_INDICATORS.test(text)) return false;
    return this.flowDepth === 0 || !FLOW_INDICATORS.test(text);
  }
}

function isSimpleKey(key: YamlNode): boolean {
  if (key.kind !== 'scalar') return key.children.length === 0;
  return !isMultiline(key.text) && Buffer.byteLength(key.text) <= LONGEST_SIMPLE_KEY;
}
