// Python's "surrogateescape": any bytes become text, and that text becomes the same bytes again.
import { isUtf8 } from 'node:buffer';
import { TextBuilder } from './text-builder';

const ESCAPE_BASE = 0xdc00;
const ESCAPED_BYTE = /[\udc80-\udcff]/u;
const ESCAPED_RUNS = /[\udc80-\udcff]{1,4096}/gu;

export function bytesToText(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString('utf8');
  const text = new TextBuilder();
  let validFrom = 0;
  let at = 0;
  while (at < bytes.length) {
    const length = sequenceLength(bytes, at);
    if (length > 0) {
      at += length;
      continue;
    }
    text.add(bytes.toString('utf8', validFrom, at) + String.fromCharCode(ESCAPE_BASE + bytes[at]!));
    validFrom = ++at;
  }
  text.add(bytes.toString('utf8', validFrom));
  return text.text();
}

export function textToBytes(text: string): Buffer {
  if (!ESCAPED_BYTE.test(text)) return Buffer.from(text, 'utf8');
  const bytes = Buffer.allocUnsafe(Buffer.byteLength(text));
  let size = 0;
  let copied = 0;
  for (const { 0: run, index } of text.matchAll(ESCAPED_RUNS)) {
    size += bytes.write(text.slice(copied, index), size);
    // latin1 keeps each character's low byte.
    size += bytes.write(run, size, 'latin1');
    copied = index + run.length;
  }
  size += bytes.write(text.slice(copied), size);
  return bytes.subarray(0, size);
}

/** The length of the valid UTF-8 sequence that starts at `at`, or 0. */
function sequenceLength(bytes: Buffer, at: number): number {
  const lead = bytes[at]!;
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || ((bytes[at + 1] ?? 0) & 0xc0) !== 0x80) return 0;
  let length = 2;
  if (lead >= 0xf0) length = 4;
  else if (lead >= 0xe0) length = 3;
  return isUtf8(bytes.subarray(at, at + length)) ? length : 0;
}
