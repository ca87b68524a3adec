// From a module's name to what runs it: the project's own file, a native module, or one that Ansible installed.
import { dirname, extname, join } from 'node:path';
import { didYouMean } from '../../errors/suggest';
import type { ModuleDeclaration } from '../../modules/module';
import { findNativeModule, nativeModules } from '../../modules/registry';
import { isFile, readBytes } from '../../sources/files';
import { declareAction } from '../actions/declare';
import { CORE, type Collections, type FullName, Missing, splitName } from '../collections';
import { type ProjectFolders, codeFiles, stemOf } from '../folders';
import { INSTALL_ANSIBLE, findInstallation } from '../installation';
import { isJavaScript } from '../javascript';
import { type PluginFile, installedPlugin, projectPlugins, usable } from '../plugins/named';
import { isAllAction, isPartAction, withoutAction } from './actions';
import { conventionOf, shebangOf } from './conventions';
import { declareProgram } from './declare';
import { declareJavaScript } from './javascript';
import type { Program } from './program';
import type { UtilsSearch } from './sources';

export interface FoundModule {
  readonly module: ModuleDeclaration;
  /** Absent for a native module. */
  readonly path?: string;
  readonly program?: Program;
}

type Search = FoundModule | Missing;

const LEGACY = 'ansible.legacy';

export class ModuleFinder {
  private readonly byName = new Map<string, Search>();
  /** One declaration for a file, however it is named, since `module_defaults` compares them. */
  private readonly byPath = new Map<string, Search>();
  private behindActions?: ModuleFinder;

  constructor(
    private readonly folders: ProjectFolders,
    private readonly collections: Collections,
    private readonly seesActions = true,
  ) {}

  /** For when the project has gained a folder. */
  forget(): void {
    this.byName.clear();
    this.behindActions?.forget();
  }

  /** `searched` is the `collections` keyword. */
  find(name: string, searched: readonly string[]): Search {
    const key = searched.length === 0 ? name : `${name} ${searched.join(' ')}`;
    let found = this.byName.get(key);
    if (!found) this.byName.set(key, (found = this.search(name, searched)));
    return found;
  }

  /** The module that an action plugin means by a name, which may be the plugin's own. */
  findBehindAction(name: string, searched: readonly string[]): Search {
    this.behindActions ??= new ModuleFinder(this.folders, this.collections, false);
    return this.behindActions.find(name, searched);
  }

  /** Ansible's own module of a name, passing over the native one. */
  findInstalled(name: FullName): Search {
    return this.collections.resolve<FoundModule>(name, 'modules', () => undefined, this.inCollection);
  }

  /** The short names of the project's and ansible-core's modules. */
  names(): string[] {
    const core = this.collections.pluginFolder(CORE, 'modules');
    return [...this.folders.files('library'), ...(core ? codeFiles(core) : [])].map(stemOf);
  }

  /** The short names of the project's modules that are Python files. */
  pythonNames(): Set<string> {
    return new Set(
      this.folders
        .files('library')
        .filter((path) => path.endsWith('.py'))
        .map(stemOf),
    );
  }

  /** Where `module_utils` are found. Nothing without Ansible. */
  utilsSearch(): UtilsSearch | undefined {
    const version = findInstallation()?.version;
    if (version === undefined) return undefined;
    return { collections: this.collections, folders: this.folders.folders('module_utils'), version };
  }

  private search(written: string, searched: readonly string[]): Search {
    const full = splitName(written);
    if (full) return this.searchIn(full);
    if (!/^[\w-]+$/.test(written)) return new Missing();
    let advice: string | undefined;
    for (const collection of searched) {
      if (cannotShadow(collection, written)) continue;
      const found = this.searchIn({ collection, name: written });
      if (!(found instanceof Missing) || found instanceof Refused) return found;
      advice ??= found.advice;
    }
    const found = this.searchIn({ collection: LEGACY, name: written });
    return found instanceof Missing && found.advice === undefined ? new Missing(advice) : found;
  }

  private searchIn({ collection, name }: FullName): Search {
    const own = collection === LEGACY ? this.inProject(name) : undefined;
    const start = { collection: collection === LEGACY ? CORE : collection, name };
    return own ?? this.collections.resolve(start, 'modules', native, this.inCollection);
  }

  private inProject(name: string): Search | undefined {
    const action = projectPlugins(this.folders, 'action').find((plugin) => plugin.name === name);
    if (action && this.seesActions) return this.declareAction(name, undefined, usable(action));
    const path = chooseFile(this.folders.files('library'), name);
    if (!path) return undefined;
    const content = readBytes(path);
    if (isJavaScript(path) && shebangOf(content).length === 0) {
      return this.once(path, () => ({ module: declareJavaScript(name, path), path }));
    }
    const isUnused = isAllAction(name) || (path.endsWith('.ps1') && native(name));
    return isUnused ? undefined : this.declare(name, path, `ansible.modules.${name.replaceAll('-', '_')}`, true);
  }

