// copy with a source on the controller.
import { setImmediate as letOthersRun } from 'node:timers/promises';
import { basename, dirname, joinPath } from '../../../python/paths';
import { type ModuleContext, ModuleFailure, type ModuleResult } from '../../module';
import { installFile } from './install';
import type { InstallArgs } from './placement';
import { controllerSource, findSource, LARGEST_HELD } from './source';
import { installTree, type TreeItem } from './tree';

/** Past this many bytes, the rest of a tree's files are streamed whatever their size. */
const MOST_HELD_OF_A_TREE = 32 * LARGEST_HELD;
const FILES_AT_A_STRETCH = 8;

export interface CopyArgs extends InstallArgs {
  readonly dest: string;
  readonly decrypt: boolean;
  readonly local_follow?: boolean;
}

export async function copyFromController(context: ModuleContext, src: string, args: CopyArgs): Promise<ModuleResult> {
  const found = await findSource(context, 'files', src);
  if (found.info.type !== 'directory') {
    const source = controllerSource(context, found, args.decrypt);
    return (await installFile(context, { dest: args.dest, fileName: basename(found.path), source, args })).result;
  }

  // Ansible tidies an absolute path first, so a last `/.` counts only in a relative one.
  const onlyContents = src.endsWith('/') || (basename(src) === '.' && !/^[/~]/.test(src));
  const dest = joinPath(args.dest, '');
  const root = onlyContents ? dest : joinPath(dest, basename(found.path));
  const [items] = await Promise.all([readTree(context, found.path, root, args), context.host.identity()]);
  if (!onlyContents && items.length > 0) items.unshift({ type: 'directory', dest: root });
  const files = items.filter((item) => item.type === 'file');
  if (files.length !== 1) {
    const changed = await installTree(context, root, items, args);
    return { changed, dest, src: onlyContents ? joinPath(found.path, '') : found.path };
  }

  // Ansible reports a tree of one file as that file.
  const file = files[0]!;
  const others = items.filter((item) => item !== file);
  const othersChanged = await installTree(context, root, others, args);
  const place = { dest: joinPath(dirname(file.dest), ''), fileName: basename(file.dest) };
  const { result, changed } = await installFile(context, { ...place, source: file.source, args });
  return { ...result, changed: changed || othersChanged };
}

async function readTree(context: ModuleContext, folder: string, root: string, args: CopyArgs): Promise<TreeItem[]> {
  const follow = args.local_follow ?? true;
  const { entries, unreadable } = await context.controller.list(folder, { follow });
  if (unreadable.length > 0) throw new ModuleFailure(`Source ${joinPath(folder, unreadable[0]!)} not readable`);
  const keptLinks: string[] = [];
  const items: TreeItem[] = [];
  let held = 0;
  for (const [index, entry] of entries.entries()) {
    // Reading here never waits, and would otherwise hold up every login and every other host.
    if (index % FILES_AT_A_STRETCH === 0) await letOthersRun();
    if (keptLinks.some((link) => entry.path.startsWith(link))) continue;
    const path = joinPath(folder, entry.path);
    const dest = joinPath(root, entry.path);
    let { info } = entry;
    if (info.type === 'link' && follow) {
      const { target, realPath } = await context.controller.inspect(path);
      const isEntered = target?.type === 'directory' && !(await isOnTheWayTo(context, realPath, folder, entry.path));
      if (isEntered || target?.type === 'file') info = target;
      else keptLinks.push(`${entry.path}/`);
    }
    if (info.type === 'link') items.push({ type: 'link', dest, target: info.linkTarget! });
    else if (info.type === 'directory') items.push({ type: 'directory', dest });
    else {
      const largestHeld = held < MOST_HELD_OF_A_TREE ? LARGEST_HELD : 0;
      if (info.size <= largestHeld) held += info.size;
      items.push({
        type: 'file',
        dest,
        source: await controllerSource(context, { path, info }, args.decrypt, largestHeld),
      });
    }
  }
  return items;
}

/** A link to a directory that the tree has gone through, or to one above such a directory, would never end. */
async function isOnTheWayTo(
  { controller }: ModuleContext,
  target: string,
  folder: string,
  link: string,
): Promise<boolean> {
  const names = link.split('/');
  const passed = await Promise.all(
    names.map((_, depth) => controller.inspect(joinPath(folder, ...names.slice(0, depth)))),
  );
  return passed.some(({ realPath }) => joinPath(realPath, '').startsWith(joinPath(target, '')));
}
