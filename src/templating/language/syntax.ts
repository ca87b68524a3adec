import type { ErrorCode } from '../../errors/codes';
import { TemplateError } from '../templar';

/** The settings that change how a template's text is read. */
export interface Syntax {
  readonly blockStart: string;
  readonly blockEnd: string;
  readonly variableStart: string;
  readonly variableEnd: string;
  readonly commentStart: string;
  readonly commentEnd: string;
  readonly trimBlocks: boolean;
  readonly lstripBlocks: boolean;
  readonly keepTrailingNewline: boolean;
  readonly newlineSequence: string;
  /** A backslash in a string inside `{{ }}` is itself, as in a playbook. */
  readonly literalBackslashes: boolean;
  /** Jinja's extensions that are turned on, by their last name: `do` and `loopcontrols`. */
  readonly extensions: readonly string[];
}

export const FILE_SYNTAX: Syntax = {
  blockStart: '{%',
  blockEnd: '%}',
  variableStart: '{{',
  variableEnd: '}}',
  commentStart: '{#',
  commentEnd: '#}',
  trimBlocks: true,
  lstripBlocks: false,
  keepTrailingNewline: false,
  newlineSequence: '\n',
  literalBackslashes: false,
  extensions: [],
};

export const PLAYBOOK_SYNTAX: Syntax = { ...FILE_SYNTAX, literalBackslashes: true };

export class TemplateSyntaxError extends TemplateError {
  protected static override readonly usualCode: ErrorCode = 'template-syntax';

  constructor(
    cause: string,
    readonly line: number,
    hint?: string,
  ) {
    super(`template error while templating string: ${cause}`, { hint });
  }
}
