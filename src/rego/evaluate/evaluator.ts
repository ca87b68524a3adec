// Searches depth first for every way in which a body holds.
import { type Place, TsibleError } from '../../errors/error';
import { checkLimit } from '../../errors/limits';
import type { Surroundings } from '../builtins/builtin';
import {
  type Callee,
  type Operand,
  type PlannedRule,
  type Query,
  type RuleNode,
  type Step,
  type StepOf,
  childrenAt,
  isFunction,
  isRuleNode,
  nameOf,
} from '../compile/plan';
import { RegoObject, RegoSet, type Value, childOf, entriesOf, identity } from '../values';
import { type Frame, type Next, build, buildAll, isBound, match } from './bindings';
import { Draft } from './draft';
import { type World, createWorld, withReplacements } from './world';

const STOP: Next = () => true;

export class Evaluator {
  /** The step that ran last, for an error that has no place of its own. */
  place?: Place;

  constructor(private readonly surroundings: Surroundings) {}

  document(node: RuleNode, world: World): Value | undefined {
    if (node.replaced !== undefined) return node.replaced;
    if (!world.documents.has(node)) world.documents.set(node, this.workOut(node, world));
    return world.documents.get(node);
  }

  private workOut(node: RuleNode, world: World): Value | undefined {
    if (isFunction(node)) return node.rules[0]!.arity === 0 ? this.applyRules(node, [], world) : undefined;
    if (node.rules.length > 0) return this.applyRules(node, [], world);
    const object = new RegoObject();
    for (const child of node.children.values()) {
      const value = this.document(child, world);
      if (value !== undefined) object.set(child.path.at(-1)!, value);
    }
    return object;
  }

  /** Rules whose heads lead away from `path` are left out. */
  private applyRules(
    node: RuleNode,
    args: readonly Value[],
    world: World,
    path: readonly Operand[] = [],
  ): Value | undefined {
    const draft = new Draft(() => nameOf(node));
    this.fill(draft, node, args, world, path);
    return draft.finish();
  }

  private fill(draft: Draft, node: RuleNode, args: readonly Value[], world: World, path: readonly Operand[]): void {
    for (const rule of node.rules) if (!rule.isDefault) this.applyRule(draft, rule, args, world);
    const fallback = draft.hasValue ? undefined : node.rules.find((rule) => rule.isDefault);
    if (fallback) this.applyRule(draft, fallback, args, world);
    for (const child of childrenAt(node, path[0])) {
      if (!isFunction(child)) this.fill(draft.field(child.path.at(-1)!, this.place), child, [], world, path.slice(1));
    }
  }

  private applyRule(draft: Draft, rule: PlannedRule, args: readonly Value[], world: World): void {
    const { place } = rule;
    if (rule.hasOpenKeys) draft.asObject(place);
    else if (rule.kind === 'set') draft.asSet(place);
    for (const branch of rule.branches) {
      const frame: Frame = [];
      let hasHeld = false;
      const record = (yielded: Value[]): void => {
        hasHeld = true;
        const value = yielded.pop() as Value;
        const target = yielded.reduce((parent: Draft, key) => parent.field(key, place), draft);
        if (rule.kind === 'set') target.asSet(place).add(value);
        else target.put(value, place);
      };
      // A second solution cannot add to a constant, or contradict it.
      const needsOnlyOne = branch.yields.every((operand) => operand.kind === 'constant');
      match(branch.parameters, args, frame, () => this.solve(branch, frame, world, record, needsOnlyOne));
      if (hasHeld) return;
    }
  }

  private solve(query: Query, frame: Frame, world: World, found: (yielded: Value[]) => void, once = false): boolean {
    return this.run(query.steps, 0, frame, world, () => {
      found(buildAll(query.yields, frame));
      return once;
    });
  }

  private run(steps: readonly Step[], index: number, frame: Frame, world: World, done: Next): boolean {
    const step = steps[index];
    if (!step) return done();
    this.place = step.place;
    const seen = step.replacements ? withReplacements(world, step.replacements, frame, step.place) : world;
    return this.step(step, frame, seen, () => this.run(steps, index + 1, frame, world, done));
  }

