// Reads as much of OpenPGP (RFC 9580) as names a public key, so that the host needs no gpg for that.
import { createHash } from 'node:crypto';

const ARMORED_BLOCK = /-----BEGIN PGP PUBLIC KEY BLOCK-----([^]*?)-----END PGP PUBLIC KEY BLOCK-----/g;
const PUBLIC_KEY = 6;
const PUBLIC_SUBKEY = 14;

export interface PublicKey {
  /** In capital hexadecimal digits, as `id` is. */
  readonly fingerprint: string;
  /** The long id, of 16 digits. */
  readonly id: string;
  readonly isSubkey: boolean;
}

interface Packet {
  readonly tag: number;
  readonly body: Buffer;
  readonly end: number;
}

export function isArmored(content: Buffer): boolean {
  return content.includes('-----BEGIN PGP PUBLIC KEY BLOCK-----');
}

/** Each key, followed by its subkeys. Nothing for what is not a key file. */
export function publicKeysIn(content: Buffer): PublicKey[] {
  return (isArmored(content) ? dearmor(content) : [content])
    .flatMap(packetsIn)
    .filter(({ tag }) => tag === PUBLIC_KEY || tag === PUBLIC_SUBKEY)
    .flatMap((packet) => keyOf(packet) ?? []);
}

/** The pattern leaves out headers, which hold a colon, and the checksum, which starts with `=`. */
function dearmor(content: Buffer): Buffer[] {
  return [...content.toString('latin1').matchAll(ARMORED_BLOCK)].map(([, block]) => {
    const lines = block!.split('\n').map((line) => line.trim());
    return Buffer.from(lines.filter((line) => /^[A-Za-z\d+/]+=*$/.test(line)).join(''), 'base64');
  });
}

function packetsIn(bytes: Buffer): Packet[] {
  const packets: Packet[] = [];
  for (let packet = packetAt(bytes, 0); packet; packet = packetAt(bytes, packet.end)) packets.push(packet);
  return packets;
}

function packetAt(bytes: Buffer, offset: number): Packet | undefined {
  // No packet of a key is shorter than the longest header.
  if (offset + 6 > bytes.length || !(bytes[offset]! & 0x80)) return undefined;
  const first = bytes[offset]!;
  const isNewFormat = (first & 0x40) !== 0;
  const size = isNewFormat ? newSize(bytes, offset + 1) : oldSize(bytes, offset + 1, first & 3);
  if (!size || size.start + size.length > bytes.length) return undefined;
  const end = size.start + size.length;
  return { tag: isNewFormat ? first & 0x3f : (first >> 2) & 0x0f, body: bytes.subarray(size.start, end), end };
}

interface Size {
  readonly start: number;
  readonly length: number;
}

function newSize(bytes: Buffer, offset: number): Size | undefined {
  const first = bytes[offset]!;
  if (first < 192) return { start: offset + 1, length: first };
  if (first < 224) return { start: offset + 2, length: (first - 192) * 256 + bytes[offset + 1]! + 192 };
  return first === 255 ? { start: offset + 5, length: bytes.readUInt32BE(offset + 1) } : undefined;
}

function oldSize(bytes: Buffer, offset: number, kind: number): Size | undefined {
  const width = 2 ** kind;
  return width > 4 ? undefined : { start: offset + width, length: bytes.readUIntBE(offset, width) };
}

function keyOf({ tag, body }: Packet): PublicKey | undefined {
  const isSubkey = tag === PUBLIC_SUBKEY;
  const length = Buffer.alloc(4);
  length.writeUInt32BE(body.length);
  const digest = (hash: string, prefix: readonly number[]): string =>
    createHash(hash).update(Buffer.from(prefix)).update(body).digest('hex').toUpperCase();
  const [version] = body;
  if (version === 4) {
    const fingerprint = digest('sha1', [0x99, ...length.subarray(2)]);
    return { fingerprint, id: fingerprint.slice(-16), isSubkey };
  }
  if (version !== 5 && version !== 6) return undefined;
  const fingerprint = digest('sha256', [version === 5 ? 0x9a : 0x9b, ...length]);
  return { fingerprint, id: fingerprint.slice(0, 16), isSubkey };
}
