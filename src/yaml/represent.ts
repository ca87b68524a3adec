// Python's values to the nodes that the YAML writer lays out.
import { PyBytes } from '../python/bytes';
import { PySet } from '../python/collections';
import { pyCompare } from '../python/compare';
import { PyDate } from '../python/datetime';
import { PythonError } from '../python/errors';
import { VaultText } from '../ansible/marked';
import { floatRepr } from '../python/repr';
import { type Dict, Float, PyObject, Tuple, type Value } from '../python/values';

interface Anchored {
  /** Set when the same object appears more than once. */
  anchor?: string;
}

export interface ScalarNode extends Anchored {
  readonly kind: 'scalar';
  /** A standard type's name, or a local tag with its `!`. */
  readonly type: string;
  readonly text: string;
  readonly style?: string;
}

export interface CollectionNode extends Anchored {
  readonly kind: 'list' | 'map';
  readonly tag?: string;
  /** A map's keys and values alternate. */
  readonly children: YamlNode[];
}

export type YamlNode = ScalarNode | CollectionNode;

export function represent(root: Value, sortKeys: boolean): YamlNode {
  const seen = new Map<Value, YamlNode>();
  let anchors = 0;

  function nodeOf(value: Value): YamlNode {
    if (value === null) return scalar('null', 'null');
    if (typeof value === 'string') return scalar('str', value);
    if (typeof value !== 'object') return scalar(typeof value === 'boolean' ? 'bool' : 'int', String(value));
    if (value instanceof Float) return scalar('float', floatText(value.value));
    const earlier = seen.get(value);
    if (earlier) {
      earlier.anchor ??= `id${String(++anchors).padStart(3, '0')}`;
      return earlier;
    }
    if (value instanceof PyObject) return objectNode(value);
    if (Array.isArray(value)) return collection(value, { kind: 'list', children: [] }, value);
    return collection(value, { kind: 'map', children: [] }, entriesOf(value, sortKeys).flat());
  }

  function collection(value: Value, node: CollectionNode, members: readonly Value[]): YamlNode {
    if (!(value instanceof Tuple && value.length === 0)) seen.set(value, node);
    for (const member of members) node.children.push(nodeOf(member));
    return node;
  }

  function objectNode(object: PyObject): YamlNode {
    if (object instanceof VaultText) return scalar('!vault', object.ciphertext, '|');
    if (object instanceof PyBytes) {
      return scalar('binary', object.bytes.toString('base64').replace(/.{1,76}/g, '$&\n'), '|');
    }
    if (object instanceof PySet) {
      const members = new Map(object.values.members.map((member) => [member, null]));
      return collection(object, { kind: 'map', tag: '!!set', children: [] }, entriesOf(members, sortKeys).flat());
    }
    if (object instanceof PyDate) return seen.set(object, scalar('timestamp', object.str())).get(object)!;
    const data = object.toData();
    if (data === undefined) throw new PythonError(`cannot represent an object of type ${object.typeName} in YAML`);
    return nodeOf(data);
  }

  return nodeOf(root);
}

function scalar(type: string, text: string, style?: string): ScalarNode {
  return { kind: 'scalar', type, text, style };
}

/** Keys that cannot be compared stay in their order. */
function entriesOf(dict: Dict, sorted: boolean): [Value, Value][] {
  try {
    return sorted ? [...dict].sort(([left], [right]) => pyCompare(left, right)) : [...dict];
  } catch (error) {
    if (error instanceof PythonError) return [...dict];
    throw error;
  }
}

function floatText(number: number): string {
  const text = floatRepr(number);
  if (!Number.isFinite(number)) return text.replace(/[a-z]/, '.$&');
  return text.includes('.') ? text : text.replace('e', '.0e');
}
