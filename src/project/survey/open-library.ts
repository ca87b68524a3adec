// The library of a survey, which has to get past modules that are not installed.
import { join } from 'node:path';
import { Collections } from '../../bridge/collections';
import { ProjectFolders, stemOf } from '../../bridge/folders';
import type { Config } from '../../config/config';
import { isCoreModule } from '../../modules/core-modules';
import { type ModuleDeclaration, defineModule } from '../../modules/module';
import { findNativeModule } from '../../modules/registry';
import { FREE_FORM } from '../../playbook/action';
import { runnerAction, shortAction } from '../../playbook/keywords';
import type { Library } from '../../playbook/loading';
import { isFile } from '../../sources/files';

const ANY_MODULE = defineModule({
  name: '',
  summary: '',
  options: {},
  freeForm: FREE_FORM,
  effects: 'none',
  run: () => ({}),
});

export function isWellKnownModule(name: string): boolean {
  return Boolean(runnerAction(name) ?? findNativeModule(name)) || isCoreModule(shortAction(name));
}

/** A library in which every name is a module. It lists folders, and never loads or runs what is in them. */
export class OpenLibrary implements Library {
  private readonly folders: ProjectFolders;
  private readonly collections: Collections;

  constructor(config: Config) {
    this.folders = new ProjectFolders(config);
    this.collections = new Collections(config, this.folders);
  }

  addFolder(folder: string): void {
    this.folders.add(folder);
  }

  findModule(name: string, collections: readonly string[]): ModuleDeclaration {
    return this.native(name, collections) ?? ANY_MODULE;
  }

  findCollection(name: string): string | undefined {
    return this.collections.find(name);
  }

  moduleNames(): string[] {
    return [];
  }

  explainMissing(): undefined {
    return undefined;
  }

  isInGroup(): boolean {
    return false;
  }

  /** A module of the project's or of a searched collection may take a native one's name, with other options. */
  native(name: string, collections: readonly string[]): ModuleDeclaration | undefined {
    const native = findNativeModule(name);
    const owner = native && this.owningCollection(name, collections);
    if (owner !== undefined) return findNativeModule(`${owner}.${name}`);
    const ownFiles = [...this.folders.files('library'), ...this.folders.files('action_plugins')];
    return ownFiles.some((file) => stemOf(file) === name.replace('ansible.legacy.', '')) ? undefined : native;
  }

  private owningCollection(name: string, collections: readonly string[]): string | undefined {
    if (name.includes('.')) return undefined;
    return collections.find((collection) => {
      const folder = this.findCollection(collection);
      return folder !== undefined && isFile(join(folder, 'plugins', 'modules', `${name}.py`));
    });
  }

  fullName(written: string, collections: readonly string[]): string {
    const name = shortAction(written);
    if (name.includes('.')) return name;
    const isCore = name !== written || isWellKnownModule(name);
    const known = findNativeModule(name)?.collection ?? (isCore ? 'ansible.builtin' : undefined);
    const collection = this.owningCollection(written, collections) ?? known;
    return collection === undefined ? name : `${collection}.${name}`;
  }
}
