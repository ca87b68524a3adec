// What was on one machine when the run began. A command may move anything, so once one has run, what is found at a
// path counts as the original only on evidence: a listing taken in time, or times that are older than the command.
import { posix } from 'node:path';
import { type FileInfo, type FileType, type Host, HostError, type ListedEntry } from '../host/host';
import { ancestorsOf } from '../host/memory/machine-memory';
import { type Doubt, inodeOf } from './format';
import { MountWatch } from './mounts';
import type { ProgramClock } from './program-clock';
import { remembered } from './remembered';

/** A folder's own size grows with its entries. This is about 30,000 of them. */
const LARGEST_LISTED_FOLDER = 1024 * 1024;

interface Original {
  readonly type: FileType;
  /** Absent when a mount hid it. */
  readonly inode?: string;
  /** Absent when a command may already have changed it in place. */
  readonly stamp?: string;
}

export class Baseline {
  /** `null` is a path that was missing. */
  private readonly originals = new Map<string, Original | null>();
  /** Folders whose every entry is in `originals`. */
  private readonly complete = new Set<string>();
  private readonly listings = new Map<string, Promise<void>>();
  /** Files that the run changed, perhaps under another name. */
  private readonly touched = new Set<string>();
  private readonly mounts = new MountWatch();

  constructor(private readonly clock: ProgramClock) {}

  /** Why `found` may not be what the path held when the run began. Call it before the run first changes the path. */
  async doubtAbout(host: Host, path: string, found: FileInfo | undefined, folder: string): Promise<Doubt | undefined> {
    if (!this.clock.hasStarted && this.originalAt(path) === undefined) this.originals.set(path, originalOf(found));
    // Listed now, since the run's own change is about to make the folder's times useless.
    await this.list(host, folder);
    if (this.originalAt(path) === undefined) {
      if (!(await this.looksUntouched(host, path, found, folder))) return 'unknown';
      this.originals.set(path, originalOf(found));
    }
    const original = this.originalAt(path);
    if (!original || !found) return original || found ? 'differs' : undefined;
    if (original.inode !== inodeOf(found)) return 'differs';
    if (original.stamp === stampOf(found) || this.touched.has(inodeOf(found))) return undefined;
    return original.stamp === undefined ? 'unknown' : 'differs';
  }

  wasMissing(path: string): boolean {
    return this.originalAt(path) === null;
  }

  noteTouched(info: FileInfo): void {
    if (info.type === 'file' && info.links > 1) this.touched.add(inodeOf(info));
  }

  /** Lists a folder that has no link in its path, once, and keeps what still tells of the run's beginning. */
  list(host: Host, folder: string, depth = 1): Promise<void> {
    const key = `${depth} ${folder}`;
    return remembered(this.listings, key, () => this.takeListing(host, folder, depth)).catch((error: unknown) => {
      // Another user may be allowed to read it.
      if (!(error instanceof HostError)) throw error;
    });
  }

  /** `entries` is all that `root` holds, down to `depth`. */
  async learnTree(host: Host, root: ListedEntry, entries: readonly ListedEntry[], depth = Infinity): Promise<void> {
    if (!(await this.isInItsPlace(host, root.path))) return;
    const isOld = await this.clock.ageTest(host);
    const learnt = new Set<string>();
    const learnFolder = ({ path, info }: ListedEntry): void => {
      if (isOld(info.ctime) && !this.complete.has(path) && this.mayBeOriginal(path, info)) learnt.add(path);
    };
    const reached = new Set([root.path]);
    learnFolder(root);
    for (const { path: relative, info } of entries) {
      const path = posix.join(root.path, relative);
      const parent = posix.dirname(path);
      if (learnt.has(parent) && !this.originals.has(path)) {
        const original = { ...originalOf(info)!, stamp: isOld(info.ctime) ? stampOf(info) : undefined };
        this.originals.set(path, this.mounts.changed.has(path) ? { type: info.type } : original);
      }
      if (info.type !== 'directory' || !reached.has(parent) || relative.split('/').length >= depth) continue;
      if (!this.mayBeOriginal(path, info) || (!isOld(info.ctime) && this.looksMoved(path, info))) continue;
      reached.add(path);
      learnFolder({ path, info });
    }
    for (const folder of learnt) this.complete.add(folder);
  }

