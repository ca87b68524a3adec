// The Ansible Vault format, versions 1.1 and 1.2: AES-256-CTR with an HMAC, keyed by PBKDF2.
import { createCipheriv, createDecipheriv, createHmac, pbkdf2Sync, randomBytes, timingSafeEqual } from 'node:crypto';
import { TsibleError } from '../errors/error';

const MAGIC = '$ANSIBLE_VAULT';
const BLOCK_BYTES = 16;
const KEY_ROUNDS = 10_000;
const LINE_WIDTH = 80;

export function isVault(bytes: Buffer): boolean {
  return bytes.toString('latin1', 0, MAGIC.length) === MAGIC;
}

/** The vault id in a version 1.2 header. */
export function vaultLabel(text: string): string | undefined {
  return headerFields(text)[3];
}

export function encryptVault(plain: Buffer, password: Buffer, options: { label?: string; salt?: Buffer } = {}): string {
  const salt = options.salt ?? randomBytes(32);
  const keys = deriveKeys(password, salt);
  const padding = BLOCK_BYTES - (plain.length % BLOCK_BYTES);
  const padded = Buffer.concat([plain, Buffer.alloc(padding, padding)]);
  const ciphertext = createCipheriv('aes-256-ctr', keys.cipher, keys.counter).update(padded);
  const signature = createHmac('sha256', keys.hmac).update(ciphertext).digest();
  const parts = [salt, signature, ciphertext].map((part) => part.toString('hex'));
  const body = Buffer.from(parts.join('\n')).toString('hex');

  const labelled = options.label !== undefined && options.label !== 'default';
  const lines = [labelled ? `${MAGIC};1.2;AES256;${options.label}` : `${MAGIC};1.1;AES256`];
  for (let at = 0; at < body.length; at += LINE_WIDTH) lines.push(body.slice(at, at + LINE_WIDTH));
  return `${lines.join('\n')}\n`;
}

/** The plaintext, or `undefined` when the password is not the right one. */
export function decryptVault(text: string, password: Buffer): Buffer | undefined {
  const { salt, signature, ciphertext } = parseEnvelope(text);
  const keys = deriveKeys(password, salt);
  const expected = createHmac('sha256', keys.hmac).update(ciphertext).digest();
  if (signature.length !== expected.length || !timingSafeEqual(signature, expected)) return undefined;
  const padded = createDecipheriv('aes-256-ctr', keys.cipher, keys.counter).update(ciphertext);
  return padded.subarray(0, padded.length - (padded.at(-1) ?? 0));
}

function headerFields(text: string): string[] {
  const header = text.trimStart().split('\n', 1)[0]!;
  return header.split(';').map((field) => field.trim());
}

function parseEnvelope(text: string): { salt: Buffer; signature: Buffer; ciphertext: Buffer } {
  const [magic, , cipherName] = headerFields(text);
  if (magic !== MAGIC) throw new TsibleError('input is not vault encrypted data', { code: 'vault' });
  if (cipherName !== 'AES256')
    throw new TsibleError(`the vault cipher '${cipherName ?? ''}' is not supported`, { code: 'unsupported' });
  const body = text.trimStart().replace(/^.*/, '').replace(/\s+/g, '');
  const [salt, signature, ciphertext] = fromHex(body).toString('latin1').split('\n').map(fromHex);
  if (!salt || !signature || !ciphertext) throw damaged();
  return { salt, signature, ciphertext };
}

function fromHex(text: string): Buffer {
  const bytes = Buffer.from(text, 'hex');
  if (bytes.length * 2 !== text.length) throw damaged();
  return bytes;
}

function damaged(): TsibleError {
  return new TsibleError('Vault format error: the encrypted text is damaged or cut short', { code: 'vault' });
}

function deriveKeys(password: Buffer, salt: Buffer): { cipher: Buffer; hmac: Buffer; counter: Buffer } {
  const derived = pbkdf2Sync(password, salt, KEY_ROUNDS, 80, 'sha256');
  return { cipher: derived.subarray(0, 32), hmac: derived.subarray(32, 64), counter: derived.subarray(64) };
}
