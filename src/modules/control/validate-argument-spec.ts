import { parseBoolean } from '../../ansible/booleans';
import { pyEquals } from '../../python/compare';
import { pyStr, typeName } from '../../python/repr';
import { type Dict, type Value, isDict } from '../../python/values';
import { withSlowLookups } from '../../templating/slow-lookups';
import { coerce } from '../coerce';
import { ModuleFailure, type OptionType, defineModule } from '../module';

const CHECKED_TYPES: readonly OptionType[] = ['str', 'path', 'bool', 'int', 'float', 'list', 'dict'];

export const validateArgumentSpec = defineModule({
  name: 'validate_argument_spec',
  summary: "Check variables against a role's argument specification",
  effects: 'none',
  toleratesUnknownOptions: true,
  options: {
    argument_spec: { type: 'raw', required: true, summary: 'Each option with its type, choices and so on' },
    provided_arguments: { type: 'dict', default: {}, summary: 'Values that take the place of variables' },
    validate_args_context: { type: 'dict', default: {}, summary: 'Repeated in the result' },
  },
  // Descriptions often show templates as examples, so a specification is rendered only where it is used.
  unrendered: ['argument_spec'],
  async run({ argument_spec: written, provided_arguments: provided, validate_args_context }, { templar, signal }) {
    const spec = await withSlowLookups(() => templar.render(withoutDescriptions(written)), signal);
    if (!isDict(spec))
      throw new ModuleFailure(`Incorrect type for argument_spec, expected dict and got ${typeName(spec)}`);
    const values: Dict = new Map();
    for (const name of spec.keys()) {
      const value = provided.has(name) ? undefined : await withSlowLookups(() => templar.variable(pyStr(name)), signal);
      if (value !== undefined) values.set(name, value);
    }
    const errors = problems(spec, new Map([...values, ...provided]), []);
    if (errors.length === 0) return { changed: false, msg: 'The arg spec validation passed', validate_args_context };
    const details = { argument_errors: errors, argument_spec_data: spec, validate_args_context };
    throw new ModuleFailure(`Validation of arguments failed:\n${errors.join('\n')}`, details);
  },
});

function withoutDescriptions(spec: Value): Value {
  if (!isDict(spec)) return spec;
  const cleaned = (option: Dict): Dict => {
    const kept = [...option].filter(([key]) => key !== 'description');
    return new Map(kept.map(([key, value]) => [key, key === 'options' ? withoutDescriptions(value) : value]));
  };
  return new Map([...spec].map(([name, option]) => [name, isDict(option) ? cleaned(option) : option]));
}

function problems(spec: Dict, values: Dict, path: readonly string[]): string[] {
  const options = [...spec].map(([name, option]) => ({
    name: pyStr(name),
    option: isDict(option) ? option : new Map<Value, Value>(),
  }));
  const spellings = ({ name, option }: (typeof options)[number]): Value[] => [name, option.get('aliases') ?? []].flat();
  const where = path.length > 0 ? ` found in ${path.join(' -> ')}` : '';
  const missing = options.filter(
    (each) => isRequired(each.option) && !spellings(each).some((name) => values.has(name)),
  );
  const unknown = [...values.keys()].filter((key) => !options.some((each) => spellings(each).includes(key)));
  const names = options.map(({ name }) => name).sort();
  return [
    ...(missing.length > 0
      ? [
          `missing required arguments: ${missing
            .map(({ name }) => name)
            .sort()
            .join(', ')}${where}`,
        ]
      : []),
    ...options.flatMap(({ name, option }) =>
      values.has(name) ? valueProblems(name, option, values.get(name)!, path) : [],
    ),
    ...unknown.map((key) => `${[...path, pyStr(key)].join('.')}. Supported parameters include: ${names.join(', ')}.`),
  ];
}

function isRequired(option: Dict): boolean {
  return parseBoolean(option.get('required') ?? false) ?? false;
}

function valueProblems(name: string, option: Dict, given: Value, path: readonly string[]): string[] {
  if (given === null && !isRequired(option) && (option.get('default') ?? null) === null) return [];
  const type = pyStr(option.get('type') ?? 'str');
  const value = converted(given, type);
  if (value === undefined) {
    return [`argument '${name}' is of type <class '${typeName(given)}'> and we were unable to convert to ${type}`];
  }
  const elementType = type === 'list' ? option.get('elements') : undefined;
  const items = type === 'list' ? (value as Value[]) : [value];
  const elements = elementType ? items.map((item) => converted(item, pyStr(elementType))) : items;
  if (!elements.every((element) => element !== undefined)) {
    return [`Elements value for option '${name}' could not be converted to ${pyStr(elementType ?? null)}`];
  }
  const nested = option.get('options');
  const inner = isDict(nested)
    ? elements.filter(isDict).flatMap((element) => problems(nested, element, [...path, name]))
    : [];
  return [...choiceProblems(name, option.get('choices'), elements), ...inner];
}

function converted(value: Value, type: string): Value | undefined {
  const known = CHECKED_TYPES.find((each) => each === type);
  if (!known) return value;
  return value === null && known !== 'str' && known !== 'path' ? undefined : coerce(value, known);
}

function choiceProblems(name: string, choices: Value | undefined, values: readonly Value[]): string[] {
  if (!Array.isArray(choices)) return [];
  // YAML turns a written `yes` into a boolean, which has become the text True by now.
  const spelledAs = (value: Value, choice: Value): boolean =>
    (value === 'True' || value === 'False') && parseBoolean(choice) === (value === 'True');
  const strangers = values.filter(
    (value) => !choices.some((choice) => pyEquals(choice, value) || spelledAs(value, choice)),
  );
  return strangers.map(
    (value) => `value of ${name} must be one of: ${choices.map(pyStr).join(', ')}, got: ${pyStr(value)}`,
  );
}
