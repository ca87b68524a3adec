import { LIMITS } from '../../errors/limits';
import { bytesToText } from '../../python/surrogates';

const LARGEST_PART = Math.max(LIMITS.capturedOutput.most, LIMITS.editedFile.most);

const LARGEST_IN_CHUNKS = 32 * 1024 * 1024;

interface Part {
  size: number;
  chunks: Buffer[];
  /** A large part is gathered here instead, since joining its chunks would hold it twice. */
  room?: Buffer;
}

/** The parts of one reply. Parts of the same name add up. */
export class Reply {
  ok = false;
  /** A part grew past the limits, and the rest of it was dropped. */
  overflowed = false;
  private readonly parts = new Map<string, Part>();

  begin(name: string): void {
    if (!this.parts.has(name)) this.parts.set(name, { size: 0, chunks: [] });
  }

  add(name: string, bytes: Buffer): void {
    const part = this.parts.get(name);
    if (!part) return;
    const start = part.size;
    part.size += bytes.length;
    if (part.size > LARGEST_PART) this.overflowed = true;
    else if (part.size <= LARGEST_IN_CHUNKS) part.chunks.push(bytes);
    else {
      part.room ??= roomHolding(part.chunks);
      bytes.copy(part.room, start);
      part.chunks = [part.room.subarray(0, part.size)];
    }
  }

  has(name: string): boolean {
    return this.parts.has(name);
  }

  bytes(name: string): Buffer {
    const part = this.parts.get(name);
    return part?.room ? part.chunks[0]! : Buffer.concat(part?.chunks ?? []);
  }

  text(name: string): string {
    const chunks = this.parts.get(name)?.chunks ?? [];
    if (chunks.length === 0) return '';
    return bytesToText(chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks));
  }

  /** The text without the newline that ends it. */
  line(name: string): string {
    return this.text(name).replace(/\n$/, '');
  }

  /** The items of a part in which each ends with a NUL byte. */
  items(name: string): string[] {
    return this.text(name).split('\0').slice(0, -1);
  }
}

/** The system gives memory only to the pages that are written. */
function roomHolding(chunks: readonly Buffer[]): Buffer {
  const room = Buffer.alloc(LARGEST_PART);
  let size = 0;
  for (const chunk of chunks) size += chunk.copy(room, size);
  return room;
}
