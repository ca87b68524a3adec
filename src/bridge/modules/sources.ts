// Gathers a Python module and all of `module_utils` that it imports.
import { join } from 'node:path';
import { isDirectory, isFile, readBytes } from '../../sources/files';
import { CORE, type Collections, type FullName, splitName } from '../collections';
import { COMMON_MARKER } from './conventions';
import ENTRY_PROGRAM from './entry.py';
import { importedNames } from './imports';

export interface SourceFile {
  /** Where it goes below the folder that is put on Python's path. */
  readonly name: string;
  readonly content: Buffer;
  /** The file that it is an exact copy of. */
  readonly origin?: string;
}

export interface Sources {
  /** What every module gets. */
  readonly shared: readonly SourceFile[];
  readonly own: readonly SourceFile[];
}

export interface UtilsSearch {
  readonly collections: Collections;
  /** The project's `module_utils` folders, which come before ansible-core's. */
  readonly folders: readonly string[];
  readonly version: string;
}

const UTILS_NAME = /^(?:ansible|ansible_collections\.(\w+\.\w+)\.plugins)\.module_utils\.(\w+(?:\.\w+)*)$/;

/** What every module gets. From ansible-core 2.19 on, the last three are loaded by name, which no import line shows. */
const ALWAYS_SENT = [
  'basic',
  '_internal._ansiballz._loader',
  '_internal._json._profiles._module_legacy_c2m',
  '_internal._json._profiles._module_legacy_m2c',
];

/** The name under which entry.py is imported. */
export const ENTRY = 'tsible_entry';

/** For each project, by the folders that come before ansible-core's. A role may add one while the play runs. */
const sharedByProject = new WeakMap<Collections, Map<string, Gatherer>>();

/** The same list for every module that searches the same folders. */
export function sharedSources(search: UtilsSearch): readonly SourceFile[] {
  return sharedGatherer(search).finish();
}

/** `importName` is the module's own dotted name, from which its relative imports start. */
export function gatherSources(importName: string, content: Buffer, search: UtilsSearch): Sources {
  const shared = sharedSources(search);
  const gatherer = new Gatherer(search, sharedGatherer(search));
  const text = content.toString('latin1').replace(COMMON_MARKER, 'from ansible.module_utils.basic import *');
  gatherer.addFile(importName, false, Buffer.from(text, 'latin1'));
  return { shared, own: gatherer.finish().filter((file) => !shared.includes(file)) };
}

function sharedGatherer(search: UtilsSearch): Gatherer {
  const known = sharedByProject.get(search.collections) ?? new Map<string, Gatherer>();
  sharedByProject.set(search.collections, known);
  const key = search.folders.join('\0');
  if (!known.has(key)) {
    const gatherer = new Gatherer(search);
    gatherer.addFile(ENTRY, false, Buffer.from(ENTRY_PROGRAM));
    for (const name of ALWAYS_SENT) gatherer.need(`ansible.module_utils.${name}`);
    known.set(key, gatherer);
  }
  return known.get(key)!;
}

class Gatherer {
  private readonly files: Map<string, SourceFile>;
  private readonly asked: Set<string>;
  private finished?: readonly SourceFile[];

  /** It goes on from what `earlier` has gathered. */
  constructor(
    private readonly search: UtilsSearch,
    earlier?: Gatherer,
  ) {
    this.files = new Map(earlier?.files);
    this.asked = new Set(earlier?.asked);
  }

  addFile(importName: string, isPackage: boolean, content: Buffer, origin?: string): void {
    const name = importName.replaceAll('.', '/') + (isPackage ? '/__init__.py' : '.py');
    this.files.set(name, { name, content, origin });
    for (const imported of importedNames(content.toString('latin1'), isPackage ? importName : parentOf(importName))) {
      this.need(imported);
    }
  }

  /** A name that leads to no file is passed over: it may be a function, or an import that is allowed to fail. */
  need(importName: string): void {
    const [, collection = CORE, name] = UTILS_NAME.exec(importName) ?? [];
    if (name === undefined || this.asked.has(importName)) return;
    this.asked.add(importName);
    this.need(parentOf(importName));
    const bases = this.foldersOf(collection).map((folder) => join(folder, ...name.split('.')));
    const origin = bases.flatMap((base) => [join(base, '__init__.py'), `${base}.py`]).find(isFile);
    if (origin) return this.addFile(importName, origin.endsWith('/__init__.py'), readBytes(origin), origin);
    const parent = parentOf(importName).replaceAll('.', '/');
    const isInsideFile = this.files.has(`${parent}.py`);
    if (!isInsideFile && !bases.some(isDirectory)) this.addRedirect(importName, { collection, name });
  }

  /** Gives every folder an `__init__.py`, so that an Ansible installed on the host is never mixed in. */
  finish(): readonly SourceFile[] {
    if (this.finished) return this.finished;
    const version = `__version__ = ${JSON.stringify(this.search.version)}\n`;
    const top = 'ansible/__init__.py';
    if (!this.files.has(top)) this.files.set(top, { name: top, content: Buffer.from(version) });
    for (const path of [...this.files.keys()]) {
      const parts = path.split('/');
      for (let depth = 1; depth < parts.length; depth++) {
        const name = [...parts.slice(0, depth), '__init__.py'].join('/');
        if (!this.files.has(name)) this.files.set(name, { name, content: Buffer.alloc(0) });
      }
    }
    return (this.finished = [...this.files.values()]);
  }

  private foldersOf(collection: string): string[] {
    const own = this.search.collections.pluginFolder(collection, 'module_utils');
    return [...(collection === CORE ? this.search.folders : []), ...(own ? [own] : [])];
  }

  private addRedirect(importName: string, old: FullName): void {
    const { redirect = '' } = this.search.collections.route(old, 'module_utils');
    const target = UTILS_NAME.test(redirect) ? redirect : importNameOf(splitName(redirect));
    if (!target) return;
    const forwarder = `import sys\nimport ${target} as target\nsys.modules[__name__] = target\n`;
    this.addFile(importName, true, Buffer.from(forwarder));
  }
}

function importNameOf(full: FullName | undefined): string | undefined {
  if (!full) return undefined;
  const root = full.collection === CORE ? 'ansible' : `ansible_collections.${full.collection}.plugins`;
  return `${root}.module_utils.${full.name}`;
}

function parentOf(importName: string): string {
  return importName.slice(0, importName.lastIndexOf('.'));
}
