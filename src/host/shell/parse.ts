// What the servers' replies mean.
import type { Disks } from '../ahead/disks';
import { checksumsOf } from '../checksums';
import { readReport, reportedError } from '../errno';
import type { Account, CommandResult, FileInfo, Identity, Inspection, InspectOptions, Listing } from '../host';
import { typeAndMode } from '../inspection';
import { sortedListing } from '../listing';
import type { Reply } from './reply';

/** mode/uid/gid/size/atime/mtime/ctime/inode/device/links/blocks/block size/major/minor/owner/group/context */
const STAT_FIELDS = 17;

export function parseIdentity(reply: Reply): Identity {
  const [uid, gid, groups, umask, user] = reply.text('ids').split('\n');
  const variables = reply.items('environment').map((item) => {
    const equals = item.indexOf('=');
    return [item.slice(0, equals), item.slice(equals + 1)] as const;
  });
  return {
    platform: 'posix',
    uid: Number(uid),
    gid: Number(gid),
    groups: [...new Set(groups!.split(' ').map(Number))],
    user: user || uid!,
    home: reply.text('home'),
    cwd: reply.text('cwd'),
    umask: parseInt(umask!, 8),
    environment: new Map(variables),
    selinux: reply.has('selinux'),
  };
}

export function parseDisks(greeting: Reply): Disks | undefined {
  const [kernel, ...devices] = greeting.text('disks').split(/\s+/).filter(Boolean);
  return kernel === undefined ? undefined : { kernel, devices: new Set(devices.map(BigInt)) };
}

/** The `entry` part, with its `link`. */
export function parseEntry(reply: Reply): FileInfo | undefined {
  return parseStat(reply.line('entry'), reply.has('link') ? reply.line('link') : undefined);
}

function parseStat(record: string, linkTarget?: string): FileInfo | undefined {
  const fields = record.split('/');
  if (fields.length < STAT_FIELDS) return undefined;
  const [mode, uid, gid, size, atime, mtime, ctime, inode, device, links, blocks, blockSize, major, minor] = fields;
  const [owner, group, context] = fields.slice(14);
  const kind = typeAndMode(parseInt(mode!, 16));
  // This runs for every file, and V8 is slow to build a literal in which properties follow a spread.
  return {
    type: kind.type,
    mode: kind.mode,
    uid: Number(uid),
    gid: Number(gid),
    size: Number(size),
    atime: parseTime(atime!),
    mtime: parseTime(mtime!),
    ctime: parseTime(ctime!),
    inode: BigInt(inode!),
    device: BigInt(device!),
    links: Number(links),
    blocks: Number(blocks),
    blockSize: Number(blockSize),
    deviceType: deviceNumber(parseInt(major!, 16), parseInt(minor!, 16)),
    ...(isName(owner!, uid!) && { owner }),
    ...(isName(group!, gid!) && { group }),
    ...(linkTarget !== undefined && { linkTarget }),
    ...(context!.includes(':') && { selinux: context }),
  };
}

function isName(name: string, id: string): boolean {
  return name !== 'UNKNOWN' && name !== id;
}

/** Whole seconds, then a fraction that may stand in a date: BusyBox prints it in no other way. */
function parseTime(text: string): number {
  const fraction = /\.(\d+)/.exec(text)?.[1] ?? '0';
  return parseInt(text, 10) + Number(fraction.padEnd(9, '0')) * 1e-9;
}

/** Linux's encoding. */
function deviceNumber(major: number, minor: number): number {
  return (minor % 256) + major * 256 + Math.floor(minor / 256) * 2 ** 20;
}

export function parseInspection(reply: Reply, options: InspectOptions): Inspection {
  const entry = parseEntry(reply);
  const obstacle = entry ? 'ENOENT' : readReport(reply.text('obstacle') || 'ENOENT').code;
  const content = reply.has('content') ? reply.bytes('content') : undefined;
  const checksums = parseChecksums(reply, content, options);
  const ancestor = parseStat(reply.line('ancestor'));
  if (!ancestor) throw reportedError(reply.text('ancestor'), reply.text('ancestor-path'));
  return {
    entry,
    target: entry?.type === 'link' ? parseStat(reply.line('target')) : entry,
    realPath: reply.text('real'),
    ancestor: { path: reply.text('ancestor-path'), info: ancestor, writable: reply.has('writable') },
    ...(obstacle !== 'ENOENT' && { obstacle }),
    ...(content && { content }),
    ...(checksums && { checksums }),
    ...parseDetails(reply),
  };
}

function parseChecksums(reply: Reply, content: Buffer | undefined, options: InspectOptions): Inspection['checksums'] {
  const names = options.checksums ?? [];
  if (names.length === 0) return undefined;
  if (content) return checksumsOf(content, names);
  const sums = names.flatMap((name) => {
    const sum = /^[0-9a-f]{32,}/.exec(reply.text(name))?.[0];
    return sum === undefined ? [] : [[name, sum] as const];
  });
  return sums.length > 0 ? Object.fromEntries(sums) : undefined;
}

function parseDetails(reply: Reply): Pick<Inspection, 'access' | 'flags' | 'mime'> {
  const access = reply.text('access');
  const flags = /^(?:\s*(\d+) +)?([A-Za-z-]+) /.exec(reply.text('flags'));
  const mime = /^(\S+); charset=(\S+)/.exec(reply.text('mime'));
  return {
    ...(reply.has('access') && {
      access: { readable: access.includes('r'), writable: access.includes('w'), executable: access.includes('x') },
    }),
    ...(flags && { flags: { letters: flags[2]!.replaceAll('-', ''), version: flags[1] } }),
    ...(mime && { mime: { type: mime[1]!, charset: mime[2]! } }),
  };
}

/** Every path in a listing starts with `./`, and none holds `//`, which therefore ends a record. */
export function parseListing(reply: Reply): Listing {
  const links = pairs(reply.items('links'));
  const sums = pairs(reply.items('sums'));
  for (const [, sum, path] of reply.text('sum-lines').matchAll(/([0-9a-f]{40}) [ *]?(\.\/[^\n]*)\n/g)) {
    sums.set(path!, sum!);
  }
  const records = reply.text('entries').split('//\n').slice(0, -1);
  const entries = records.map((record) => {
    const path = record.split('/').slice(STAT_FIELDS).join('/');
    const info = parseStat(record, links.get(path)?.replace(/\n$/, ''))!;
    const checksum = /^[0-9a-f]{40}/.exec(sums.get(path) ?? '')?.[0];
    return { path: path.slice(2), info, ...(checksum !== undefined && { checksum }) };
  });
  const unreadable = reply.items('unreadable').map((path) => path.slice(2));
  return sortedListing(entries, unreadable);
}

function pairs(items: readonly string[]): Map<string, string> {
  const map = new Map<string, string>();
  for (let at = 0; at + 1 < items.length; at += 2) map.set(items[at]!, items[at + 1]!);
  return map;
}

/** A line as in /etc/passwd or /etc/group. */
export function parseAccount(line: string, kind: 'user' | 'group'): Account | undefined {
  const [name, , id, gid, , home] = line.split(':');
  if (!name || id === undefined) return undefined;
  return kind === 'user' ? { name, id: Number(id), gid: Number(gid), home } : { name, id: Number(id) };
}

export function parseResult(reply: Reply): CommandResult {
  return { code: Number(reply.text('status')), stdout: reply.bytes('stdout'), stderr: reply.bytes('stderr') };
}
