// How filters, tests and lookups are declared.
import { isTruthy } from '../python/compare';
import { bindArguments, type Bound, type Parameters } from '../python/functions';
import type { Keywords, Value } from '../python/values';
import { steadyAnswer } from './slow-lookups';
import type { FileTemplateOptions, Templar } from './templar';
import type { TextOrigin } from './text-origin';

export type PluginKind = 'filter' | 'test' | 'lookup';

/** The templar that runs a plugin, with what only built-in plugins need of it. */
export interface PluginHost extends Templar {
  apply(kind: 'filter' | 'test', name: string, input: Value, args: Value[], keywords: Keywords): Value;
  has(kind: PluginKind, name: string): boolean;
  /** Says that the answer may differ next time, so that a variable made from it is not remembered. */
  noteChance(): void;
  /** Stops text from being read as a list or dict when it is the whole of a value. */
  keepAsText(text: string): string;
  /** What the running template knows of this text, such as that it was decrypted from an inline vault. */
  markOf(text: string): Value | undefined;
  /** Where the running template got this text, if it did not make it. */
  originOf(text: string): TextOrigin | undefined;
  /** A variable as a template sees it, which from 2.19 on may be lazy or undefined. */
  read(name: string): Value | undefined;
  /** Like `renderFile`, but its result has a type, as that of a template in a playbook has. */
  renderFileAsData(path: string, options: FileTemplateOptions): Value;
  over(variables: Templar['variables']): PluginHost;
}

export interface LoopNeeds {
  /** It is given the task's module as the option `action`. */
  readonly action?: boolean;
  /** Up to 2.18, a dict in place of the list of terms stands for its keys, or is an error. */
  readonly dict?: 'keys' | 'refused';
  /** It gives nothing that was not in its terms. */
  readonly onlyReshapes?: boolean;
}

export interface Plugin {
  /** Its name, then its aliases. */
  readonly names: readonly string[];
  readonly collection?: string;
  readonly summary: string;
  readonly parameters: Parameters;
  /** Whether an undefined input reaches `run`. Otherwise it is an error. */
  readonly takesUndefined?: boolean;
  /**
   * From 2.19 on, a plugin is not run on undefined values, unless it `inspects` them as `default` does, or `passes` on
   * those among its arguments and items as `ternary` and `map` do.
   */
  readonly undefinedUse?: 'inspects' | 'passes';
  /** What a lookup needs when it is the `with_NAME` of a task. */
  readonly inLoop?: LoopNeeds;
  /** A lookup's input is the list of its terms. */
  run(input: Value, args: Value[], keywords: Keywords, host: PluginHost): Value;
}

/** A filter or test. `names` holds its name and its aliases, with spaces between. */
export function plugin<const P extends Parameters>(
  names: string,
  summary: string,
  parameters: P,
  run: (input: Value, args: Bound<P>, host: PluginHost) => Value,
): Plugin {
  const allNames = names.split(' ');
  return {
    names: allNames,
    summary,
    parameters,
    run: (input, args, keywords, host) => run(input, bindArguments(allNames[0]!, parameters, args, keywords), host),
  };
}

/** Its options are keywords. Ansible passes over one that a lookup does not know, so that is only a warning. */
export function lookup<const P extends Parameters>(
  name: string,
  summary: string,
  parameters: P,
  run: (terms: Value[], options: Bound<P>, host: PluginHost) => Value[],
): Plugin {
  return {
    names: [name],
    summary,
    parameters,
    run: (terms, _args, keywords, host) => {
      const known = new Map([...keywords].filter(([key]) => parameters.includes(`${key}?`)));
      for (const key of keywords.keys()) {
        if (!known.has(key))
          host.surroundings.warn(`The lookup '${name}' has no option '${key}', so it has no effect.`);
      }
      return run(terms as Value[], bindArguments(name, parameters, [], known), host);
    },
  };
}

export function takingUndefined(declared: Plugin): Plugin {
  return { ...declared, takesUndefined: true };
}

export function inspectingUndefined(declared: Plugin): Plugin {
  return { ...declared, takesUndefined: true, undefinedUse: 'inspects' };
}

export function passingUndefined(declared: Plugin): Plugin {
  return { ...declared, undefinedUse: 'passes' };
}

export function inLoop(needs: LoopNeeds, declared: Plugin): Plugin {
  return { ...declared, inLoop: { ...declared.inLoop, ...needs } };
}

export function inCollection(collection: string, plugins: Plugin[]): Plugin[] {
  return plugins.map((declared) => ({ ...declared, collection }));
}

/**
 * For a quick plugin that has an effect, or whose answer may differ next time. It is not run again when a render starts
 * over. Given the argument `unless`, such as a seed, it is an ordinary plugin.
 */
export function varying(declared: Plugin, unless?: string): Plugin {
  const [name = ''] = declared.names;
  const position = declared.parameters.indexOf(`${unless}?`);
  return {
    ...declared,
    run: (input, args, keywords, host) => {
      const run = (): Value => declared.run(input, args, keywords, host);
      if (unless !== undefined && isTruthy(args[position] ?? keywords.get(unless) ?? null)) return run();
      host.surroundings.beforeLookup?.();
      host.noteChance();
      return steadyAnswer(name, [input, args, new Map(keywords)], run);
    },
  };
}
