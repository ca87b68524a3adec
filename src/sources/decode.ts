import { isUtf8 } from 'node:buffer';
import { ParseError } from '../errors/error';
import { checkLimit } from '../errors/limits';
import { bytesToText } from '../python/surrogates';

export interface DecodeOptions {
  /** Bytes that are not UTF-8 are no error, and stay the bytes they are. */
  readonly keepsStrayBytes?: boolean;
}

/** The text of a playbook, variable file, inventory or configuration file, however an editor saved it. */
export function decodeSource(bytes: Buffer, file: string, options: DecodeOptions = {}): string {
  checkLimit('sourceFile', bytes.length, file);
  return decode(bytes, file, options)
    .replace(/^\ufeff/, '')
    .replace(/\r\n?/g, '\n');
}

function decode(bytes: Buffer, file: string, { keepsStrayBytes }: DecodeOptions): string {
  const order = utf16ByteOrder(bytes);
  if (order === 'little') return bytes.toString('utf16le');
  if (order === 'big') return Buffer.from(bytes).swap16().toString('utf16le');
  if (isUtf8(bytes)) return bytes.toString('utf8');
  if (keepsStrayBytes) return bytesToText(bytes);
  throw notUtf8(bytes, file);
}

/** Without a mark, a zero byte beside the first character shows UTF-16, as the YAML standard has it. */
function utf16ByteOrder(bytes: Buffer): 'little' | 'big' | undefined {
  if (bytes.length < 2 || bytes.length % 2 === 1) return undefined;
  const first = bytes.readUInt16BE(0);
  if (first === 0xfffe || (bytes[0] !== 0 && bytes[1] === 0)) return 'little';
  if (first === 0xfeff || (bytes[0] === 0 && bytes[1] !== 0)) return 'big';
  return undefined;
}

function notUtf8(bytes: Buffer, file: string): ParseError {
  const lines = bytes.toString('latin1').split('\n');
  const index = lines.findIndex((line) => !isUtf8(Buffer.from(line, 'latin1')));
  const column = Buffer.from(lines[index]!, 'latin1').toString('utf8').indexOf('\ufffd') + 1;
  return new ParseError(
    'this file is not valid UTF-8',
    { file, line: index + 1, column },
    'It was probably saved in a legacy code page such as Windows-1252. Save it again as UTF-8.',
  );
}
