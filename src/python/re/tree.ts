// A parsed pattern. Flags are already applied to each node, so nothing after the parser needs them.
import type { ErrorCode } from '../../errors/codes';
import { TsibleError } from '../../errors/error';

export type Range = readonly [first: number, last: number];

export type Category = 'd' | 'D' | 's' | 'S' | 'w' | 'W';

/** One character: a literal, a dot or a class. */
export interface CharacterSet {
  readonly kind: 'set';
  readonly ranges: readonly Range[];
  readonly categories: readonly Category[];
  readonly negated: boolean;
  readonly ignoreCase: boolean;
  readonly ascii: boolean;
}

export interface Anchor {
  readonly kind: 'anchor';
  readonly at: 'start' | 'end' | 'lineStart' | 'lineEnd' | 'lastLineEnd' | 'boundary' | 'notBoundary';
  readonly ascii: boolean;
}

export interface Repeat {
  readonly kind: 'repeat';
  readonly body: Node;
  readonly min: number;
  readonly max: number;
  readonly lazy: boolean;
}

export interface Reference {
  readonly kind: 'reference';
  readonly group: number;
  readonly width: Width;
  readonly ignoreCase: boolean;
  readonly ascii: boolean;
}

export interface Look {
  readonly kind: 'look';
  readonly behind: boolean;
  readonly negated: boolean;
  readonly body: Node;
  /** Matched from right to left, as .NET's look-behind is. Only then may the width of a look-behind vary. */
  readonly backward?: boolean;
}

export type Node =
  | CharacterSet
  | Anchor
  | Repeat
  | Reference
  | Look
  | { readonly kind: 'sequence'; readonly items: readonly Node[] }
  | { readonly kind: 'choice'; readonly items: readonly Node[] }
  | { readonly kind: 'group'; readonly group: number; readonly body: Node }
  | { readonly kind: 'atomic'; readonly body: Node }
  | { readonly kind: 'conditional'; readonly group: number; readonly items: readonly [yes: Node, no: Node] };

export interface Tree {
  readonly root: Node;
  readonly groups: number;
  readonly groupIndex: ReadonlyMap<string, number>;
}

export interface PatternFlags {
  readonly ignoreCase?: boolean;
  readonly multiline?: boolean;
  readonly dotAll?: boolean;
  /** Pattern and subject are latin1 strings that stand for bytes, and classes are ASCII. */
  readonly bytes?: boolean;
}

/** A pattern or replacement that Python would refuse, or a pattern that ran away. */
export class PatternError extends TsibleError {
  protected static override readonly usualCode: ErrorCode = 'pattern';
}

/** The fewest and the most characters that a node can match. */
export type Width = readonly [min: number, max: number];

export function widthOf(node: Node): Width {
  switch (node.kind) {
    case 'set':
      return [1, 1];
    case 'anchor':
    case 'look':
      return [0, 0];
    case 'reference':
      return node.width;
    case 'group':
    case 'atomic':
      return widthOf(node.body);
    case 'repeat': {
      const [min, max] = widthOf(node.body);
      return [min * node.min, max === 0 || node.max === 0 ? 0 : max * node.max];
    }
    case 'sequence':
      return node.items.map(widthOf).reduce((sum, width) => [sum[0] + width[0], sum[1] + width[1]], [0, 0]);
    case 'choice':
    case 'conditional':
      return node.items.map(widthOf).reduce((a, b) => [Math.min(a[0], b[0]), Math.max(a[1], b[1])]);
  }
}

export function childrenOf(node: Node): readonly Node[] {
  if ('items' in node) return node.items;
  return 'body' in node ? [node.body] : [];
}

export function contains(node: Node, test: (node: Node) => boolean): boolean {
  return test(node) || childrenOf(node).some((child) => contains(child, test));
}
