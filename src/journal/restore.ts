// Puts one path back as it was.
import { posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { TsibleError } from '../errors/error';
import { LARGEST_DIFFED } from '../errors/limits';
import { checksumOf } from '../host/checksums';
import { type Attributes, type Change, type Content, type Host, HostError } from '../host/host';
import { bytesToText } from '../python/surrogates';
import { type Entry, type State, stateOf } from './format';
import { type History, sameTime } from './history';
import type { JournalContents } from './reader';

const LARGEST_HELD = 1024 * 1024;

/** With the keys of a module's diff. */
export interface UndoDiff {
  readonly before: string | Record<string, string | number>;
  readonly after: string | Record<string, string | number>;
  readonly before_header: string;
  readonly after_header: string;
}

export interface Present {
  readonly state: State;
  readonly content?: Buffer;
}

/** A path that can only be reached through a link is not the one that the journal names. */
export async function lookAt(host: Host, history: History, forDiff: boolean): Promise<Present> {
  const { path, replaced, original } = history;
  const wantsFlags = original?.flags !== undefined;
  const options = replaced ? ({ checksums: ['sha1'], contentUpTo: forDiff ? LARGEST_DIFFED : undefined } as const) : {};
  const found = await host.inspect(path, { ...options, flags: wantsFlags });
  if (found.obstacle === 'EACCES' && !found.entry) throw new HostError('EACCES', path, 'Permission denied');
  const isLink = found.entry?.type === 'link';
  const parent = isLink ? (await host.inspect(posix.dirname(path))).realPath : posix.dirname(found.realPath);
  const state = parent === posix.dirname(path) ? stateOf(found.entry) : null;
  if (!state || isLink) return { state };
  const flags = wantsFlags ? (found.flags?.letters ?? '') : undefined;
  return { state: { ...state, checksum: found.checksums?.sha1, flags }, content: found.content };
}

export function attributesToRestore({ original, setsTimes, replaced, changes }: History, current: Entry): Attributes {
  if (!original) return {};
  const changed = <Key extends 'uid' | 'gid' | 'selinux'>(key: Key): Entry[Key] | undefined =>
    original[key] === current[key] ? undefined : original[key];
  const chowns = changed('uid') !== undefined || changed('gid') !== undefined;
  const rewritten = replaced && changes.some(({ after }) => after && sameTime(after.mtime, current.mtime));
  const times = (setsTimes || rewritten) && original.type === 'file' && !sameTime(original.mtime, current.mtime);
  return {
    uid: changed('uid'),
    gid: changed('gid'),
    selinux: changed('selinux'),
    mode: original.type !== 'link' && (chowns || original.mode !== current.mode) ? original.mode : undefined,
    flags: original.flags === current.flags ? undefined : `=${original.flags}`,
    ...(times && { atime: original.atime, mtime: original.mtime }),
  };
}

/** `twin` is another name of the same file, if it still has one. */
export async function recreate(
  journal: JournalContents,
  path: string,
  original: Entry,
  current: State,
  twin: string | undefined,
): Promise<Change[]> {
  const { mode, uid, gid, atime, mtime, selinux, linkTarget } = original;
  const attributes = { mode, uid, gid, atime, mtime, selinux };
  if (original.type === 'directory') return [{ kind: 'mkdir', path, attributes: { mode: 0o700 } }];
  if (linkTarget !== undefined) {
    return [
      { kind: 'symlink', path, target: linkTarget },
      { kind: 'attributes', path, attributes: { uid, gid } },
    ];
  }
  if (twin) {
    return [
      { kind: 'hardlink', path, target: twin },
      { kind: 'attributes', path, attributes },
    ];
  }
  const expect = current?.checksum ? { checksum: current.checksum } : undefined;
  const content = await savedContent(journal, original);
  return [
    {
      kind: 'write',
      path,
      content,
      attributes,
      expect: current ? expect : 'absent',
      unsafeWrites: original.inode === current?.inode,
    },
  ];
}

/** Setuid and setgid go as well, since they would stand for someone else. */
export function withoutOwner(change: Change): Change {
  if (!('attributes' in change) || !change.attributes) return change;
  const { mode, atime, mtime, flags, selinux } = change.attributes;
  return { ...change, attributes: { mode: mode === undefined ? mode : mode & ~0o6000, atime, mtime, flags, selinux } };
}

async function savedContent(journal: JournalContents, { blob, size, checksum }: Entry): Promise<Content> {
  if (blob === undefined || checksum === undefined)
    throw new TsibleError('the journal does not hold its content', { code: 'journal' });
  if (size > LARGEST_HELD) return { size, checksum, open: () => Promise.resolve(journal.openBlob(blob)) };
  const bytes = await buffer(journal.openBlob(blob));
  if (checksumOf(bytes) !== checksum)
    throw new TsibleError('its content in the journal is damaged', { code: 'journal' });
  return bytes;
}

/** Another name, in the same directory, of the file that `path` was a hard link to. */
export async function findTwin(host: Host, path: string, original: Entry): Promise<string | undefined> {
  const directory = posix.dirname(path);
  const { entries } = await host.list(directory, { depth: 1 });
  const name = entries.find(({ info }) => info.type === 'file' && stateOf(info)!.inode === original.inode)?.path;
  if (name === undefined) return undefined;
  const twin = posix.join(directory, name);
  const { checksums } = await host.inspect(twin, { checksums: ['sha1'] });
  return checksums?.sha1 === original.checksum ? twin : undefined;
}

export async function diffOf(journal: JournalContents, history: History, present: Present): Promise<UndoDiff[]> {
  const { path, original } = history;
  const headers = (what: string): Omit<UndoDiff, 'before' | 'after'> => ({
    before_header: `${path} (${what})`,
    after_header: `${path} (${what})`,
  });
  const diffs: UndoDiff[] = [];
  const isSaved = original?.blob !== undefined && original.size <= LARGEST_DIFFED;
  const old = isSaved ? await buffer(journal.openBlob(original.blob)) : undefined;
  const isHidden = history.changes.some(({ origin }) => origin.hidesContent);
  const before = present.state?.type === 'file' ? present.content : Buffer.alloc(0);
  const after = original?.type === 'file' ? old : Buffer.alloc(0);
  if (!isHidden && before && after && !before.equals(after) && !before.includes(0) && !after.includes(0)) {
    diffs.push({ before: bytesToText(before), after: bytesToText(after), ...headers('content') });
  }
  const [from, to] = [summary(present.state), summary(original)];
  if (JSON.stringify(from) !== JSON.stringify(to))
    diffs.push({ before: from, after: to, ...headers('file attributes') });
  return diffs;
}

function summary(state: State): Record<string, string | number> {
  if (!state) return { state: 'absent' };
  const { type, uid: owner, gid: group, linkTarget } = state;
  const mode = state.mode.toString(8).padStart(4, '0');
  return { state: type, owner, group, ...(linkTarget === undefined ? { mode } : { src: linkTarget }) };
}
