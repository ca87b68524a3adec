import { bytesToText } from '../../python/surrogates';

/** In bytes. A longer line is given in pieces, so that output with no line breaks is never gathered. */
export const LONGEST_LINE = 8192;
const NEWLINE = 0x0a;
const MOST_CONTINUATION_BYTES = 3;

/** Turns bytes into lines of text, wherever their chunks happen to be cut. */
export class LineSplitter {
  private unfinished: Buffer = Buffer.alloc(0);

  /** The lines that this chunk completes, without their line endings. */
  *push(chunk: Buffer): Generator<string> {
    this.unfinished = Buffer.concat([this.unfinished, chunk]);
    for (;;) {
      const bytes = this.unfinished;
      const newline = bytes.subarray(0, LONGEST_LINE + 1).indexOf(NEWLINE);
      if (newline >= 0) {
        this.unfinished = bytes.subarray(newline + 1);
        yield bytesToText(bytes.subarray(0, newline)).replace(/\r$/, '');
      } else if (bytes.length > LONGEST_LINE) {
        const cut = startOfCharacter(bytes, LONGEST_LINE);
        this.unfinished = bytes.subarray(cut);
        yield bytesToText(bytes.subarray(0, cut));
      } else {
        return;
      }
    }
  }

  /** The last line, if no line break ended it. */
  end(): string[] {
    return this.unfinished.length > 0 ? [bytesToText(this.unfinished)] : [];
  }
}

function startOfCharacter(bytes: Buffer, index: number): number {
  const isContinuation = (at: number): boolean => (bytes[at]! & 0xc0) === 0x80;
  let start = index;
  while (index - start < MOST_CONTINUATION_BYTES && isContinuation(start)) start--;
  return start;
}
