import { posix } from 'node:path';
import type { Account, FileInfo, StreamedContent } from '../host';

/** A regular file's bytes: held, to be read again from their source, or still in a real file on the machine. */
export type Stored = Buffer | StreamedContent | { readonly realPath: string };

/** One inode. Hard links share a node. */
export interface Node {
  info: FileInfo;
  content?: Stored;
  flags?: string;
  /** A directory made in memory, which hides whatever the machine has below its path. */
  readonly fresh?: boolean;
  /** What the machine said of this directory, by user id. It knows of ACLs and read-only mounts. */
  writableBy?: Map<number, boolean>;
}

const MOST_LINKS = 40;
/** Above every real inode number in practice, and still a safe integer. */
const FIRST_INODE = 2n ** 52n;

/** What a dry run would have changed on one machine. Paths in it are absolute and hold no link but the last part. */
export class MachineMemory {
  /** `null` is a path that was removed. The directories above a remembered path are never links. */
  private readonly names = new Map<string, Node | null>();
  /** By device and inode, so that every name of a real file sees a change to it. */
  private readonly inodes = new Map<string, Node>();
  private readonly accounts = { user: new Map<number, string>(), group: new Map<number, string>() };
  private nextInode = FIRST_INODE;
  private lastChange: Promise<unknown> = Promise.resolve();
  private readonly looks = new Set<Promise<unknown>>();
  /** Set once a real link or directory is gone, after which the machine's own way through a path may be wrong. */
  divertsPaths = false;

  get hasChanges(): boolean {
    return this.names.size > 0 || this.inodes.size > 0;
  }

  /** Follows the links that are in memory, without asking the machine about its own. */
  resolve(path: string): string {
    let resolved = posix.resolve(path);
    for (let hops = 0; hops < MOST_LINKS; hops++) {
      const link = [...ancestorsOf(resolved), resolved].findLast((name) => this.names.get(name)?.info.type === 'link');
      if (link === undefined) break;
      const target = posix.resolve(posix.dirname(link), this.names.get(link)!.info.linkTarget!);
      resolved = target + resolved.slice(link.length);
    }
    return resolved;
  }

  /** `null` when nothing would be there, and `undefined` when only the machine knows. */
  recall(path: string): Node | null | undefined {
    const settledAt = this.settledAt(path);
    if (settledAt === undefined) return undefined;
    return settledAt === path ? this.names.get(path) : null;
  }

  /** The remembered path that decides what is at `path`: itself, or one above that hides the machine's. */
  settledAt(path: string): string | undefined {
    if (this.names.has(path)) return path;
    return ancestorsOf(path).find((ancestor) => {
      const above = this.names.get(ancestor);
      return above === null || (above !== undefined && (above.fresh || above.info.type !== 'directory'));
    });
  }

  /** The node for a real entry, with any change that was made to it under another name. */
  nodeFor(path: string, info: FileInfo): Node {
    this.learnAccounts(info);
    return this.inodes.get(inodeKey(info)) ?? { info, content: info.type === 'file' ? { realPath: path } : undefined };
  }

  /** Call before changing a node. Gives the one that is kept. */
  keep(node: Node): Node {
    const key = inodeKey(node.info);
    if (node.info.inode >= FIRST_INODE) return node;
    if (!this.inodes.has(key)) this.inodes.set(key, node);
    return this.inodes.get(key)!;
  }

  set(path: string, node: Node | null): void {
    this.names.set(path, node);
  }

  /** The remembered paths below a directory. */
  below(path: string): [string, Node | null][] {
    const prefix = path === '/' ? path : `${path}/`;
    return [...this.names].filter(([name]) => name !== path && name.startsWith(prefix));
  }

  forget(path: string, real?: FileInfo): void {
    this.names.delete(path);
    if (real) this.inodes.delete(inodeKey(real));
  }

  newInode(): bigint {
    return this.nextInode++;
  }

  accountName(kind: 'user' | 'group', id: number): string | undefined {
    return this.accounts[kind].get(id);
  }

  learnAccount(kind: 'user' | 'group', { id, name }: Account): void {
    if (!this.accounts[kind].has(id)) this.accounts[kind].set(id, name);
  }

  /** Runs a request that only looks. Such requests overlap each other, but never a change. */
  look<Result>(request: () => Promise<Result>): Promise<Result> {
    const answer = this.lastChange.then(request);
    const done = (): unknown => this.looks.delete(settled);
    const settled = answer.then(done, done);
    this.looks.add(settled);
    return answer;
  }

  /** Runs a request that changes things, alone and in its turn. */
  change<Result>(request: () => Promise<Result>): Promise<Result> {
    const answer = Promise.all([this.lastChange, ...this.looks]).then(request);
    this.lastChange = answer.catch(() => undefined);
    return answer;
  }

  private learnAccounts({ uid, gid, owner, group }: FileInfo): void {
    if (owner !== undefined) this.accounts.user.set(uid, owner);
    if (group !== undefined) this.accounts.group.set(gid, group);
  }
}

/** Nearest first, ending with `/`. */
export function ancestorsOf(path: string): string[] {
  const ancestors: string[] = [];
  for (let above = path; above !== '/'; ancestors.push(above)) above = posix.dirname(above);
  return ancestors;
}

function inodeKey({ device, inode }: FileInfo): string {
  return `${device}:${inode}`;
}

/** Whether a dry run made it, so that the machine does not have it. */
export function isOnlyInMemory({ inode }: FileInfo): boolean {
  return inode >= FIRST_INODE;
}
