// copy with `remote_src`: the content never leaves the host.
import { expandPath } from '../../../host/expand';
import type { FileInfo, Inspection, ListedEntry } from '../../../host/host';
import { basename, joinPath } from '../../../python/paths';
import { MissingFile } from '../../forecast/missing-file';
import { type ModuleContext, ModuleFailure, type ModuleResult } from '../../module';
import { attributeChanges, planAttributes, wantedAttributes } from '../common/attributes';
import { describePath } from '../common/describe';
import type { CopyArgs } from './from-controller';
import { installFile } from './install';
import { type Source, unreadable } from './source';
import { installTree, type TreeItem } from './tree';

export async function copyOnHost(context: ModuleContext, written: string, args: CopyArgs): Promise<ModuleResult> {
  const src = await expandPath(context.host, written, context.environment);
  const found = await context.host.inspect(src, { checksums: ['sha1', 'md5'] });
  if (!found.target) throw new MissingFile(src, `Source ${src} not found`);
  if (found.target.type === 'directory') return copyDirectory(context, src, found, args);
  if (found.target.type !== 'file') throw new ModuleFailure(`Cannot copy invalid source '${src}': not a file`);

  const md5sum = found.checksums?.md5 ?? null;
  const source = hostSource(found.realPath, found.target, found.checksums?.sha1);
  const installation = { dest: args.dest, fileName: basename(src), source, args, noDiff: true };
  const { placement, changed, info } = await installFile(context, installation);
  const common = { changed, dest: placement.path, src, ...describePath(info) };
  if (placement.action === 'leave') return { ...common, msg: 'file already exists' };
  return { ...common, md5sum, checksum: source.checksum, backup_file: placement.backupFile };
}

function hostSource(path: string, { size, mode, mtime }: FileInfo, checksum: string | undefined): Source {
  if (!checksum) throw unreadable(path);
  return { name: path, content: { copyOf: path }, size, checksum, mode, mtime, md5: () => Promise.resolve(null) };
}

/** What is copied keeps its mode. As in Ansible, the task's `mode` is for the top directory alone. */
async function copyDirectory(
  context: ModuleContext,
  src: string,
  found: Inspection,
  args: CopyArgs,
): Promise<ModuleResult> {
  const { host } = context;
  const onlyContents = src.endsWith('/');
  const root = onlyContents ? args.dest : joinPath(args.dest, basename(src));
  const follow = args.local_follow ?? false;
  const [listing, destination] = await Promise.all([
    host.list(src, { checksums: true, follow }),
    host.inspect(args.dest),
  ]);
  if (listing.unreadable.length > 0) throw unreadable(joinPath(src, listing.unreadable[0]!));
  const dest = destination.target ? joinPath(args.dest, basename(src)) : args.dest;
  if (args.force === false) {
    const { target } = await host.inspect(dest);
    if (target) return { changed: false, msg: 'file already exists', dest, src, ...describePath(target) };
  }

  const items = await Promise.all(listing.entries.map((entry) => itemOf(context, entry, src, root, follow)));
  items.unshift({
    type: 'directory',
    dest: root,
    newMode: args.dest.endsWith('/') && onlyContents ? undefined : found.target!.mode,
  });
  const treeArgs = {
    owner: args.owner,
    group: args.group,
    unsafe_writes: args.unsafe_writes,
    backup: args.backup,
    windowsBackup: args.windowsBackup,
  };
  const copied = await installTree(context, root, items, treeArgs);
  const handedOver = await setOwnerBelow(context, root, args);

  const [top, wanted] = await Promise.all([
    host.inspect(dest, { flags: args.attributes !== undefined }),
    wantedAttributes(context, args.mode === 'preserve' ? { ...args, mode: found.target!.mode } : args, dest),
  ]);
  let info = top.target;
  const plan = info && planAttributes(wanted, info, top.flags?.letters);
  if (info && wanted.problem) throw wanted.problem;
  if (plan?.changed && context.checkMode !== 'isolated') {
    [info = info] = await host.apply(attributeChanges(top.realPath, plan.attributes));
  }
  return {
    changed: copied || handedOver || (plan?.changed ?? false),
    dest,
    src,
    md5sum: null,
    checksum: null,
    ...describePath(info),
  };
}

/** As in Ansible, the owner and group also reach what the directory held before. The whole file system is spared. */
async function setOwnerBelow(context: ModuleContext, root: string, { owner, group }: CopyArgs): Promise<boolean> {
  if (owner === undefined && group === undefined) return false;
  const [found, wanted] = await Promise.all([
    context.host.inspect(root),
    wantedAttributes(context, { owner, group }, root),
  ]);
  if (found.target?.type !== 'directory' || found.realPath === '/') return false;
  const { entries } = await context.host.list(found.realPath);
  const changes = entries.flatMap(({ path, info }) =>
    attributeChanges(joinPath(found.realPath, path), planAttributes(wanted, info).attributes),
  );
  if (changes.length > 0 && context.checkMode !== 'isolated') await context.host.apply(changes);
  return changes.length > 0;
}

async function itemOf(
  { host }: ModuleContext,
  entry: ListedEntry,
  src: string,
  root: string,
  follow: boolean,
): Promise<TreeItem> {
  const path = joinPath(src, entry.path);
  const dest = joinPath(root, entry.path);
  const followed = follow && entry.info.type === 'link' ? await host.inspect(path, { checksums: ['sha1'] }) : undefined;
  const info = followed?.target ?? entry.info;
  if (info.type === 'link') return { type: 'link', dest, target: info.linkTarget! };
  if (info.type === 'directory') return { type: 'directory', dest, newMode: info.mode };
  if (info.type !== 'file') throw new ModuleFailure(`Source ${path} is not a regular file`);
  const source = hostSource(path, info, followed?.checksums?.sha1 ?? entry.checksum);
  return { type: 'file', dest, source, newMode: info.mode };
}
