// From the name of a filter, test or lookup to the file of the project's or of a collection's that has it.
import { join } from 'node:path';
import { TsibleError } from '../../errors/error';
import { didYouMean } from '../../errors/suggest';
import type { Keywords } from '../../python/values';
import { isFile, readBytes } from '../../sources/files';
import { applyPlugin } from '../../templating/dispatch';
import type { PluginHost, PluginKind } from '../../templating/plugin';
import { builtinNames, findBuiltin } from '../../templating/registry';
import type { PluginFunction, TemplatePlugins } from '../../templating/templar';
import { CORE, type Collections, type FullName, Missing, splitName } from '../collections';
import { type ProjectFolders, codeFiles, stemOf } from '../folders';
import { INSTALL_ANSIBLE, findInstallation } from '../installation';
import { isJavaScript } from '../javascript';
import type { BridgedProject } from '../python/command';
import { javaScriptPlugin } from './javascript';
import type { PythonFile, PythonPlugin, PythonPlugins } from './python';

export interface FoundPlugin {
  readonly run: PluginFunction;
  /** Absent when a redirect led to a built-in one. */
  readonly path?: string;
}

type Search = FoundPlugin | Missing;

const LEGACY = /^ansible\.legacy\./;

export class PluginFinder implements TemplatePlugins {
  private readonly found = new Map<string, Search>();
  private readonly overriding = new Map<string, Search | undefined>();
  private readonly texts = new Map<string, string>();
  private started?: PythonPlugins;
  private readonly folders: ProjectFolders;
  private readonly collections: Collections;

  constructor(private readonly project: BridgedProject) {
    this.folders = project.folders;
    this.collections = project.collections;
  }

  /** For when the project has gained a folder. */
  forget(): void {
    this.found.clear();
    this.overriding.clear();
  }

  close(): void {
    this.started?.close();
  }

  find(kind: PluginKind, name: string): PluginFunction | undefined {
    const found = this.locate(kind, name);
    return found instanceof Missing ? undefined : found.run;
  }

  overrides(kind: PluginKind, name: string): boolean {
    if (this.folders.files(`${kind}_plugins`).length === 0) return false;
    const key = `${kind} ${name}`;
    if (!this.overriding.has(key)) this.overriding.set(key, this.inProject(kind, name.replace(LEGACY, ''), true));
    const found = this.overriding.get(key);
    return found !== undefined && !(found instanceof Missing);
  }

  explainMissing(kind: PluginKind, name: string): string | undefined {
    const found = this.locate(kind, name);
    return found instanceof Missing ? found.advice : undefined;
  }

  locate(kind: PluginKind, name: string): Search {
    const key = `${kind} ${name}`;
    let found = this.found.get(key);
    if (!found) this.found.set(key, (found = this.search(kind, name.replace(LEGACY, ''))));
    return found;
  }

  private search(kind: PluginKind, name: string): Search {
    const full = splitName(name);
    const own = full ? undefined : this.inProject(kind, name, false);
    if (own && !(own instanceof Missing)) return own;
    if (!full && !/^[\w-]+$/.test(name)) return own ?? new Missing();
    const found = this.collections.resolve<FoundPlugin>(
      full ?? { collection: CORE, name },
      kind,
      (fullName) => builtin(kind, fullName),
      (target, folder) => this.inCollection(kind, target, folder),
    );
    if (!(found instanceof Missing)) return found;
    const suggestion = full || findInstallation() ? undefined : didYouMean(name, builtinNames(kind));
    return own ?? (suggestion ? new Missing(suggestion) : found);
  }

  /** With `quickly`, a file is loaded only if its text names the plugin, so that a built-in one starts no Python. */
  private inProject(kind: PluginKind, name: string, quickly: boolean): Search | undefined {
    if (splitName(name)) return undefined;
    const files = this.folders.files(`${kind}_plugins`);
    for (const path of files.filter(isJavaScript)) {
      if (quickly && !this.textOf(path).includes(name)) continue;
      const run = javaScriptPlugin(kind, name, path);
      if (run) return { run, path };
    }
    const inPython = files.filter((path) => path.endsWith('.py'));
    if (kind !== 'lookup') {
      const candidates = inPython.map((path) => ({ path }));
      return this.amongPython(kind, name, candidates, quickly);
    }
    const path = inPython.find((file) => stemOf(file) === name);
    if (!path) return undefined;
    if (!findInstallation()) return new Missing(`${path} is written against Ansible. ${INSTALL_ANSIBLE}`);
    return this.inPython({ kind, name, path });
  }

  private inCollection(kind: PluginKind, { collection, name }: FullName, folder: string): Search {
    const root = collection === CORE ? `ansible.plugins.${kind}` : `ansible_collections.${collection}.plugins.${kind}`;
    if (!findInstallation()) return new Missing(`A collection's plugins need Ansible. ${INSTALL_ANSIBLE}`);
    const parts = name.split('.');
    const ownName = parts.pop()!;
    const paths = codeFiles(join(folder, ...parts)).filter((path) => path.endsWith('.py'));
    const fileOf = (path: string): PythonFile => ({ path, importName: [root, ...parts, stemOf(path)].join('.') });
    const unknown = new Missing(collection === CORE ? undefined : didYouMean(ownName, paths.map(stemOf)));
    if (kind !== 'lookup') return this.amongPython(kind, ownName, paths.map(fileOf), collection === CORE) ?? unknown;
    const path = join(folder, ...parts, `${ownName}.py`);
    return isFile(path) ? this.inPython({ kind, name: `${collection}.${name}`, ...fileOf(path) }) : unknown;
  }

  /** As in Ansible, a file that cannot be loaded matters only if the plugin is in no other. */
  private amongPython(kind: PluginKind, name: string, files: PythonFile[], quickly: boolean): Search | undefined {
    const word = name.replace(/\W/g, '\\$&');
    const mention = new RegExp(`["']${word}["']|\\b${word}\\s*=|\\bdef ${word}\\b`);
    const likely = files.filter(({ path }) => mention.test(this.textOf(path)));
    let fault: Missing | undefined;
    for (const file of new Set(quickly ? likely : [...likely, ...files])) {
      try {
        if (this.python().namesIn(kind, file).includes(name)) return this.inPython({ kind, name, ...file });
      } catch (error) {
        if (!(error instanceof TsibleError)) throw error;
        const matters = likely.includes(file) || file.importName === undefined;
        if (matters) fault ??= new Missing(`${error.message}. ${error.hint ?? ''}`.trim());
      }
    }
    return fault;
  }

  private inPython(plugin: PythonPlugin): FoundPlugin {
    return { path: plugin.path, run: (args, keywords, templar) => this.python().call(plugin, args, keywords, templar) };
  }

  python(): PythonPlugins {
    const { PythonPlugins } = require('./python') as typeof import('./python');
    return (this.started ??= new PythonPlugins(this.project));
  }

  private textOf(path: string): string {
    if (!this.texts.has(path)) this.texts.set(path, readBytes(path).toString());
    return this.texts.get(path)!;
  }
}

function builtin(kind: PluginKind, name: string): FoundPlugin | undefined {
  const plugin = findBuiltin(kind, name);
  if (!plugin) return undefined;
  return {
    run: (args, keywords, templar) => {
      const [input = null, ...rest] = kind === 'lookup' ? [args] : args;
      return applyPlugin(plugin, input, rest, keywords as Keywords, templar as PluginHost);
    },
  };
}
