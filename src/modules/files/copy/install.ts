// Puts one source's content at one path, with copy's options and copy's result.
import { type Change, type FileInfo, HostError, type Inspection, ValidationError } from '../../../host/host';
import { dirname, joinPath } from '../../../python/paths';
import { bytesToText } from '../../../python/surrogates';
import { type ModuleContext, ModuleFailure, type ModuleResult } from '../../module';
import { describePath } from '../common/describe';
import { lacksParent, NewDirectories } from '../common/directories';
import { withBindMountHint } from '../common/write';
import { givesBenefitOfDoubt } from '../../forecast/doubt';
import {
  contentDiff,
  destinationQuery,
  type InstallArgs,
  placeFile,
  type Placement,
  wantedForInstall,
} from './placement';
import type { Source } from './source';

export interface Installation {
  readonly dest: string;
  /** The file's name when `dest` is a directory. Without one, a directory is refused. */
  readonly fileName?: string;
  /** A promise lets the source be read while the destination is. */
  readonly source: Source | Promise<Source>;
  readonly args: InstallArgs;
  /** Leaves the content out of the result's diff. */
  readonly noDiff?: boolean;
}

export interface Installed {
  readonly placement: Placement;
  readonly source: Source;
  readonly changed: boolean;
  /** The file afterwards; in Ansible's check mode, as it is now. */
  readonly info?: FileInfo;
  /** What `copy` returns. */
  readonly result: ModuleResult;
}

export async function installFile(context: ModuleContext, installation: Installation): Promise<Installed> {
  const { args } = installation;
  const showsDiff = context.diff && !installation.noDiff;
  const [{ dest, found }, wanted, source] = await Promise.all([
    findDestination(context, installation, showsDiff),
    wantedForInstall(context, args, installation.dest),
    installation.source,
  ]);
  const isolated = context.checkMode === 'isolated';
  if (lacksParent(found) && !found.obstacle && !installation.dest.endsWith('/') && !isolated) {
    if (!givesBenefitOfDoubt(context, `${dirname(dest)} exists`)) {
      throw new ModuleFailure(`Destination directory ${dirname(dest)} does not exist`, {
        checksum: source.checksum,
      }).withCode('path-missing');
    }
  }

  const changes: Change[] = [];
  const directories = new NewDirectories(wanted.directory, changes);
  const placement = placeFile(context, { dest, found, source, args, wanted: wanted.file, directories });
  changes.push(...placement.changes);
  let info = placement.current;
  if (changes.length > 0 && !isolated) {
    try {
      info = (await applyInstall(context, changes)).at(-1);
    } catch (error) {
      // Only `force: false` states what it expects: something else made the file first, and so it stays.
      if (error instanceof HostError && error.code === 'ESTALE') return installFile(context, installation);
      throw error;
    }
  }
  const reachedAttributes = placement.action === 'attributes' || (placement.action === 'write' && !isolated);
  if (wanted.file.problem && reachedAttributes) throw wanted.file.problem;

  const changed = placement.action === 'write' || (placement.plan?.changed ?? false);
  const { content } = source;
  if (args.force !== false && Buffer.isBuffer(content)) {
    context.control.edited({
      path: found.realPath,
      after: content,
      changed: placement.action === 'write',
      again: () => content,
    });
  }
  const diff = showsDiff && placement.action === 'write' ? [contentDiff(dest, found, source)] : [];
  const result = { changed, ...(await describeInstall(context, placement, source, info, diff)) };
  return { placement, source, changed, info, result };
}

/** Applies changes, and words a failed `validate` as copy does. */
export async function applyInstall(
  context: ModuleContext,
  changes: readonly Change[],
): Promise<(FileInfo | undefined)[]> {
  try {
    return await context.host.apply(changes);
  } catch (error) {
    if (!(error instanceof ValidationError)) throw withBindMountHint(error);
    const { code, stdout, stderr } = error.result;
    const output = { exit_status: code, stdout: bytesToText(stdout), stderr: bytesToText(stderr) };
    throw new ModuleFailure('failed to validate', output).withCode('validation-failed');
  }
}

async function findDestination(
  context: ModuleContext,
  { dest, fileName, args }: Installation,
  showsDiff: boolean,
): Promise<{ dest: string; found: Inspection }> {
  const query = destinationQuery(args, showsDiff);
  if (dest === '') throw new ModuleFailure('dest is required');
  if (!dest.endsWith('/')) {
    const found = await context.host.inspect(dest, query);
    if (found.target?.type !== 'directory') return { dest, found };
  }
  if (fileName === undefined)
    throw new ModuleFailure('can not use content with a dir as dest').withCode('option-value');
  const inside = joinPath(dest, fileName);
  return { dest: inside, found: await context.host.inspect(inside, query) };
}

async function describeInstall(
  context: ModuleContext,
  { action, path, plan, backupFile }: Placement,
  source: Source,
  info: FileInfo | undefined,
  diff: ModuleResult['diff'],
): Promise<ModuleResult> {
  if (action === 'leave') return { dest: path, src: source.name };
  const common = { dest: path, checksum: source.checksum, ...describePath(info) };
  if (action === 'attributes') {
    return { diff: { before: { path, ...plan?.before }, after: { path, ...plan?.after } }, path, ...common };
  }
  if (context.checkMode === 'isolated') return { diff };
  return { diff, src: source.name, md5sum: await source.md5(), backup_file: backupFile, ...common };
}
