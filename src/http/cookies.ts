import { type Head, headerValues } from './message';

interface Cookie {
  readonly value: string;
  readonly domain: string;
  readonly reachesSubdomains: boolean;
  readonly path: string;
  readonly secure: boolean;
}

/** The cookies of one task, which its redirects carry along. */
export class CookieJar {
  private readonly cookies = new Map<string, Cookie>();

  take(url: URL, head: Head): void {
    for (const header of headerValues(head, 'set-cookie')) {
      const [pair, ...rest] = header.split(';').map(splitPair);
      const [name, value] = pair!;
      const settings = new Map(rest.map(([key, setting]) => [key.toLowerCase(), setting]));
      const domain = settings.get('domain')?.replace(/^\./, '').toLowerCase();
      if (name === '' || (domain && !isWithin(url.hostname, domain))) continue;
      const maxAge = settings.get('max-age');
      const hasExpired = maxAge ? Number(maxAge) <= 0 : Date.parse(settings.get('expires') ?? '') < Date.now();
      const path = settings.get('path') || url.pathname.replace(/\/[^/]*$/, '');
      const scope = { domain: domain || url.hostname, reachesSubdomains: Boolean(domain), path };
      if (hasExpired) this.cookies.delete(name);
      else this.cookies.set(name, { value, ...scope, secure: settings.has('secure') });
    }
  }

  /** All of them, or those that a request for `url` carries. */
  pairs(url?: URL): [name: string, value: string][] {
    return [...this.cookies]
      .filter(([, cookie]) => !url || goesTo(cookie, url))
      .map(([name, { value }]) => [name, value]);
  }
}

export function cookieHeader(pairs: readonly (readonly [string, string])[]): string {
  return pairs.map(([name, value]) => `${name}=${value}`).join('; ');
}

export function isWithin(hostName: string, domain: string): boolean {
  return hostName === domain || hostName.endsWith(`.${domain}`);
}

function goesTo({ domain, reachesSubdomains, path, secure }: Cookie, url: URL): boolean {
  const isForHost = reachesSubdomains ? isWithin(url.hostname, domain) : url.hostname === domain;
  return (
    isForHost && `${url.pathname}/`.startsWith(path.replace(/\/?$/, '/')) && (!secure || url.protocol === 'https:')
  );
}

function splitPair(text: string): [string, string] {
  const [name = '', ...value] = text.split('=');
  return [name.trim(), value.join('=').trim()];
}
