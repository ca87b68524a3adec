// Digests, password hashes and vaults.
import type * as Crypto from 'node:crypto';
import { needText, optionalInt, optionalText } from '../../python/functions';
import { pyStr } from '../../python/repr';
import { bytesToText } from '../../python/surrogates';
import type { Value } from '../../python/values';
import { decryptVault, encryptVault, isVault } from '../../vault/cipher';
import { hashPassword } from '../password-hash';
import { plugin, varying } from '../plugin';
import { TemplateError } from '../templar';
import { flag } from './arguments';
import { bytesOf } from './serialising';

const ANSIBLE_NAMESPACE = '361e6d51-faec-444a-9079-341386da8e2e';
const NODE_NAMES = new Map([
  ['blake2b', 'blake2b512'],
  ['blake2s', 'blake2s256'],
]);

function digest(bytes: Buffer, algorithm: string): Buffer {
  const crypto = require('node:crypto') as typeof Crypto;
  const name = NODE_NAMES.get(algorithm) ?? algorithm.toLowerCase().replace('_', '-');
  if (!crypto.getHashes().includes(name)) throw new TemplateError(`unsupported hash type ${algorithm}`);
  return crypto.createHash(name).update(bytes).digest();
}

const hexDigest = (value: Value, algorithm: string): string => digest(bytesOf(value), algorithm).toString('hex');

/** A version 5 UUID. */
function uuid(name: Value, namespace: string): string {
  const hex = namespace.replace(/^urn:uuid:|[-{}]/g, '');
  if (!/^[\da-f]{32}$/i.test(hex)) throw new TemplateError(`Invalid value '${namespace}' for 'namespace'`);
  const bytes = digest(Buffer.concat([Buffer.from(hex, 'hex'), bytesOf(name)]), 'sha1');
  bytes[6] = (bytes[6]! & 0x0f) | 0x50;
  bytes[8] = (bytes[8]! & 0x3f) | 0x80;
  return bytes.toString('hex', 0, 16).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

export const HASH_FILTERS = [
  plugin('hash', 'Gives a hex digest, SHA-1 unless another is named.', ['hashtype?'], (value, { hashtype = 'sha1' }) =>
    hexDigest(value, needText(hashtype)),
  ),
  plugin('sha1 checksum', 'Gives the SHA-1 digest.', [], (value) => hexDigest(value, 'sha1')),
  plugin('md5', 'Gives the MD5 digest.', [], (value) => hexDigest(value, 'md5')),
  plugin('to_uuid', 'Derives a UUID from text.', ['namespace?'], (value, { namespace = ANSIBLE_NAMESPACE }) =>
    uuid(value, needText(namespace)),
  ),
  varying(
    plugin(
      'password_hash',
      'Hashes a password for /etc/shadow.',
      ['hashtype?', 'salt?', 'salt_size?', 'rounds?', 'ident?'],
      (value, args, host) => {
        return hashPassword(
          needText(value),
          needText(args.hashtype ?? 'sha512'),
          {
            salt: flag(args.salt) ? pyStr(args.salt!) : undefined,
            saltSize: optionalInt(args.salt_size),
            rounds: optionalInt(args.rounds),
            ident: optionalText(args.ident),
          },
          host.surroundings.cache,
        );
      },
    ),
    'salt',
  ),
  varying(
    plugin(
      'vault',
      'Encrypts text as a vault.',
      ['secret', 'salt?', 'vault_id?', 'wrap_object?', 'vaultid?'],
      (value, args) => {
        if (flag(args.wrap_object)) throw new TemplateError("the vault filter's wrap_object is not supported");
        return encryptVault(bytesOf(needText(value)), bytesOf(needText(args.secret)), {
          label: optionalText(args.vault_id ?? args.vaultid) ?? 'filter_default',
          salt: flag(args.salt) ? bytesOf(args.salt!) : undefined,
        });
      },
    ),
    'salt',
  ),
  plugin('unvault', 'Decrypts a vault.', ['secret', 'vault_id?', 'vaultid?'], (value, { secret }) => {
    const text = needText(value);
    if (!isVault(bytesOf(text))) return text;
    const plain = decryptVault(text, bytesOf(needText(secret)));
    if (!plain) throw new TemplateError('Unable to decrypt: the secret is not the one that this vault was made with');
    return bytesToText(plain);
  }),
];
