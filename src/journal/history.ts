// What a run did to each path, and how the path compares with that now.
import { ancestorsOf } from '../host/memory/machine-memory';
import type { Doubt, Entry, Intent, Origin, State } from './format';
import type { RecordedChange } from './reader';

export interface History {
  readonly path: string;
  /** Whose connection and rights to undo it with. */
  readonly origin: Origin;
  /** What undo goes back to: what the run first found, unless `interference` says otherwise. */
  readonly original: State;
  readonly doubt?: Doubt;
  /**
   * Something else put content here during the run. `leave`: undo must not touch the path. `keep`: that content is
   * the `original`. `holds`: the run made this folder, and such content lies in it.
   */
  readonly interference?: 'leave' | 'keep' | 'holds';
  /** Whether the run replaced, made or removed it, and did not only set attributes. */
  readonly replaced: boolean;
  readonly setsTimes: boolean;
  readonly changes: readonly RecordedChange[];
}

/** One machine's changes, by path, with each directory before what it holds. `force` passes over interference. */
export function historiesOf(changes: readonly RecordedChange[], force: boolean): History[] {
  const byPath = new Map<string, RecordedChange[]>();
  // Attributes belong to the inode: a change through one name is already in what a later change saw under another.
  const firstSeen = new Map<string, Entry>();
  const originals = new Map<string, State>();
  for (const change of changes) {
    const { path, before } = change;
    if (before && before.type !== 'directory' && !firstSeen.has(before.inode)) firstSeen.set(before.inode, before);
    if (!byPath.has(path)) {
      byPath.set(path, []);
      originals.set(path, before && withFirstAttributes(before, firstSeen.get(before.inode)));
    }
    byPath.get(path)!.push(change);
  }
  const dated = new Set(changes.flatMap(({ setsTimes, after }) => (setsTimes && after ? [after.inode] : [])));
  const histories = [...byPath]
    .map(([path, ofPath]) => historyOf(path, originals.get(path)!, ofPath, dated))
    .map((history) => (force ? history : heedingInterference(history, dated)))
    // A command's file in a directory that the run made is not the journal's to remove, whatever its attributes were.
    .filter(({ original, replaced }) => original !== null || replaced)
    .sort((a, b) => (a.path < b.path ? -1 : 1));
  return keepingNeededFolders(histories);
}

function heedingInterference(history: History, dated: ReadonlySet<string>): History {
  const { path, original, changes } = history;
  const replacements = changes.filter(({ intent }) => intent !== undefined);
  const known = new Set([original, ...replacements.map(({ intent }) => intent!)].map(contentKey));
  const foreign = replacements.slice(1).findLast(({ before }) => before && !known.has(contentKey(before)));
  if (!foreign) {
    const isBlind = replacements.some(({ unseenBefore }) => unseenBefore !== replacements[0]!.unseenBefore);
    return isBlind ? { ...history, interference: 'leave' } : history;
  }
  // There are two contents to bring back to one path, so the user has to choose.
  if (original && replacements.at(-1)!.intent !== null) return { ...history, interference: 'leave' };
  const since = changes.slice(changes.indexOf(foreign));
  return { ...historyOf(path, foreign.before, since, dated), interference: 'keep' };
}

/** A folder that the run made must stay, or come back, if something that the run did not make belongs in it. */
function keepingNeededFolders(histories: readonly History[]): History[] {
  const returning = histories.filter(({ original, replaced }) => original && replaced);
  const needed = new Set(returning.flatMap(({ path }) => ancestorsOf(path)));
  return histories.map((history) => {
    if (!needed.has(history.path) || history.original?.type === 'directory') return history;
    const states = history.changes.flatMap(({ before, after }) => [before, after]);
    const folder = states.findLast((state) => state?.type === 'directory');
    return folder ? { ...history, original: folder, interference: 'holds' } : history;
  });
}

export function sameContent(one: Intent, other: Intent): boolean {
  return contentKey(one) === contentKey(other);
}

function contentKey(content: Intent): string {
  return JSON.stringify(content && [content.type, content.linkTarget, content.checksum]);
}

