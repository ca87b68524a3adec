import type { ParsedKey } from 'ssh2';
import type { Person } from './destination';
import { FileCache, textOf } from '../../sources/file-cache';
import { ssh2 } from './library';

export interface KeyFile {
  readonly path: string;
  /** `foreign` is one that only the system's ssh can use, such as a FIDO key. */
  readonly state: 'ready' | 'locked' | 'public' | 'foreign' | 'missing';
  readonly key?: ParsedKey;
  /** For finding the same key in an agent. */
  readonly publicKey?: Buffer;
}

const PASSPHRASE_TRIES = 3;

/** The user's private keys. Each is read once, and its passphrase is asked for once. */
export class Keyring {
  private files = new FileCache(load);
  private readonly unlocked = new Map<string, Promise<ParsedKey | undefined>>();

  constructor(private readonly person: Person) {}

  file(path: string): KeyFile {
    return this.files.get(path);
  }

  unlock(path: string): Promise<ParsedKey | undefined> {
    if (!this.unlocked.has(path)) this.unlocked.set(path, this.askFor(path));
    return this.unlocked.get(path)!;
  }

  forget(): void {
    this.files = new FileCache(load);
    this.unlocked.clear();
  }

  private async askFor(path: string): Promise<ParsedKey | undefined> {
    for (let tries = 0; tries < PASSPHRASE_TRIES; tries++) {
      const passphrase = await this.person.ask?.(`Enter passphrase for key '${path}': `, { secret: true });
      if (!passphrase) return undefined;
      const key = parse(textOf(path) ?? '', passphrase);
      if (!(key instanceof Error)) return key;
    }
    return undefined;
  }
}

function load(path: string): KeyFile {
  const text = textOf(path);
  const key = parse(text ?? '');
  if (!(key instanceof Error)) {
    return { path, state: key.isPrivateKey() ? 'ready' : 'public', key, publicKey: key.getPublicSSH() };
  }
  const companion = parse(textOf(`${path}.pub`) ?? '');
  const publicKey = companion instanceof Error ? undefined : companion.getPublicSSH();
  if (text === undefined) return { path, state: 'missing', publicKey };
  return { path, state: /encrypted/i.test(key.message) ? 'locked' : 'foreign', publicKey };
}

function parse(text: string, passphrase?: string): ParsedKey | Error {
  try {
    // ssh2 does not read PKCS#8.
    if (!/-----BEGIN (ENCRYPTED )?PRIVATE KEY-----/.test(text)) return ssh2().parseKey(text, passphrase);
    const sshpk = require('sshpk') as typeof import('sshpk');
    return ssh2().parseKey(sshpk.parsePrivateKey(text, 'pem', { passphrase }).toString('openssh'));
  } catch (error) {
    return error as Error;
  }
}
