import { MissingFile } from '../forecast/missing-file';
import { defineModule } from '../module';
import { writeOptions } from './common/options';
import { type BlockEdit, DEFAULT_MARKER, editBlock, markerLines } from './text/block';
import { contentAndAttributeDiffs, editTextFile, textOptions } from './text/edit-text';
import { fromByteString, linesOf } from './text/lines';
import { looksOfEdit } from './common/looks';

export const blockinfile = defineModule({
  name: 'blockinfile',
  summary: 'Keep a block of lines between two marker lines.',
  effects: 'files',
  refusesNullForDefault: true,
  batches: true,
  looksAt: looksOfEdit,
  options: {
    path: { type: 'path', required: true, aliases: ['dest', 'destfile', 'name'], summary: 'The file to edit.' },
    state: { type: 'str', default: 'present', choices: ['absent', 'present'], summary: 'Whether the block is wanted.' },
    block: { type: 'str', default: '', aliases: ['content'], summary: 'The text. An empty one removes the block.' },
    marker: { type: 'str', default: DEFAULT_MARKER, summary: 'The marker line; {mark} becomes the two words.' },
    marker_begin: { type: 'str', default: 'BEGIN', summary: 'The word for {mark} in the opening line.' },
    marker_end: { type: 'str', default: 'END', summary: 'The word for {mark} in the closing line.' },
    insertafter: { type: 'str', summary: 'Put a new block after the last match of this pattern, or at EOF.' },
    insertbefore: { type: 'str', summary: 'Put a new block before the last match of this pattern, or at BOF.' },
    append_newline: { type: 'bool', default: false, summary: 'Keep a blank line after the block.' },
    prepend_newline: { type: 'bool', default: false, summary: 'Keep a blank line before the block.' },
    create: { type: 'bool', default: false, summary: 'Make the file and its parents if they are missing.' },
    ...textOptions,
    ...writeOptions,
  },
  mutuallyExclusive: [['insertbefore', 'insertafter']],
  assumedResult: ({ backup }) => ({ backup_file: backup ? '' : undefined }),
  async run(args, context) {
    const { path } = args;
    const edited = await editTextFile(context, {
      path,
      args,
      marker: fromByteString(markerLines(args)[0]).trimEnd(),
      edit: (text) => editBlock(text, args),
      whenMissing() {
        if (args.create) return args.state === 'absent' ? 'leave' : 'create';
        throw new MissingFile(path, `Path ${path} does not exist !`, { rc: 257 }, 'Set create: true to make it.');
      },
      whyUnsettled: () => whyUnsettled(args),
    });
    if (!edited.decision.outcome) return { changed: false, msg: `File ${path} not present` };
    return {
      changed: edited.changed,
      msg: edited.message(edited.before ? undefined : 'File created'),
      diff: contentAndAttributeDiffs(context, path, edited),
      backup_file: edited.backupFile,
    };
  },
});

function whyUnsettled(edit: BlockEdit): string {
  const [begin, end] = markerLines(edit);
  if (begin === end) return 'both marker lines are the same. Put {mark} in marker.';
  if (linesOf(begin + end).length > 2) return 'the marker holds a line break, so it is never found again.';
  return 'the markers occur more than once, in the file or in the block itself.';
}
