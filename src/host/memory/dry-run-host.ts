import { posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { changedPath } from '../changed-path';
import { checksumOf } from '../checksums';
import { delegating } from '../delegate';
import { type Change, type FileInfo, type Host, HostError, type Inspection } from '../host';
import { listThroughLinks } from '../listing';
import { inspect, list, read, type Rest } from './look';
import type { MachineMemory } from './machine-memory';
import { pretend } from './pretend';
import { type Answers, View } from './view';

/** Streamed content up to this size is read at once; more is read again from its source when it is needed. */
const LARGEST_STREAM_HELD = 8 * 1024 * 1024;
const MOST_STREAMED_BYTES_HELD = 64 * 1024 * 1024;
const MOST_RECENT_ANSWERS = 10_000;

/** A host that keeps its changes in `memory`, and sees them, without ever writing. Commands still run. */
export function dryRunHost(host: Host, memory: MachineMemory): Host {
  // A change nearly always follows a look at the same path, and can use that answer instead of asking again.
  let recent: Answers = new Map();
  const observed: Host = {
    ...delegating(host),
    async inspect(path, options) {
      const [answer, { cwd }] = await Promise.all([host.inspect(path, options), host.identity()]);
      if (recent.size >= MOST_RECENT_ANSWERS) recent.clear();
      const kept = withoutContent(answer);
      if (!answer.obstacle && (answer.target || !answer.entry))
        recent.set(answer.realPath, { ...kept, entry: answer.target });
      recent.set(path.startsWith('/') ? path : `${cwd}/${path}`, kept);
      return answer;
    },
  };
  const view = async (answers?: Answers): Promise<View> => new View(observed, memory, await host.identity(), answers);

  const dry: Host = {
    ...delegating(host),
    async inspect(path, options = {}) {
      const finish = await memory.look(async (): Promise<Rest<Inspection>> => {
        if (memory.hasChanges) return inspect(await view(), path, options);
        const answer = await observed.inspect(path, options);
        return () => Promise.resolve(answer);
      });
      return finish();
    },
    list(path, options = {}) {
      if (options.follow) return listThroughLinks(dry, path, options);
      return memory.look(async () =>
        memory.hasChanges ? list(await view(), path, options) : host.list(path, options),
      );
    },
    async read(path) {
      const open = await memory.look(async () =>
        memory.hasChanges ? read(await view(), path) : () => host.read(path),
      );
      return open();
    },
    async apply(changes) {
      const held = changes.some(isStreamed) ? await holdStreams(changes) : changes;
      return memory.change(async () => {
        const answers = recent;
        recent = new Map();
        try {
          return await pretendAll(await view(answers), held);
        } finally {
          recent.clear();
        }
      });
    },
    async account(kind, key) {
      const account = await host.account(kind, key);
      if (account) memory.learnAccount(kind, account);
      return account;
    },
    run(command) {
      recent.clear();
      return host.run(command);
    },
  };
  return dry;
}

async function pretendAll(view: View, changes: readonly Change[]): Promise<(FileInfo | undefined)[]> {
  const made = new Set(changes.filter(({ kind }) => kind === 'mkdir').map(({ path }) => path));
  const unknown = changes.filter(({ path }) => !made.has(posix.dirname(path)));
  await Promise.all(unknown.map(({ path }) => view.prefetch(path)));
  const states: (FileInfo | undefined)[] = [];
  for (const change of changes) {
    try {
      states.push(await pretend(view, { ...change, path: changedPath(change) }));
    } catch (error) {
      if (error instanceof HostError) error.applied = states.length;
      throw error;
    }
  }
  return states;
}

function withoutContent(answer: Inspection): Inspection {
  const { content, ...rest } = answer;
  if (!content) return rest;
  return { ...rest, checksums: { sha1: checksumOf(content) } };
}

function isStreamed(change: Change): boolean {
  return change.kind === 'write' && 'open' in change.content;
}

async function holdStreams(changes: readonly Change[]): Promise<Change[]> {
  const held: Change[] = [];
  let room = MOST_STREAMED_BYTES_HELD;
  for (const change of changes) {
    if (
      change.kind !== 'write' ||
      !('open' in change.content) ||
      change.content.isLazy ||
      change.content.size > Math.min(room, LARGEST_STREAM_HELD)
    ) {
      held.push(change);
      continue;
    }
    room -= change.content.size;
    held.push({ ...change, content: await buffer(await change.content.open()) });
  }
  return held;
}
