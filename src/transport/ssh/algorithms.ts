// The algorithms that the built-in client offers, cut down as ssh_config asks.
import type { CipherAlgorithm, KexAlgorithm, MacAlgorithm, ServerHostKeyAlgorithm } from 'ssh2';
import { matchesList } from './patterns';

export interface Algorithms {
  readonly kex: KexAlgorithm[];
  readonly cipher: CipherAlgorithm[];
  readonly hmac: MacAlgorithm[];
  readonly serverHostKey: ServerHostKeyAlgorithm[];
}

/** Cheapest first. Group exchange would block this process for seconds, so it is left to ssh. */
const KEY_EXCHANGES: KexAlgorithm[] = [
  'curve25519-sha256',
  'curve25519-sha256@libssh.org',
  'ecdh-sha2-nistp256',
  'ecdh-sha2-nistp384',
  'ecdh-sha2-nistp521',
  'diffie-hellman-group14-sha256',
  'diffie-hellman-group16-sha512',
];
const CIPHERS: CipherAlgorithm[] = [
  'aes128-gcm@openssh.com',
  'aes256-gcm@openssh.com',
  'aes128-ctr',
  'aes192-ctr',
  'aes256-ctr',
  'chacha20-poly1305@openssh.com',
];
const MACS: MacAlgorithm[] = [
  'hmac-sha2-256-etm@openssh.com',
  'hmac-sha2-512-etm@openssh.com',
  'hmac-sha1-etm@openssh.com',
  'hmac-sha2-256',
  'hmac-sha2-512',
  'hmac-sha1',
];
const HOST_KEYS: ServerHostKeyAlgorithm[] = [
  'ssh-ed25519',
  'ecdsa-sha2-nistp256',
  'ecdsa-sha2-nistp384',
  'ecdsa-sha2-nistp521',
  'rsa-sha2-512',
  'rsa-sha2-256',
];

/** `setting` gives the value of an ssh_config keyword. A list may come out empty. */
export function allowedAlgorithms(setting: (keyword: string) => string | undefined): Algorithms {
  return {
    kex: allowed(KEY_EXCHANGES, setting('kexalgorithms')),
    cipher: allowed(CIPHERS, setting('ciphers')),
    hmac: allowed(MACS, setting('macs')),
    serverHostKey: allowed(HOST_KEYS, setting('hostkeyalgorithms')),
  };
}

/** What `+` and `^` add we do not offer: a server that needs it is reached through the system's ssh. */
function allowed<Name extends string>(ours: Name[], setting: string | undefined): Name[] {
  if (setting === undefined || /^[+^]/.test(setting)) return ours;
  const removes = setting.startsWith('-');
  const patterns = setting.slice(removes ? 1 : 0).split(',');
  return ours.filter((name) => matchesList(name, patterns) !== removes);
}
