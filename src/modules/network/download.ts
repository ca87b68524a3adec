// A response's body as something that can be installed: a temporary file on the host, or bytes in a dry run.
import { messageOf } from '../../errors/error';
import { LIMITS } from '../../errors/limits';
import { checksumsOf } from '../../host/checksums';
import type { FileInfo, HashName, Inspection } from '../../host/host';
import { type Fetch, type Fetched, messageFor } from '../../http/client';
import { type Headers, headerValues, isSuccess } from '../../http/message';
import { unescaped } from '../../http/urls';
import { basename } from '../../python/paths';
import { bytesToText } from '../../python/surrogates';
import { temporaryPath } from '../files/common/temporary';
import { bytesSource, type Source } from '../files/copy/source';
import { type ModuleContext, ModuleFailure } from '../module';
import { Client, onHost } from './http/client';
import type { UrlArgs } from './options';

/** A dry run may not write to the host, so it holds a download in memory, up to this size. */
export const LARGEST_FORESEEN = 32 * 1024 * 1024;

const GUNZIP = 'umask 077 && set -C && gzip -dc <"$1" >"$1.plain" && mv -f "$1.plain" "$1"';

export interface Download extends Fetch {
  readonly decompress?: boolean;
  readonly hash?: HashName;
  /** Where the temporary file goes. */
  readonly folder?: string;
}

export interface Downloaded {
  readonly response: Fetched;
  /** Absent unless it was a success, and in a dry run when it is too large. */
  readonly source?: Source;
  /** The source's checksum of the kind that was asked for. */
  readonly digest?: string;
}

/** The temporary file is removed after `use`. */
export async function withDownload<Result>(
  context: ModuleContext,
  client: Client,
  download: Download,
  use: (downloaded: Downloaded) => Promise<Result>,
): Promise<Result> {
  const { hash = 'sha1' } = download;
  const path = await temporaryPath(context, { folder: download.folder, prefix: 'tsible-download.' });
  if (context.checkMode !== 'off') {
    const response = await client.fetch({ ...download, largest: LARGEST_FORESEEN });
    if (!isSuccess(response) || response.body.length > LARGEST_FORESEEN) return use({ response });
    const bytes = plainBody(response, download.decompress);
    return use({ response, source: bytesSource(path, bytes), digest: checksumsOf(bytes, [hash])[hash] });
  }

  let mayBeLeft = true;
  try {
    const response = await client.fetch({ ...download, saveTo: path });
    mayBeLeft = isSuccess(response) || response.passed !== undefined;
    if (!isSuccess(response)) return await use({ response });
    if (isGzipped(response, download.decompress) && download.method !== 'HEAD') await onHost(context, GUNZIP, path);
    const found = await context.host.inspect(path, { checksums: [...new Set<HashName>(['sha1', 'md5', hash])] });
    return await use({ response, source: savedSource(path, found), digest: found.checksums?.[hash] });
  } finally {
    if (mayBeLeft) await context.host.run({ argv: ['rm', '-f', '--', path, `${path}.plain`], cleansUp: true });
  }
}

function savedSource(path: string, { target, checksums }: Inspection): Source {
  if (!target || !checksums?.sha1) throw new ModuleFailure(`The download's temporary file ${path} is gone`);
  const md5 = (): Promise<string | null> => Promise.resolve(checksums.md5 ?? null);
  return { name: path, content: { copyOf: path, isTemporary: true }, size: target.size, checksum: checksums.sha1, md5 };
}

function isGzipped(response: Fetched, decompress = true): boolean {
  return decompress && headerValues(response, 'content-encoding')[0]?.toLowerCase() === 'gzip';
}

export function plainBody(response: Fetched, decompress?: boolean): Buffer {
  if (!isGzipped(response, decompress) || response.body.length === 0) return response.body;
  try {
    const { gunzipSync } = require('node:zlib') as typeof import('node:zlib');
    return gunzipSync(response.body, { maxOutputLength: LIMITS.capturedOutput.most });
  } catch (error) {
    throw new ModuleFailure(`Could not unpack the gzip response from ${response.url}: ${messageOf(error)}`);
  }
}

/** A small text, such as a list of keys. Anything but success fails the task. */
export async function fetchText(context: ModuleContext, url: string, args: UrlArgs): Promise<string> {
  const response = await new Client(context, args).fetch({ url });
  if (!isSuccess(response)) throw new ModuleFailure(messageFor(response));
  return bytesToText(plainBody(response));
}

/** Asks for a fresh copy, or only for one that is newer than `existing`. */
export function cacheHeaders(force: boolean, existing?: FileInfo): Headers {
  if (force) return [['Cache-Control', 'no-cache']];
  return existing ? [['If-Modified-Since', new Date(existing.mtime * 1000).toUTCString()]] : [];
}

/** What to call a download in a directory. The server chooses, so it is never more than one plain name. */
export function fileNameOf(response: Fetched): string {
  const [disposition = ''] = headerValues(response, 'content-disposition');
  const [, encoded] = /filename\*=[^']*'[^']*'([^\s;]+)/i.exec(disposition) ?? [];
  const [, quoted, bare] = /filename="([^"]*)"|filename=([^\s;]+)/i.exec(disposition) ?? [];
  const names = [quoted ?? bare, encoded && unescaped(encoded), new URL(response.url).pathname];
  return names.map((name) => basename(name ?? '')).find((name) => !/^\.{0,2}$|\0/.test(name)) ?? 'index.html';
}
