import { textToBytes } from '../python/surrogates';
import { couldNotConnect, type Head, headerValues, RequestFailure } from './message';

export function parseUrl(text: string): URL {
  const scheme = /^\s*([a-z][a-z\d+.-]*):/i.exec(text)?.[1]?.toLowerCase();
  if (scheme === undefined) throw new RequestFailure(`unknown url type: '${text}'`);
  if (!['http', 'https', 'ftp', 'file'].includes(scheme)) throw couldNotConnect(`unknown url type: ${scheme}`);
  if (!/^\s*\w+:\/\//.test(text) || !URL.canParse(text)) throw couldNotConnect('no valid host given');
  return new URL(text);
}

/** As the user wrote it, but with nothing that a client would choke on, and with credentials left to FTP alone. */
export function spelling(url: string): string {
  const plain = url.trim().replace(/^\w+/, (scheme) => scheme.toLowerCase());
  const [, scheme, authority, rest] = /^(\w+):\/\/([^/?#]*)(.*)$/s.exec(plain)!;
  const place = scheme === 'ftp' ? authority! : authority!.replace(/^.*@/s, '');
  const host = /^[!-~]*$/.test(place) ? place : new URL(plain).host;
  return `${scheme}://${host}${rest!.replace(/[^!-~]+/g, percentEncoded)}`;
}

function percentEncoded(text: string): string {
  return textToBytes(text).toString('hex').toUpperCase().replace(/../g, '%$&');
}

export function unescaped(text: string): string {
  return (require('node:querystring') as typeof import('node:querystring')).unescape(text);
}

/** A server may not send us to a file on the host. */
export function locationOf(head: Head, base: string): string | undefined {
  const [location] = headerValues(head, 'location').map((value) => Buffer.from(value, 'latin1').toString());
  if (location === undefined || !URL.canParse(location, base)) return undefined;
  const url = new URL(location, base);
  return /^(https?|ftp):$/.test(url.protocol) ? spelling(url.href) : undefined;
}