function withFirstAttributes(entry: Entry, first: Entry | undefined): Entry {
  // A freed inode's number is soon used again, by a file that has nothing to do with the first.
  if (!first || first.size !== entry.size || first.type !== entry.type || Math.max(first.links, entry.links) < 2)
    return entry;
  const { mode, uid, gid, atime, mtime, selinux, links } = first;
  return { ...entry, mode, uid, gid, atime, mtime, selinux, links };
}

/** `dated` holds the inodes whose times the run set, under any name. */
function historyOf(
  path: string,
  first: State,
  changes: readonly RecordedChange[],
  dated: ReadonlySet<string>,
): History {
  const replacement = changes.find((change) => change.intent !== undefined);
  if (replacement && wasSwappedBefore(replacement, changes, dated)) {
    const since = changes.slice(changes.indexOf(replacement));
    return { ...historyOf(path, replacement.before, since, dated), doubt: 'differs' };
  }
  const { blob, checksum, size = first?.size ?? 0 } = replacement?.before ?? {};
  const flags = changes.find((change) => change.before?.flags !== undefined)?.before?.flags;
  const origins = changes.map((change) => change.origin);
  return {
    path,
    origin: origins.findLast((origin) => origin.becomeUser === 'root') ?? origins.at(-1)!,
    original: first && { ...first, blob, checksum, size, flags },
    doubt: changes[0]!.doubt,
    replaced: replacement !== undefined,
    setsTimes: changes.some((change) => change.setsTimes) || (first !== null && dated.has(first.inode)),
    changes,
  };
}

/** The run first set only attributes, and by the time that it saved the content, something else had changed that. */
function wasSwappedBefore(
  replacement: RecordedChange,
  changes: readonly RecordedChange[],
  dated: ReadonlySet<string>,
): boolean {
  const first = changes[0]!.before;
  const found = replacement.before;
  if (!first || replacement === changes[0]) return false;
  if (found?.inode !== first.inode || found.type !== first.type) return true;
  return (
    first.type === 'file' && (found.size !== first.size || (found.mtime !== first.mtime && !dated.has(first.inode)))
  );
}

export function hasOriginalContent({ original, replaced }: History, current: State): boolean {
  if (!original || !current) return original === current;
  if (original.type !== current.type) return false;
  return !replaced || (original.linkTarget === current.linkTarget && original.checksum === current.checksum);
}

export function sameOwnership(one: Entry, other: Entry): boolean {
  return one.mode === other.mode && one.uid === other.uid && one.gid === other.gid;
}

export function sameTime(one: number, other: number): boolean {
  // Some hosts set times in whole seconds only.
  return Math.floor(one) === Math.floor(other);
}

/** Whether the run left it like this at some point, so that undoing loses nobody else's work. */
export function isAsLeft(
  history: History,
  current: State,
  leftByInode: ReadonlyMap<string, readonly Entry[]>,
): boolean {
  const { changes, original } = history;
  if (!current) return original === null || changes.some((change) => change.intent === null);
  const intended = changes.some(
    ({ intent }) =>
      intent?.type === current.type && intent.linkTarget === current.linkTarget && intent.checksum === current.checksum,
  );
  if (!intended && !hasOriginalContent(history, current)) return false;
  if (changes.some((change) => change.after === undefined)) return true;

  const left = [...changes.flatMap((change) => change.after ?? []), ...(leftByInode.get(current.inode) ?? [])];
  if (history.setsTimes && !history.replaced && current.type === 'file' && original) {
    if (![original, ...left].some((entry) => sameTime(entry.mtime, current.mtime))) return false;
  }
  return [...left, ...(original ? [original] : [])].some((entry) => sameOwnership(entry, current));
}

export function statesByInode(changes: readonly RecordedChange[]): Map<string, Entry[]> {
  const states = new Map<string, Entry[]>();
  for (const { after } of changes) {
    if (!after) continue;
    if (!states.has(after.inode)) states.set(after.inode, []);
    states.get(after.inode)!.push(after);
  }
  return states;
}
