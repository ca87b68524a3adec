// The shapes in which `ansible-inventory` prints an inventory.
import { pyStr } from '../python/repr';
import { type Dict, type Value, dictOf } from '../python/values';
import type { Group, Inventory, InventoryHost } from './inventory';

export interface ListingView {
  readonly inventory: Inventory;
  /** Whether `--limit` lets a host through. */
  readonly shows: (host: InventoryHost) => boolean;
  readonly hostVariables: (host: InventoryHost) => Dict;
  /** Empty unless groups are to keep their own variables. */
  readonly groupVariables: (group: Group) => Dict;
}

function withoutEmpty(fields: Record<string, Value[] | Dict>): Dict {
  const filled = ([, value]: [string, Value[] | Dict]): boolean =>
    (Array.isArray(value) ? value.length : value.size) > 0;
  return new Map(Object.entries(fields).filter(filled));
}

/** Hosts directly under `all` are listed with `ungrouped` or their other groups. */
function shownHosts(view: ListingView, group: Group): InventoryHost[] {
  return group === view.inventory.all ? [] : [...group.hosts].filter(view.shows);
}

export function jsonListing(view: ListingView, profile?: string): Dict {
  const listing: Dict = new Map();
  for (const group of view.inventory.groups.values()) {
    const body = withoutEmpty({
      hosts: shownHosts(view, group).map((host) => host.name),
      children: [...group.children].map((child) => child.name),
      vars: view.groupVariables(group),
    });
    if (body.size > 0) listing.set(group.name, body);
  }
  const hostvars: Dict = new Map();
  for (const host of [...view.inventory.hosts.values()].filter(view.shows)) {
    const variables = view.hostVariables(host);
    if (variables.size > 0) hostvars.set(host.name, variables);
  }
  return listing.set('_meta', dictOf({ hostvars, profile }));
}

/** A host's variables and a group's content stand only where they first appear. */
export function yamlListing(view: ListingView): Dict {
  const seen = new Set<InventoryHost | Group>();
  const firstTime = (item: InventoryHost | Group): boolean => !seen.has(item) && Boolean(seen.add(item));
  const describe = (group: Group): Dict => {
    const children: Dict = new Map();
    for (const child of group.children) {
      const repeated = !firstTime(child);
      const body = repeated ? new Map<Value, Value>() : describe(child);
      if (repeated || body.size > 0) children.set(child.name, body);
    }
    const hosts: Dict = new Map();
    for (const host of shownHosts(view, group)) {
      hosts.set(host.name, firstTime(host) ? view.hostVariables(host) : new Map());
    }
    return withoutEmpty({ children, hosts, vars: view.groupVariables(group) });
  };
  return dictOf({ all: describe(view.inventory.all) });
}

export function graphLines(view: ListingView, group: Group, depth = 0): string[] {
  const line = (text: string, level: number): string => (level === 0 ? text : `${'  |'.repeat(level)}--${text}`);
  const variableLines = (variables: Dict, level: number): string[] =>
    [...variables.keys()]
      .map(pyStr)
      .sort()
      .map((name) => line(`{${name} = ${pyStr(variables.get(name) ?? null)}}`, level));
  return [
    line(`@${group.name}:`, depth),
    ...[...group.children].flatMap((child) => graphLines(view, child, depth + 1)),
    ...shownHosts(view, group).flatMap((host) => [
      line(host.name, depth + 1),
      ...variableLines(view.hostVariables(host), depth + 2),
    ]),
    ...variableLines(view.groupVariables(group), depth + 1),
  ];
}
