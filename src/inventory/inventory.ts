import { mergeValues } from '../ansible/merge';
import { ParseError, type Place } from '../errors/error';
import { pyStr } from '../python/repr';
import type { Dict, Value } from '../python/values';
import { notePlace } from '../yaml/places';

export interface InventoryHost {
  readonly name: string;
  /** Written in an inventory source, as against `host_vars`. */
  readonly vars: Dict;
  /** The groups that name it directly. */
  readonly groups: Set<Group>;
  /** The file that first named it. */
  readonly source?: string;
}

export interface Group {
  readonly name: string;
  readonly vars: Dict;
  readonly hosts: Set<InventoryHost>;
  readonly children: Set<Group>;
  readonly parents: Set<Group>;
  priority: number;
}

const LOCALHOST_NAMES = ['localhost', '127.0.0.1', '::1'];

/** Hosts and groups, in the order they were first named. */
export class Inventory {
  readonly hosts = new Map<string, InventoryHost>();
  readonly groups = new Map<string, Group>();
  /** Folders that may hold `group_vars` and `host_vars`. */
  readonly folders: string[] = [];
  /** Grows with every change, so that what was worked out from the inventory can be kept until then. */
  version = 0;
  readonly all = this.group('all');
  readonly ungrouped = this.group('ungrouped');
  private implicitLocalhost?: InventoryHost;

  /** `isMerging` is `hash_behaviour = merge`, under which a dictionary that is set twice has the keys of both. */
  constructor(
    private readonly isMerging = false,
    /** `force_valid_group_names`: what a variable's name may not hold becomes an underscore. */
    private readonly forcesValidNames = false,
  ) {
    this.addChild(this.all, this.ungrouped);
  }

  /** The name that a group gets which a source calls so. */
  groupName(written: string): string {
    return this.forcesValidNames ? written.replace(/^\p{Nd}|[^\p{L}\p{N}_]/gu, '_') : written;
  }

  /** Finds or makes a group. */
  group(written: string): Group {
    const name = this.groupName(written);
    let group = this.groups.get(name);
    if (!group) {
      group = { name, vars: new Map(), hosts: new Set(), children: new Set(), parents: new Set(), priority: 1 };
      this.groups.set(name, group);
      this.version++;
    }
    return group;
  }

  addHost(name: string, group: Group, source?: string): InventoryHost {
    let host = this.hosts.get(name);
    if (!host) {
      host = { name, vars: new Map(), groups: new Set(), source };
      this.hosts.set(name, host);
    }
    host.groups.add(group);
    group.hosts.add(host);
    this.version++;
    return host;
  }

  addChild(parent: Group, child: Group, place?: Place): void {
    if (parent === child || ancestorsOf([parent]).has(child)) {
      throw new ParseError(`Adding group '${child.name}' as child to '${parent.name}' creates a loop`, place);
    }
    parent.children.add(child);
    child.parents.add(parent);
    this.version++;
  }

  setGroupVariable(group: Group, name: Value, value: Value, place?: Place): void {
    if (name === 'ansible_group_priority') group.priority = Number(pyStr(value)) || 0;
    else this.setVariable(group, name, value, place);
  }

  setVariable({ vars }: InventoryHost | Group, name: Value, value: Value, place?: Place): void {
    const earlier = this.isMerging ? vars.get(name) : undefined;
    vars.set(name, earlier === undefined ? value : mergeValues(earlier, value));
    notePlace(vars, name, place);
  }

  /** Puts top groups under `all`, and exactly the hosts with no other group into `ungrouped`. */
  reconcile(): void {
    for (const group of this.groups.values()) {
      if (group !== this.all && group.parents.size === 0) this.addChild(this.all, group);
    }
    for (const host of this.hosts.values()) {
      const grouped = [...host.groups].some((group) => group !== this.all && group !== this.ungrouped);
      if (!grouped) this.addHost(host.name, this.ungrouped);
      else if (host.groups.delete(this.ungrouped)) this.ungrouped.hosts.delete(host);
    }
    this.version++;
  }

  /** A host by name. The controller can be named without being in the inventory. */
  findHost(name: string): InventoryHost | undefined {
    const host = this.hosts.get(name);
    if (host || !LOCALHOST_NAMES.includes(name)) return host;
    const listed = LOCALHOST_NAMES.map((alias) => this.hosts.get(alias)).find(Boolean);
    if (listed) return listed;
    this.implicitLocalhost ??= { name, vars: new Map([['ansible_connection', 'local']]), groups: new Set() };
    return this.implicitLocalhost;
  }

  /** A group's own hosts, then those of its descendants, level by level. */
  hostsOf(group: Group): InventoryHost[] {
    const reached = new Set([group]);
    const hosts = new Set<InventoryHost>();
    for (const member of reached) {
      for (const host of member.hosts) hosts.add(host);
      for (const child of member.children) reached.add(child);
    }
    return [...hosts];
  }

  /** Every group of a host but `all`, the one whose variables win last. */
  groupsOf(host: InventoryHost): Group[] {
    const groups = new Set([...host.groups, ...ancestorsOf(host.groups)]);
    groups.delete(this.all);
    const depths = new Map<Group, number>();
    return [...groups].sort(
      (left, right) =>
        depthOf(left, depths) - depthOf(right, depths) ||
        left.priority - right.priority ||
        (left.name < right.name ? -1 : 1),
    );
  }
}

function ancestorsOf(groups: Iterable<Group>): Set<Group> {
  const ancestors = new Set([...groups].flatMap((group) => [...group.parents]));
  for (const ancestor of ancestors) {
    for (const parent of ancestor.parents) ancestors.add(parent);
  }
  return ancestors;
}

function depthOf(group: Group, known: Map<Group, number>): number {
  let depth = known.get(group);
  if (depth === undefined) {
    depth = Math.max(0, ...[...group.parents].map((parent) => depthOf(parent, known) + 1));
    known.set(group, depth);
  }
  return depth;
}
