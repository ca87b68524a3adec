// What is to be copied: found on the controller, given as content, or already on the host.
import { checkLimit } from '../../../errors/limits';
import { checksumOf } from '../../../host/checksums';
import { expandPath } from '../../../host/expand';
import type { Content, FileInfo, Host } from '../../../host/host';
import { joinPath, normpath } from '../../../python/paths';
import { foldersAlong } from '../../../sources/search-path';
import { type ModuleContext, ModuleFailure } from '../../module';

/** A larger file is streamed. */
export const LARGEST_HELD = 1024 * 1024;

const REMOTE_SRC_ADVICE =
  'If you are using a module and expect the file to exist on the remote, see the remote_src option';
const VAULT_HEADER = '$ANSIBLE_VAULT;';

export interface Source {
  /** For the diff's header and the result's `src`. */
  readonly name: string;
  readonly content: Content;
  readonly size: number;
  /** SHA-1. */
  readonly checksum: string;
  /** For `mode: preserve`. */
  readonly mode?: number;
  /** A time for the copy to keep. */
  readonly mtime?: number;
  /** `null` where it would cost a second pass over a very large file. */
  md5(): Promise<string | null>;
}

export interface FoundSource {
  readonly path: string;
  /** With links followed. */
  readonly info: FileInfo;
}

const LARGEST_WITH_MD5 = 64 * 1024 * 1024;

/** Looks in `folder` and beside it, for each place on the search path. */
export async function findSource(
  context: ModuleContext,
  folder: 'files' | 'templates',
  name: string,
): Promise<FoundSource> {
  const { controller } = context;
  const isAbsolute = /^[/~]/.test(name);
  const candidates = isAbsolute
    ? [await expandPath(controller, name)]
    : foldersAlong(context.templar.surroundings.searchPath, folder).map((base) => joinPath(base, name));
  const places = [...new Set(candidates.map(normpath))];
  for (const path of places) {
    const { target } = await controller.inspect(path);
    if (target) return { path, info: target };
  }
  const searched = isAbsolute ? '' : `\nSearched in:\n\t${places.join('\n\t')}`;
  const message = `Could not find or access '${name}'${searched} on the Ansible Controller.\n${REMOTE_SRC_ADVICE}`;
  const hint = folder === 'files' ? 'If the file is on the host, set remote_src: true.' : undefined;
  throw new ModuleFailure(message, { exception: message }, hint).withCode('source-missing');
}

export function bytesSource(name: string, bytes: Buffer, mode?: number): Source {
  const md5 = (): Promise<string> => Promise.resolve(checksumOf(bytes, 'md5'));
  return { name, content: bytes, size: bytes.length, checksum: checksumOf(bytes), mode, md5 };
}

/** A file on the controller. One over `largestHeld` bytes stays on disk, unless it must be decrypted. */
export async function controllerSource(
  context: ModuleContext,
  { path, info }: FoundSource,
  decrypt: boolean,
  largestHeld = LARGEST_HELD,
): Promise<Source> {
  const { controller } = context;
  if (path === '/dev/null') return bytesSource(path, Buffer.alloc(0), info.mode);
  if (info.type !== 'file') throw new ModuleFailure(`Source ${path} is not a regular file`);
  if (info.size > largestHeld) {
    const checksum = (await controller.inspect(path, { checksums: ['sha1'] })).checksums?.sha1;
    if (!checksum) throw unreadable(path);
    if (!decrypt || !(await startsAsVault(controller, path))) {
      const content = { size: info.size, checksum, open: () => controller.read(path) };
      const md5 = (): Promise<string | null> => md5Of(controller, path, info.size);
      return { name: path, content, size: info.size, checksum, mode: info.mode, md5 };
    }
    checkLimit('editedFile', info.size, path);
  }
  const { content } = await controller.inspect(path, { content: true });
  if (!content) throw unreadable(path);
  return bytesSource(path, decrypt ? context.vault.decrypt(content, path) : content, info.mode);
}

export async function md5Of(host: Host, path: string, size: number): Promise<string | null> {
  if (size > LARGEST_WITH_MD5) return null;
  return (await host.inspect(path, { checksums: ['md5'] })).checksums?.md5 ?? null;
}

export function unreadable(path: string): ModuleFailure {
  return new ModuleFailure(`Source ${path} not readable`);
}

async function startsAsVault(controller: Host, path: string): Promise<boolean> {
  for await (const chunk of await controller.read(path)) {
    return (chunk as Buffer).toString('latin1', 0, VAULT_HEADER.length) === VAULT_HEADER;
  }
  return false;
}
