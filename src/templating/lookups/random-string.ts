import { checkLimit } from '../../errors/limits';
import { optionalText } from '../../python/functions';
import { Random } from '../../python/random';
import { pyStr } from '../../python/repr';
import type { Value } from '../../python/values';
import { lookup, varying } from '../plugin';
import { TemplateError } from '../templar';
import { booleanOption, integerOption } from './options';
import { CHARACTER_SETS } from './password';

const SIMILAR_CHARACTERS = 'il1LoO0';

type Kind = 'upper' | 'lower' | 'numbers' | 'special';
type Options = Readonly<Partial<Record<string, Value>>>;

// A seed gives Ansible's string only if the characters are drawn in these orders.
const KINDS: readonly Kind[] = ['upper', 'lower', 'numbers', 'special'];
const MINIMUMS: readonly (readonly [option: string, Kind])[] = [
  ['min_numeric', 'numbers'],
  ['min_lower', 'lower'],
  ['min_upper', 'upper'],
  ['min_special', 'special'],
];

export const RANDOM_STRING = varying(
  lookup(
    'random_string',
    'Gives a random string.',
    [
      'length?',
      'upper?',
      'lower?',
      'numbers?',
      'special?',
      'min_upper?',
      'min_lower?',
      'min_numeric?',
      'min_special?',
      'override_special?',
      'override_all?',
      'ignore_similar_chars?',
      'similar_chars?',
      'seed?',
      'base64?',
    ],
    (_terms, options) => {
      const text = randomString(options);
      return [booleanOption(options.base64, 'base64') ? Buffer.from(text).toString('base64') : text];
    },
  ),
);

function randomString(options: Options): string {
  const seed = options.seed === undefined || options.seed === null ? null : pyStr(options.seed);
  const random = new Random(seed);
  const draw = (characters: string, length: number): string[] => {
    checkLimit('range', length, 'this random string');
    if (characters === '' && length > 0) throw new TemplateError('random_string has no characters to choose from');
    return Array.from({ length }, () => random.choice([...characters]));
  };
  const only = optionalText(options.override_all);
  const required = (only ? [] : MINIMUMS).flatMap(([option, kind]) =>
    draw(charactersOf(kind, options), integerOption(options[option], option, 0)),
  );
  const allowed = KINDS.filter((kind) => booleanOption(options[kind], kind, true));
  const choices = only || allowed.map((kind) => charactersOf(kind, options)).join('');
  const drawn = [...required, ...draw(choices, integerOption(options.length, 'length', 8) - required.length)];
  return (seed === null ? random.shuffled(drawn) : drawn).join('');
}

function charactersOf(kind: Kind, options: Options): string {
  const setName = { upper: 'ascii_uppercase', lower: 'ascii_lowercase', numbers: 'digits', special: 'punctuation' }[
    kind
  ];
  const characters = (kind === 'special' && optionalText(options.override_special)) || CHARACTER_SETS.get(setName)!;
  if (!booleanOption(options.ignore_similar_chars, 'ignore_similar_chars')) return characters;
  const similar = optionalText(options.similar_chars) ?? SIMILAR_CHARACTERS;
  return [...characters].filter((character) => !similar.includes(character)).join('');
}
