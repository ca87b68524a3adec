// crypt(3) hashes, with the defaults that Ansible has when passlib is installed.
import type * as Bcrypt from 'bcryptjs';
import { Random } from '../python/random';
import { textToBytes } from '../python/surrogates';
import { CRYPT_ALPHABET, md5Crypt, shaCrypt } from './crypt';
import { TemplateError } from './templar';

export interface HashSettings {
  readonly salt?: string;
  readonly saltSize?: number;
  readonly rounds?: number;
  readonly ident?: string;
}

const UNSTATED_ROUNDS = 5000;

interface Scheme {
  readonly saltSize: number;
  hash(password: string, salt: string, settings: HashSettings): string;
}

const SCHEMES = new Map<string, Scheme>([
  ['md5_crypt', md5Scheme('$1$')],
  ['apr_md5_crypt', md5Scheme('$apr1$')],
  ['sha256_crypt', shaScheme('$5$', 'sha256', 535_000)],
  ['sha512_crypt', shaScheme('$6$', 'sha512', 656_000)],
  ['bcrypt', { saltSize: 22, hash: bcrypt }],
]);
const SHORT_NAMES = new Map([
  ['md5', 'md5_crypt'],
  ['sha256', 'sha256_crypt'],
  ['sha512', 'sha512_crypt'],
  ['blowfish', 'bcrypt'],
]);

function schemeNamed(name: string): Scheme {
  const scheme = SCHEMES.get(SHORT_NAMES.get(name) ?? name);
  if (scheme) return scheme;
  throw new TemplateError(`the password hash '${name}' is not supported`, {
    hint: `Use one of: ${[...SCHEMES.keys()].join(', ')}.`,
  });
}

export function randomSalt(scheme: string, size = schemeNamed(scheme).saltSize): string {
  const random = new Random(null);
  return Array.from({ length: size }, () => random.choice([...CRYPT_ALPHABET])).join('');
}

/** A hash of many rounds is slow by design, and every host of a play tends to ask for the same one. */
const computedInRun = new WeakMap<object, Map<string, string>>();

/** What is remembered lasts only as long as `run` does. */
export function hashPassword(password: string, schemeName: string, settings: HashSettings, run: object = {}): string {
  const scheme = schemeNamed(schemeName);
  const salt = settings.salt || randomSalt(schemeName, settings.saltSize);
  if (!/^[./\dA-Za-z]*$/.test(salt))
    throw new TemplateError('invalid characters in salt', { hint: 'A salt holds letters, digits, . and / only.' });
  if (salt.length > scheme.saltSize)
    throw new TemplateError(`salt too large (${schemeName} takes at most ${scheme.saltSize} characters)`);
  const key = JSON.stringify([password, schemeName, salt, settings]);
  const computed = computedInRun.get(run) ?? new Map<string, string>();
  computedInRun.set(run, computed);
  if (!computed.has(key)) computed.set(key, scheme.hash(password, salt, settings));
  return computed.get(key)!;
}

function md5Scheme(magic: string): Scheme {
  return {
    saltSize: 8,
    hash: (password, salt) => `${magic}${salt}$${md5Crypt(textToBytes(password), Buffer.from(salt), magic)}`,
  };
}

function shaScheme(magic: string, algorithm: 'sha256' | 'sha512', usualRounds: number): Scheme {
  return {
    saltSize: 16,
    hash: (password, salt, { rounds = usualRounds }) => {
      if (rounds < 1000 || rounds > 999_999_999) throw new TemplateError('rounds must be from 1000 to 999999999');
      const stated = rounds === UNSTATED_ROUNDS ? '' : `rounds=${rounds}$`;
      return `${magic}${stated}${salt}$${shaCrypt(algorithm, textToBytes(password), Buffer.from(salt), rounds)}`;
    },
  };
}

function bcrypt(password: string, salt: string, { rounds = 12, ident = '2b' }: HashSettings): string {
  if (salt.length !== 22) throw new TemplateError('salt too small (bcrypt requires exactly 22 characters)');
  if (!['2a', '2b', '2y'].includes(ident)) throw new TemplateError(`the bcrypt ident '${ident}' is not supported`);
  if (rounds < 4 || rounds > 31) throw new TemplateError('rounds must be from 4 to 31 for bcrypt');
  const { hashSync } = require('bcryptjs') as typeof Bcrypt;
  return hashSync(password, `$${ident}$${String(rounds).padStart(2, '0')}$${salt}`);
}
