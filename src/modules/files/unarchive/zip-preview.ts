// Compares a zip that is still on the controller with the host, for a dry run, which may not upload it.
import { checksumOf } from '../../../host/checksums';
import { fnmatch } from '../../../python/fnmatch';
import { basename, joinPath } from '../../../python/paths';
import { bytesToText } from '../../../python/surrogates';
import type { Unpacking } from './archive';
import { hasWrongMode } from './zip';

const END_OF_DIRECTORY = Buffer.from('PK\x05\x06', 'latin1');
const DIRECTORY_ENTRY = 0x02014b50;
const STORED = 0;
const MADE_ON_UNIX = 3;
const LINK_TYPE = 0o12;
const LARGEST_MEMBER = 256 * 1024 * 1024;

export interface ZipMember {
  readonly name: string;
  readonly size: number;
  readonly linkTarget?: string;
  readonly mode?: number;
  /** Throws for a member that is encrypted, or packed in an unusual way. */
  content(): Buffer;
}

/** The members' names if the host already has every one of them, and otherwise nothing. */
export async function membersIfUnpacked(job: Unpacking, zip: Buffer): Promise<string[] | undefined> {
  const members = chosenMembers(job, zip);
  if (!members?.length) return undefined;

  const found = await Promise.all(
    members.map(({ name }) => job.context.host.inspect(joinPath(job.dest, name), { checksums: ['sha1'] })),
  );
  const isUnpacked = members.every((member, index) => {
    const { entry, checksums } = found[index]!;
    if (member.name.endsWith('/')) return entry?.type === 'directory';
    const content = entry && unlessUnreadable(() => member.content());
    if (!content) return false;
    if (entry.type === 'link') return entry.linkTarget === bytesToText(content);
    return checksums?.sha1 === checksumOf(content) && !hasWrongMode(job, member.mode, entry);
  });
  return isUnpacked ? members.map(({ name }) => name) : undefined;
}

/** Those that the task would unpack. Nothing if the zip cannot be read. */
export function chosenMembers(job: Unpacking, zip: Buffer): ZipMember[] | undefined {
  const matches = (name: string, patterns: readonly string[]): boolean =>
    patterns.some((pattern) => fnmatch(name, pattern));
  const flattens = job.extraOptions.includes('-j');
  return unlessUnreadable(() => readMembers(zip))
    ?.filter(({ name }) => (job.include.length === 0 || matches(name, job.include)) && !matches(name, job.exclude))
    .filter(({ name }) => !flattens || !name.endsWith('/'))
    .map((member) => (flattens ? { ...member, name: basename(member.name) } : member));
}

/** The offsets are those of the zip format's central directory and local headers. */
function readMembers(zip: Buffer): ZipMember[] {
  const members: ZipMember[] = [];
  let at = zip.readUInt32LE(zip.lastIndexOf(END_OF_DIRECTORY) + 16);
  while (zip.readUInt32LE(at) === DIRECTORY_ENTRY) {
    const method = zip.readUInt16LE(at + 10);
    const packedSize = zip.readUInt32LE(at + 20);
    const nameLength = zip.readUInt16LE(at + 28);
    const header = zip.readUInt32LE(at + 42);
    const isLink = zip.readUInt8(at + 5) === MADE_ON_UNIX && zip.readUInt16LE(at + 40) >> 12 === LINK_TYPE;
    const member: ZipMember = {
      size: zip.readUInt32LE(at + 24),
      name: bytesToText(zip.subarray(at + 46, at + 46 + nameLength)).replace(/^\/+/, ''),
      mode: zip.readUInt8(at + 5) === MADE_ON_UNIX ? zip.readUInt16LE(at + 40) & 0o777 : undefined,
      content() {
        const start = header + 30 + zip.readUInt16LE(header + 26) + zip.readUInt16LE(header + 28);
        const packed = zip.subarray(start, start + packedSize);
        const zlib = require('node:zlib') as typeof import('node:zlib');
        return method === STORED ? packed : zlib.inflateRawSync(packed, { maxOutputLength: LARGEST_MEMBER });
      },
    };
    members.push(isLink ? { ...member, linkTarget: bytesToText(member.content()) } : member);
    at += 46 + nameLength + zip.readUInt16LE(at + 30) + zip.readUInt16LE(at + 32);
  }
  return members;
}

function unlessUnreadable<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
