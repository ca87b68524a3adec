// Compares the upper layers of a view with the host's real files.
import { posix } from 'node:path';
import { bytesToText } from '../../python/surrogates';
import type { FileInfo, Host, ListedEntry } from '../host';
import { SCRATCH } from './view';

/** A path whose two sides differ. Of a folder that was removed, only the folder is given. */
export interface Difference {
  readonly path: string;
  /** Where the view's side is kept. */
  readonly upperPath: string;
  readonly before?: FileInfo;
  readonly after?: FileInfo;
  readonly hasOtherContent: boolean;
}

/** `outside` sees the real files at their own paths, and the view's below `SCRATCH`. */
export async function differencesOf(outside: Host): Promise<Difference[]> {
  const { content } = await outside.inspect(`${SCRATCH}/overlays`, { content: true });
  const overlays = [...bytesToText(content!).matchAll(/([^\0]+)\0([^\0]+)\0/g)];
  const found = await Promise.all(overlays.map(([, upper, top]) => Layer.read(outside, upper!, top!)));
  return found.flat().sort((left, right) => (left.path < right.path ? -1 : 1));
}

class Layer {
  private readonly differences: Difference[] = [];
  private readonly byFolder = new Map<string, ListedEntry[]>();

  private constructor(
    private readonly outside: Host,
    private readonly upper: string,
    private readonly top: string,
  ) {}

  static async read(outside: Host, upper: string, top: string): Promise<Difference[]> {
    const layer = new Layer(outside, upper, top);
    const [{ entries }, before, after] = await Promise.all([
      outside.list(upper),
      outside.inspect(top),
      outside.inspect(upper),
    ]);
    for (const entry of entries) {
      const folder = posix.dirname(entry.path);
      if (!layer.byFolder.has(folder)) layer.byFolder.set(folder, []);
      layer.byFolder.get(folder)!.push(entry);
    }
    await layer.compare('.', before.entry, after.entry!);
    return layer.differences;
  }

  private async compare(relative: string, before: FileInfo | undefined, after: FileInfo): Promise<void> {
    const hasOtherContent = !before || (await this.differsInContent(relative, before, after));
    const hasOtherAttributes = before?.mode !== after.mode || before.uid !== after.uid || before.gid !== after.gid;
    if (hasOtherContent || hasOtherAttributes) this.note(relative, { before, after, hasOtherContent });
    if (after.type !== 'directory') return;
    const written = (this.byFolder.get(relative) ?? []).filter(({ info }) => !isWhiteout(info));
    const isUntouched = relative === '.' && !this.byFolder.has('.');
    const real = before?.type === 'directory' && !isUntouched ? await this.noteRemovals(relative) : undefined;
    await Promise.all(written.map(({ path, info }) => this.compare(path, real?.get(posix.basename(path)), info)));
  }

  /** A folder that was removed and made again has no whiteouts, so its two listings are compared. Gives the real one. */
  private async noteRemovals(folder: string): Promise<Map<string, FileInfo>> {
    const path = posix.join(this.top, folder);
    const [real, seen] = await Promise.all([
      this.outside.list(path, { depth: 1 }),
      this.outside.list(`${SCRATCH}/view${path}`, { depth: 1 }),
    ]);
    const kept = new Set(seen.entries.map((entry) => entry.path));
    const missing = real.entries.filter((entry) => !kept.has(entry.path));
    // The host itself may have removed one between the two listings.
    const now = await Promise.all(missing.map((entry) => this.outside.inspect(posix.join(path, entry.path))));
    for (const [index, { entry: before }] of now.entries()) {
      if (before) this.note(posix.join(folder, missing[index]!.path), { before, hasOtherContent: true });
    }
    return new Map(real.entries.map((entry) => [entry.path, entry.info]));
  }

  private async differsInContent(relative: string, before: FileInfo, after: FileInfo): Promise<boolean> {
    if (before.type !== after.type || before.linkTarget !== after.linkTarget) return true;
    if (after.type !== 'file') return false;
    if (before.size !== after.size) return true;
    const [old, fresh] = await Promise.all(
      [this.top, this.upper].map((side) => this.outside.inspect(posix.join(side, relative), { checksums: ['sha1'] })),
    );
    return old!.checksums?.sha1 !== fresh!.checksums?.sha1;
  }

  private note(relative: string, sides: Omit<Difference, 'path' | 'upperPath'>): void {
    const [path, upperPath] = [posix.join(this.top, relative), posix.join(this.upper, relative)];
    this.differences.push({ path, upperPath, ...sides });
  }
}

function isWhiteout({ type, deviceType }: FileInfo): boolean {
  return type === 'character' && deviceType === 0;
}
