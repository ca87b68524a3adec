// Finds out what a change is about to affect.
import { posix } from 'node:path';
import pLimit from 'p-limit';
import { TsibleError } from '../errors/error';
import { changedPath } from '../host/changed-path';
import { checksumOf } from '../host/checksums';
import type { Change, Content, FileInfo, Host } from '../host/host';
import type { Intent, Source } from './format';

/** A file up to this size comes along with the first look at it. */
export const LARGEST_SENT_AHEAD = 256 * 1024;
const PATHS_SEEN_AT_ONCE = 512;

/** One path that a change touches. */
export interface Effect {
  readonly path: string;
  /** The nearest folder above it that exists. */
  readonly folder: string;
  readonly info?: FileInfo;
  readonly content?: Buffer;
  readonly flags?: string;
  /** Absent when only attributes change. */
  readonly intent?: Intent;
  readonly setsTimes?: boolean;
  /** The file on the host that the new content comes from. */
  readonly source?: Source & { readonly mtime: number };
  /** `main` is the path that the change names. A `backup` may be made even if the change then fails. */
  readonly role: 'main' | 'below' | 'backup' | 'linked';
}

type Sighting = Pick<Effect, 'path' | 'folder' | 'info' | 'content' | 'flags'> & { readonly checksum?: string };

interface Wanted {
  readonly content?: boolean;
  readonly flags?: boolean;
  readonly checksum?: boolean;
}

/** Its first requests go out at once, so that surveys of several changes share a round trip. */
export async function effectsOf(host: Host, change: Change): Promise<Effect[]> {
  const attributes = 'attributes' in change ? change.attributes : undefined;
  const replaces = change.kind !== 'attributes' && change.kind !== 'mkdir';
  const seen = sight(host, changedPath(change), { content: replaces, flags: attributes?.flags !== undefined });
  const setsTimes = attributes?.mtime !== undefined || attributes?.atime !== undefined || undefined;
  switch (change.kind) {
    case 'attributes':
      return [{ ...(await seen), setsTimes, role: 'main' }];
    case 'mkdir': {
      const main = await seen;
      return [{ ...main, setsTimes, intent: main.info ? undefined : { type: 'directory' }, role: 'main' }];
    }
    case 'symlink':
      return [{ ...(await seen), intent: { type: 'link', linkTarget: change.target }, role: 'main' }];
    case 'hardlink': {
      const [main, linked, { checksum, source }] = await Promise.all([
        seen,
        sight(host, change.target, {}),
        describeContent(host, { copyOf: change.target }),
      ]);
      const { type = 'file', linkTarget } = linked.info ?? {};
      // Attributes set through the new name reach the old one too, so that is recorded as well.
      return [
        { ...linked, role: 'linked' },
        {
          ...main,
          intent: { type, linkTarget, checksum: type === 'file' ? checksum : undefined },
          source: type === 'file' ? source : undefined,
          role: 'main',
        },
      ];
    }
    case 'write': {
      const [main, { checksum, source }, backup] = await Promise.all([
        seen,
        describeContent(host, change.content),
        change.backup === undefined ? undefined : sight(host, change.backup, { content: true }),
      ]);
      const effects: Effect[] = [{ ...main, intent: { type: 'file', checksum }, source, role: 'main' }];
      if (!backup || main.info?.type !== 'file') return effects;
      const { checksum: old } = await describeContent(host, main.content ?? { copyOf: main.path });
      const original = old === undefined ? undefined : { path: main.path, checksum: old, mtime: main.info.mtime };
      return [{ ...backup, intent: { type: 'file', checksum: old }, source: original, role: 'backup' }, ...effects];
    }
    case 'remove': {
      const main = await seen;
      const below = main.info?.type === 'directory' && !change.onlyEmpty ? await treeBelow(host, main.path) : [];
      return [{ ...main, intent: null, role: 'main' }, ...below];
    }
  }
}

/** For a program that may make or replace these paths. What it will leave there is not known yet. */
export async function effectsOfProgram(host: Host, paths: readonly string[]): Promise<Effect[]> {
  return (await sightAll(host, paths, {})).map((seen) => {
    const intent = seen.info?.type === 'directory' ? undefined : ({ type: 'file' } as const);
    return { ...seen, intent, role: 'main' };
  });
}

/** What a program has left at these paths. */
export async function outcomesOfProgram(host: Host, paths: readonly string[]): Promise<Effect[]> {
  return (await sightAll(host, paths, { checksum: true })).map(({ path, folder, info, checksum }) => {
    return {
      path,
      folder,
      info,
      intent: info ? { type: info.type, linkTarget: info.linkTarget, checksum } : null,
      role: 'main',
    };
  });
}

async function sightAll(host: Host, paths: readonly string[], wanted: Wanted): Promise<Sighting[]> {
  const seen = await pLimit(PATHS_SEEN_AT_ONCE).map(paths, (path) => sight(host, path, wanted));
  return [...new Map(seen.map((sighting) => [sighting.path, sighting])).values()];
}

async function sight(host: Host, written: string, wanted: Wanted): Promise<Sighting> {
  const { entry, realPath, ancestor, content, flags, checksums } = await host.inspect(written, {
    contentUpTo: wanted.content ? LARGEST_SENT_AHEAD : undefined,
    flags: wanted.flags,
    checksums: wanted.checksum ? ['sha1'] : undefined,
  });
  if (entry?.type !== 'link') {
    const letters = wanted.flags ? (flags?.letters ?? '') : undefined;
    return { path: realPath, folder: ancestor.path, info: entry, content, flags: letters, checksum: checksums?.sha1 };
  }
  const parent = await host.inspect(posix.dirname(written));
  return { path: posix.join(parent.realPath, posix.basename(written)), folder: parent.realPath, info: entry };
}

async function treeBelow(host: Host, directory: string): Promise<Effect[]> {
  const { entries, unreadable } = await host.list(directory);
  if (unreadable.length > 0) {
    throw new TsibleError(
      `${posix.join(directory, unreadable[0]!)} cannot be read, so its removal could not be undone`,
      { code: 'journal' },
    );
  }
  return entries.map(({ path: relative, info }) => {
    const path = posix.join(directory, relative);
    return { path, folder: posix.dirname(path), info, intent: null, role: 'below' };
  });
}

async function describeContent(
  host: Host,
  content: Content,
): Promise<{ checksum?: string; source?: Effect['source'] }> {
  if (Buffer.isBuffer(content)) return { checksum: checksumOf(content) };
  if ('checksum' in content) return { checksum: content.checksum };
  const { checksums, realPath, target } = await host.inspect(content.copyOf, { checksums: ['sha1'] });
  const checksum = checksums?.sha1;
  if (content.isTemporary) return { checksum };
  return checksum && target ? { checksum, source: { path: realPath, checksum, mtime: target.mtime } } : {};
}
