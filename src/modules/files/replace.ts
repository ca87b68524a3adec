import { MissingFile } from '../forecast/missing-file';
import { defineModule } from '../module';
import { writeOptions } from './common/options';
import { editTextFile, textOptions, withVersionsNewline } from './text/edit-text';
import { substitute } from './text/substitute';
import { looksOfEdit } from './common/looks';

export const replace = defineModule({
  name: 'replace',
  summary: 'Replace every match of a pattern in a file.',
  effects: 'files',
  refusesNullForDefault: true,
  batches: true,
  looksAt: looksOfEdit,
  options: {
    path: { type: 'path', required: true, aliases: ['dest', 'destfile', 'name'], summary: 'The file to edit.' },
    regexp: { type: 'str', required: true, summary: 'The pattern. ^ and $ match at each line.' },
    replace: { type: 'str', default: '', summary: 'The new text, with \\1 and \\g<name> for groups.' },
    after: { type: 'str', summary: 'Edit only what follows the first match of this pattern.' },
    before: { type: 'str', summary: 'Edit only what comes before a match of this pattern.' },
    ...textOptions,
    ...writeOptions,
  },
  assumedResult: ({ backup }) => ({ rc: 0, backup_file: backup ? '' : undefined }),
  async run(args, context) {
    const { path } = args;
    const edited = await editTextFile(context, {
      path,
      args: withVersionsNewline(context, args),
      pattern: args.regexp,
      edit: (text) => substitute(text, args),
      whenMissing() {
        throw new MissingFile(path, `Path ${path} does not exist !`, { rc: 257 });
      },
      whyUnsettled: () => 'regexp matches its own output.',
      skipsAttributes: (outcome) => outcome.outOfRange ?? false,
    });
    const { outcome, before, after } = edited.decision;
    const showsDiff = context.diff && edited.contentChanged;
    return {
      rc: 0,
      changed: edited.changed,
      msg: outcome?.outOfRange ? outcome.message : edited.message(),
      diff: showsDiff ? { before_header: path, before, after_header: path, after } : undefined,
      backup_file: edited.backupFile,
    };
  },
});
