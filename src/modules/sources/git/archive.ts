// The `archive` option.
import { joinPath } from '../../../python/paths';
import { temporaryPath } from '../../files/common/temporary';
import { noteCreation } from '../../forecast/missing-file';
import { ModuleFailure } from '../../module';
import { valued } from '../../programs';
import type { Git } from './client';

const IS_CURRENT = `archive=$1; shift
[ -f "$archive" ] && [ "$(run_git "$@" | run_git hash-object --stdin)" = "$(run_git hash-object --stdin <"$archive")" ]`;

export function archiveFormat(path: string): string {
  const format = /\.(zip|tar|tar\.gz|tgz)$/.exec(path)?.[1];
  if (format) return format;
  const details =
    "Please specify archive as filename with extension. File extension can be one of ['tar', 'tar.gz', 'zip', 'tgz']";
  const message = `Unable to get file extension from archive file name : ${path}`;
  throw new ModuleFailure(message, { details }).withCode('option-value');
}

/** Gives whether the archive changed. `isBehind` is for a dry run, whose checkout is not where it would be. */
export async function packArchive(git: Git, archive: string, isBehind: boolean): Promise<boolean> {
  const { context, args } = git;
  const path = joinPath(git.dest, archive);
  const packing = ['archive', '--format', archiveFormat(path), ...valued('--prefix', args.archive_prefix)];
  const revision = args.bare ? args.version : 'HEAD';
  const { target, realPath } = await context.host.inspect(path);
  if (target && !isBehind && (await git.script(IS_CURRENT, [path, ...packing, revision])).rc === 0) return false;
  if (context.checkMode !== 'off') {
    noteCreation(context, path);
    return true;
  }
  const packed = await temporaryPath(context, { prefix: 'tsible-archive.' });
  try {
    const made = await git.script('file=$1; shift; umask 077; set -C; run_git "$@" >"$file"', [
      packed,
      ...packing,
      revision,
    ]);
    if (made.rc !== 0) throw new ModuleFailure('Failed to perform archive operation', made, made.stderr.trim());
    const mode = target || git.umask === undefined ? undefined : 0o666 & ~parseInt(git.umask, 8);
    const content = { copyOf: packed, isTemporary: true };
    await context.host.apply([{ kind: 'write', path: realPath, content, attributes: { mode } }]);
  } finally {
    await context.host.run({ argv: ['rm', '-f', '--', packed], cleansUp: true });
  }
  return true;
}
