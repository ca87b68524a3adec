// Clones or updates a checkout.
import { joinPath } from '../../../python/paths';
import type { ModuleResult } from '../../module';
import { when } from '../../programs';
import type { Git } from './client';
import { diffBetween } from './diff';
import { verifySignature } from './signature';
import type { Checkout } from './state';
import { findTarget, listRemote, type Target } from './target';
import { clone, DEPTH_IGNORED, fetch, ignoresDepth } from './transfer';
import { keepCommits, localCommits, revisionOf, switchTo, updateSubmodules } from './work-tree';

export async function cloneAnew(git: Git): Promise<ModuleResult> {
  const { version, bare, verify_commit } = git.args;
  const target = findTarget(await listRemote(git, git.url, ''), version);
  await clone(git, target);
  if (verify_commit) await verifySignature(git, version === 'HEAD' ? version : revisionOf(git, target));
  if (!bare && version !== 'HEAD') await switchTo(git, target);
  const submodules_changed = (await updateSubmodules(git)) || undefined;
  const after = await git.commitOf('HEAD');
  const warnings = when(ignoresDepth(git, target), DEPTH_IGNORED);
  const diff = await diffBetween(git, { after });
  return { changed: true, before: null, after: after ?? null, submodules_changed, diff, warnings };
}

export async function updateCheckout(git: Git, checkout: Checkout): Promise<ModuleResult> {
  const { remote, version, bare, verify_commit } = git.args;
  const { head: before, url, modified } = checkout;
  const remote_url_changed = url !== git.url;
  // Nothing is touched until the repository has answered.
  const refs = await listRemote(git, remote_url_changed ? git.url : remote, git.dest);
  const target = findTarget(refs, version, checkout.branch);
  const ownCommits = bare ? [] : await localCommits(git, target);
  if (remote_url_changed) await git.run(['remote', url === undefined ? 'add' : 'set-url', remote, git.url]);
  await fetch(git, target);
  if (verify_commit) await verifySignature(git, revisionOf(git, target));
  if (!bare) await switchKeepingEdits(git, target, modified);
  await keepCommits(git, ownCommits);
  const submodules_changed = (await updateSubmodules(git)) || undefined;
  const after = await git.commitOf('HEAD');
  return {
    changed: before !== after || remote_url_changed || modified.length > 0 || submodules_changed === true,
    before: before ?? null,
    after: after ?? null,
    msg: modified.length > 0 ? modificationsMessage(git) : undefined,
    remote_url_changed,
    submodules_changed,
    diff: await diffBetween(git, { before, after }),
  };
}

export function modificationsMessage({ dest }: Git): string {
  return `Local modifications exist in the destination: ${dest}`;
}

/** The edits that `force` discards are in no commit, so a journal keeps them for `undo`. */
async function switchKeepingEdits(git: Git, target: Target, modified: readonly string[]): Promise<void> {
  const { journal } = git.context;
  if (!journal || !git.args.force) return switchTo(git, target);
  const added = await git.answer(
    'diff',
    '--name-only',
    '-z',
    '--no-renames',
    '--diff-filter=A',
    'HEAD',
    revisionOf(git, target),
    '--',
  );
  const paths = [...modified, ...(added?.split('\0').filter(Boolean) ?? [])].map((path) => joinPath(git.dest, path));
  const looks = await Promise.all(paths.map((path) => git.context.host.inspect(path)));
  const endangered = paths.filter((_, index) => looks[index]!.entry?.type === 'file');
  return journal.around(endangered, () => switchTo(git, target));
}
