// What a clone or an update would do, from what the remote repository lists.
import type { Change } from '../../../host/host';
import { joinPath } from '../../../python/paths';
import { noAttributes, NewDirectories } from '../../files/common/directories';
import { givesBenefitOfDoubtAnywhere, noteAssumption, noteUncertain } from '../../forecast/doubt';
import { Foreseen } from '../../forecast/foreseen';
import { noteCreation } from '../../forecast/missing-file';
import { ModuleFailure, type ModuleResult } from '../../module';
import type { Git } from './client';
import { diffBetween } from './diff';
import { modificationsMessage } from './real-run';
import type { Checkout } from './state';
import { findTarget, listRemote, type RemoteRefs, type Target } from './target';
import { hasSubmodules, submoduleStates } from './work-tree';

/** An earlier task may have written the key or the known host, and ssh cannot see a dry run's files. */
const SSH_REFUSAL = /Host key verification failed|Permission denied \(/;

export const foreseenCheckouts = new Foreseen<Checkout>('git');

export async function foreseeClone(git: Git): Promise<ModuleResult> {
  const { context, args } = git;
  const clones = args.clone && context.checkMode === 'predict';
  if (clones) await refuseFullFolder(git);
  const refs = await listIfReachable(git, git.url, '');
  const target = refs && findTarget(refs, args.bare && clones ? 'HEAD' : args.version);
  const after = clones ? target && (await commitToExpect(git, target)) : (target?.commit ?? args.version);
  if (clones) await noteClone(git, { head: after, branch: branchOf(target), url: git.url, modified: [] });
  return { changed: true, before: null, after: after ?? null, diff: await diffBetween(git, { after }) };
}

/** Lets later tasks find the folder, and assume that what they look for is in it. */
export async function noteClone(git: Git, checkout: Checkout): Promise<void> {
  const { context, dest } = git;
  const [found, identity] = await Promise.all([
    context.host.inspect(git.args.bare ? dest : joinPath(dest, '.git')),
    context.host.identity(),
  ]);
  const changes: Change[] = [];
  const umask = git.umask === undefined ? identity.umask : parseInt(git.umask, 8);
  new NewDirectories(noAttributes(identity), changes).through(found);
  await context.host.apply(changes.map(({ path }) => ({ kind: 'mkdir', path, attributes: { mode: 0o777 & ~umask } })));
  noteCreation(context, dest);
  foreseenCheckouts.set(context, dest, checkout);
}

export async function foreseeUpdate(git: Git, checkout: Checkout, isOnHost: boolean): Promise<ModuleResult> {
  const { context, args } = git;
  const { head: before } = checkout;
  const predicts = context.checkMode === 'predict';
  const remote_url_changed = checkout.url !== git.url;
  const refs = await listIfReachable(git, predicts ? git.url : args.remote, isOnHost ? git.dest : '');
  const target = refs && findTarget(refs, args.bare && predicts ? 'HEAD' : args.version, checkout.branch);
  const after = target && (await commitToExpect(git, target, before));
  const discards = predicts && checkout.modified.length > 0;
  const submodules_changed = (predicts && isOnHost && (await submodulesWouldMove(git))) || undefined;
  const moves = after === undefined || before !== after;
  if (moves) noteCreation(context, git.dest);
  if (predicts) {
    const branch = branchOf(target) ?? (args.version === 'HEAD' ? checkout.branch : undefined);
    foreseenCheckouts.set(context, git.dest, { head: after, branch, url: git.url, modified: [] });
  }
  const ref = target && target.kind !== 'revision' ? target.name : (args.refspec ?? 'HEAD');
  return {
    changed: moves || remote_url_changed || discards || submodules_changed === true,
    before: before ?? null,
    after: after ?? null,
    msg: discards ? modificationsMessage(git) : undefined,
    remote_url_changed,
    submodules_changed,
    diff: await diffBetween(git, { before, after }, ref),
  };
}

function branchOf(target: Target | undefined): string | undefined {
  return target?.kind === 'branch' ? target.name : undefined;
}

async function refuseFullFolder({ context, dest }: Git): Promise<void> {
  const { target } = await context.host.inspect(dest);
  if (!target) return;
  if (target.type === 'directory' && (await context.host.list(dest, { depth: 1 })).entries.length === 0) return;
  throw new ModuleFailure(`fatal: destination path '${dest}' already exists and is not an empty directory.`, {
    rc: 128,
  });
}

async function listIfReachable(git: Git, source: string, folder: string): Promise<RemoteRefs | undefined> {
  const { context } = git;
  const assumption = 'the repository can be read, and that the checkout then changes';
  try {
    return await listRemote(git, source, folder);
  } catch (error) {
    if (!(error instanceof ModuleFailure)) throw error;
    if (givesBenefitOfDoubtAnywhere(context, assumption)) return undefined;
    if (context.checkMode !== 'predict' || !SSH_REFUSAL.test(error.message)) throw error;
    noteAssumption(context, assumption);
    return undefined;
  }
}

async function commitToExpect(git: Git, target: Target, head?: string): Promise<string> {
  const { context, args } = git;
  if (args.verify_commit) noteUncertain(context, 'the signature was not checked');
  if (target.commit !== undefined) return target.commit;
  const { name } = target;
  if (head?.startsWith(name)) return head;
  const known = head === undefined ? undefined : await git.commitOf(name);
  if (known !== undefined) return known;
  const mayBeFetched = /^[\da-f]{4,}$|[~^]|\//i.test(name) || Boolean(args.refspec) || name === 'HEAD';
  if (!mayBeFetched && context.checkMode === 'predict') {
    throw new ModuleFailure(`Failed to checkout ${name}`, {}, 'The repository has no such branch or tag.');
  }
  noteAssumption(context, `the repository has the commit ${name}`);
  return name;
}

async function submodulesWouldMove(git: Git): Promise<boolean> {
  if (!(await hasSubmodules(git))) return false;
  if (git.args.track_submodules) noteUncertain(git.context, "the submodules' repositories were not asked for news");
  return /^-/m.test(await submoduleStates(git));
}
