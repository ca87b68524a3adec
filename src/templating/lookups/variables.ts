// The lookups that read variables, settings and the environment.
import { didYouMean } from '../../errors/suggest';
import { needText } from '../../python/functions';
import { compilePattern } from '../../python/re/pattern';
import { split } from '../../python/str-methods';
import type { Value } from '../../python/values';
import { oneOf } from '../filters/arguments';
import { checkDefined } from '../language/undefined';
import { lookup, type PluginHost } from '../plugin';
import { TemplateError, UndefinedError } from '../templar';

function variableOr(name: string, fallback: Value, host: PluginHost): Value {
  try {
    const value = host.read(name);
    if (value !== undefined) return value;
    throw new UndefinedError(`No variable found with this name: ${name}`, {
      hint: didYouMean(name, host.variables.names()),
    });
  } catch (error) {
    if (error instanceof UndefinedError && fallback !== null) return fallback;
    throw error;
  }
}

export const VARIABLE_LOOKUPS = [
  lookup('vars', 'Gives a variable by a computed name.', ['default?'], (terms, options, host) => {
    return terms.map((term) => variableOr(needText(term), options.default ?? null, host));
  }),
  lookup('varnames', 'Lists the names of the variables that match a pattern.', [], (terms, _options, host) => {
    const names = [...host.variables.names()];
    return terms
      .map((term) => compilePattern(needText(term)))
      .flatMap((pattern) => names.filter((name) => pattern.search(name)));
  }),
  lookup(
    'env',
    "Gives a variable of the controller's environment.",
    ['default?'],
    (terms, { default: fallback = '' }) => {
      return terms.map((term) => {
        const [name = ''] = split(needText(term), undefined);
        const value = Object.hasOwn(process.env, name) ? process.env[name]! : fallback;
        checkDefined(value);
        return value;
      });
    },
  ),
  lookup(
    'config',
    'Gives a setting, by a name such as DEFAULT_FORKS.',
    ['on_missing?', 'plugin_type?', 'plugin_name?', 'show_origin?'],
    (terms, options, { surroundings }) => {
      if (options.plugin_type ?? options.plugin_name ?? options.show_origin)
        throw new TemplateError("the config lookup's plugin_type, plugin_name and show_origin are not supported");
      const onMissing = oneOf(options.on_missing ?? 'error', ['error', 'warn', 'skip'], 'on_missing');
      return terms.flatMap((term): Value[] => {
        const value = surroundings.setting?.(needText(term));
        if (value !== undefined) return [value];
        if (onMissing === 'error') throw new TemplateError(`Unable to find setting ${needText(term)}`);
        if (onMissing === 'warn') surroundings.warn(`Skipping, did not find setting ${needText(term)}`);
        return [];
      });
    },
  ),
  lookup('inventory_hostnames', 'Lists the hosts that match a pattern.', [], (terms, _options, { surroundings }) => {
    if (!surroundings.matchHosts) throw new TemplateError('the inventory_hostnames lookup has no inventory here');
    return terms.length === 0 ? [] : surroundings.matchHosts(terms.flat().map(needText).join(','));
  }),
];
