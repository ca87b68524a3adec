// Sharing a fleet between several controllers.
import { parseBoolean } from '../ansible/booleans';
import { ExitCode, TsibleError } from '../errors/error';
import type { Inventory } from '../inventory/inventory';
import type { Play, Task } from '../playbook/model';

/** The `index`th of `count` shares of the hosts, counting from 1. */
export interface Slice {
  readonly index: number;
  readonly count: number;
  /** Go on even where a play means something else when sliced. */
  readonly force: boolean;
}

/** Hosts are dealt out in name order, so shares are even and do not depend on the order of the inventory's files. */
export function hostsInSlice(
  hosts: readonly string[],
  slice: Omit<Slice, 'force'> | undefined,
  inventory: Inventory,
): readonly string[] {
  if (!slice) return hosts;
  const positions = new Map([...inventory.hosts.keys()].sort().map((name, position) => [name, position]));
  // The implicit localhost belongs to the first slice.
  return hosts.filter((host) => (positions.get(host) ?? 0) % slice.count === slice.index - 1);
}

/** Refuses what counts or coordinates hosts, since each slice would do so on its own. */
export function checkSliceable(slice: Slice | undefined, part: Play | Task): void {
  if (!slice || slice.force || slice.count === 1) return;
  const written = new Map([...part.scope.keywords, ...part.own]);
  const isSet = (name: string): boolean => written.has(name) && parseBoolean(written.get(name)!.value) !== false;
  const keyword =
    ['serial', 'run_once', 'any_errors_fatal'].find(isSet) ?? ['max_fail_percentage'].find((name) => written.has(name));
  if (keyword === undefined) return;
  throw new TsibleError(`${keyword} would apply to each slice on its own, not to the whole play`, {
    code: 'usage',
    place: written.get(keyword)?.place,
    hint: 'Run without --slice, or pass --slice-anyway.',
    exitCode: ExitCode.options,
  });
}
