// The text modules' edits, on strings.
import * as block from '../modules/files/text/block';
import * as line from '../modules/files/text/line';
import { type Substitution, substitute } from '../modules/files/text/substitute';
import { type Expectations, FLAG, TEXT, checkArgument, checkOptions, oneOf } from './check-options';

export interface TextEdit {
  readonly text: string;
  readonly changed: boolean;
  /** The `msg` that the module would give. */
  readonly message: string;
}

const PLACEMENT = { state: oneOf('present', 'absent'), insertafter: TEXT, insertbefore: TEXT };
const LINE_OPTIONS: Expectations<line.LineEdit> = {
  ...PLACEMENT,
  line: TEXT,
  regexp: TEXT,
  search_string: TEXT,
  backrefs: FLAG,
  firstmatch: FLAG,
};
const BLOCK_OPTIONS: Expectations<block.BlockEdit> = {
  ...PLACEMENT,
  block: TEXT,
  marker: TEXT,
  marker_begin: TEXT,
  marker_end: TEXT,
  append_newline: FLAG,
  prepend_newline: FLAG,
};
const REPLACE_OPTIONS: Expectations<Substitution> = { regexp: TEXT, replace: TEXT, after: TEXT, before: TEXT };

/** What `lineinfile` would make of `text`. */
export function editLine(text: string, options: line.LineEdit): TextEdit {
  checkArgument('editLine', 'the text', text, TEXT);
  checkOptions('editLine', options, LINE_OPTIONS);
  return compared(text, line.editLine(text, options));
}

/** What `blockinfile` would make of `text`. */
export function editBlock(text: string, options: block.BlockEdit): TextEdit {
  checkArgument('editBlock', 'the text', text, TEXT);
  checkOptions('editBlock', options, BLOCK_OPTIONS);
  return compared(text, block.editBlock(text, options));
}

/** What `replace` would make of `text`. */
export function replaceText(text: string, options: Substitution): TextEdit {
  checkArgument('replaceText', 'the text', text, TEXT);
  checkOptions('replaceText', options, REPLACE_OPTIONS);
  checkArgument('replaceText', "the option 'regexp'", options.regexp, TEXT);
  return compared(text, substitute(text, options));
}

function compared(before: string, { text, message }: line.EditedText): TextEdit {
  return { text, changed: text !== before, message };
}
