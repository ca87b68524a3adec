import { needInt, needText } from '../../python/functions';
import { compilePattern, escapePattern, type Pattern } from '../../python/re/pattern';
import { pyStr } from '../../python/repr';
import { tupleOf, type Value } from '../../python/values';
import { plugin } from '../plugin';
import { TemplateError } from '../templar';
import { flag, oneOf } from './arguments';

export function patternOf(source: Value, flags: { ignorecase?: Value; multiline?: Value }): Pattern {
  return compilePattern(needText(source), { ignoreCase: flag(flags.ignorecase), multiline: flag(flags.multiline) });
}

function groupKey(reference: Value): number | string {
  const [, name, number] = /^\\(?:g<(\S+)>|(\d+))/.exec(needText(reference)) ?? [];
  if (number !== undefined) return Number(number);
  if (name !== undefined) return name;
  throw new TemplateError(`regex_search wants a group as '\\1' or '\\g<name>', not '${needText(reference)}'`);
}

export const REGEX_FILTERS = [
  plugin(
    'regex_replace',
    'Replaces each match of a pattern.',
    ['pattern?', 'replacement?', 'ignorecase?', 'multiline?', 'count?', 'mandatory_count?'],
    (value, args) => {
      const { pattern = '', replacement = '', count = 0, mandatory_count: wanted = 0 } = args;
      const [text, made] = patternOf(pattern, args).subn(needText(replacement), pyStr(value), needInt(count));
      if (needInt(wanted) !== 0 && made !== needInt(wanted)) {
        throw new TemplateError(
          `'${needText(pattern)}' should match ${needInt(wanted)} times, but matches ${made} times`,
        );
      }
      return text;
    },
  ),
  plugin(
    'regex_search',
    'Gives the first match, or a list of the groups asked for, or null.',
    ['regex', '*groups', 'ignorecase?', 'multiline?', '**others'],
    (value, args, { surroundings }) => {
      for (const name of args.others.keys()) {
        surroundings.warn(`The filter 'regex_search' has no argument '${name}', so it has no effect.`);
      }
      const keys = args.groups.map(groupKey);
      const match = patternOf(args.regex, args).search(pyStr(value));
      if (!match) return null;
      return keys.length === 0 ? match.group() : keys.map((key) => match.group(key));
    },
  ),
  plugin(
    'regex_findall',
    'Lists every match, or its groups.',
    ['regex', 'multiline?', 'ignorecase?'],
    (value, args) => {
      const matches = patternOf(args.regex, args).findall(pyStr(value));
      return matches.map((match) => (typeof match === 'string' ? match : tupleOf(match)));
    },
  ),
  plugin('regex_escape', 'Quotes text for use in a pattern.', ['re_type?'], (value, { re_type = 'python' }) => {
    const isPython = oneOf(re_type, ['python', 'posix_basic'], 're_type') === 'python';
    return isPython ? escapePattern(pyStr(value)) : pyStr(value).replace(/[[\].^$*\\]/g, '\\$&');
  }),
];
