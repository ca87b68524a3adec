import { TsibleError } from '../errors/error';

const SPACE = ' \t\r\n';

/** Python's shlex.split. */
export function shellSplit(text: string, options: { comments?: boolean } = {}): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let quote: string | undefined;
  for (let at = 0; at < text.length; at++) {
    const character = text[at]!;
    if (character === '\\' && quote !== "'") {
      const next = text[++at];
      if (next === undefined) throw new TsibleError('No escaped character', { code: 'template' });
      const keepsBackslash = quote === '"' && next !== '"' && next !== '\\';
      word = (word ?? '') + (keepsBackslash ? `\\${next}` : next);
    } else if (quote !== undefined) {
      if (character === quote) quote = undefined;
      else word += character;
    } else if (character === '"' || character === "'") {
      quote = character;
      word ??= '';
    } else if (SPACE.includes(character) || (character === '#' && options.comments)) {
      if (word !== undefined) words.push(word);
      word = undefined;
      if (character === '#') at = endOfLine(text, at);
    } else {
      word = (word ?? '') + character;
    }
  }
  if (quote !== undefined) throw new TsibleError('No closing quotation', { code: 'template' });
  if (word !== undefined) words.push(word);
  return words;
}

function endOfLine(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end === -1 ? text.length : end;
}

/** Python's shlex.quote. */
export function shellQuote(word: string): string {
  if (/^[\w@%+=:,./-]+$/.test(word)) return word;
  return `'${word.replaceAll("'", `'"'"'`)}'`;
}