  private async takeListing(host: Host, folder: string, depth: number): Promise<void> {
    if (this.originalAt(folder) === null || (depth === 1 && this.complete.has(folder))) return;
    const { entry } = await host.inspect(folder);
    if (entry?.type !== 'directory' || entry.size > LARGEST_LISTED_FOLDER) return;
    // The folder's times are read after the listing, so that they cover it.
    const [{ entries, unreadable }, after] = await Promise.all([host.list(folder, { depth }), host.inspect(folder)]);
    if (!after.entry) return;
    // A folder that could not be opened must not pass for an empty one.
    const closed = new Set(unreadable);
    const marked = entries.map((each) => (closed.has(each.path) ? withUnknownAge(each) : each));
    await this.learnTree(host, { path: folder, info: after.entry }, marked, depth);
  }

  /** `undefined` when it is not known. */
  private originalAt(path: string): Original | null | undefined {
    for (const name of [path, ...ancestorsOf(path)]) {
      const original = this.originals.get(name);
      if (original === undefined) {
        if (name !== '/' && this.complete.has(posix.dirname(name))) return null;
      } else if (name === path) return original;
      else return original?.type === 'directory' ? undefined : null;
    }
    return undefined;
  }

  private mayBeOriginal(path: string, info: FileInfo): boolean {
    const original = this.originalAt(path);
    return original === undefined ? !this.mounts.changed.has(path) : original?.inode === inodeOf(info);
  }

  /** Renaming a folder sets its ctime and leaves its mtime. */
  private looksMoved(path: string, info: FileInfo): boolean {
    return this.originalAt(path) === undefined && info.ctime > info.mtime;
  }

  /** Old times prove nothing inside a folder that a command has moved or mounted here. */
  private async isInItsPlace(host: Host, folder: string): Promise<boolean> {
    if (!this.clock.hasStarted) {
      if (!this.mounts.hasLooked) await this.mounts.look(host);
      return true;
    }
    const chain = [folder, ...ancestorsOf(folder)];
    const [found] = await Promise.all([Promise.all(chain.map((path) => host.inspect(path))), this.mounts.look(host)]);
    const isOld = await this.clock.ageTest(host);
    return chain.every((path, index) => {
      const info = found[index]!.entry;
      if (!info || !this.mayBeOriginal(path, info)) return false;
      const parent = found[index + 1]?.entry;
      return !parent || isOld(parent.ctime) || isOld(info.ctime) || !this.looksMoved(path, info);
    });
  }

  /** For a path that no listing covers. A missing one is judged by the times of the nearest folder that exists. */
  private async looksUntouched(
    host: Host,
    path: string,
    found: FileInfo | undefined,
    folder: string,
  ): Promise<boolean> {
    const witness = found ?? (await host.inspect(folder)).entry;
    const isOld = await this.clock.ageTest(host);
    if (!witness || !isOld(witness.ctime)) return false;
    return (await this.isInItsPlace(host, folder)) && !this.mounts.changed.has(path);
  }
}

function originalOf(info: FileInfo | undefined): Original | null {
  return info ? { type: info.type, inode: inodeOf(info), stamp: stampOf(info) } : null;
}

function stampOf({ type, mode, uid, gid, size, mtime }: FileInfo): string {
  return (type === 'directory' ? [mode, uid, gid] : [mode, uid, gid, size, mtime]).join(' ');
}

function withUnknownAge({ path, info }: ListedEntry): ListedEntry {
  return { path, info: { ...info, ctime: NaN } };
}
