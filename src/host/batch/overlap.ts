// The host may be the controller itself, even when it is reached over SSH, so a queued change may be to a source.
import { lstatSync, readlinkSync, type Stats } from 'node:fs';
import { posix } from 'node:path';
import { textToBytes, bytesToText } from '../../python/surrogates';
import type { Change } from '../host';

const MOST_LINKS = 40;

/** Tells, call by call, whether paths on the controller could read otherwise once the earlier changes are made there. */
export class Overlap {
  private readonly changes: Change[] = [];
  private readonly changedEntries = new Set<string | undefined>();
  private located = 0;

  add(changes: readonly Change[]): void {
    this.changes.push(...changes);
  }

  mayAffect(sources: readonly string[]): boolean {
    const { changes, changedEntries } = this;
    if (changes.length === 0 || sources.length === 0) return false;
    // Where such a change, or one after it, lands cannot be told from the controller's files as they are now.
    if (changes.some(({ kind, path }) => kind === 'symlink' || kind === 'hardlink' || !path.startsWith('/')))
      return true;
    for (const { path } of changes.slice(this.located)) changedEntries.add(entriesOnTheWay(path, false).at(-1));
    this.located = changes.length;
    const changesInPlace = changes.some((change) => change.kind !== 'write' || change.unsafeWrites);
    return [...new Set(sources)].some((source) => {
      const entries = entriesOnTheWay(source, true);
      if (entries.some((entry) => changedEntries.has(entry))) return true;
      const file = changesInPlace ? statOf(entries.at(-1) ?? '/') : undefined;
      return file !== undefined && file.isFile() && file.nlink > 1;
    });
  }
}

/** Each directory entry that is looked up to reach the path, links included, by its real name. */
function entriesOnTheWay(path: string, followLast: boolean): string[] {
  const pending = (path.startsWith('/') ? path : `${process.cwd()}/${path}`).split('/').filter(Boolean);
  const entries: string[] = [];
  let folder = '/';
  let links = 0;
  for (let part = pending.shift(); part !== undefined; part = pending.shift()) {
    const entry = posix.join(folder, part);
    entries.push(entry);
    const follows = followLast || pending.length > 0;
    if (follows && statOf(entry)?.isSymbolicLink() && links++ < MOST_LINKS) {
      const target = bytesToText(readlinkSync(textToBytes(entry), 'buffer'));
      if (target.startsWith('/')) folder = '/';
      pending.unshift(...target.split('/').filter(Boolean));
    } else {
      folder = entry;
    }
  }
  return entries;
}

function statOf(path: string): Stats | undefined {
  try {
    return lstatSync(textToBytes(path), { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}
