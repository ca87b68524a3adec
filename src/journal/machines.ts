// Sorts a journal's changes by the machine that they were made on.
import { sameContent } from './history';
import type { RecordedChange } from './reader';

/** Two addresses of one system are one machine, so that a path which both changed has one history. */
export function changesByMachine(changes: readonly RecordedChange[]): RecordedChange[][] {
  const bySystem = groupBy(changes, ({ system, machine }) => system ?? machine);
  return bySystem.flatMap((group) => (showsClones(group) ? groupBy(group, ({ machine }) => machine) : [group]));
}

/** Copies of a running virtual machine pass for one system, but one does not find what another has written. */
function showsClones(changes: readonly RecordedChange[]): boolean {
  const latest = new Map<string, RecordedChange>();
  return changes.some((change) => {
    const previous = latest.get(change.path);
    latest.set(change.path, change);
    if (!previous || previous.machine === change.machine) return false;
    const { before } = change;
    const { intent, after } = previous;
    if (intent !== undefined && change.intent !== undefined && !sameContent(intent, before)) return true;
    if (after === undefined) return false;
    return (['type', 'mode', 'uid', 'gid', 'inode'] as const).some((key) => after?.[key] !== before?.[key]);
  });
}

function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(item);
  }
  return [...groups.values()];
}