  private readonly inCollection = (full: FullName, folder: string): Search => {
    const { collection, name } = full;
    const isCore = collection === CORE;
    const relative = name.replaceAll('.', '/');
    const actionFile = join(this.collections.pluginFolder(collection, 'action')!, `${relative}.py`);
    const routed = this.collections.route(full, 'modules').action ?? this.collections.route(full, 'action').redirect;
    const hasAction = routed !== undefined || isFile(actionFile);
    if (hasAction && name.startsWith('win_')) return this.declareForWindows(name, actionFile);
    if (hasAction && this.seesActions && !(isCore && isPartAction(name))) {
      const target = routed === undefined ? full : (splitName(routed) ?? { collection, name: routed });
      return this.declareAction(name, collection, installedPlugin(this.collections, 'action', target));
    }
    const base = join(folder, relative);
    const shortName = name.split('.').at(-1)!;
    const neighbours = isFile(`${base}.py`) && !isFile(`${base}.ps1`) ? [`${base}.py`] : codeFiles(dirname(base));
    const path = chooseFile(neighbours, shortName, (file) => conventionOf(file, readBytes(file)) !== 'key-value');
    if (!path) return new Missing(isCore ? undefined : didYouMean(shortName, neighbours.map(stemOf)));
    const root = isCore ? 'ansible' : `ansible_collections.${collection}.plugins`;
    return this.declare(shortName, path, `${root}.modules.${name}`, isCore);
  };

  private declare(name: string, path: string, importName: string, hasCoreAction: boolean): Search {
    return this.once(path, () => {
      const content = readBytes(path);
      const convention = conventionOf(path, content);
      const installation = convention === 'python' ? findInstallation() : undefined;
      if (convention === 'python' && !installation) {
        return new Refused(`${path} imports Ansible's module_utils. ${INSTALL_ANSIBLE}`);
      }
      const utils = installation && ((): UtilsSearch => this.utilsSearch()!);
      const { config } = this.folders;
      const syslog = { facility: config.get('DEFAULT_SYSLOG_FACILITY'), isOff: config.get('DEFAULT_NO_TARGET_SYSLOG') };
      const program = { name, path, content, convention, importName, syslog, utils };
      const module = declareProgram(program, hasCoreAction ? (args) => withoutAction(name, args) : undefined);
      return { module, path, program };
    });
  }

  private declareAction(name: string, collection: string | undefined, plugin: PluginFile | Missing): Search {
    if (plugin instanceof Missing) return new Refused(plugin.advice ?? `The action plugin of '${name}' was not found.`);
    const { path } = plugin;
    return this.once(`${name} ${path}`, () => ({ module: declareAction(name, collection, plugin), path }));
  }

  /** Many roles hold tasks for Windows that other hosts skip, so these fail only when they are reached. */
  private declareForWindows(name: string, path: string): Search {
    return this.once(path, () => {
      const program: Program = { name, path, content: Buffer.alloc(0), convention: 'powershell', importName: '' };
      return { module: declareProgram(program), path, program };
    });
  }

  private once(path: string, make: () => Search): Search {
    if (!this.byPath.has(path)) this.byPath.set(path, make());
    return this.byPath.get(path)!;
  }
}

/** It exists but cannot be used, so the search must not go on to another module of that name. */
export class Refused extends Missing {}

function native(name: string): FoundModule | undefined {
  const module = findNativeModule(name);
  return module && { module };
}

/** The collections that native modules come from reuse no other's names, so Python need not start to find them. */
function cannotShadow(collection: string, name: string): boolean {
  if (!findNativeModule(name) || findNativeModule(`${collection}.${name}`)) return false;
  return nativeModules().some((module) => module.collection === collection);
}

/**
 * The file for a name, in the first folder that has one. Python comes first there and PowerShell last, unless
 * `isCode` shows that the Python file only holds the documentation of another.
 */
function chooseFile(files: readonly string[], name: string, isCode?: (file: string) => boolean): string | undefined {
  const named = files.filter((file) => stemOf(file) === name);
  const [first] = named;
  // A leading underscore marks a module as deprecated.
  if (first === undefined) return files.find((file) => stemOf(file) === `_${name}` && !findNativeModule(name));
  const rank = (file: string): number => {
    if (extname(file) === '.py') return named.length === 1 || (isCode?.(file) ?? true) ? 0 : 3;
    return extname(file) === '.ps1' ? 2 : 1;
  };
  return named.filter((file) => dirname(file) === dirname(first)).sort((left, right) => rank(left) - rank(right))[0];
}
