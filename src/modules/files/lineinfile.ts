import { MissingFile } from '../forecast/missing-file';
import { defineModule } from '../module';
import { writeOptions } from './common/options';
import { contentAndAttributeDiffs, editTextFile, textOptions, withVersionsNewline } from './text/edit-text';
import { type LineEdit, checkLineEdit, editLine } from './text/line';
import { looksOfEdit } from './common/looks';

export const lineinfile = defineModule({
  name: 'lineinfile',
  summary: 'Make sure that one line is in a file, or that matching lines are not.',
  effects: 'files',
  refusesNullForDefault: true,
  batches: true,
  looksAt: looksOfEdit,
  options: {
    path: { type: 'path', required: true, aliases: ['dest', 'destfile', 'name'], summary: 'The file to edit.' },
    state: { type: 'str', default: 'present', choices: ['absent', 'present'], summary: 'Whether the line is wanted.' },
    line: { type: 'str', aliases: ['value'], summary: 'The line to put in, or to remove.' },
    regexp: { type: 'str', aliases: ['regex'], summary: 'Replace the last line that matches; absent removes all.' },
    search_string: { type: 'str', summary: 'Like regexp, but plain text.' },
    backrefs: { type: 'bool', default: false, summary: 'Expand \\1 and \\g<name> in line. No match, no change.' },
    insertafter: { type: 'str', summary: 'Put a new line after the last match of this pattern, or at EOF.' },
    insertbefore: { type: 'str', summary: 'Put a new line before the last match of this pattern, or at BOF.' },
    firstmatch: { type: 'bool', default: false, summary: 'Use the first match instead of the last.' },
    create: { type: 'bool', default: false, summary: 'Make the file and its parents if they are missing.' },
    ...textOptions,
    ...writeOptions,
  },
  mutuallyExclusive: [
    ['insertbefore', 'insertafter'],
    ['regexp', 'search_string'],
    ['backrefs', 'search_string'],
  ],
  assumedResult: ({ state }) => ({ backup: '', found: state === 'absent' ? 1 : undefined }),
  async run(args, context) {
    const { path } = args;
    checkLineEdit(args);
    const warnings = emptyPatternWarnings(args);
    if (hasUnusedBackrefs(args)) {
      context.warn('line refers to a group of regexp, but is written as it stands. Set backrefs: true to expand it.');
    }
    const edited = await editTextFile(context, {
      path,
      args: withVersionsNewline(context, args),
      pattern: args.regexp,
      edit: (text) => editLine(text, args),
      whenMissing() {
        if (args.state === 'absent') return 'leave';
        if (args.create) return 'edit';
        throw new MissingFile(
          path,
          `Destination ${path} does not exist !`,
          { rc: 257 },
          'Set create: true to make it.',
        );
      },
      whyUnsettled: () => whyUnsettled(args),
    });
    const { outcome } = edited.decision;
    if (!outcome) return { changed: false, msg: 'file not present', warnings };
    return {
      changed: edited.changed,
      found: outcome.found,
      msg: edited.message(),
      backup: edited.backupFile ?? '',
      diff: contentAndAttributeDiffs(context, path, edited),
      warnings,
    };
  },
});

function emptyPatternWarnings({ regexp, search_string }: LineEdit): string[] {
  const effect =
    'is an empty string, which will match every line in the file. This may have unintended consequences, such as ' +
    'replacing the last line in the file rather than appending.';
  if (search_string === '') return [`The search string ${effect}`];
  const advice = "If this is desired, use '^' to match every line in the file and avoid this warning.";
  return regexp === '' ? [`The regular expression ${effect} ${advice}`] : [];
}

function hasUnusedBackrefs({ state, backrefs, regexp = '', line = '' }: LineEdit): boolean {
  const hasGroup = /(?<!\\)\((?!\?[^P])/.test(regexp);
  return state === 'present' && !backrefs && hasGroup && /\\([1-9]|g<\w+>)/.test(line);
}

function whyUnsettled(edit: LineEdit): string {
  if (edit.line?.includes('\n')) return 'line holds a line break, so it never equals one line of the file.';
  if (edit.backrefs) return 'regexp matches its own output, or another line.';
  if (edit.regexp !== undefined || edit.search_string !== undefined) {
    return 'the pattern does not find the line that was written, or finds another one first.';
  }
  return 'the line that was written is not found again.';
}
