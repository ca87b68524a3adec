// authorized_key's edit, as a function of text.
import { TsibleError } from '../../../errors/error';
import { linesOf } from '../../files/text/lines';

export interface KeysEdit {
  /** One key a line. */
  readonly key: string;
  readonly state?: 'present' | 'absent';
  readonly key_options?: string;
  readonly comment?: string;
  readonly exclusive?: boolean;
}

interface Key {
  readonly options: readonly string[];
  readonly type: string;
  readonly blob: string;
  readonly comment: string;
}

/** A line of the file, with its key if it holds one. */
interface Entry {
  readonly line: string;
  readonly key?: Key;
}

const KEY_TYPE =
  /^(sk-)?(ssh-(rsa|dss|ed25519|xmss)|rsa-sha2-(256|512)|(webauthn-sk-)?ecdsa-sha2-nistp\d+)((-cert-v01)?@openssh\.com)?$/;
/** Quotes may hold spaces and commas, and within them a backslash may stand before a quote. */
const WORD = /(?:"(?:\\"|[^"])*"|\S)+/g;
const OPTION = /(?:"(?:\\"|[^"])*"|[^,])+/g;

export function editAuthorizedKeys(text: string, edit: KeysEdit): string {
  const given = keysOf(edit);
  const old = linesOf(text).map((line): Entry => ({ line: line.replace(/\n$/, ''), key: parseKey(line) }));
  let entries = old;
  const othersThan = (key: Key): Entry[] => entries.filter((entry) => entry.key?.blob !== key.blob);
  for (const key of given) {
    const present = entries.findLast((entry) => entry.key?.blob === key.blob)?.key;
    if (edit.state === 'absent') entries = othersThan(key);
    else if (!present || !isSame(present, key)) entries = [...othersThan(key), { line: formatKey(key), key }];
  }
  if (edit.exclusive && edit.state !== 'absent') {
    entries = entries.filter((entry) => given.some(({ blob }) => blob === entry.key?.blob));
  }
  if (entries.length === old.length && entries.every((entry, index) => entry === old[index])) return text;
  // As in Ansible, a file that is written has its keys in one form, and no line twice.
  const lines = entries.map(({ line, key }) => `${key ? formatKey(key) : line}\n`);
  return [...new Set(lines.reverse())].reverse().join('');
}

function keysOf({ key: text, key_options, comment }: KeysEdit): Key[] {
  if (/[\r\n]/.test(`${key_options?.trim()}${comment?.trim()}`)) {
    throw new TsibleError('key_options and comment must not contain line breaks', { code: 'module-failed' });
  }
  const lines = text.split(/\r\n?|\n/).filter((line) => line.trim() !== '' && !line.startsWith('#'));
  const keys = lines.map((line) => {
    const key = parseKey(line);
    if (!key) throw new TsibleError(`invalid key specified: ${line}`, { code: 'module-failed' });
    const options = key_options === undefined ? key.options : parseOptions(key_options);
    return { ...key, options, comment: comment === undefined ? key.comment : comment.trim().split(/\s+/).join(' ') };
  });
  return keys.filter((key, index) => index === keys.findLastIndex(({ blob }) => blob === key.blob));
}

function parseKey(line: string): Key | undefined {
  if (line.trimStart().startsWith('#')) return undefined;
  const [first, second] = line.matchAll(WORD);
  const start = [first, second].find((word) => word && KEY_TYPE.test(word[0]))?.index;
  if (start === undefined) return undefined;
  const [type, blob, ...comment] = line.slice(start).trim().split(/\s+/);
  return blob
    ? { options: parseOptions(line.slice(0, start)), type: type!, blob, comment: comment.join(' ') }
    : undefined;
}

function parseOptions(text: string): string[] {
  return text.trim().match(OPTION) ?? [];
}

function formatKey({ options, type, blob, comment }: Key): string {
  return `${options.join(',')} ${type} ${blob} ${comment}`.trimStart();
}

/** The order of options does not count. */
function isSame(one: Key, other: Key): boolean {
  const sorted = (key: Key): string => formatKey({ ...key, options: key.options.toSorted() });
  return sorted(one) === sorted(other);
}
