import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { TsibleError } from '../../../errors/error';
import { checkLimit } from '../../../errors/limits';
import { type Host, HostError } from '../../../host/host';
import type { Pattern } from '../../../python/re/pattern';
import { codecFor } from '../text/encodings';
import { linesOf } from '../text/lines';

const LARGEST_READ_AT_ONCE = 1024 * 1024;
/** How many bytes Python decodes at a time when it reads a file by lines. */
const BLOCK = 8192;

interface Reading {
  readonly read_whole_file: boolean;
  readonly encoding?: string;
}

/** Whether a line starts with a match, or with `read_whole_file` whether there is one anywhere. An unreadable file has none. */
export async function contains(
  host: Host,
  path: string,
  pattern: Pattern,
  { read_whole_file: whole, encoding }: Reading,
): Promise<boolean> {
  if (encoding) {
    const text = await readEncoded(host, path, encoding);
    if (text === undefined) return false;
    return whole ? pattern.search(universalNewlines(text)) !== undefined : hasMatchingLine(text, pattern);
  }
  const { content, target } = await host.inspect(
    path,
    whole ? { content: true } : { contentUpTo: LARGEST_READ_AT_ONCE },
  );
  if (content && whole) return isUtf8(content) && pattern.search(universalNewlines(content.toString())) !== undefined;
  if (content) return chunksHaveMatchingLine([content], path, pattern);
  if (whole || !target || target.size <= LARGEST_READ_AT_ONCE) return false;
  try {
    return await chunksHaveMatchingLine(await host.read(path), path, pattern);
  } catch (error) {
    if (error instanceof HostError && ['EACCES', 'ENOENT'].includes(error.code)) return false;
    throw error;
  }
}

/** Nothing for a file that cannot be read, or is not in that encoding. */
async function readEncoded(host: Host, path: string, encoding: string): Promise<string | undefined> {
  const { content } = await host.inspect(path, { content: true });
  if (!content) return undefined;
  const codec = codecFor(content, encoding);
  try {
    return codec.decode(content.subarray(codec.mark.length));
  } catch (error) {
    if (error instanceof TsibleError) return undefined;
    throw error;
  }
}

type Chunks = Iterable<Buffer> | AsyncIterable<Buffer>;

/** The search ends at the first block that is not UTF-8. */
async function chunksHaveMatchingLine(chunks: Chunks, path: string, pattern: Pattern): Promise<boolean> {
  const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  let unfinished = '';
  for await (const bytes of inWholeBlocks(chunks)) {
    const { text, isValid } = decodeBlocks(decoder, bytes);
    const end = text.lastIndexOf('\n') + 1;
    if (end > 0 && hasMatchingLine(unfinished + text.slice(0, end), pattern)) return true;
    if (!isValid) return false;
    unfinished = (end > 0 ? '' : unfinished) + text.slice(end);
    checkLimit('editedFile', unfinished.length, `a line of ${path}`);
  }
  return decodeOrNothing(decoder) !== undefined && hasMatchingLine(unfinished, pattern);
}

/** Every piece but the last is a whole number of blocks. */
async function* inWholeBlocks(chunks: Chunks): AsyncGenerator<Buffer> {
  let held = Buffer.alloc(0);
  for await (const chunk of chunks) {
    held = Buffer.concat([held, chunk]);
    const end = held.length - (held.length % BLOCK);
    yield held.subarray(0, end);
    held = held.subarray(end);
  }
  yield held;
}

function decodeBlocks(decoder: TextDecoder, bytes: Buffer): { text: string; isValid: boolean } {
  let text = '';
  for (let start = 0; start < bytes.length; start += BLOCK) {
    const block = decodeOrNothing(decoder, bytes.subarray(start, start + BLOCK));
    if (block === undefined) return { text, isValid: false };
    text += block;
  }
  return { text, isValid: true };
}

/** Without a block, it ends the text. */
function decodeOrNothing(decoder: TextDecoder, block?: Buffer): string | undefined {
  try {
    return decoder.decode(block, { stream: block !== undefined });
  } catch {
    return undefined;
  }
}

function hasMatchingLine(text: string, pattern: Pattern): boolean {
  return pattern.guard(text, () => linesOf(universalNewlines(text)).some((line) => pattern.match(line)));
}

function universalNewlines(text: string): string {
  return text.replace(/\r\n?/g, '\n');
}
