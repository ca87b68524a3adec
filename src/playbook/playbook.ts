import { dirname, join, resolve } from 'node:path';
import { ParseError, type Place, startOf } from '../errors/error';
import { pyStr } from '../python/repr';
import type { Dict } from '../python/values';
import { isFile } from '../sources/files';
import { expandHome } from '../sources/home';
import { joinVariables } from '../yaml/places';
import { runnerAction } from './keywords';
import type { LoadingTools } from './loading';
import { Mapping, itemsOf } from './mapping';
import type { Play, Playbook, Written } from './model';
import { MissingSource, readPart, section } from './observer';
import { type Imported, readPlay } from './play';
import { EMPTY_SCOPE, innerScope } from './scope';

/** Reads a playbook with everything that it imports. Any fault of structure is thrown here, or goes to the observer. */
export function loadPlaybook(name: string, tools: LoadingTools): Playbook {
  const file = findPlaybook(name, process.cwd(), tools);
  return { name, file, plays: readPlays(file, { scope: EMPTY_SCOPE, vars: new Map() }, [], tools) };
}

export function findPlaybook(
  name: string,
  folder: string,
  tools: Pick<LoadingTools, 'library'>,
  place?: Place,
): string {
  const [, collection, rest] = /^(\w+\.\w+)\.([\w.]+)$/.exec(name) ?? [];
  const installed = collection && tools.library.findCollection(collection);
  const inCollection = installed
    ? ['.yml', '.yaml'].map((end) => join(installed, 'playbooks', ...rest!.split('.')) + end)
    : [];
  const found = [resolve(folder, expandHome(name)), ...inCollection].find(isFile);
  if (!found) throw new MissingSource('playbook', name, `the playbook: ${name} could not be found`, { place });
  return found;
}

function readPlays(file: string, imported: Imported, importers: readonly string[], tools: LoadingTools): Play[] {
  const folder = dirname(file);
  tools.library.addFolder(folder);
  const scope = { ...imported.scope, collections: [...owningCollection(file), ...imported.scope.collections] };
  const readEntry = (entry: Written): Play[] | Play | undefined => {
    const mapping = Mapping.of(entry, 'a play');
    const importKey = importedPlaybookKey(mapping.dict);
    if (importKey !== undefined) return importPlays(mapping, importKey, imported, [...importers, file], tools);
    return readPart(tools, { kind: 'play', mapping }, () => readPlay(mapping, { ...imported, scope }, folder, tools));
  };
  const read = (): Play[] => {
    const entries = itemsOf({ value: tools.loader.load(file), place: startOf(file) }, 'a playbook');
    if (entries.length === 0) throw new ParseError('a playbook must contain at least one play', startOf(file));
    return entries.flatMap((entry) => readPart(tools, section(entry.place), () => readEntry(entry)) ?? []);
  };
  return readPart(tools, { kind: 'file', file, holds: 'playbook' }, read) ?? [];
}

export function importedPlaybookKey(entry: Dict): string | undefined {
  return [...entry.keys()].map(pyStr).find((key) => runnerAction(key) === 'import_playbook');
}

/** A collection's playbook names that collection's roles and modules by their short names. */
function owningCollection(file: string): string[] {
  const [, namespace, name] = /\/ansible_collections\/(\w+)\/(\w+)\/playbooks\//.exec(file) ?? [];
  return name === undefined ? [] : [`${namespace}.${name}`];
}

function importPlays(
  entry: Mapping,
  key: string,
  outer: Imported,
  importers: readonly string[],
  tools: LoadingTools,
): Play[] {
  entry.checkKeywords('PlaybookInclude', (other) => other === key);
  const written = entry.get(key);
  if (!written) throw new ParseError('import_playbook needs the name of a playbook', entry.placeOf(key));
  const folder = dirname(importers.at(-1)!);
  const vars = joinVariables([entry.variables(), outer.vars]);
  const position = { play: { folder, vars, varsFiles: [] }, roles: [], scope: EMPTY_SCOPE };
  const name = pyStr(tools.renderEarly(written.value, position)).trim();
  const file = findPlaybook(name, folder, tools, written.place);
  if (importers.includes(file)) {
    throw new ParseError(`a playbook imports itself: ${[...importers, file].join(' -> ')}`, written.place);
  }
  return readPlays(file, { scope: innerScope(outer.scope, entry, { withVars: false }), vars }, importers, tools);
}
