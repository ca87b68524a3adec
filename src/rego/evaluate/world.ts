// What rules see while they are evaluated, and how `with` changes it.
import { type Place, TsibleError } from '../../errors/error';
import { type Callee, type Replacement, type RuleNode, nameOf } from '../compile/plan';
import { RegoObject, type Value, identity } from '../values';
import { type Frame, build } from './bindings';

export type StandIn = { readonly result: Value } | { readonly substitute: Callee };

export interface World {
  readonly input: Value | undefined;
  readonly data: RuleNode;
  readonly standIns: ReadonlyMap<Callee, StandIn>;
  /** The documents worked out so far, which hold for this world only. */
  readonly documents: Map<RuleNode, Value | undefined>;
}

export function createWorld(data: RuleNode, input: Value | undefined, standIns: World['standIns'] = new Map()): World {
  return { input, data, standIns, documents: new Map() };
}

export function withReplacements(
  world: World,
  replacements: readonly Replacement[],
  frame: Frame,
  place: Place,
): World {
  let { input, data } = world;
  const standIns = new Map(world.standIns);
  for (const one of replacements) {
    if (one.kind === 'function') standIns.set(one.callee, { substitute: one.substitute });
    else if (one.kind === 'result') standIns.set(one.callee, { result: build(one.value, frame) });
    else if (one.kind === 'input') input = patched(input, one.path, build(one.value, frame));
    else data = patchedNode(data, one.path, build(one.value, frame), place);
  }
  return createWorld(data, input, standIns);
}

function patched(document: Value | undefined, [key, ...rest]: readonly string[], value: Value): Value {
  if (key === undefined) return value;
  const object = new RegoObject(document instanceof RegoObject ? document.entries() : []);
  object.set(key, patched(object.get(key), rest, value));
  return object;
}

function patchedNode(node: RuleNode, path: readonly string[], value: Value, place: Place): RuleNode {
  const [key, ...rest] = path;
  if (key === undefined || node.replaced !== undefined) {
    return { path: node.path, rules: [], children: new Map(), replaced: patched(node.replaced, path, value) };
  }
  if (node.rules.length > 0)
    throw new TsibleError(`'with' cannot replace a part of ${nameOf(node)}`, { code: 'policy', place });
  const child = node.children.get(identity(key)) ?? { path: [...node.path, key], rules: [], children: new Map() };
  return { ...node, children: new Map(node.children).set(identity(key), patchedNode(child, rest, value, place)) };
}