  private step(step: Step, frame: Frame, world: World, next: Next): boolean {
    switch (step.kind) {
      case 'lookup': {
        if (step.root === 'data') return this.followRules(world.data, step, 0, frame, world, next);
        return follow(step.root === 'input' ? world.input : build(step.root, frame), step, 0, frame, next);
      }
      case 'call': {
        const results = this.call(step.callee, buildAll(step.args, frame), world);
        return results.some((result) => match(step.into, result, frame, next));
      }
      case 'collect':
        return match(step.into, this.collect(step, frame, world), frame, next);
      case 'unify':
        return match(step.into, build(step.source, frame), frame, next);
      case 'test':
        return build(step.operand, frame) !== false && next();
      case 'not':
        return !this.run(step.query.steps, 0, frame, world, STOP) && next();
      case 'every': {
        const holds: Next = () => this.run(step.query.steps, 0, frame, world, STOP);
        const entries = entriesOf(build(step.domain, frame));
        return entries !== undefined && entries.every((entry) => match(step.entry, entry, frame, holds)) && next();
      }
    }
  }

  /** Goes down the packages without working out the rules that the path passes by. */
  private followRules(
    node: RuleNode,
    step: StepOf<'lookup'>,
    depth: number,
    frame: Frame,
    world: World,
    next: Next,
  ): boolean {
    const key = step.path[depth];
    if (key && node.rules.length > 0 && node.children.size > 0) {
      return follow(this.applyRules(node, [], world, step.path.slice(depth)), step, depth, frame, next);
    }
    if (!key || node.rules.length > 0 || node.replaced !== undefined) {
      return follow(this.document(node, world), step, depth, frame, next);
    }
    const enter = (child: RuleNode): boolean => this.followRules(child, step, depth + 1, frame, world, next);
    if (!isBound(key, frame)) {
      return [...node.children.values()].some((child) => match(key, child.path.at(-1)!, frame, () => enter(child)));
    }
    const child = node.children.get(identity(build(key, frame)));
    return child !== undefined && enter(child);
  }

  private call(callee: Callee, args: Value[], world: World): readonly Value[] {
    const standIn = world.standIns.get(callee);
    if (standIn && 'result' in standIn) return [standIn.result];
    // A substitute may call the function that it stands in for.
    if (standIn) return this.call(standIn.substitute, args, createWorld(world.data, world.input));
    if (!isRuleNode(callee)) return callee.results(args, this.surroundings);
    const result = this.applyRules(callee, args, world);
    return result === undefined ? [] : [result];
  }

  private collect({ shape, query, place }: StepOf<'collect'>, frame: Frame, world: World): Value {
    if (shape === 'object') {
      const draft = new Draft(() => 'the comprehension');
      draft.asObject(place);
      this.solve(query, frame, world, ([key, value]) => draft.field(key as Value, place).put(value as Value, place));
      return draft.finish()!;
    }
    const items: Value[] = [];
    this.solve(query, frame, world, ([item]) =>
      checkLimit('range', items.push(item as Value), 'this comprehension', place),
    );
    return shape === 'set' ? new RegoSet(items) : items;
  }

  /** Gives a place to an error of the evaluation, including JavaScript's for a stack or string that grew too large. */
  located(error: unknown): unknown {
    if (error instanceof RangeError)
      return new TsibleError(`the policy was stopped: ${error.message}`, { code: 'policy', place: this.place });
    if (error instanceof TsibleError) error.place ??= this.place;
    return error;
  }
}

function follow(start: Value | undefined, step: StepOf<'lookup'>, from: number, frame: Frame, next: Next): boolean {
  let value = start;
  for (let depth = from; value !== undefined; depth++) {
    const key = step.path[depth];
    if (!key) return match(step.into, value, frame, next);
    if (!isBound(key, frame)) {
      const entries = entriesOf(value) ?? [];
      return entries.some(([name, child]) =>
        match(key, name, frame, () => follow(child, step, depth + 1, frame, next)),
      );
    }
    value = childOf(value, build(key, frame));
  }
  return false;
}
