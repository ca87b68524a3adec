import { join } from 'node:path';
import type { Stage, VarsEntity, VarsPlugin } from '../bridge/vars-plugins';
import type { Dict } from '../python/values';
import { isDirectory } from '../sources/files';
import { type DataLoader, variableFilesBelow } from '../yaml/data-loader';
import type { Group, Inventory, InventoryHost } from './inventory';

type VariableFolder = 'group_vars' | 'host_vars';
type Owner = InventoryHost | Group;

const FILES_ONLY: readonly VarsPlugin[] = [{ stages: ['task'] }];

/**
 * The variables that an inventory, its `group_vars` and `host_vars` folders and the vars plugins give, as layers: the
 * last wins.
 */
export class InventoryVariables {
  private readonly known = new Map<string, Dict[]>();
  /** The folders that plugins are asked about. */
  private readonly bases: Record<Stage, string[]>;
  private readonly folders: Record<VariableFolder, string[]>;

  constructor(
    private readonly inventory: Inventory,
    playbookFolder: string | undefined,
    private readonly loader: DataLoader,
    private readonly plugins = FILES_ONLY,
  ) {
    const lastOfEach = (bases: string[]): string[] => bases.filter((base, index) => bases.lastIndexOf(base) === index);
    const all = lastOfEach(playbookFolder ? [...inventory.folders, playbookFolder] : inventory.folders);
    this.bases = { inventory: lastOfEach(inventory.folders), task: all };
    const present = (kind: VariableFolder): string[] => all.map((base) => join(base, kind)).filter(isDirectory);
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
      ...[all, ...groups].flatMap((group) => this.inInventory(group)),
      ...this.fromPlugins('task', [all]),
      ...this.fromPlugins('task', groups),
    ];
  }

  /** What belongs to the host or group itself, not to its parents. */
  ownLayers(owner: Owner): Dict[] {
    return [...this.inInventory(owner), ...this.fromPlugins('task', [owner])];
  }

  /** Every file of `group_vars` and `host_vars`, since a run may add groups and hosts that the inventory lacks. */
  allFiles(): string[] {
    return Object.values(this.folders).flat().flatMap(variableFilesBelow);
  }

  /** What a plugin gives at the inventory stage ranks as if the inventory had said it. */
  private inInventory(owner: Owner): Dict[] {
    return [owner.vars, ...this.fromPlugins('inventory', [owner])];
  }

  private fromPlugins(stage: Stage, owners: readonly Owner[]): Dict[] {
    const layers: Dict[] = [];
    for (const base of owners.length > 0 ? this.bases[stage] : []) {
      for (const [index, { stages, read }] of this.plugins.entries()) {
        if (!stages.includes(stage)) continue;
        if (!read) {
          layers.push(...owners.flatMap((owner) => this.fromFiles(base, owner)));
          continue;
        }
        const key = JSON.stringify([index, base, owners.map((owner) => [folderOf(owner), owner.name])]);
        layers.push(...this.once(key, () => [read(base, owners.map(this.entityOf))]));
      }
    }
    return layers;
  }

  private fromFiles(base: string, owner: Owner): Dict[] {
    const kind = folderOf(owner);
    if (this.folders[kind].length === 0) return [];
    const folder = join(base, kind);
    if (!this.folders[kind].includes(folder)) return [];
    return this.once(`${folder}/${owner.name}`, () =>
      this.loader.variableFiles(folder, owner.name).map((file) => this.loader.loadVariables(file)),
    );
  }

  private readonly entityOf = (owner: Owner): VarsEntity => {
    const { name, vars } = owner;
    if ('children' in owner) return { name, vars };
    return { name, vars, groups: [this.inventory.all, ...this.inventory.groupsOf(owner)].map(this.entityOf) };
  };

  private once(key: string, read: () => Dict[]): Dict[] {
    let layers = this.known.get(key);
    if (!layers) this.known.set(key, (layers = read()));
    return layers;
  }
}

function folderOf(owner: Owner): VariableFolder {
  return 'children' in owner ? 'group_vars' : 'host_vars';
}
