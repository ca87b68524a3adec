// Which vars plugins a project has, in their order, and what each gives.
import { TsibleError } from '../errors/error';
import { type Dict, type Value, dictOf } from '../python/values';
import { readBytes } from '../sources/files';
import { Missing } from './collections';
import type { PluginFinder } from './plugins/finder';
import { type PluginFile, findPlugin, projectPlugins, usable } from './plugins/named';
import type { BridgedProject } from './python/command';

export type Stage = 'inventory' | 'task';

export interface VarsEntity {
  readonly name: string;
  readonly vars: Dict;
  /** Only a host has these. */
  readonly groups?: readonly VarsEntity[];
}

export interface VarsPlugin {
  readonly stages: readonly Stage[];
  /** Absent for `host_group_vars`, which the inventory does itself. */
  readonly read?: (folder: string, entities: readonly VarsEntity[]) => Dict;
}

export interface WantedPlugin {
  readonly name: string;
  readonly found: PluginFile | Missing;
  /** A setting names it, as against one that loads by itself. */
  readonly isEnabled: boolean;
}

const NATIVE = /^(ansible\.(builtin|legacy)\.)?host_group_vars$/;
/** Spares starting Python to ask. */
const WAITS_TO_BE_ENABLED = /^\s+REQUIRES_(ENABLED|WHITELIST)\s*=\s*True\b/m;

export class VarsPlugins {
  private loaded?: { readonly files: readonly string[]; readonly plugins: readonly VarsPlugin[] };

  constructor(
    private readonly project: BridgedProject,
    private readonly finder: PluginFinder,
  ) {}

  /** The last one wins. It is the same array until a folder brings more of them. */
  list(): readonly VarsPlugin[] {
    const files = this.project.folders.files('vars_plugins');
    if (this.loaded?.files !== files) {
      this.loaded = { files, plugins: this.inOrder().flatMap((wanted) => this.load(wanted)) };
    }
    return this.loaded.plugins;
  }

  /** Those in Python that would load, judged without loading any. */
  wanted(): WantedPlugin[] {
    return this.inOrder().filter((wanted) => wanted !== 'native');
  }

  /** Those that load by themselves, then those of `vars_plugins_enabled`. */
  private inOrder(): (WantedPlugin | 'native')[] {
    const { folders } = this.project;
    const own = projectPlugins(folders, 'vars');
    const names = folders.config.get('VARIABLE_PLUGINS_ENABLED').map((name) => name.replace(/^ansible\.legacy\./, ''));
    const selfLoading = own
      .filter(({ name }) => folders.config.semantics.runsSelfLoadingVarsFirst || !names.includes(name))
      .filter(({ path }) => !WAITS_TO_BE_ENABLED.test(readBytes(path).toString()))
      .map((file) => ({ name: file.name, found: usable(file), isEnabled: false }));
    const enabled = names.map((name) => {
      const isNative = NATIVE.test(name) && !own.some((file) => file.name === name);
      return isNative ? 'native' : { name, found: findPlugin(this.project, 'vars', name), isEnabled: true };
    });
    return [...selfLoading, ...enabled];
  }

  /** Without one of its plugins a run could write wrong values, so it stops. */
  private load(wanted: WantedPlugin | 'native'): VarsPlugin[] {
    if (wanted === 'native')
      return [{ stages: this.stagesOf(this.project.folders.config.get('HOST_GROUP_VARS_STAGE')) }];
    const { name, found, isEnabled } = wanted;
    if (found instanceof Missing) {
      const hint = found.advice ?? 'It is in no vars_plugins folder. Correct vars_plugins_enabled.';
      throw new TsibleError(`the vars plugin '${name}' cannot be loaded`, { code: 'plugin', hint });
    }
    const described = this.ask(found, 'describe');
    const loadsByItself = !found.name.includes('.') && described.get('needsEnabling') !== true;
    const hasRunAlready = loadsByItself && this.project.folders.config.semantics.runsSelfLoadingVarsFirst;
    if (isEnabled ? hasRunAlready : !loadsByItself) return [];
    const stages = this.stagesOf(described.get('stage') ?? undefined);
    return [{ stages, read: (folder, entities) => this.ask(found, 'read', folder, entities) }];
  }

  private stagesOf(own: Value | undefined): Stage[] {
    if (own === 'all') return ['inventory', 'task'];
    if (own === 'inventory' || own === 'task') return [own];
    return [this.project.folders.config.get('RUN_VARS_PLUGINS') === 'start' ? 'inventory' : 'task'];
  }

  private ask(plugin: PluginFile, what: string, folder?: string, entities: readonly VarsEntity[] = []): Dict {
    const fields = { job: 'vars_plugins', do: what, folder };
    return this.finder.python().askPlugin(plugin, fields, { entities: entities.map(describeEntity) }) as Dict;
  }
}

function describeEntity({ name, vars, groups }: VarsEntity): Dict {
  return dictOf({ name, vars, isHost: groups !== undefined, groups: groups?.map(describeEntity) });
}
