// Holds a document against a valid JSON Schema. The violations are in OPA's words.
import { TsibleError } from '../../errors/error';
import {
  type Numeric,
  RegoObject,
  type Value,
  equal,
  identity,
  isArray,
  isInteger,
  isNumeric,
  typeOf,
} from '../values';
import { array, numeric, object } from './builtin';
import { marshal } from './json';
import { path, valueAt } from './json-paths';
import { divide } from './numbers';
import { compile } from './patterns';

type Field = readonly (string | number)[];

export interface Violation {
  readonly type: string;
  readonly field: string;
  readonly desc: string;
}

/** One value under one schema. */
interface Visit {
  readonly schema: RegoObject;
  readonly field: Field;
  readonly report: (type: string, description: string) => void;
  /** Reports what another schema finds, in this value or in the one at `key`. */
  readonly apply: (schema: Value | undefined, value: Value, key?: string | number) => void;
}

export function referenced(root: Value, reference: string): Value | undefined {
  if (/^#(\/[^%]*)?$/.test(reference)) return valueAt(root, path(reference.slice(1))!);
  throw new TsibleError(`the JSON Schema reference ${reference} is not supported`, {
    code: 'unsupported',
    hint: 'Use #/definitions/NAME.',
  });
}

function nameOf(field: Field): string {
  return field.length === 0 ? '(Root)' : field.join('.');
}

export class Validator {
  constructor(private readonly root: Value) {}

  violations(schema: Value | undefined, value: Value, field: Field): Violation[] {
    if (schema === false) return [{ type: 'false', field: nameOf(field), desc: 'False always fails validation' }];
    if (!(schema instanceof RegoObject)) return [];
    const reference = schema.get('$ref');
    if (typeof reference === 'string') return this.violations(referenced(this.root, reference), value, field);
    const found: Violation[] = [];
    const visit: Visit = {
      schema,
      field,
      report: (type, desc) => found.push({ type, field: nameOf(field), desc }),
      apply: (inner, part, key) =>
        found.push(...this.violations(inner, part, key === undefined ? field : [...field, key])),
    };
    if (!checkType(visit, value)) return found;
    this.checkCombinations(visit, value);
    if (isNumeric(value)) checkNumber(visit, value);
    if (isArray(value)) this.checkArray(visit, value);
    if (value instanceof RegoObject) this.checkObject(visit, value);
    checkConstants(visit, value);
    if (typeof value === 'string') checkText(visit, value);
    if (value instanceof RegoObject) checkProperties(visit, value);
    return found;
  }

  private holds(schema: Value | undefined, value: Value): boolean {
    return this.violations(schema, value, []).length === 0;
  }

  private checkCombinations({ schema, report, apply }: Visit, value: Value): void {
    const [anyOf, oneOf, allOf] = ['anyOf', 'oneOf', 'allOf'].map(
      (keyword) => array(schema.get(keyword) ?? null) ?? [],
    );
    const passed = (schemas: readonly Value[]): number => schemas.filter((one) => this.holds(one, value)).length;
    if (anyOf!.length > 0 && passed(anyOf!) === 0) {
      report('number_any_of', 'Must validate at least one schema (anyOf)');
      apply(this.nearest(anyOf!, value), value);
    }
    if (oneOf!.length > 0 && passed(oneOf!) !== 1) {
      report('number_one_of', 'Must validate one and only one schema (oneOf)');
      apply(this.nearest(oneOf!, value), value);
    }
    for (const one of allOf!) apply(one, value);
    if (passed(allOf!) < allOf!.length) report('number_all_of', 'Must validate all the schemas (allOf)');
    if (this.holds(schema.get('not') ?? false, value)) report('number_not', 'Must not validate the schema (not)');
    if (schema.get('if') === undefined) return;
    const [branch, verdict] = this.holds(schema.get('if'), value) ? ['then', 'valid'] : ['else', 'not valid'];
    if (!this.holds(schema.get(branch), value)) {
      report(`condition_${branch}`, `Must validate "${branch}" as "if" was ${verdict}`);
      apply(schema.get(branch), value);
    }
  }

  /** The schema that finds the fewest faults, and is for this type of value if any is. */
  private nearest(schemas: readonly Value[], value: Value): Value {
    const distances = schemas.map((schema) => {
      const found = this.violations(schema, value, []);
      const isOtherType = found.some(({ type, field }) => /^(invalid_type|false)$/.test(type) && field === nameOf([]));
      return isOtherType ? Infinity : found.length;
    });
    return schemas[distances.indexOf(Math.min(...distances))]!;
  }

  private checkArray(visit: Visit, values: readonly Value[]): void {
    const { schema, report, apply } = visit;
    const [items, additional, contains] = ['items', 'additionalItems', 'contains'].map((keyword) =>
      schema.get(keyword),
    );
    const others = additional === false ? true : additional;
    values.forEach((value, index) => apply(isArray(items) ? (items[index] ?? others) : items, value, index));
    if (isArray(items) && items.length > 0 && values.length > items.length && additional === false) {
      report('array_no_additional_items', 'No additional items allowed on array');
    }
    checkSize(visit, 'Items', values.length, 'Array must');
    const seen = new Map<unknown, number>();
    for (const [index, value] of schema.get('uniqueItems') ? values.entries() : []) {
      const earlier = seen.get(identity(value));
      if (earlier !== undefined) report('unique', `array items[${earlier},${index}] must be unique`);
      seen.set(identity(value), index);
    }
    if (contains === undefined || values.some((value) => this.holds(contains, value))) return;
    report('contains', 'At least one of the items must match');
    if (values.length > 0) apply(contains, values[0]!, 0);
  }

  private checkObject(visit: Visit, value: RegoObject): void {
    const { schema, report, apply } = visit;
    const missing = (names: Value | undefined): string[] =>
      (array(names ?? null) ?? []).filter((name) => value.get(name) === undefined) as string[];
    for (const [name, needs] of membersOf(schema, 'dependencies')) {
      if (value.get(name) === undefined) continue;
      for (const other of missing(needs)) report('missing_dependency', `Has a dependency on ${other}`);
      apply(needs, value);
    }
    checkSize(visit, 'Properties', value.size, 'Must');
    for (const name of missing(schema.get('required'))) report('required', `${name} is required`);
    const additional = schema.get('additionalProperties');
    const named = object(schema.get('properties') ?? null);
    for (const [name, member] of value.entries() as [string, Value][]) {
      const matching = membersOf(schema, 'patternProperties').filter(([source]) => compile(source)!.test(name));
      for (const [, inner] of matching) apply(inner, member, name);
      if (matching.length > 0 || named?.get(name) !== undefined) continue;
      if (additional === false) report('additional_property_not_allowed', `Additional property ${name} is not allowed`);
      else apply(additional, member, name);
    }
    for (const name of value.keys() as string[]) {
      if (this.holds(schema.get('propertyNames'), name)) continue;
      report('invalid_property_name', `Property name of "${name}" does not match`);
      apply(schema.get('propertyNames'), name);
    }
  }
}

function membersOf(schema: RegoObject, keyword: string): [string, Value][] {
  return (object(schema.get(keyword) ?? null)?.entries() ?? []) as [string, Value][];
}

function checkType({ schema, report }: Visit, value: Value): boolean {
  const types = [schema.get('type') ?? []].flat() as string[];
  const given = isInteger(value) ? 'integer' : typeOf(value);
  if (types.length === 0 || types.includes(given) || types.includes(typeOf(value))) return true;
  const expected = types.length === 1 ? types[0] : `[${types.join(',')}]`;
  report('invalid_type', `Invalid type. Expected: ${expected}, given: ${given}`);
  return false;
}

function checkProperties({ schema, apply }: Visit, value: RegoObject): void {
  for (const [name, inner] of membersOf(schema, 'properties')) {
    const member = value.get(name);
    if (member !== undefined) apply(inner, member, name);
  }
}

function checkConstants({ schema, field, report }: Visit, value: Value): void {
  const only = schema.get('const');
  if (only !== undefined && !equal(only, value)) report('const', `${nameOf(field)} does not match: ${marshal(only)}`);
  const choices = array(schema.get('enum') ?? null) ?? [];
  if (choices.length === 0 || choices.some((choice) => equal(choice, value))) return;
  report(
    'enum',
    `${nameOf(field)} must be one of the following: ${choices.map((choice) => marshal(choice)).join(', ')}`,
  );
}

function checkNumber({ schema, report }: Visit, value: Numeric): void {
  const step = numeric(schema.get('multipleOf') ?? null);
  // Rounded, so that 0.3 is a multiple of 0.1.
  const isMultiple = (quotient?: Numeric): boolean =>
    isInteger(value) && isInteger(step) ? isInteger(quotient) : isInteger(Number(Number(quotient).toPrecision(15)));
  if (step && !isMultiple(divide(value, step))) report('multiple_of', `Must be a multiple of ${step}`);
  const [most, below] = boundsOf(schema, 'maximum', 'exclusiveMaximum');
  if (most !== undefined && value > most) report('number_lte', `Must be less than or equal to ${most}`);
  if (below !== undefined && value >= below) report('number_lt', `Must be less than ${below}`);
  const [least, above] = boundsOf(schema, 'minimum', 'exclusiveMinimum');
  if (least !== undefined && value < least) report('number_gte', `Must be greater than or equal to ${least}`);
  if (above !== undefined && value <= above) report('number_gt', `Must be greater than ${above}`);
}

/** In draft 4, the exclusive keyword is a switch on the inclusive one. */
function boundsOf(schema: RegoObject, inclusive: string, exclusive: string): (Numeric | undefined)[] {
  const bounds = [inclusive, exclusive].map((keyword) => numeric(schema.get(keyword) ?? null));
  return schema.get(exclusive) === true ? bounds.toReversed() : bounds;
}

function countsOf(schema: RegoObject, what: string): [least: number, most: number] {
  return [Number(schema.get(`min${what}`) ?? 0), Number(schema.get(`max${what}`) ?? Infinity)];
}

function checkSize({ schema, report }: Visit, what: 'Items' | 'Properties', size: number, must: string): void {
  const [least, most] = countsOf(schema, what);
  const noun = what.toLowerCase();
  if (size < least) report(`array_min_${noun}`, `${must} have at least ${least} ${noun}`);
  if (size > most) report(`array_max_${noun}`, `${must} have at most ${most} ${noun}`);
}

function checkText({ schema, report }: Visit, value: string): void {
  const [least, most] = countsOf(schema, 'Length');
  const { length } = [...value];
  if (length < least) report('string_gte', `String length must be greater than or equal to ${least}`);
  if (length > most) report('string_lte', `String length must be less than or equal to ${most}`);
  const source = schema.get('pattern');
  if (typeof source === 'string' && !compile(source)!.test(value))
    report('pattern', `Does not match pattern '${source}'`);
}
