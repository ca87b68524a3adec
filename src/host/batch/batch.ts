// Several calls on one host in two round trips: all read ahead at once, then act in order on a memory of the host,
// and their changes go out together. Each write still checks that its file is as it was read.
import { type Change, type Host, HostError, type WriteChange } from '../host';
import { dryRunHost } from '../memory/dry-run-host';
import { MachineMemory } from '../memory/machine-memory';
import { askingOnce } from './asking-once';
import { refuseBatch } from './refusal';
import { LARGEST_BATCHED_FILE, smallFilesOnly } from './small-files';

export { NotBatchable, refuseBatch } from './refusal';

interface Queued {
  change: Change;
  /** The first call that has a part in it. */
  readonly call: number;
}

export class Batch {
  private readonly reads: Host;
  private readonly memory: Host;
  private readonly changes: Change[][] = [];

  constructor(private readonly host: Host) {
    this.reads = askingOnce(smallFilesOnly(host));
    this.memory = dryRunHost(this.reads, new MachineMemory());
  }

  /** The host as one call sees it. `turn` settles once every earlier call has ended. */
  hostFor(call: number, turn: Promise<void>): Host {
    return {
      machine: this.host.machine,
      identity: () => this.host.identity(),
      account: (kind, key) => this.memory.account(kind, key),
      inspect: async (path, options) => {
        await Promise.all([this.reads.inspect(path, options), turn]);
        return this.memory.inspect(path, options);
      },
      apply: async (changes) => {
        await turn;
        const own = [...this.changesOf(call), ...changes];
        if (!canBeQueued(own)) refuseBatch();
        // The host's own refusal is more exact than a foreseen one.
        const states = await this.memory.apply(changes).catch(refuseBatch);
        this.changes[call] = own;
        return states;
      },
      list: refuseBatch,
      read: refuseBatch,
      run: refuseBatch,
    };
  }

  changesOf(call: number): readonly Change[] {
    return this.changes[call] ?? [];
  }

  /** Makes the changes of the first `count` calls. Gives how many calls are now wholly done. */
  async commit(count: number): Promise<number> {
    const queue: Queued[] = [];
    for (let call = 0; call < count; call++) {
      for (const change of this.changesOf(call)) enqueue(queue, change, call);
    }
    if (queue.length === 0) return count;
    try {
      await this.host.apply(queue.map(({ change }) => change));
      return count;
    } catch (error) {
      if (!(error instanceof HostError)) throw error;
      return queue[error.applied]?.call ?? 0;
    }
  }
}

/** A call that was cut short is run again. That is harmless only if its write, which may be an edit, came last. */
function canBeQueued(changes: readonly Change[]): boolean {
  return changes.every((change, index) => {
    if (change.kind !== 'write') return true;
    const isSmall = Buffer.isBuffer(change.content) && change.content.length <= LARGEST_BATCHED_FILE;
    return index === changes.length - 1 && isSmall && !change.validate && !change.backup;
  });
}

/** Writes to one file that follow each other become one. */
function enqueue(queue: Queued[], change: Change, call: number): void {
  const last = queue.at(-1);
  if (last?.change.kind === 'write' && change.kind === 'write' && continues(last.change, change)) {
    last.change = { ...last.change, content: change.content };
  } else {
    queue.push({ change, call });
  }
}

function continues(first: WriteChange, second: WriteChange): boolean {
  const setsAttributes = Object.values(second.attributes ?? {}).some((value) => value !== undefined);
  return first.path === second.path && first.unsafeWrites === second.unsafeWrites && !setsAttributes;
}
