import { appendFileSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { FileCache, linesOf } from '../../sources/file-cache';
import { fieldsOf } from './fields';
import { matchesList } from './patterns';

export interface KnownKey {
  readonly marker?: string;
  readonly names: string;
  readonly type: string;
  /** In base64. */
  readonly key: string;
  readonly origin: string;
}

const crypto = (): typeof import('node:crypto') => require('node:crypto') as typeof import('node:crypto');

export class KnownHosts {
  private readonly files = new FileCache(keysIn);

  keysFor(name: string, paths: readonly string[]): KnownKey[] {
    return paths.flatMap((path) => this.files.get(path).filter((known) => isNamed(known, name)));
  }

  add(path: string, name: string, key: Buffer, hashed: boolean): void {
    const names = hashed ? hashName(name) : name;
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    const unfinishedLine = linesOf(path).at(-1);
    appendFileSync(path, `${unfinishedLine ? '\n' : ''}${names} ${keyType(key)} ${key.toString('base64')}\n`);
  }
}

function keysIn(path: string): KnownKey[] {
  const keys = linesOf(path).flatMap((line, index) => parseKnownKey(line, `${path}:${index + 1}`) ?? []);
  return keys.filter(isWhole);
}

/** As in ssh, a line that was cut short or garbled says nothing about its host. */
function isWhole({ type, key }: KnownKey): boolean {
  const bytes = Buffer.from(key, 'base64');
  if (bytes.toString('base64') !== key) return false;
  // A certificate has fields of other kinds too.
  if (type.includes('-cert-')) return true;
  const fields = fieldsOf(bytes) ?? [];
  return fields.length >= (type === 'ssh-ed25519' ? 2 : 3) && String(fields[0]) === type;
}

export function parseKnownKey(line: string, origin = ''): KnownKey | undefined {
  const fields = line.trim().split(/\s+/);
  const marker = fields[0]!.startsWith('@') ? fields.shift() : undefined;
  const [names, type, key] = fields;
  return names && type && key && !names.startsWith('#') ? { marker, names, type, key, origin } : undefined;
}

export function isNamed({ names }: KnownKey, name: string): boolean {
  if (!names.startsWith('|1|')) return matchesList(name, names.toLowerCase().split(','));
  return names === hashName(name, Buffer.from(names.split('|')[2]!, 'base64'));
}

export function hashName(name: string, salt: Buffer = crypto().randomBytes(20)): string {
  return `|1|${salt.toString('base64')}|${crypto().createHmac('sha1', salt).update(name).digest('base64')}`;
}

export function keyType(key: Buffer): string {
  return key.toString('latin1', 4, 4 + key.readUInt32BE(0));
}

export function fingerprint(key: Buffer): string {
  return `SHA256:${crypto().createHash('sha256').update(key).digest('base64').replace(/=+$/, '')}`;
}
