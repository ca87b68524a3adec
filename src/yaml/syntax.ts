// Text to syntax trees: the `yaml` package, adjusted to accept and refuse what Ansible's YAML reader does.
import type * as Yaml from 'yaml';
import { ParseError } from '../errors/error';
import { checkLimit } from '../errors/limits';
import type { SourceText } from './places';

let library: typeof Yaml | undefined;

export function yamlLibrary(): typeof Yaml {
  return (library ??= require('yaml') as typeof Yaml);
}

/** Every scalar stays text: types, merges and duplicate keys are settled afterwards, by PyYAML's rules. */
const OPTIONS = { schema: 'failsafe', merge: false, resolveKnownTags: false, uniqueKeys: false, strict: false };
const UNPRINTABLE = /[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]/;

export function parseDocuments(source: SourceText): Yaml.Document.Parsed[] {
  const unprintable = UNPRINTABLE.exec(source.text);
  if (unprintable) throw syntaxError('control characters are not allowed', source, unprintable.index);
  const documents = [...new (yamlLibrary().Composer)(OPTIONS).compose(tokens(source))];
  const [error] = documents.flatMap((document) => document.errors);
  if (error)
    throw syntaxError(causeOf(error), source, error.pos[0]).withCode(
      error.code === 'BAD_DQ_ESCAPE' ? 'yaml-escape' : 'yaml-syntax',
    );
  return documents;
}

/** The library quotes the file in some messages, and the file may be secret. */
function causeOf(error: Yaml.YAMLError): string {
  if (error.code === 'BLOCK_AS_IMPLICIT_KEY') return 'mapping values are not allowed in this context';
  return error.message.replace(/: [^]*$/, '');
}

/** The members of the library's lexer that are adjusted here. Its version is pinned, since they are private. */
interface LexerInternals {
  indentNext: number;
  flowLevel: number;
  buffer: string;
  pos: number;
  pushUntil(ends: (character: string) => boolean): Generator<string, number>;
  pushCount(count: number): Generator<string, number>;
  parseQuotedScalar(): Generator<string, string>;
  parseFlowCollection(): Generator<string, string>;
  lex(text: string): Generator<string>;
}

const ALIAS_AS_KEY = /\*[\w-]+(?=:(\s|$))/y;

/** Lets quoted and flow values continue at any indentation, and ends an alias at a colon. */
function lenientLexer(): LexerInternals {
  const lexer = new (yamlLibrary().Lexer)() as unknown as LexerInternals;
  for (const name of ['parseQuotedScalar', 'parseFlowCollection'] as const) {
    const strict = lexer[name].bind(lexer);
    lexer[name] = function* () {
      const { indentNext } = lexer;
      lexer.indentNext = 0;
      const state = yield* strict();
      lexer.indentNext = indentNext;
      return state;
    };
  }
  const pushUntil = lexer.pushUntil.bind(lexer);
  lexer.pushUntil = (ends) => {
    ALIAS_AS_KEY.lastIndex = lexer.pos;
    const alias = ALIAS_AS_KEY.exec(lexer.buffer)?.[0];
    return alias === undefined ? pushUntil(ends) : lexer.pushCount(alias.length);
  };
  return lexer;
}

/** The private members of the library's parser that are adjusted here. */
interface ParserInternals {
  indent: number;
  onKeyLine: boolean;
}

/** Lets `|` or `>` stand on the line below its key, with no more indentation than the key has. */
function joinBlockSignToKey(parser: Yaml.Parser, lexer: LexerInternals): void {
  const internals = parser as unknown as ParserInternals;
  const open = parser.stack.at(-1);
  if (open?.type !== 'block-map' || open.indent !== internals.indent) return;
  const entry = open.items.at(-1);
  const awaitsValue = entry?.value === undefined && entry?.sep?.some(({ type }) => type === 'map-value-ind');
  if (!awaitsValue) return;
  internals.onKeyLine = true;
  lexer.indentNext = open.indent + 1;
}

function* tokens(source: SourceText): Generator<Yaml.CST.Token> {
  const { Parser, CST } = yamlLibrary();
  const parser = new Parser();
  const lexer = lenientLexer();
  let previous = '\n';
  for (const lexeme of lexer.lex(source.text)) {
    const indentsWithTab = previous === '\n' ? lexeme[0] === '\t' : previous === '-' && /^ *\t/.test(lexeme);
    if (indentsWithTab && lexer.flowLevel === 0) throw syntaxError('a tab cannot indent', source, parser.offset);
    if (previous !== CST.SCALAR && /^[|>]/.test(lexeme)) joinBlockSignToKey(parser, lexer);
    if (lexeme !== CST.DOCUMENT) previous = previous === CST.SCALAR ? 'scalar' : lexeme;
    // The stack holds the document and a scalar besides the collections.
    if (parser.stack.length > 100) checkLimit('yamlDepth', parser.stack.length - 2, source.file);
    yield* parser.next(lexeme);
  }
  yield* parser.end();
}

export function syntaxError(cause: string, source: SourceText, offset: number): ParseError {
  const place = source.placeAt(offset);
  const line = source.text.slice(offset - place.column + 1).split('\n', 1)[0]!;
  return new ParseError(
    `Syntax Error while loading YAML: ${cause}`,
    place,
    noBreakSpaceHint(source, place.line) ?? hintFor(line),
  ).withCode('yaml-syntax');
}

/** The parser often stumbles a line after or before the one that holds such a space. */
function noBreakSpaceHint(source: SourceText, lineNumber: number): string | undefined {
  const lines = source.text.split('\n', lineNumber + 1);
  const culprit = [lineNumber, lineNumber - 1, lineNumber + 1].find((number) =>
    /(^ *-?|:)\u00a0/.test(lines[number - 1] ?? ''),
  );
  if (culprit === undefined) return undefined;
  return `Line ${culprit} holds a no-break space (U+00A0), which YAML takes for text. Replace it with a plain space.`;
}

function hintFor(line: string): string | undefined {
  if (/^ *\t|^ *-\t/.test(line)) return 'YAML is indented with spaces. Replace the tab.';
  if (/(?::|^\s*-)\s+\{\{/.test(line))
    return 'A value that starts with {{ needs quotes around all of it: "{{ name }}".';
  if (/: +[^"'{[].*: /.test(line)) return "A value that holds ': ' needs quotes around all of it.";
  if (/: +(["']).*\1 *[^\s#]/.test(line)) return 'A value that starts with a quote must end with it. Quote all of it.';
  if (/: +[*@%`]/.test(line)) return 'A value that starts with *, @, % or ` needs quotes.';
  return undefined;
}
