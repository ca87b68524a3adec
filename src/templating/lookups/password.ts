import { linkSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { messageOf } from '../../errors/error';
import { checkLimit } from '../../errors/limits';
import { needText, optionalText } from '../../python/functions';
import { dirname, joinPath } from '../../python/paths';
import { Random } from '../../python/random';
import { pyStr } from '../../python/repr';
import { bytesToText, textToBytes } from '../../python/surrogates';
import { rstrip } from '../../python/text';
import type { Value } from '../../python/values';
import { statOf } from '../../sources/files';
import { expandUser, isFile } from '../controller';
import { hashPassword, randomSalt } from '../password-hash';
import { lookup, type PluginHost } from '../plugin';
import { TemplateError } from '../templar';
import { baseFolder, integerOption, withTermOptions } from './options';

const LOWER = 'abcdefghijklmnopqrstuvwxyz';
const DIGITS = '0123456789';
const PUNCTUATION = '!"#$%&\'()*+,-./:;<=>?@[\\]^_`{|}~';
const WHITESPACE = ' \t\n\r\v\f';
/** The constants of Python's string module. */
export const CHARACTER_SETS = new Map([
  ['ascii_letters', LOWER + LOWER.toUpperCase()],
  ['ascii_lowercase', LOWER],
  ['ascii_uppercase', LOWER.toUpperCase()],
  ['digits', DIGITS],
  ['hexdigits', `${DIGITS}abcdefABCDEF`],
  ['octdigits', '01234567'],
  ['punctuation', PUNCTUATION],
  ['whitespace', WHITESPACE],
  ['printable', DIGITS + LOWER + LOWER.toUpperCase() + PUNCTUATION + WHITESPACE],
]);

/** In text, commas separate the sets and two commas stand for a comma. */
function alphabetOf(chars: Value = ['ascii_letters', 'digits', '.,:-_']): string[] {
  const written = Array.isArray(chars) ? undefined : pyStr(chars);
  const sets = written?.split(',') ?? (chars as Value[]).map(pyStr);
  if (written?.includes(',,')) sets.unshift(',');
  return [
    ...sets
      .map((set) => CHARACTER_SETS.get(set) ?? set)
      .join('')
      .replace(/["']/g, ''),
  ];
}

function generate(length: number, alphabet: string[], seed: Value): string {
  checkLimit('range', length, 'this password');
  const random = new Random(seed);
  return Array.from({ length }, () => random.choice(alphabet)).join('');
}

interface Stored {
  readonly password: string;
  readonly salt?: string;
  readonly ident?: string;
}

function read(path: string, host: PluginHost): Stored | undefined {
  const bytes = path === '/dev/null' ? undefined : host.surroundings.readFile(path);
  if (!bytes) return undefined;
  const [, password = '', salt, ident] = /^([^]*?)(?: salt=(\S*)(?: ident=(\S*))?)?$/.exec(rstrip(bytesToText(bytes)))!;
  return { password, salt, ident };
}

/** The file appears whole or not at all. Gives false when another run made a new file first. */
function write(path: string, { password, salt, ident }: Stored, isNew: boolean, host: PluginHost): boolean {
  const text = `${password}${salt ? ` salt=${salt}` : ''}${ident ? ` ident=${ident}` : ''}\n`;
  const hold = host.surroundings.foreseen?.hold;
  if (hold) {
    hold(path, textToBytes(text));
    return true;
  }
  const draft = `${path}.${process.pid}.tmp`;
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    writeFileSync(draft, textToBytes(text), { mode: 0o600, flush: true });
    (isNew ? linkSync : renameSync)(draft, path);
    rmSync(draft, { force: true });
    return true;
  } catch (error) {
    if (statOf(draft)) rmSync(draft);
    if (isNew && isFile(path)) return false;
    throw new TemplateError(`could not save the password in ${path}: ${messageOf(error)}`);
  }
}

export const PASSWORD_LOOKUP = lookup(
  'password',
  'Gives the password kept in a file, and makes a random one if there is none.',
  ['length?', 'chars?', 'encrypt?', 'ident?', 'seed?'],
  (terms, keywords, host) =>
    terms.map(function passwordFor(term): string {
      const [name, options] = withTermOptions(needText(term), keywords);
      const path = joinPath(baseFolder(host), expandUser(name));
      const scheme = optionalText(options.encrypt);
      const old = read(path, host);
      const wantedIdent = optionalText(options.ident);
      if (old?.ident && wantedIdent && old.ident !== wantedIdent) {
        throw new TemplateError(
          `The ident parameter provided (${wantedIdent}) does not match the stored one (${old.ident}).`,
        );
      }
      const stored = {
        password:
          old?.password ??
          generate(integerOption(options.length, 'length', 20), alphabetOf(options.chars), options.seed ?? null),
        salt: old?.salt ?? (scheme && randomSalt(scheme)),
        ident: old?.ident ?? wantedIdent ?? (scheme === 'bcrypt' ? '2b' : undefined),
      };
      const needsSaving = path !== '/dev/null' && (!old || old.salt !== stored.salt);
      if (needsSaving && !write(path, stored, !old, host)) return passwordFor(term);
      return scheme
        ? hashPassword(stored.password, scheme, { salt: stored.salt, ident: stored.ident }, host.surroundings.cache)
        : stored.password;
    }),
);
