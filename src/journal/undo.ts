import pLimit from 'p-limit';
import type { Host } from '../host/host';
import type { Origin } from './format';
import { historiesOf, statesByInode } from './history';
import { changesByMachine } from './machines';
import type { JournalContents, RecordedChange } from './reader';
import { type Target, undoMachine, type UndoOutcome } from './undo-machine';

export { type JournalContents, readJournal } from './reader';
export type { UndoOutcome };

export interface UndoOptions {
  /** Nothing leaves that origin's changes out. For a dry run, give hosts that keep changes in memory. */
  hostFor(origin: Origin): Host | undefined;
  /** Whether to name what cannot be undone for an origin. By default, whenever it has a host. */
  covers?(origin: Origin): boolean;
  /** Also restore what changed since the run. A directory with unknown content still stays. */
  readonly force?: boolean;
  readonly diff?: boolean;
  /** How many machines at a time. */
  readonly forks?: number;
}

/** Gives one outcome for each path that the run touched, a machine at a time, and then what cannot be undone. */
export async function* undoJournal(journal: JournalContents, options: UndoOptions): AsyncGenerator<UndoOutcome> {
  const limit = pLimit(options.forks ?? 5);
  const machines = changesByMachine(journal.changes).map((changes) =>
    limit(() => undoChanges(journal, changes, options)),
  );
  // A failure is thrown in its turn below, and must not count as unhandled until then.
  for (const machine of machines) machine.catch(() => undefined);
  for (const machine of machines) yield* await machine;

  for (const { origin, what } of journal.cannotUndo) {
    if (options.covers?.(origin) ?? options.hostFor(origin))
      yield { hostName: origin.hostName, status: 'cannot-undo', message: `${origin.task}: ${what}` };
  }
}

async function undoChanges(
  journal: JournalContents,
  changes: readonly RecordedChange[],
  { force = false, diff = false, ...options }: UndoOptions,
): Promise<UndoOutcome[]> {
  const targets: Target[] = [];
  const elsewhere: UndoOutcome[] = [];
  for (const history of historiesOf(changes, force)) {
    const host = options.hostFor(history.origin);
    if (!host) continue;
    const { machine } = history.changes.find(({ origin }) => origin === history.origin)!;
    if (host.machine === machine || force) targets.push({ history, host });
    else {
      const message = `was changed on ${machine}, but this host is now ${host.machine}`;
      elsewhere.push({ hostName: history.origin.hostName, path: history.path, status: 'conflict', message });
    }
  }
  return [...elsewhere, ...(await undoMachine({ journal, targets, leftByInode: statesByInode(changes), force, diff }))];
}
