// Text to bytes and back, by the names that Python and .NET give to encodings. Nothing is ever lost silently.
import { TsibleError } from '../../../errors/error';
import { bytesToText, textToBytes } from '../../../python/surrogates';

export interface Codec {
  /** The byte order mark that comes before the text, if any. */
  readonly mark: Buffer;
  /** Neither reads nor writes the mark. */
  decode(bytes: Buffer): string;
  encode(text: string): Buffer;
}

const NO_MARK = Buffer.alloc(0);

/** Longest first, since UTF-32's mark starts with UTF-16's. */
const MARKS = [
  { name: 'utf32le', mark: 'fffe0000', unit: 4 },
  { name: 'utf32be', mark: '0000feff', unit: 4 },
  { name: 'utf8', mark: 'efbbbf', unit: 1 },
  { name: 'utf16le', mark: 'fffe', unit: 2 },
  { name: 'utf16be', mark: 'feff', unit: 2 },
];

/** Names that mean "with a byte order mark", and what a new file gets. */
const MARKED_NAMES = new Map([
  ['utf8sig', 'utf8'],
  ['utf16', 'utf16le'],
  ['unicode', 'utf16le'],
  ['bigendianunicode', 'utf16be'],
  ['unicodefffe', 'utf16be'],
  ['utf32', 'utf32le'],
  ['bigendianutf32', 'utf32be'],
]);

/** How to write new content in this encoding. */
export function codecNamed(encoding: string): Codec {
  const name = simplify(encoding);
  const marked = MARKED_NAMES.get(name);
  if (!marked) return codec(name, NO_MARK, encoding);
  return codec(marked, Buffer.from(MARKS.find((known) => known.name === marked)!.mark, 'hex'), encoding);
}

/** How to read and rewrite these bytes. A byte order mark wins over any Unicode encoding that was named. */
export function codecFor(bytes: Buffer, encoding = 'auto'): Codec {
  const named = codecNamed(encoding);
  const name = simplify(encoding);
  if (bytes.length === 0 || !/^(auto|utf|unicode|bigendian)/.test(name)) return named;
  const start = bytes.toString('hex', 0, 4);
  const found = MARKS.find(({ mark, unit }) => start.startsWith(mark) && bytes.length % unit === 0);
  if (found) return codec(found.name, Buffer.from(found.mark, 'hex'), found.name);
  return { ...named, mark: NO_MARK };
}

export function encodeText(text: string, encoding: string): Buffer {
  const named = codecNamed(encoding);
  return Buffer.concat([named.mark, named.encode(text)]);
}

function simplify(encoding: string): string {
  return encoding.toLowerCase().replace(/[^a-z0-9]/g, '');
}

function codec(name: string, mark: Buffer, shownName: string): Codec {
  if (name === 'utf8' || name === 'auto') return { mark, decode: bytesToText, encode: textToBytes };
  const iconv = require('iconv-lite') as typeof import('iconv-lite');
  const notText = ['base64', 'hex'].includes(name);
  if (notText || !iconv.encodingExists(name))
    throw new TsibleError(`unknown encoding: ${shownName}`, { code: 'module-failed' });
  const decode = (bytes: Buffer): string => iconv.decode(bytes, name, { stripBOM: false });
  const encode = (text: string): Buffer => iconv.encode(text, name, { addBOM: false });
  return {
    mark,
    decode(bytes) {
      const text = decode(bytes);
      if (!encode(text).equals(bytes))
        throw new TsibleError(`the file is not valid ${shownName}`, { code: 'module-failed' });
      return text;
    },
    encode(text) {
      const bytes = encode(text);
      if (decode(bytes) === text) return bytes;
      const culprit = [...text].find((character) => decode(encode(character)) !== character);
      throw new TsibleError(`the character '${culprit}' cannot be written in ${shownName}`, { code: 'module-failed' });
    },
  };
}
