// What lookups share: their options, and the search for their files.
import { parseBoolean } from '../../ansible/booleans';
import { checkLimit } from '../../errors/limits';
import { needText } from '../../python/functions';
import { parseKeyValues } from '../../ansible/keyvalue';
import { parseInteger } from '../../python/numbers';
import { basename, dirname, joinPath, normpath } from '../../python/paths';
import { pyRepr, pyStr } from '../../python/repr';
import type { Value } from '../../python/values';
import { statOf } from '../../sources/files';
import { expandUser } from '../controller';
import { kindOf } from '../foreseen-files';
import type { PluginHost } from '../plugin';
import { TemplateError } from '../templar';

export function booleanOption(value: Value | undefined, name: string, fallback = false): boolean {
  const parsed = value === undefined || value === null ? fallback : parseBoolean(value);
  if (parsed === undefined) throw new TemplateError(`the option '${name}' must be a boolean, not ${pyRepr(value!)}`);
  return parsed;
}

export function integerOption(value: Value | undefined, name: string, fallback: number): number {
  const parsed = value === undefined || value === null ? fallback : parseInteger(pyStr(value), 0);
  if (parsed === undefined) throw new TemplateError(`can't parse ${name}=${pyStr(value!)} as integer`);
  return Number(parsed);
}

/** Splits a term such as `port section=db` into its subject and the keyword options with the term's own laid over them. */
export function withTermOptions<Options extends object>(term: Value, options: Options): [string, Options] {
  const { pairs, rest } = parseKeyValues(needText(term));
  const unknown = [...pairs.keys()].find((key) => !Object.hasOwn(options, key));
  if (unknown !== undefined) throw new TemplateError(`${unknown} is not a valid option`);
  return [pairs.size === 0 ? needText(term) : rest.trim(), { ...options, ...Object.fromEntries(pairs) }];
}

/** The playbook's folder, where commands run and new files go. */
export function baseFolder(host: PluginHost): string {
  const folder = host.variable('playbook_dir');
  return typeof folder === 'string' ? folder : (host.surroundings.searchPath.at(-1) ?? process.cwd());
}

/** Where a name may be, in order: under `subfolder` and then directly in each folder of the search path. */
function candidates(name: string, subfolder: string, host: PluginHost): string[] {
  if (name.startsWith('/') || name.startsWith('~')) return [normpath(expandUser(name))];
  const folders = [...host.surroundings.searchPath, baseFolder(host)].flatMap((folder) => {
    // For a task file one folder down in a role's tasks, a lookup searches the tasks folder instead of that one.
    const parent = dirname(folder);
    if (basename(parent) === 'tasks' && host.variable('role_path'))
      return [joinPath(dirname(parent), subfolder), parent];
    return [joinPath(folder, subfolder), folder];
  });
  return [...new Set(folders.map((folder) => normpath(joinPath(folder, name))))];
}

export function findFile(name: string, subfolder: string, host: PluginHost): string | undefined {
  return candidates(name, subfolder, host).find((path) => kindOf(path, host.surroundings));
}

export function needFile(name: string, subfolder: string, host: PluginHost): string {
  const path = findFile(name, subfolder, host);
  if (path !== undefined && kindOf(path, host.surroundings) !== 'directory') return path;
  const hint =
    path === undefined ? `Searched: ${candidates(name, subfolder, host).join(', ')}` : `${path} is a folder.`;
  throw new TemplateError(`could not locate file in lookup: ${name}`, { hint });
}

export function readFound(name: Value, host: PluginHost): Buffer {
  const path = needFile(pyStr(name), 'files', host);
  checkLimit('lookedUpFile', statOf(path)?.size ?? 0, path);
  const bytes = host.surroundings.readFile(path);
  if (!bytes) throw new TemplateError(`could not read ${path}`);
  return bytes;
}
