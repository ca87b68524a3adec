// Finding a role and reading its folders.
import { basename, join, resolve } from 'node:path';
import { ParseError, type Place, startOf } from '../errors/error';
import { didYouMean } from '../errors/suggest';
import type { Dict, Value } from '../python/values';
import { isDirectory, isFile, sortedNames } from '../sources/files';
import { expandHome } from '../sources/home';
import { DATA_ENDINGS } from '../yaml/data-loader';
import type { LoadingTools, PlayLoading } from './loading';
import { Mapping } from './mapping';
import type { Scope, Written } from './model';
import { MissingSource, readPart } from './observer';

/** The files to read instead of `main`. */
export type EntryFiles = Partial<Record<'tasks' | 'vars' | 'defaults' | 'handlers', string>>;

export interface RoleLocation {
  readonly name: string;
  readonly path: string;
  readonly collection?: string;
}

type FileReading = Pick<LoadingTools, 'loader' | 'observer'>;
type RoleSearch = Pick<PlayLoading, 'folder' | 'config' | 'library'>;

export function locateRole(
  name: string,
  scope: Pick<Scope, 'collections'> & { readonly role?: RoleLocation },
  loading: RoleSearch,
  place: Place,
): RoleLocation {
  const inCollection = locateInCollections(name, scope.collections, loading);
  if (inCollection) return inCollection;
  const siblings = scope.role ? [resolve(scope.role.path, '..')] : [];
  const folders = [
    join(loading.folder, 'roles'),
    ...loading.config.get('DEFAULT_ROLES_PATH'),
    ...siblings,
    loading.folder,
  ];
  const wanted = expandHome(name);
  const path = folders.map((folder) => resolve(folder, wanted)).find(isDirectory);
  if (path && name !== '') return { name: wanted === name ? name : basename(path), path };
  if (name !== '' && isDirectory(wanted)) return { name: basename(resolve(wanted)), path: resolve(wanted) };
  const hint = didYouMean(name, folders.filter(isDirectory).flatMap(sortedNames));
  throw new MissingSource('role', name, `the role '${name}' was not found in ${folders.join(':')}`, { place, hint });
}

function locateInCollections(name: string, searched: readonly string[], loading: RoleSearch): RoleLocation | undefined {
  const fullNames = /^\w+\.\w+\.[\w.]+$/.test(name) ? [name] : searched.map((collection) => `${collection}.${name}`);
  for (const fullName of fullNames) {
    const [namespace, collectionName, ...rest] = fullName.split('.');
    const collection = `${namespace}.${collectionName}`;
    const folder = loading.library.findCollection(collection);
    const path = folder && join(folder, 'roles', ...rest);
    if (path && isDirectory(path)) return { name: rest.join('.'), path, collection };
  }
  return undefined;
}

function endingsFor(entry: string | undefined): string[] {
  return entry === undefined ? [...DATA_ENDINGS, ''] : ['', ...DATA_ENDINGS];
}

function missingEntry(role: RoleLocation, folder: string, entry: string, place: Place): ParseError {
  return new ParseError(`Could not find specified file in role ${role.name}: ${folder}/${entry}`, place);
}

export function roleFile(
  role: RoleLocation,
  folder: string,
  entry: string | undefined,
  place: Place,
): string | undefined {
  const candidates = endingsFor(entry).map((ending) => join(role.path, folder, (entry ?? 'main') + ending));
  const found = candidates.find(isFile);
  if (!found && entry !== undefined) throw missingEntry(role, folder, entry, place);
  return found;
}

export function roleVariables(
  role: RoleLocation,
  folder: 'vars' | 'defaults',
  entry: string | undefined,
  tools: FileReading,
  place: Place,
): Dict[] {
  const { loader } = tools;
  const files = loader.variableFiles(join(role.path, folder), entry ?? 'main', endingsFor(entry));
  if (files.length === 0 && entry !== undefined) throw missingEntry(role, folder, entry, place);
  return files.flatMap(
    (file) => readPart(tools, { kind: 'file', file, holds: 'variables' }, () => loader.loadVariables(file)) ?? [],
  );
}

/** `meta/main.yml`, or another file of that folder. A missing one is empty. */
export function roleMetadata(role: RoleLocation, name: string, tools: FileReading, near: Place): Mapping {
  const file = DATA_ENDINGS.map((ending) => join(role.path, 'meta', name + ending)).find(isFile);
  const empty = new Mapping(new Map(), near);
  if (file === undefined) return empty;
  const read = (): Mapping => {
    const written = { value: tools.loader.load(file) ?? new Map<Value, Value>(), place: startOf(file) };
    return Mapping.of(written, `the metadata of the role ${role.name}`);
  };
  return readPart(tools, { kind: 'file', file, holds: 'metadata' }, read) ?? empty;
}

/** What `meta/argument_specs.yml` or `meta/main.yml` says of a role's arguments. */
export function argumentSpecs(role: RoleLocation, tools: FileReading, near: Place): Written | undefined {
  const inFile = (name: string): Written | undefined => roleMetadata(role, name, tools, near).get('argument_specs');
  return inFile('argument_specs') ?? inFile('main');
}
