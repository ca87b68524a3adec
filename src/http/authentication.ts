// Basic and Digest authentication, and credentials from .netrc.
import { checksumOf, randomToken } from '../host/checksums';
import type { HashName } from '../host/host';

export interface Credentials {
  readonly user: string;
  readonly password: string;
}

const DIGEST_HASHES = new Map<string, HashName>([
  ['MD5', 'md5'],
  ['SHA', 'sha1'],
  ['SHA-256', 'sha256'],
]);

export function basicAuthorization({ user, password }: Credentials): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

/** The Authorization header for one of a 401's challenges, if any is understood. */
export function answerChallenge(
  challenges: readonly string[],
  credentials: Credentials,
  request: { readonly method: string; readonly target: string },
): string | undefined {
  const digests = challenges.filter((challenge) => /^digest /i.test(challenge));
  const digest = digests.map((challenge) => digestAuthorization(challenge, credentials, request)).find(Boolean);
  const offersBasic = challenges.some((challenge) => /(^|,\s*)basic\b/i.test(challenge));
  return digest ?? (offersBasic ? basicAuthorization(credentials) : undefined);
}

/** RFC 7616. */
function digestAuthorization(
  challenge: string,
  { user, password }: Credentials,
  { method, target }: { readonly method: string; readonly target: string },
): string | undefined {
  const fields = [...challenge.matchAll(/(\w+)=(?:"([^"]*)"|([^\s,]*))/g)];
  const given = new Map(fields.map(([, name, quoted, bare]) => [name!.toLowerCase(), quoted ?? bare!]));
  const { realm = '', nonce = '', opaque, qop, algorithm = 'MD5' } = Object.fromEntries(given);
  const hashName = DIGEST_HASHES.get(algorithm.toUpperCase());
  if (!hashName || (qop !== undefined && !qop.split(/\s*,\s*/).includes('auth'))) return undefined;

  const hash = (...parts: string[]): string => checksumOf(Buffer.from(parts.join(':')), hashName);
  const [count, cnonce] = ['00000001', randomToken()];
  const exchange = qop === undefined ? [nonce] : [nonce, count, cnonce, 'auth'];
  const response = hash(hash(user, realm, password), ...exchange, hash(method, target));
  const quoted = { username: user.replace(/["\\]/g, '\\$&'), realm, nonce, uri: target, response, opaque };
  return `Digest ${[
    ...Object.entries(quoted).flatMap(([name, value]) => (value === undefined ? [] : `${name}="${value}"`)),
    `algorithm=${algorithm}`,
    ...(qop === undefined ? [] : ['qop=auth', `nc=${count}`, `cnonce="${cnonce}"`]),
  ].join(', ')}`;
}

export function netrcCredentials(netrc: string, hostName: string): Credentials | undefined {
  const withoutAsides = netrc.replace(/^\s*#.*/gm, '').replace(/(^|\s)macdef\s[^]*?(\n\n|$)/g, '\n');
  const words = [...withoutAsides.matchAll(/"((?:\\.|[^"\\])*)"|\S+/g)].map(
    ([word, quoted]) => quoted?.replace(/\\(.)/g, '$1') ?? word,
  );
  const entries: Map<string, string>[] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (word === 'machine' || word === 'default') entries.push(new Map());
    if (word !== 'default') entries.at(-1)?.set(word, words.shift() ?? '');
  }
  const entry =
    entries.find((each) => each.get('machine') === hostName) ?? entries.find((each) => !each.has('machine'));
  const [user, password] = [entry?.get('login') ?? entry?.get('user'), entry?.get('password')];
  return user && password ? { user, password } : undefined;
}
