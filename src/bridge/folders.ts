// The folders in which a project keeps modules and plugins of its own.
import { readdirSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import type { Config } from '../config/config';
import { isDirectory, isFile, sortedNames } from '../sources/files';

const CONFIGURED = {
  library: 'DEFAULT_MODULE_PATH',
  module_utils: 'DEFAULT_MODULE_UTILS_PATH',
  filter_plugins: 'DEFAULT_FILTER_PLUGIN_PATH',
  test_plugins: 'DEFAULT_TEST_PLUGIN_PATH',
  lookup_plugins: 'DEFAULT_LOOKUP_PLUGIN_PATH',
  action_plugins: 'DEFAULT_ACTION_PLUGIN_PATH',
  cache_plugins: 'DEFAULT_CACHE_PLUGIN_PATH',
  callback_plugins: 'DEFAULT_CALLBACK_PLUGIN_PATH',
  vars_plugins: 'DEFAULT_VARS_PLUGIN_PATH',
  collections: undefined,
} as const;

export type FolderKind = keyof typeof CONFIGURED;

const NOT_CODE = /^[.#]|^__init__\.|(\.(pyc|pyo|swp|bak|orig|rpm|md|txt|rst|ya?ml|ini|cfg|json|map|d\.ts)|~)$/;
/** How far below a configured folder Ansible looks. */
const CONFIGURED_DEPTH = 2;

export class ProjectFolders {
  private readonly seen = new Set<string>();
  private readonly added = new Map<FolderKind, string[]>();
  private readonly listed = new Map<FolderKind, readonly string[]>();

  constructor(readonly config: Config) {}

  /** Takes note of a playbook's or a role's folder, with one listing. Gives the kinds that it newly brings. */
  add(folder: string): FolderKind[] {
    if (this.seen.has(folder)) return [];
    this.seen.add(folder);
    const kinds = namesIn(folder).filter((name): name is FolderKind => Object.hasOwn(CONFIGURED, name));
    const present = kinds.filter((kind) => isDirectory(join(folder, kind)));
    for (const kind of present) {
      this.added.set(kind, [...(this.added.get(kind) ?? []), join(folder, kind)]);
      this.listed.delete(kind);
    }
    return present;
  }

  /** The playbooks' and roles' folders that have brought something. */
  owners(): string[] {
    const brought = new Set([...this.added.values()].flat().map((folder) => dirname(folder)));
    return [...this.seen].filter((folder) => brought.has(folder));
  }

  /** In the order in which they are searched. */
  folders(kind: FolderKind): string[] {
    return [...(this.added.get(kind) ?? []), ...this.configured(kind)];
  }

  /** The same array until a folder of that kind is added. */
  files(kind: FolderKind): readonly string[] {
    let files = this.listed.get(kind);
    if (!files) {
      files = [
        ...(this.added.get(kind) ?? []).flatMap((folder) => codeFiles(folder)),
        ...this.configured(kind).flatMap((folder) => codeFiles(folder, CONFIGURED_DEPTH)),
      ];
      this.listed.set(kind, files);
    }
    return files;
  }

  private configured(kind: FolderKind): string[] {
    const setting = CONFIGURED[kind];
    return setting ? this.config.get(setting).filter(isDirectory) : [];
  }
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    // A folder that may be entered but not listed can still hold any of them.
    return Object.keys(CONFIGURED);
  }
}

export function codeFiles(folder: string, depth = 0): string[] {
  if (!isDirectory(folder)) return [];
  const paths = sortedNames(folder)
    .filter((name) => !NOT_CODE.test(name) && name !== '__pycache__' && name !== 'node_modules')
    .map((name) => join(folder, name));
  const below = depth > 0 ? paths.flatMap((path) => codeFiles(path, depth - 1)) : [];
  return [...paths.filter(isFile), ...below];
}

/** The name of the module or plugin in a file. */
export function stemOf(path: string): string {
  return basename(path, extname(path));
}
