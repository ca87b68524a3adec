// Tests of text: patterns, versions and URIs.
import { VaultText } from '../../ansible/marked';
import { isTruthy } from '../../python/compare';
import { contains } from '../../python/protocols';
import { pyStr } from '../../python/repr';
import { isLower, isUpper } from '../../python/str-methods';
import type { Value } from '../../python/values';
import { compareVersions, type VersionScheme } from '../../python/versions';
import { flag, oneOf } from '../filters/arguments';
import { patternOf } from '../filters/regex';
import { splitUrl } from '../filters/urls';
import { COMPARE } from '../language/expressions';
import type { Comparison } from '../language/nodes';
import { type Plugin, plugin } from '../plugin';
import { TemplateError } from '../templar';

const OPERATORS: Record<string, Comparison> = {
  '==': '==',
  '=': '==',
  eq: '==',
  '<': '<',
  lt: '<',
  '<=': '<=',
  le: '<=',
  '>': '>',
  gt: '>',
  '>=': '>=',
  ge: '>=',
  '!=': '!=',
  '<>': '!=',
  ne: '!=',
};

function patternTest(how: 'match' | 'search', summary: string): Plugin {
  return plugin(how, summary, ['pattern?', 'ignorecase?', 'multiline?'], (value, args) => {
    return patternOf(args.pattern ?? '', args)[how](pyStr(value)) !== undefined;
  });
}

function versionScheme(strict: Value, type: Value): VersionScheme {
  if (strict !== null && type !== null) throw new TemplateError("Cannot specify both 'strict' and 'version_type'");
  if (type === null) return flag(strict) ? 'strict' : 'loose';
  const scheme = oneOf(type, ['loose', 'strict', 'semver', 'semantic', 'pep440'], 'version_type');
  return scheme === 'semver' ? 'semantic' : scheme;
}

function uriParts(value: Value, schemes: Value = null): ReturnType<typeof splitUrl> | undefined {
  if (typeof value !== 'string') return undefined;
  const parts = splitUrl(value);
  return !isTruthy(schemes) || contains(schemes, parts.scheme) ? parts : undefined;
}

export const TEXT_TESTS = [
  plugin('lower', 'The text is in lower case.', [], (value) => isLower(pyStr(value))),
  plugin('upper', 'The text is in upper case.', [], (value) => isUpper(pyStr(value))),
  patternTest('match', 'A pattern matches at the start of the text.'),
  patternTest('search', 'A pattern matches somewhere in the text.'),
  plugin(
    'regex',
    'A pattern matches, by search, match or fullmatch.',
    ['pattern?', 'ignorecase?', 'multiline?', 'match_type?'],
    (value, args) => {
      const how = oneOf(args.match_type ?? 'search', ['search', 'match', 'fullmatch'], 'match_type');
      return patternOf(args.pattern ?? '', args)[how](pyStr(value)) !== undefined;
    },
  ),
  plugin(
    'version version_compare',
    'Compares two versions.',
    ['version', 'operator?', 'strict?', 'version_type?'],
    (value, args) => {
      const { version, operator = 'eq', strict = null, version_type = null } = args;
      const scheme = versionScheme(strict, version_type);
      if (!isTruthy(value)) throw new TemplateError('Input version value cannot be empty');
      if (!isTruthy(version)) throw new TemplateError('Version parameter to compare against cannot be empty');
      const compare = COMPARE[OPERATORS[oneOf(operator, Object.keys(OPERATORS), "version's operator")]!];
      return compare(Math.sign(compareVersions(pyStr(value), pyStr(version), scheme)), 0);
    },
  ),
  plugin(
    'uri',
    'The text is a URI, of one of `schemes` if given.',
    ['schemes?'],
    (value, { schemes }) => uriParts(value, schemes) !== undefined,
  ),
  plugin('url', 'The text is a URL, of one of `schemes` if given.', ['schemes?'], (value, { schemes }) => {
    const parts = uriParts(value, schemes);
    return parts !== undefined && (parts.netloc !== '' || parts.scheme === 'file');
  }),
  plugin('urn', 'The text is a URN.', [], (value) => uriParts(value, ['urn']) !== undefined),
  plugin(
    'vault_encrypted',
    'The value is an inline vault.',
    [],
    (value, _args, host) => typeof value === 'string' && host.markOf(value) instanceof VaultText,
  ),
];
