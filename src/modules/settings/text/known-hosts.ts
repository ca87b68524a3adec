// known_hosts' edit, as a function of text.
import { TsibleError } from '../../../errors/error';
import { hashName, isNamed, type KnownKey, parseKnownKey } from '../../../transport/ssh/known-hosts';
import { linesOf } from '../../files/text/lines';

export interface HostKeyEdit {
  readonly name: string;
  /** Its first key is the one that is looked for. All of its lines are added. */
  readonly key?: string;
  readonly state?: 'present' | 'absent';
  readonly hash_host?: boolean;
}

/** Pure but for the salt of a newly hashed name. */
export function editKnownHosts(text: string, edit: HostKeyEdit): string {
  const name = edit.name.toLowerCase();
  const given = linesOf(edit.key?.replace(/\n?$/, '\n') ?? '');
  const wanted = edit.key ? firstKey(given, name) : undefined;
  if (!wanted && edit.state !== 'absent')
    throw new TsibleError('No key specified when adding a host', { code: 'module-failed' });

  // A line that revokes a key or names an authority is never the same entry as a plain one.
  const isRival = (known?: KnownKey): known is KnownKey =>
    known !== undefined &&
    known.marker === wanted?.marker &&
    known.type === (wanted ?? known).type &&
    isNamed(known, name);
  const lines = linesOf(text);
  const others = lines.filter((line) => !isRival(parseKnownKey(line))).join('');
  if (!wanted || edit.state === 'absent') return others;

  const hashes = edit.hash_host && !wanted.marker;
  const isWanted = ({ names, key }: KnownKey): boolean =>
    key === wanted.key && (hashes ? names.startsWith('|1|') : names === wanted.names);
  if (lines.map((line) => parseKnownKey(line)).some((known) => isRival(known) && isWanted(known))) return text;
  const added = hashes ? given.map((line) => withHashedName(line, name)) : given;
  return others.replace(/(?<=[^\n])$/, '\n') + added.join('');
}

function firstKey(lines: readonly string[], name: string): KnownKey {
  if (/\S,/.test(name)) {
    throw new TsibleError(
      'Comma separated list of names is not supported. Please pass a single name to lookup in the known_hosts file.',
      { code: 'unsupported' },
    );
  }
  const found = lines.map((line) => parseKnownKey(line)).find((known) => known && isNamed(known, name));
  if (!found)
    throw new TsibleError('Host parameter does not match hashed host field in supplied key', { code: 'module-failed' });
  return found;
}

function withHashedName(line: string, name: string): string {
  const known = parseKnownKey(line);
  return known && !known.marker && isNamed(known, name) ? line.replace(/^\s*\S+/, () => hashName(name)) : line;
}
