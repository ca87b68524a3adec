// get_url's `checksum` option.
import type { HashName } from '../../host/host';
import { messageFor } from '../../http/client';
import { isSuccess } from '../../http/message';
import { parseUrl } from '../../http/urls';
import { basename } from '../../python/paths';
import { bytesToText } from '../../python/surrogates';
import { ModuleFailure } from '../module';
import { plainBody } from './download';
import type { Client } from './http/client';

const HASHES: readonly HashName[] = ['md5', 'sha1', 'sha224', 'sha256', 'sha384', 'sha512'];

export interface Expectation {
  readonly hash: HashName;
  /** The digest, or the URL of a list of them. */
  readonly given: string;
}

export function parseChecksum(option: string, dest: string): Expectation {
  const colon = option.indexOf(':');
  if (colon < 0) throw new ModuleFailure('The checksum parameter has to be in format <algorithm>:<checksum>');
  const named = option.slice(0, colon);
  const hash = HASHES.find((known) => known === named);
  if (hash) return { hash, given: option.slice(colon + 1) };
  throw new ModuleFailure(
    `Could not hash file '${dest}' with algorithm '${named}'. Available algorithms: ${HASHES.join(', ')}`,
  );
}

export async function expectedDigest(client: Client, { given }: Expectation, url: string): Promise<string> {
  const text = /^(https?|ftp|file):/.test(given) ? await lookUp(client, given, url) : given;
  const digest = text.replace(/\W+/g, '').toLowerCase();
  if (!/^[\da-f]+$/.test(digest)) throw new ModuleFailure('The checksum format is invalid');
  return digest;
}

async function lookUp(client: Client, listUrl: string, url: string): Promise<string> {
  const response = await client.fetch({ url: listUrl });
  if (!isSuccess(response)) {
    throw new ModuleFailure('Request failed', {
      url: listUrl,
      status_code: response.status,
      response: messageFor(response),
    });
  }
  const name = basename(parseUrl(url).pathname) || 'index.html';
  const digest = digestIn(bytesToText(plainBody(response)), name);
  if (digest === undefined) throw new ModuleFailure(`Unable to find a checksum for file '${name}' in '${listUrl}'`);
  return digest;
}

/** The list is a digest alone, or what GNU's or BSD's tools print. */
function digestIn(list: string, name: string): string | undefined {
  if (/^\S+$/.test(list.trim())) return list.trim();
  for (const line of list.split(/\r?\n/)) {
    const listed =
      /^\w+ \((?<file>.*)\) = (?<digest>\S+)$/.exec(line) ?? /^(?<digest>\S+) [ *]?(?<file>.*)$/.exec(line);
    if (listed?.groups!.file!.replace(/^[./]+/, '') === name) return listed.groups.digest;
  }
  return undefined;
}
