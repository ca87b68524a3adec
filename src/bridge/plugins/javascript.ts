// Filters, tests and lookups in JavaScript: a file that exports functions by name, over plain JavaScript data.
import { TsibleError, messageOf } from '../../errors/error';
import { type Json, type Loose, type Value, fromJs, toJs } from '../../python/values';
import type { PluginKind } from '../../templating/plugin';
import { steadyAnswer } from '../../templating/slow-lookups';
import { type PluginFunction, TemplateError } from '../../templating/templar';
import { loadJavaScript, thrownAt } from '../javascript';

type UserFunction = (...args: unknown[]) => unknown;

export function javaScriptPlugin(kind: PluginKind, name: string, file: string): PluginFunction | undefined {
  const exported = loadJavaScript(file);
  const functions = Object(exported) as Record<string, unknown>;
  if (!Object.hasOwn(functions, name) || typeof functions[name] !== 'function') return undefined;
  const run = functions[name] as UserFunction;

  const call: PluginFunction = (args, keywords, templar) => {
    const variable = (variableName: string): Json | undefined => {
      const value = templar.variable(variableName);
      return value === undefined ? undefined : toJs(value);
    };
    const given =
      kind === 'lookup'
        ? [toJs(args), toJs(keywords), { variable, searchPath: templar.surroundings.searchPath }]
        : [...args.map(toJs), ...(keywords.size > 0 ? [toJs(keywords)] : [])];
    try {
      return asValue(run(...given));
    } catch (error) {
      if (error instanceof TsibleError) throw error;
      throw new TemplateError(`the ${kind} '${name}' failed: ${messageOf(error)}`, { hint: thrownAt(file, error) });
    }
  };
  return (args, keywords, templar) =>
    steadyAnswer(`${kind} ${name}`, [args, keywords], () => call(args, keywords, templar));
}

/** Goes through JSON, so that no JavaScript object ever reaches a template. */
function asValue(returned: unknown): Value {
  if (returned instanceof Promise) {
    returned.catch(() => undefined);
    throw new Error('it returned a promise, and a template cannot wait');
  }
  const text = JSON.stringify(returned ?? null, (_key, item: unknown) => {
    if (item instanceof Map) return Object.fromEntries(item) as unknown;
    return item instanceof Set ? [...item] : item;
  }) as string | undefined;
  if (text === undefined) throw new Error(`it returned a ${typeof returned}, which is not data`);
  return fromJs(JSON.parse(text) as Loose);
}
