// replace's edit, as a function of text.
import { TsibleError } from '../../../errors/error';
import { compilePattern } from '../../../python/re/pattern';
import type { EditedText } from './line';

export interface Substitution {
  readonly regexp: string;
  readonly replace?: string;
  readonly after?: string;
  readonly before?: string;
}

export interface Substituted extends EditedText {
  /** `after` or `before` matched nothing. */
  readonly outOfRange?: boolean;
}

export function substitute(text: string, edit: Substitution): Substituted {
  let start = 0;
  let end = text.length;
  if (edit.after || edit.before) {
    const source = `${edit.after ?? ''}(?P<subsection>.*${edit.after && edit.before ? '?' : ''})${edit.before ?? ''}`;
    const limits = compilePattern(source, { dotAll: true });
    // With no `after`, a range that cannot start at the beginning cannot start anywhere.
    const match = edit.after ? limits.search(text) : limits.match(text);
    if (!match) {
      const message = `Pattern for before/after params did not match the given file: ${source}`;
      return { text, message, outOfRange: true };
    }
    if (match.group('subsection') === null) {
      throw new TsibleError('an alternative in after or before leaves no range to edit', {
        code: 'module-failed',
        hint: 'Put the alternatives in parentheses, as in (one|two).',
      });
    }
    start = match.start('subsection');
    end = match.end('subsection');
  }
  const range = text.slice(start, end);
  const [replaced, count] = compilePattern(edit.regexp, { multiline: true }).subn(edit.replace ?? '', range);
  if (replaced === range) return { text, message: '' };
  return { text: text.slice(0, start) + replaced + text.slice(end), message: `${count} replacements made` };
}
