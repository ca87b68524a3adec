// The reasons to leave a path alone although it is as the run left it, and to call it less than restored.
import { type Host, HostError } from '../host/host';
import type { Entry, Source, State } from './format';
import { type History, sameContent } from './history';

/** Why undoing the path could lose something that the run did not write. */
export function reasonToLeave(history: History, current: State): string | undefined {
  if (history.interference === 'leave') {
    return 'was changed by something else between two changes of the run, so it was left alone';
  }
  if (!current || history.original || !history.doubt) return undefined;
  if (history.doubt === 'differs')
    return 'existed when the run began, and something else moved it, so it was left alone';
  return 'was missing when the run came to it, but an earlier command may have moved it, so it was left alone';
}

/** An older file that has the same content as the run's, and was moved or mounted in its place. */
export function isOlderDouble({ changes }: History, current: State): boolean {
  if (current?.type !== 'file' || changes.some(({ after }) => after === undefined)) return false;
  const left = changes.flatMap(({ after }) => after ?? []);
  const isOlder = (entry: Entry): boolean => entry.inode !== current.inode && Math.ceil(current.mtime) < entry.mtime;
  return left.length > 0 && left.every(isOlder);
}

/** The run changed only its attributes, and its content is no longer what it was then. */
export function wasRewritten(history: History, current: State, left: readonly Entry[]): boolean {
  const { replaced, original } = history;
  if (replaced || current?.type !== 'file' || !original) return false;
  return ![original, ...left].some(({ size, mtime }) => size === current.size && mtime === current.mtime);
}

/**
 * The file that this path is a copy of, if that file's content is gone and undo will not bring it back.
 * `undone` holds the histories that undo goes through with, by path.
 */
export async function lostSource(
  host: Host,
  { changes }: History,
  undone: ReadonlyMap<string, History>,
): Promise<string | undefined> {
  for (const { source } of changes) {
    if (source && !(await survives(host, source, undone.get(source.path)))) return source.path;
  }
  return undefined;
}

async function survives(host: Host, { path, checksum }: Source, history: History | undefined): Promise<boolean> {
  if (history?.replaced) {
    // What the run wrote there answers for itself.
    const contents = [history.original, ...history.changes.map(({ intent }) => intent ?? null)];
    return contents.some((content) => sameContent(content, { type: 'file', checksum }));
  }
  try {
    return (await host.inspect(path, { checksums: ['sha1'] })).checksums?.sha1 === checksum;
  } catch (error) {
    if (error instanceof HostError) return false;
    throw error;
  }
}
