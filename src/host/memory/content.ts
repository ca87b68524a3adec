// Answers questions about remembered content.
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { checkLimit } from '../../errors/limits';
import { checksumOf, checksumsOfStream } from '../checksums';
import { type HashName, type Host, HostError, type Inspection, type InspectOptions } from '../host';
import type { Node, Stored } from './machine-memory';

export type ContentAnswer = Pick<Inspection, 'content' | 'checksums' | 'mime' | 'flags'>;

export function openStored(host: Host, stored: Stored): Promise<Readable> {
  if (Buffer.isBuffer(stored)) return Promise.resolve(Readable.from([stored], { objectMode: false }));
  return 'realPath' in stored ? host.read(stored.realPath) : stored.open();
}

export async function checksumOfNode(host: Host, node: Node): Promise<string | undefined> {
  return (await describeContent(host, '', node, { checksums: ['sha1'] })).checksums?.sha1;
}

export async function describeContent(
  host: Host,
  path: string,
  node: Node,
  options: InspectOptions,
): Promise<ContentAnswer> {
  const { content: stored, info } = node;
  if (!stored) return {};
  const wantsContent = options.content || info.size <= (options.contentUpTo ?? -1);
  if (!wantsContent && !options.checksums && !options.mime && !options.flags) return {};
  if ('realPath' in stored) {
    const { content, checksums, mime, flags } = await host.inspect(stored.realPath, options);
    return { content, checksums, mime, flags };
  }
  if (wantsContent) checkLimit('editedFile', info.size, path);
  const hashes = options.checksums?.map(async (name) => [name, await hashOf(host, stored, name)] as const);
  return {
    content: wantsContent ? await bytesOf(host, stored) : undefined,
    checksums: hashes && Object.fromEntries(await Promise.all(hashes)),
    mime: options.mime && Buffer.isBuffer(stored) ? await mimeOf(host, stored) : undefined,
  };
}

async function bytesOf(host: Host, stored: Stored): Promise<Buffer> {
  return Buffer.isBuffer(stored) ? stored : buffer(await openStored(host, stored));
}

async function hashOf(host: Host, stored: Stored, name: HashName): Promise<string> {
  if (Buffer.isBuffer(stored)) return checksumOf(stored, name);
  if ('checksum' in stored && !stored.isLazy && name === 'sha1') return stored.checksum;
  return (await checksumsOfStream(await openStored(host, stored), [name]))[name]!;
}

/** The host's own `file` decides, as it will in the real run. */
async function mimeOf(host: Host, stdin: Buffer): Promise<Inspection['mime']> {
  if (stdin.length === 0) return { type: 'inode/x-empty', charset: 'binary' };
  try {
    const { stdout } = await host.run({ argv: ['file', '-b', '--mime-type', '--mime-encoding', '-'], stdin });
    const [, type, charset] = /^(\S+); charset=(\S+)/.exec(stdout.toString()) ?? [];
    return type && charset ? { type, charset } : undefined;
  } catch (error) {
    if (error instanceof HostError) return undefined;
    throw error;
  }
}
