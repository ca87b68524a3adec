// The protocol that driver.sh and helper.py both speak.
//
// A request is the line `TOKEN OPERATION ARGUMENT_COUNT BODY_KIND BODY_SHA1 MANNER`, a line for each argument,
// and its body:
//   none     nothing
//   text     one more line
//   copy     one more line: the path of a file on the host
//   stream   chunks, each `LENGTH\n` and that many raw bytes, up to one of length 0
// Lines are printable ASCII, with any other byte written `\0ooo`. They are read as data and never evaluated.
//
// A reply is a series of parts, each `TOKEN NAME\n` and raw bytes, ended by a part named `ok` or `failed`.
// When the manner is `ask`, the server sends a part named `ask` before it acts, and reads the line `go` or `stop`.
// It may ask several times, so nothing else is sent until it has replied.
// The operation `watch` is `run` with the output sent as it comes, in many parts named `stdout` and `stderr`.
// Only the helper answers `glance`, and `extend`, whose body is Python that adds operations.
// The token is random and travels only on the server's stdin, so no file or process list can hold it.
import { textToBytes } from '../../python/surrogates';
import type { StreamedContent } from '../host';
import { checksumOf } from '../checksums';

export interface Request {
  readonly operation: string;
  readonly args: readonly string[];
  readonly body?: Buffer | StreamedContent | { readonly copyOf: string };
  /** The server acts only once we have confirmed that we still want it to. */
  readonly asksFirst?: boolean;
}

/** A shell reads a line one byte at a time, so past this size raw chunks are quicker. */
const LARGEST_TEXT_BODY = 8 * 1024;
/** Each chunk costs the shell one process. */
const CHUNK_SIZE = 1024 * 1024;
export const END_OF_STREAM = '0\n';

const UNPRINTABLE = /[^\x20-\x5b\x5d-\x7e]/g;
const OCTAL = Array.from({ length: 256 }, (_, byte) => `\\0${byte.toString(8).padStart(3, '0')}`);

export function escapeLine(data: string | Buffer): string {
  if (typeof data === 'string' && data.search(UNPRINTABLE) < 0) return `${data}\n`;
  const bytes = typeof data === 'string' ? textToBytes(data) : data;
  return `${bytes.toString('latin1').replace(UNPRINTABLE, (byte) => OCTAL[byte.charCodeAt(0)]!)}\n`;
}

export interface EncodedRequest {
  readonly text: string;
  /** What must follow the text, in chunks. */
  readonly stream?: Buffer | StreamedContent;
}

export function encodeRequest(token: string, { operation, args, body, asksFirst }: Request): EncodedRequest {
  const manner = asksFirst ? 'ask' : 'act';
  const head = (kind: string, checksum = '-'): string =>
    `${token} ${operation} ${args.length} ${kind} ${checksum} ${manner}\n${args.map(escapeLine).join('')}`;
  if (body === undefined) return { text: head('none') };
  if ('copyOf' in body) return { text: head('copy') + escapeLine(body.copyOf) };
  if (!Buffer.isBuffer(body)) return { text: head('stream', body.checksum.replace(/\W/g, '') || '0'), stream: body };
  if (body.length > LARGEST_TEXT_BODY) return { text: head('stream', checksumOf(body)), stream: body };
  return { text: head('text', checksumOf(body)) + escapeLine(body) };
}

/** Regroups a source into chunks of about `CHUNK_SIZE`, without copying. */
export async function* chunksOf(source: Iterable<Buffer> | AsyncIterable<Buffer>): AsyncGenerator<Buffer[]> {
  let pieces: Buffer[] = [];
  let size = 0;
  for await (const data of source) {
    for (let at = 0; at < data.length; at += CHUNK_SIZE) {
      const piece = data.subarray(at, at + CHUNK_SIZE);
      pieces.push(piece);
      size += piece.length;
      if (size < CHUNK_SIZE) continue;
      yield pieces;
      pieces = [];
      size = 0;
    }
  }
  if (size > 0) yield pieces;
}

export interface PartListener {
  begin(name: string): void;
  data(bytes: Buffer): void;
}

const NEWLINE = 0x0a;

/** Splits a server's output into parts, wherever its chunks happen to be cut. */
export class PartSplitter {
  private readonly marker: Buffer;
  private held?: Buffer;

  constructor(
    token: string,
    private readonly listener: PartListener,
  ) {
    this.marker = Buffer.from(`${token} `);
  }

  push(chunk: Buffer): void {
    let rest = this.held ? Buffer.concat([this.held, chunk]) : chunk;
    for (;;) {
      const found = rest.indexOf(this.marker);
      const dataEnd = found < 0 ? this.startOfCutMarker(rest) : found;
      if (dataEnd > 0) this.listener.data(rest.subarray(0, dataEnd));
      const lineEnd = found < 0 ? -1 : rest.indexOf(NEWLINE, found);
      if (lineEnd < 0) {
        this.held = dataEnd < rest.length ? rest.subarray(dataEnd) : undefined;
        return;
      }
      this.listener.begin(rest.toString('latin1', found + this.marker.length, lineEnd));
      rest = rest.subarray(lineEnd + 1);
    }
  }

  private startOfCutMarker(bytes: Buffer): number {
    for (let at = Math.max(0, bytes.length - this.marker.length + 1); at < bytes.length; at++) {
      if (bytes[at] === this.marker[0] && this.marker.compare(bytes, at, bytes.length, 0, bytes.length - at) === 0) {
        return at;
      }
    }
    return bytes.length;
  }
}
