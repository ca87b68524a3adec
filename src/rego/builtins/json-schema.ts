// Whether something is a JSON Schema of drafts 4 to 7, and whether a document follows it.
import { TsibleError } from '../../errors/error';
import { RegoObject, RegoSet, type Value, fromJson, isArray, isInteger, isNumeric, typeOf } from '../values';
import { type Builtins, type Parameter, anything, array, builtin, itemsOf, object, text } from './builtin';
import { marshal, unmarshal } from './json';
import { compile } from './patterns';
import { Validator, referenced } from './schema-validator';

const TYPES: readonly Value[] = ['array', 'boolean', 'integer', 'null', 'number', 'object', 'string'];
/** OPA checks these, and passes over any other. */
const CHECKED_FORMAT =
  /^(date|time|date-time|hostname|(idn-)?email|ipv[46]|[ui]ri(-reference)?|uri-template|uuid|regex|(relative-)?json-pointer)$/;

type Check = (value: Value) => boolean;

const isText: Check = (value) => typeof value === 'string';
const isCount: Check = (value) => isInteger(value) && value >= 0;
const isPattern: Check = (value) => typeof value === 'string' && compile(value) !== undefined;
const isUnique: Check = (value) => isArray(value) && new RegoSet(value).size === value.length;
const isNames: Check = (value) => itemsOf(text, array)(value) !== undefined;

/** What each keyword takes. */
const KEYWORDS: readonly (readonly [keywords: string, holds: Check])[] = [
  ['title description format $ref $schema $id', isText],
  ['minLength maxLength minItems maxItems minProperties maxProperties', isCount],
  ['minimum maximum', isNumeric],
  ['exclusiveMinimum exclusiveMaximum', (value) => isNumeric(value) || typeof value === 'boolean'],
  ['multipleOf', (value) => isNumeric(value) && value > 0],
  ['uniqueItems', (value) => typeof value === 'boolean'],
  ['pattern', isPattern],
  ['enum', isUnique],
  ['required', (value) => isNames(value) && isUnique(value)],
  ['type', (value) => isUnique(listed(value)) && listed(value).every((type) => TYPES.includes(type))],
  ['allOf anyOf oneOf', isArray],
  ['properties definitions dependencies', (value) => value instanceof RegoObject],
  ['patternProperties', (value) => object(value)?.keys().every(isPattern) ?? false],
];

function listed(value: Value): readonly Value[] {
  return isArray(value) ? value : [value];
}

function schemasIn(keyword: Value, value: Value): readonly Value[] {
  const members =
    object(value)
      ?.entries()
      .map(([, member]) => member) ?? [];
  if (keyword === 'dependencies') return members.filter((member) => !isNames(member));
  const isOneOf = (keywords: string): boolean => keywords.split(' ').includes(keyword as string);
  if (isOneOf('properties patternProperties definitions')) return members;
  if (isOneOf('allOf anyOf oneOf items')) return listed(value);
  return isOneOf('not if then else contains propertyNames additionalItems additionalProperties') ? [value] : [];
}

/** The first thing that is wrong with a schema. */
function faultOf(root: Value): string | undefined {
  const schemas = new Set([root]);
  for (const schema of schemas) {
    if (typeof schema === 'boolean') continue;
    if (!(schema instanceof RegoObject)) return 'schema is invalid';
    const fault = ownFault(schema);
    if (fault) return fault;
    const reference = schema.get('$ref') as string | undefined;
    const target = reference === undefined ? true : referenced(root, reference);
    if (target === undefined) return `${reference} refers to nothing`;
    schemas.add(target);
    for (const [keyword, value] of schema.entries()) for (const inner of schemasIn(keyword, value)) schemas.add(inner);
  }
  return undefined;
}

function ownFault(schema: RegoObject): string | undefined {
  for (const [keyword, value] of schema.entries()) {
    const holds = KEYWORDS.find(([keywords]) => keywords.split(' ').includes(keyword as string))?.[1];
    if (holds && !holds(value)) return `${keyword as string} cannot be ${marshal(value)}`;
  }
  for (const size of ['Length', 'Properties']) {
    const [least = 0, most = Infinity] = [schema.get(`min${size}`), schema.get(`max${size}`)] as (number | undefined)[];
    if (least > most) return `min${size} cannot be greater than max${size}`;
  }
  for (const bound of ['Minimum', 'Maximum']) {
    const isAlone =
      typeof schema.get(`exclusive${bound}`) === 'boolean' && schema.get(bound.toLowerCase()) === undefined;
    if (isAlone) return `exclusive${bound} cannot be used without ${bound.toLowerCase()}`;
  }
  const format = text(schema.get('format') ?? null) ?? '';
  if (CHECKED_FORMAT.test(format)) {
    throw new TsibleError(`the JSON Schema format ${format} is not supported`, {
      code: 'unsupported',
      hint: 'Use a pattern.',
    });
  }
  return undefined;
}

/** JSON text, or a value as it would come back from JSON. */
const document: Parameter<Value> = (value) => {
  if (typeof value === 'string') return unmarshal(value);
  return ['object', 'array'].includes(typeOf(value)) ? unmarshal(marshal(value)) : undefined;
};

function verify(written: Value): Value {
  const schema = document(written);
  const fault = schema === undefined && typeof written === 'string' ? 'invalid JSON string' : faultOf(schema ?? null);
  return fault ? [false, `jsonschema: ${fault}`] : [true, null];
}

function match(value: Value, schema: Value): Value | undefined {
  if (faultOf(schema)) return undefined;
  const errors = new Validator(schema).violations(schema, value, []);
  return [errors.length === 0, errors.map((error) => fromJson({ ...error, error: `${error.field}: ${error.desc}` }))];
}

export const schemaBuiltins: Builtins = {
  'json.match_schema': builtin([document, document], match),
  'json.verify_schema': builtin([anything], verify),
};
