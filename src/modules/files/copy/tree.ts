// Makes a directory on the host hold a set of files, directories and links: one round trip to look, one to change.
import { errnoText } from '../../../host/errno';
import type { Change, Inspection } from '../../../host/host';
import { newOwnership } from '../../../host/memory/rules';
import { type ModuleContext, ModuleFailure } from '../../module';
import { attributeChanges, planAttributes, type WantedAttributes } from '../common/attributes';
import { NewDirectories } from '../common/directories';
import { inspectMany } from './inspect-many';
import { applyInstall } from './install';
import { destinationQuery, type InstallArgs, placeFile, wantedForInstall } from './placement';
import type { Source } from './source';

/** `newMode` is for when it has to be made or written, and then wins over the task's mode. */
export type TreeItem = { readonly dest: string } & (
  | { readonly type: 'file'; readonly source: Source; readonly newMode?: number }
  | { readonly type: 'directory'; readonly newMode?: number }
  | { readonly type: 'link'; readonly target: string }
);

/** Each directory must come before what it holds. Says whether anything changed. */
export async function installTree(
  context: ModuleContext,
  root: string,
  items: readonly TreeItem[],
  args: InstallArgs,
): Promise<boolean> {
  const paths = items.map((item) => item.dest);
  const [wanted, inspections] = await Promise.all([
    wantedForInstall(context, args, root),
    inspectMany(context.host, paths, destinationQuery(args, false)),
  ]);
  if (wanted.file.problem && context.checkMode !== 'isolated') throw wanted.file.problem;

  const { keepsModeOfOldDirectories } = context.templar.semantics;
  const forOldDirectory = keepsModeOfOldDirectories ? { ...wanted.directory, mode: undefined } : wanted.directory;
  const changes: Change[] = [];
  const directories = new NewDirectories(wanted.directory, changes);
  for (const [index, item] of items.entries()) {
    const found = inspections[index]!;
    if (item.type === 'link') {
      changes.push(...placeLink(item, found, wanted.directory, directories, args));
    } else if (item.type === 'file') {
      const differs = found.checksums?.sha1 !== item.source.checksum;
      const file = withMode(wanted.file, differs ? item.newMode : undefined);
      const request = { dest: item.dest, found, source: item.source, args, wanted: file, directories };
      changes.push(...placeFile(context, request).changes);
    } else if (found.target?.type === 'directory') {
      changes.push(...attributeChanges(found.realPath, planAttributes(forOldDirectory, found.target).attributes));
    } else if (found.entry || found.obstacle) {
      const reason = found.obstacle ? errnoText(found.obstacle) : 'something else is in its place';
      throw new ModuleFailure(`Could not make the directory ${item.dest}: ${reason}`);
    } else {
      directories.through(found, withMode(wanted.directory, item.newMode));
    }
  }
  if (changes.length > 0 && context.checkMode !== 'isolated') await applyInstall(context, changes);
  return changes.length > 0;
}

function withMode(wanted: WantedAttributes, mode: number | undefined): WantedAttributes {
  return mode === undefined ? wanted : { ...wanted, mode: () => mode };
}

function placeLink(
  { dest: path, target }: { dest: string; target: string },
  found: Inspection,
  wanted: WantedAttributes,
  directories: NewDirectories,
  args: InstallArgs,
): Change[] {
  const { entry } = found;
  if (entry && args.force === false) return [];
  if (entry?.linkTarget === target) return attributeChanges(path, planAttributes(wanted, entry).attributes);
  const start = newOwnership('link', entry ? found.ancestor.info : directories.above(found), wanted.identity);
  const changes: Change[] = entry?.type === 'directory' ? [{ kind: 'remove', path, onlyEmpty: true }] : [];
  changes.push({ kind: 'symlink', path, target }, ...attributeChanges(path, planAttributes(wanted, start).attributes));
  return changes;
}
