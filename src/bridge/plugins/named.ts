// Plugins that are one file each and go by its name: action, vars, callback and cache plugins.
import { join } from 'node:path';
import { isFile } from '../../sources/files';
import { CORE, type Collections, type FullName, Missing, splitName } from '../collections';
import { type ProjectFolders, stemOf } from '../folders';
import { INSTALL_ANSIBLE, findInstallation } from '../installation';

export type FileKind = 'action' | 'vars' | 'callback' | 'cache';

export interface PluginFile {
  readonly kind: FileKind;
  /** The name by which Ansible loads it. */
  readonly name: string;
  readonly path: string;
}

interface Places {
  readonly folders: ProjectFolders;
  readonly collections: Collections;
}

/** The plugins beside playbooks, in roles and in the configured folders. Of two with one name, the first counts. */
export function projectPlugins(folders: ProjectFolders, kind: FileKind): PluginFile[] {
  const paths = folders.files(`${kind}_plugins`).filter((path) => path.endsWith('.py'));
  const all = paths.map((path) => ({ kind, name: stemOf(path), path }));
  return all.filter(({ name }, index) => all.findIndex((other) => other.name === name) === index);
}

export function findPlugin({ folders, collections }: Places, kind: FileKind, written: string): PluginFile | Missing {
  const name = written.replace(/^ansible\.legacy\./, '');
  const own = projectPlugins(folders, kind).find((plugin) => plugin.name === name);
  if (own) return usable(own);
  if (!splitName(name) && !/^[\w-]+$/.test(name)) return new Missing();
  return installedPlugin(collections, kind, splitName(name) ?? { collection: CORE, name });
}

export function installedPlugin(collections: Collections, kind: FileKind, start: FullName): PluginFile | Missing {
  const inFolder = ({ collection, name }: FullName, folder: string): PluginFile | Missing => {
    const path = `${join(folder, ...name.split('.'))}.py`;
    return isFile(path) ? usable({ kind, name: `${collection}.${name}`, path }) : new Missing();
  };
  return collections.resolve<PluginFile>(start, kind, () => undefined, inFolder);
}

export function usable(plugin: PluginFile): PluginFile | Missing {
  return findInstallation() ? plugin : new Missing(`${plugin.path} is written against Ansible. ${INSTALL_ANSIBLE}`);
}
