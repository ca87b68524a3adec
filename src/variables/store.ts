// The variables that belong to a project and its hosts, as against those of one play.
import type { VarsPlugin } from '../bridge/vars-plugins';
import type { Config } from '../config/config';
import type { Place } from '../errors/error';
import type { Inventory, InventoryHost } from '../inventory/inventory';
import { InventoryVariables } from '../inventory/variables';
import type { TagChoice } from '../playbook/tags';
import type { Dict, Value } from '../python/values';
import type { ForeseenFiles, TemplateSurroundings } from '../templating/templar';
import type { DataLoader } from '../yaml/data-loader';
import type { FactCache } from './fact-cache';
import { Facts } from './facts';

/** What variables are made from. A `Project` is this. */
export interface VariableSources {
  readonly config: Config;
  readonly loader: DataLoader;
  readonly inventory: Inventory;
  readonly extraVars: readonly Dict[];
  readonly options: { readonly inventory: readonly string[]; readonly limit?: string; readonly isDryRun?: boolean };
  /** Absent where no plugin may run. */
  readonly varsPlugins?: readonly VarsPlugin[];
  readonly tags: TagChoice;
  readonly factCache?: FactCache;
  loadVariableFile(file: string, place?: Place): Dict;
  /** A file of `vars_files`. */
  loadVarsFile(file: string, place?: Place): Dict;
  surroundings(searchPath: readonly string[], foreseen?: ForeseenFiles): TemplateSurroundings;
}

/** What tasks have said about one host. Before a run it holds only cached facts. */
export interface LearntVariables {
  readonly facts: Facts;
  /** From `include_vars`. */
  readonly included: Dict;
  /** From `set_fact` and `register`. */
  readonly assigned: Dict;
}

/** A host's variables from the inventory, and from the folders beside it and beside the playbook. */
export interface InventoryLayers {
  readonly ofGroups: readonly Dict[];
  readonly own: readonly Dict[];
}

/** Kept until the inventory changes. */
interface DerivedFromInventory {
  readonly inventory: Inventory;
  readonly version: number;
  readonly varsPlugins?: readonly VarsPlugin[];
  readonly byFolder: Map<string, { variables: InventoryVariables; byHost: Map<string, InventoryLayers> }>;
  groups?: Dict;
}

export class VariableStore {
  private readonly learnt = new Map<string, LearntVariables>();
  private derived?: DerivedFromInventory;

  constructor(readonly sources: VariableSources) {}

  learntOf(host: string): LearntVariables {
    let learnt = this.learnt.get(host);
    if (!learnt) {
      const facts = new Facts(this.sources.config.get('INJECT_FACTS_AS_VARS'), this.sources.factCache?.read(host));
      this.learnt.set(host, (learnt = { facts, included: new Map(), assigned: new Map() }));
    }
    return learnt;
  }

  /** Forgets a host's facts, also in the cache. */
  clearFacts(host: string): void {
    this.sources.factCache?.delete(host);
    this.learnt.get(host)?.facts.clear();
  }

  /** A host that is not in the inventory can still be delegated to. */
  inventoryHost(name: string): InventoryHost {
    return this.sources.inventory.findHost(name) ?? { name, vars: new Map(), groups: new Set() };
  }

  inventoryLayers(name: string, playbookFolder: string): InventoryLayers {
    const { config, inventory, loader, varsPlugins } = this.sources;
    const { byFolder } = this.currentDerived();
    let beside = byFolder.get(playbookFolder);
    if (!beside) {
      const folder = config.standalone ? undefined : playbookFolder;
      const variables = new InventoryVariables(inventory, folder, loader, varsPlugins);
      byFolder.set(playbookFolder, (beside = { variables, byHost: new Map() }));
    }
    let layers = beside.byHost.get(name);
    if (!layers) {
      const host = this.inventoryHost(name);
      const isFilled = (layer: Dict): boolean => layer.size > 0;
      const ofGroups = beside.variables.groupLayers(host).filter(isFilled);
      layers = { ofGroups, own: beside.variables.ownLayers(host).filter(isFilled) };
      beside.byHost.set(name, layers);
    }
    return layers;
  }

  /** The `groups` variable. */
  groupMembers(): Dict {
    const { inventory } = this.sources;
    const members = (): [Value, Value][] =>
      [...inventory.groups.values()].map((group) => [group.name, inventory.hostsOf(group).map((host) => host.name)]);
    return (this.currentDerived().groups ??= new Map(members()));
  }

  private currentDerived(): DerivedFromInventory {
    const { inventory, varsPlugins } = this.sources;
    const { version } = inventory;
    const known = this.derived;
    if (known?.inventory === inventory && known.version === version && known.varsPlugins === varsPlugins) return known;
    return (this.derived = { inventory, version, varsPlugins, byFolder: new Map() });
  }
}
