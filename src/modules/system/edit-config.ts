import { bytesToText, textToBytes } from '../../python/surrogates';
import { editFile } from '../files/common/edit';
import type { WriteArgs } from '../files/common/options';
import type { Diff, ModuleContext } from '../module';
import { refuseParents } from '../settings/parents';

export interface ConfigEdit<Outcome> {
  readonly path: string;
  readonly args?: WriteArgs;
  /** Gets nothing for a missing file. An empty `text` makes no new file. */
  edit(text: string | undefined): Outcome;
  /** Missing folders are made. Otherwise they fail the edit. */
  readonly makesParents?: boolean;
  /** Runs before new content is written, and may refuse it. */
  check?(): Promise<void>;
}

export interface EditedConfig<Outcome> {
  readonly outcome: Outcome;
  readonly before?: string;
  readonly changed: boolean;
  readonly backupFile?: string;
  /** Present when the content changed and a diff is wanted. */
  readonly diff?: Diff;
}

/** The shared edit routine, for a file of text. */
export async function editConfig<Outcome extends { readonly text: string }>(
  context: ModuleContext,
  config: ConfigEdit<Outcome>,
): Promise<EditedConfig<Outcome>> {
  const { path, args = {} } = config;
  const edited = await editFile(context, {
    path,
    args,
    decide(bytes) {
      const before = bytes && bytesToText(bytes);
      const outcome = config.edit(before);
      return { before, outcome, content: outcome.text === (before ?? '') ? undefined : textToBytes(outcome.text) };
    },
    async prepare(_, parents) {
      await config.check?.();
      return config.makesParents ? parents : refuseParents(context, parents, `Failed to write to file ${path}`);
    },
  });
  const { before, outcome } = edited.decision;
  const diff = context.diff && edited.contentChanged ? fileDiff(path, before ?? '', outcome.text) : undefined;
  return { outcome, before, changed: edited.changed, backupFile: edited.backupFile, diff };
}

export function fileDiff(path: string, before: string, after: string): Diff {
  return { before, after, before_header: path, after_header: path };
}
