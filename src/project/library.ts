import { actionGroups } from '../bridge/action-groups';
import { Collections, Missing } from '../bridge/collections';
import { ProjectFolders } from '../bridge/folders';
import { findInstallation } from '../bridge/installation';
import { ModuleFinder, Refused } from '../bridge/modules/finder';
import { PluginFinder } from '../bridge/plugins/finder';
import type { BridgedProject } from '../bridge/python/command';
import { VarsPlugins } from '../bridge/vars-plugins';
import type { Config } from '../config/config';
import type { Place } from '../errors/error';
import { didYouMean } from '../errors/suggest';
import { isCoreModule } from '../modules/core-modules';
import type { ModuleDeclaration } from '../modules/module';
import { nativeModules } from '../modules/registry';
import { runnerActionNames, shortAction } from '../playbook/keywords';
import type { Library } from '../playbook/loading';

/** Modules of collections whose names must not be taken for a misspelling of a native one. */
const NEAR_NATIVE_NAMES = ['archive', 'at', 'mail', 'win_find'];

/** The modules, plugins and collections that a project can use. */
export class ProjectLibrary implements Library {
  readonly modules: ModuleFinder;
  readonly plugins: PluginFinder;
  readonly varsPlugins: VarsPlugins;
  readonly bridged: BridgedProject;
  private readonly folders: ProjectFolders;
  private readonly collections: Collections;

  constructor(
    config: Config,
    private readonly warn: (message: string, place?: Place) => void,
    /** The calling program's own modules. */
    private readonly given: readonly ModuleDeclaration[] = [],
    run: Pick<BridgedProject, 'secrets' | 'isDryRun'> = { secrets: [], isDryRun: false },
  ) {
    this.folders = new ProjectFolders(config);
    this.collections = new Collections(config, this.folders);
    this.modules = new ModuleFinder(this.folders, this.collections);
    this.bridged = { ...run, folders: this.folders, collections: this.collections };
    this.plugins = new PluginFinder(this.bridged);
    this.varsPlugins = new VarsPlugins(this.bridged, this.plugins);
  }

  addFolder(folder: string): void {
    if (this.folders.add(folder).length === 0) return;
    this.modules.forget();
    this.plugins.forget();
  }

  findModule(name: string, collections: readonly string[]): ModuleDeclaration | undefined {
    const given = this.given.find((module) => module.name === name);
    if (given) return given;
    const found = this.modules.find(name, collections);
    return found instanceof Missing ? undefined : found.module;
  }

  moduleNames(): string[] {
    return [...[...this.given, ...nativeModules()].map((module) => module.name), ...this.modules.names()];
  }

  explainMissing(name: string, collections: readonly string[]): string | undefined {
    const found = this.modules.find(name, collections);
    if (!(found instanceof Missing)) return undefined;
    const mayBeSlip = !(found instanceof Refused) && !findInstallation();
    return (mayBeSlip ? this.likelySlip(name) : undefined) ?? found.advice;
  }

  excusesMissing(name: string, collections: readonly string[], place: Place): boolean {
    const found = this.modules.find(name, collections);
    if (!(found instanceof Missing)) return false;
    const mayExist = found instanceof Refused || (!findInstallation() && !this.likelySlip(name));
    if (!mayExist) return false;
    const message = `The module '${name}' cannot be run, so this task fails unless it is skipped.`;
    this.warn([message, found.advice].filter(Boolean).join(' '), place);
    return true;
  }

  /** Without Ansible every unknown name might be one of its modules, but a near miss is likelier a slip of the finger. */
  private likelySlip(name: string): string | undefined {
    const short = shortAction(name);
    if (isCoreModule(short) || NEAR_NATIVE_NAMES.includes(short)) return undefined;
    return didYouMean(short, [...this.moduleNames(), ...runnerActionNames()]);
  }

  findCollection(name: string): string | undefined {
    return this.collections.find(name);
  }

  /** Whether a module's collection lists it in an action group, whichever collection's name the group goes by. */
  isInGroup({ name, collection }: ModuleDeclaration, group: string): boolean {
    const folder = collection === undefined ? undefined : this.findCollection(collection);
    if (folder === undefined) return false;
    const members = actionGroups(folder).get(group.split('.').at(-1)!) ?? [];
    return members.includes(name) || members.includes(`${collection}.${name}`);
  }

  /** Ends the plugins' Python, if it was started. */
  close(): void {
    this.plugins.close();
  }
}
