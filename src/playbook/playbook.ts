import { dirname, join, resolve } from 'node:path';
import { ParseError, type Place, TsibleError } from '../errors/error';
import { pyStr } from '../python/repr';
import { isFile } from '../sources/files';
import { expandHome } from '../sources/home';
import { joinVariables } from '../yaml/places';
import { runnerAction } from './keywords';
import type { LoadingTools } from './loading';
import { Mapping, itemsOf } from './mapping';
import type { Play, Playbook } from './model';
import { type Imported, readPlay } from './play';
import { EMPTY_SCOPE, innerScope } from './scope';

/** Reads a playbook with everything that it imports. Any fault of structure is thrown here. */
export function loadPlaybook(name: string, tools: LoadingTools): Playbook {
  const file = findPlaybook(name, process.cwd(), tools);
  return { name, plays: readPlays(file, { scope: EMPTY_SCOPE, vars: new Map() }, [], tools) };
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
  if (!found) throw new TsibleError(`the playbook: ${name} could not be found`, { place });
  return found;
}

function readPlays(file: string, imported: Imported, importers: readonly string[], tools: LoadingTools): Play[] {
  const folder = dirname(file);
  tools.library.addFolder(folder);
  const place = { file, line: 1, column: 1 };
  const scope = { ...imported.scope, collections: [...owningCollection(file), ...imported.scope.collections] };
  const entries = itemsOf({ value: tools.loader.load(file), place }, 'a playbook');
  if (entries.length === 0) throw new ParseError('a playbook must contain at least one play', place);
  return entries.flatMap((entry) => {
    const mapping = Mapping.of(entry, 'a play');
    const importKey = mapping.keys().find((key) => runnerAction(key) === 'import_playbook');
    if (importKey === undefined) return [readPlay(mapping, { ...imported, scope }, folder, tools)];
    return importPlays(mapping, importKey, imported, [...importers, file], tools);
  });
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
