import { join } from 'node:path';
import type { Dict } from '../python/values';
import { isDirectory } from '../sources/files';
import { type DataLoader, variableFilesBelow } from '../yaml/data-loader';
import type { Group, Inventory, InventoryHost } from './inventory';

type VariableFolder = 'group_vars' | 'host_vars';

/** The variables that an inventory and its `group_vars` and `host_vars` folders give, as layers: the last wins. */
export class InventoryVariables {
  private readonly files = new Map<string, Dict[]>();
  private readonly folders: Record<VariableFolder, string[]>;

  constructor(
    private readonly inventory: Inventory,
    playbookFolder: string | undefined,
    private readonly loader: DataLoader,
  ) {
    const bases = playbookFolder ? [...inventory.folders, playbookFolder] : inventory.folders;
    const lastOfEach = bases.filter((base, index) => bases.lastIndexOf(base) === index);
    const present = (kind: VariableFolder): string[] => lastOfEach.map((base) => join(base, kind)).filter(isDirectory);
    this.folders = { group_vars: present('group_vars'), host_vars: present('host_vars') };
  }

  layersFor(host: InventoryHost): Dict[] {
    return [...this.groupLayers(host), ...this.ownLayers(host)];
  }

  /** What a host has from its groups. */
  groupLayers(host: InventoryHost): Dict[] {
    const { all } = this.inventory;
    const groups = this.inventory.groupsOf(host);
    return [
      all.vars,
      ...groups.map((group) => group.vars),
      ...this.fromFiles('group_vars', [all]),
      ...this.fromFiles('group_vars', groups),
    ];
  }

  /** What belongs to the host or group itself, not to its parents. */
  ownLayers(owner: InventoryHost | Group): Dict[] {
    return [owner.vars, ...this.fromFiles('children' in owner ? 'group_vars' : 'host_vars', [owner])];
  }

  /** Every file of `group_vars` and `host_vars`, since a run may add groups and hosts that the inventory lacks. */
  allFiles(): string[] {
    return Object.values(this.folders).flat().flatMap(variableFilesBelow);
  }

  private fromFiles(kind: VariableFolder, owners: readonly { name: string }[]): Dict[] {
    return this.folders[kind].flatMap((folder) => owners.flatMap(({ name }) => this.read(folder, name)));
  }

  private read(folder: string, name: string): Dict[] {
    const key = `${folder}/${name}`;
    let layers = this.files.get(key);
    if (!layers) {
      layers = this.loader.variableFiles(folder, name).map((file) => this.loader.loadVariables(file));
      this.files.set(key, layers);
    }
    return layers;
  }
}
