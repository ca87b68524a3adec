// Puts what an archive holds into a dry run's memory of a host, so that later tasks see the files that it would bring.
import { dirname } from 'node:path';
import { Readable } from 'node:stream';
import { type Attributes, type Change, type CommandResult, type Host, HostError } from '../../host/host';
import { ancestorsOf } from '../../host/memory/machine-memory';
import { decodeEscapes } from '../../python/escapes';
import type { ModuleContext } from '../context';
import { fromByteString, toByteString } from '../files/text/lines';
import { ModuleFailure } from '../module';

/** Past this, a dry run would spend longer on the archive than it is worth. */
const MOST_MEMBERS = 20_000;
const LISTED =
  /^([-dlh])(\S{9})\S* (\d+)\/(\d+) +(\d+) (\S+ \S+) +"((?:[^"\\]|\\.)*)"(?: (?:->|link to) "((?:[^"\\]|\\.)*)")?$/;
const TYPES = { '-': 'file', d: 'directory', l: 'link', h: 'hardlink' } as const;

/** With these, GNU tar lists an archive as `parseTarListing` reads it. */
export const TAR_LISTING_FLAGS = ['-tv', '--numeric-owner', '--full-time', '--utc', '--quoting-style=c'];

export interface ArchiveMember {
  /** As the archive spells it. */
  readonly name: string;
  readonly type: (typeof TYPES)[keyof typeof TYPES];
  readonly size: number;
  readonly attributes: Attributes;
  /** What a link holds, or the name of the member that a hard link shares. */
  readonly target?: string;
}

export interface Unpacked extends ArchiveMember {
  /** Where it would be. */
  readonly path: string;
  /** A file's content. It is asked for only if a later task reads the file. */
  content(): Promise<Buffer>;
}

/** Devices and pipes are left out. */
export function parseTarListing(listing: string): ArchiveMember[] {
  return listing.split('\n').flatMap((line) => {
    const [, type, permissions, uid, gid, size, time, name, target] = LISTED.exec(line) ?? [];
    if (name === undefined) return [];
    const mtime = Date.parse(`${time!.replace(' ', 'T')}Z`) / 1000;
    const attributes = { mode: modeOf(permissions!), uid: Number(uid), gid: Number(gid), mtime };
    const member = { name: unquoted(name), type: TYPES[type as keyof typeof TYPES], size: Number(size), attributes };
    return [{ ...member, target: target === undefined ? undefined : unquoted(target) }];
  });
}

function unquoted(name: string): string {
  return name.includes('\\') ? fromByteString(decodeEscapes(toByteString(name))) : name;
}

/** From `rwsr-xr-x`. */
function modeOf(permissions: string): number {
  const bits = [...permissions].reduce((mode, letter) => mode * 2 + Number(/[rwxst]/.test(letter)), 0);
  const special = [2, 5, 8].reduce((mode, at) => mode * 2 + Number(/[st]/i.test(permissions[at]!)), 0);
  return (special << 9) | bits;
}

/** Gives whether it could be done. With `keepsExisting`, what the host already has stays, as a package's settings do. */
export async function foreseeUnpacking(
  { host }: ModuleContext,
  members: readonly Unpacked[],
  { keepsExisting }: { readonly keepsExisting: boolean },
): Promise<boolean> {
  if (members.length > MOST_MEMBERS) return false;
  const byPath = new Map(members.map((member) => [member.path, member]));
  const paths = [...new Set([...byPath.keys()].flatMap((path) => [...ancestorsOf(path), path]))].sort();
  try {
    const [existing, { uid }] = await Promise.all([existingAmong(host, paths), host.identity()]);
    const changes = paths.flatMap((path): Change[] => {
      const member = byPath.get(path);
      const isDirectory = member === undefined || member.type === 'directory';
      if (existing.has(path) && (keepsExisting || isDirectory)) return [];
      return [member ? changeFor(member, members, uid === 0) : { kind: 'mkdir', path }];
    });
    await host.apply(changes);
    return true;
  } catch (error) {
    if (error instanceof HostError) return false;
    throw error;
  }
}

/** Level by level, since nothing need be asked below a folder that is new. */
async function existingAmong(host: Host, paths: readonly string[]): Promise<Set<string>> {
  const existing = new Set(['/']);
  for (let parents = new Set(existing); parents.size > 0;) {
    const level = paths.filter((path) => path !== '/' && parents.has(dirname(path)));
    const found = await Promise.all(level.map((path) => host.inspect(path)));
    parents = new Set(level.filter((_, index) => found[index]!.entry));
    for (const path of parents) existing.add(path);
  }
  return existing;
}

function changeFor(member: Unpacked, all: readonly Unpacked[], isRoot: boolean): Change {
  const { path, type, target = '' } = member;
  const attributes = isRoot ? member.attributes : { ...member.attributes, uid: undefined, gid: undefined };
  if (type === 'directory') return { kind: 'mkdir', path, attributes };
  if (type === 'link') return { kind: 'symlink', path, target };
  const stored = (type === 'hardlink' && all.find(({ name }) => name === target)) || member;
  let bytes: Promise<Buffer> | undefined;
  const open = async (): Promise<Readable> =>
    Readable.from([await (bytes ??= stored.content())], { objectMode: false });
  return { kind: 'write', path, attributes, content: { size: stored.size, checksum: '', isLazy: true, open } };
}

/** What a program printed of one member. */
export function contentOrFailure({ code, stdout, stderr }: CommandResult, name: string, archive: string): Buffer {
  if (code === 0) return stdout;
  const message = `the dry run could not read ${name} from ${archive}: ${stderr.toString().trim()}`;
  throw new ModuleFailure(message).withCode('path-missing');
}
