// Calling a filter, test or lookup by name.
import { TsibleError } from '../errors/error';
import { didYouMean } from '../errors/suggest';
import { isTruthy } from '../python/compare';
import { needText } from '../python/functions';
import { isMapping } from '../python/protocols';
import type { Keywords, Value } from '../python/values';
import { unrolled } from './language/results';
import { checkDefined, checkDefinedThroughout } from './language/undefined';
import type { Plugin, PluginHost, PluginKind } from './plugin';
import { builtinNames, findBuiltin } from './registry';
import { TemplateError, UndefinedError } from './templar';

export type Runnable = Pick<Plugin, 'run' | 'takesUndefined' | 'undefinedUse' | 'inLoop'>;

export function findPlugin(kind: PluginKind, name: string, host: PluginHost): Runnable | undefined {
  const builtin = findBuiltin(kind, name);
  const { plugins } = host.surroundings;
  if (builtin && !plugins?.overrides?.(kind, name)) return builtin;
  const run = plugins?.find(kind, name);
  if (!run) return undefined;
  return {
    takesUndefined: kind !== 'lookup',
    run: (input, args, keywords) => {
      host.noteChance();
      return run(kind === 'lookup' ? (input as Value[]) : [input, ...args], new Map(keywords), host);
    },
  };
}

export function needPlugin(kind: PluginKind, name: string, host: PluginHost): Runnable {
  const found = findPlugin(kind, name, host);
  if (found) return found;
  const otherKind = (['filter', 'test'] as const).find((other) => kind !== 'lookup' && findBuiltin(other, name));
  const usage = otherKind === 'test' ? `value is ${name}` : `value | ${name}`;
  const advice = host.surroundings.plugins?.explainMissing?.(kind, name) ?? didYouMean(name, builtinNames(kind));
  const hint = otherKind ? `'${name}' is a ${otherKind}. Write: ${usage}` : advice;
  throw new TemplateError(`No ${kind} named '${name}'`, { hint });
}

export function applyPlugin(found: Runnable, input: Value, args: Value[], keywords: Keywords, host: PluginHost): Value {
  if (!found.takesUndefined) checkDefined(input);
  return unrolled(found.run(input, args, keywords, host));
}

/** The functions `lookup` and `query`, which differ only in `wantsList`. */
export function callLookup([name, ...terms]: Value[], given: Keywords, wantsList: boolean, host: PluginHost): Value {
  if (name === undefined) throw new TemplateError('a lookup needs a name');
  const found = needPlugin('lookup', needText(name), host);
  const keywords = new Map(given);
  const asList = wantsList || isTruthy(given.get('wantlist') ?? false);
  const onError = given.get('errors') ?? 'strict';
  for (const own of ['wantlist', 'errors', 'allow_unsafe']) keywords.delete(own);
  if (!found.takesUndefined && !host.semantics.lazyContainers) checkDefinedThroughout(terms);
  let results: Value[];
  try {
    results = runLookup(found, terms.map(unrolled), keywords, host);
  } catch (error) {
    const isForgiven = (onError === 'ignore' || onError === 'warn') && !(error instanceof UndefinedError);
    if (!(error instanceof TsibleError) || !isForgiven) throw error;
    if (onError === 'warn') host.surroundings.warn(`The lookup '${needText(name)}' failed: ${error.message}`);
    return asList ? [] : null;
  }
  if (asList || results.length === 0) return results;
  if (results.every((result) => typeof result === 'string')) return results.join(',');
  return results.length === 1 ? results[0]! : results;
}

export function runLookup(found: Runnable, terms: Value[], keywords: Keywords, host: PluginHost): Value[] {
  host.surroundings.beforeLookup?.();
  const results = found.run(terms, [], keywords, host);
  return Array.isArray(results) ? results : [results];
}

/** The terms of `with_NAME`. */
export function loopTerms(name: string, { inLoop }: Runnable, rendered: Value, host: PluginHost): Value[] {
  if (Array.isArray(rendered)) return rendered;
  if (!isMapping(rendered) || !inLoop?.dict || host.semantics.loopTermsAsGiven) return [rendered];
  if (inLoop.dict === 'refused') throw new TemplateError(`with_${name} expects a list`);
  return [...rendered.keys()];
}
