// The declarations of modules, filters, tests and lookups, as entries that a terminal or a page can show.
import { EXAMPLE_ARGUMENTS } from '../modules/examples';
import type { ModuleDeclaration, Option } from '../modules/module';
import { fullModuleName, nativeModules } from '../modules/registry';
import { fromJs, toJs } from '../python/values';
import { catalog } from '../templating/catalog';

export const KINDS = ['module', 'filter', 'test', 'lookup'] as const;

export type Kind = (typeof KINDS)[number];

export interface OptionEntry {
  readonly name: string;
  /** Its type, and whichever of "required", its default, its choices and its aliases it has. */
  readonly traits: readonly string[];
  readonly summary: string;
}

export interface Entry {
  readonly kind: Kind;
  readonly name: string;
  readonly fullName: string;
  readonly aliases: readonly string[];
  readonly summary: string;
  /** For a plugin. */
  readonly parameters: readonly string[];
  /** For a module. */
  readonly options: readonly OptionEntry[];
  /** For a module: a task in YAML. */
  readonly example?: string;
}

export function referenceEntries(): Entry[] {
  const modules = nativeModules().map(moduleEntry);
  const plugins = catalog().map(({ collection, ...plugin }) => ({
    ...plugin,
    fullName: `${collection}.${plugin.name}`,
    aliases: [],
    options: [],
  }));
  return [...modules.sort((left, right) => (left.name < right.name ? -1 : 1)), ...plugins];
}

function moduleEntry(module: ModuleDeclaration): Entry {
  const { name, summary, aliases = [] } = module;
  const options = Object.entries(module.options).map(([key, option]) =>
    key === module.rest ? otherKeysEntry(option) : optionEntry(key, option),
  );
  const example = EXAMPLE_ARGUMENTS[name] && `- ${name}: ${EXAMPLE_ARGUMENTS[name]}`;
  return { kind: 'module', name, fullName: fullModuleName(module), aliases, summary, parameters: [], options, example };
}

/** The option that gathers the other keys has a name only inside the module. Users never write it. */
function otherKeysEntry({ summary }: Option): OptionEntry {
  return { name: 'any other key', traits: ['any type'], summary };
}

function optionEntry(name: string, option: Option): OptionEntry {
  const traits = [option.type === 'strings' ? 'list' : (option.type as string)];
  if (option.required) traits.push('required');
  if (option.default !== undefined) traits.push(`default ${JSON.stringify(toJs(fromJs(option.default)))}`);
  if (option.choices) traits.push(`one of ${option.choices.join(', ')}`);
  if (option.aliases) traits.push(`also named ${option.aliases.join(', ')}`);
  return { name, traits, summary: option.summary };
}
