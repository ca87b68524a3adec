// A template as a source to install.
import { withSlowLookups } from '../../../templating/slow-lookups';
import { type Args, type ModuleContext, ModuleFailure, NO_TRACEBACK, type OptionTable } from '../../module';
import { encodeText } from '../text/encodings';
import { bytesSource, findSource, type Source } from './source';

export const renderOptions = {
  src: { type: 'str', required: true, summary: 'The template, looked for in templates/.' },
  trim_blocks: { type: 'bool', default: true, summary: 'Drop the first newline after a block tag.' },
  lstrip_blocks: { type: 'bool', default: false, summary: 'Drop the spaces and tabs before a block tag.' },
  newline_sequence: { type: 'str', default: '\\n', summary: "What ends the template's lines: \\n, \\r or \\r\\n." },
  block_start_string: { type: 'str', summary: 'What opens a block tag, instead of {%.' },
  block_end_string: { type: 'str', summary: 'What closes a block tag, instead of %}.' },
  variable_start_string: { type: 'str', summary: 'What opens an expression, instead of {{.' },
  variable_end_string: { type: 'str', summary: 'What closes an expression, instead of }}.' },
  comment_start_string: { type: 'str', summary: 'What opens a comment, instead of {#.' },
  comment_end_string: { type: 'str', summary: 'What closes a comment, instead of #}.' },
  output_encoding: { type: 'str', default: 'utf-8', summary: 'The encoding of the file that is written.' },
} as const satisfies OptionTable;

export async function renderSource(
  context: ModuleContext,
  args: Args<typeof renderOptions> & { readonly dest: string },
): Promise<Source> {
  const newlineSequence = args.newline_sequence.replace('\\r', '\r').replace('\\n', '\n');
  if (!['\n', '\r', '\r\n'].includes(newlineSequence)) {
    const message = 'newline_sequence needs to be one of: \n, \r or \r\n';
    const shown = context.templar.semantics.structuredFailures ? message.trimEnd() : message;
    throw new ModuleFailure(shown, { exception: NO_TRACEBACK }, 'Write \\n, \\r or \\r\\n.').withCode('option-value');
  }
  const { path, info } = await findSource(context, 'templates', args.src);
  if (info.type === 'directory') throw new ModuleFailure(`the template ${path} is a directory`);
  const options = {
    trimBlocks: args.trim_blocks,
    lstripBlocks: args.lstrip_blocks,
    newlineSequence,
    blockStart: args.block_start_string,
    blockEnd: args.block_end_string,
    variableStart: args.variable_start_string,
    variableEnd: args.variable_end_string,
    commentStart: args.comment_start_string,
    commentEnd: args.comment_end_string,
    destination: args.dest,
    name: args.src,
  };
  const text = await withSlowLookups(() => context.templar.renderFile(path, options), context.signal);
  return bytesSource(path, encodeText(text, args.output_encoding || 'utf-8'), info.mode);
}
