// The states `link` and `hard`.
import type { Change, FileInfo, Inspection } from '../../../host/host';
import { newOwnership } from '../../../host/memory/rules';
import { dirname, joinPath } from '../../../python/paths';
import { ModuleFailure, type ModuleResult } from '../../module';
import { pythonError } from '../../python-error';
import { attributeChanges, type AttributePlan, subjectOf } from '../common/attributes';
import { describePath, stateOf } from '../common/describe';
import { lacksParent, NewDirectories, noAttributes } from '../common/directories';
import { givesBenefitOfDoubt } from '../../forecast/doubt';
import { commit, type FileTask, planFor, refusal, stateDiff } from './task';

const DANGLING_WARNING =
  'Cannot set fs attributes on a non-existent symlink target. follow should be set to False to avoid this.';
const FORCE_HINT = 'Set force: true to replace it.';

/** `src` as written, and what it leads to. */
export interface LinkSource {
  readonly src: string;
  readonly found: Inspection;
}

export function symlinkSourcePath(path: string, src: string): string {
  return joinPath(dirname(path.replace(/\/+$/, '')), src);
}

export async function ensureSymlink(task: FileTask, source: LinkSource | undefined): Promise<ModuleResult> {
  const { context, path, found, follow } = task;
  const src = source?.src ?? found.entry?.linkTarget;
  if (src === undefined) throw refusal(task, 'src is required for creating new symlinks').withCode('option-missing');
  const reached = source?.found ?? found;
  await checkSymlink(task, source);

  const state = stateOf(found.entry);
  const oldTarget = found.entry?.linkTarget;
  const relinks = oldTarget !== src;
  const linking: Change[] = relinks ? [...clearWay(task, src), { kind: 'symlink', path, target: src }] : [];
  const sides =
    relinks && state === 'link' ? { before: { src: oldTarget }, after: { src } } : { before: {}, after: {} };
  const names = { dest: path, src: source || follow ? src : null };
  if (context.checkMode === 'isolated' && !found.target) {
    return { ...names, changed: relinks, diff: stateDiff(path, state, 'link', sides) };
  }

  const { plan, changes } = planLinkAttributes(task, reached, relinks);
  const states = await commit(task, [...linking, ...changes]);
  // With `follow`, the attribute changes are those of the link's target, and say nothing of the link.
  const link = (follow ? states[linking.length - 1] : states.at(-1)) ?? found.entry;
  const shown = { before: { ...sides.before, ...plan?.before }, after: { ...sides.after, ...plan?.after } };
  return {
    ...names,
    changed: relinks || (plan?.changed ?? false),
    diff: stateDiff(path, state, 'link', shown),
    warnings: plan ? [] : [DANGLING_WARNING],
    ...describePath(reached.target && link),
  };
}

/** There is no plan when the attributes are for the target of a link that leads nowhere. */
function planLinkAttributes(
  task: FileTask,
  reached: Inspection,
  isNew: boolean,
): { plan?: AttributePlan; changes: Change[] } {
  const { path, found, follow, wanted } = task;
  const link = isNew ? newOwnership('link', found.ancestor.info, wanted.identity) : found.entry;
  const current = follow ? reached.target : link;
  if (!current) return { changes: [] };
  const plan = planFor(task, current, reached.flags?.letters);
  return { plan, changes: attributeChanges(follow ? reached.realPath : path, plan.attributes) };
}

async function checkSymlink(task: FileTask, source: LinkSource | undefined): Promise<void> {
  const { context, path, found } = task;
  const wouldDangle = source !== undefined && !source.found.target;
  if (wouldDangle && !task.force && !givesBenefitOfDoubt(context, `${source.src} exists`)) {
    const missing = symlinkSourcePath(path, source.src);
    const message = `src file does not exist, use "force=yes" if you really want to create the link: ${missing}`;
    throw refusal(task, message, { src: source.src }).withCode('path-missing');
  }
  if (found.entry && found.entry.type !== 'link') await checkReplaceable(task, source?.found ?? found);
}

async function checkReplaceable(task: FileTask, reached: Inspection): Promise<void> {
  const { context, path, found } = task;
  const state = stateOf(found.entry);
  if (!task.force) throw refusal(task, `refusing to convert from ${state} to symlink for ${path}`, {}, FORCE_HINT);
  if (reached.realPath === found.realPath) {
    throw refusal(
      task,
      `refusing to replace ${path} with a link to itself`,
      {},
      'Are src and path the wrong way round?',
    );
  }
  if (state === 'directory' && (await context.host.list(path, { depth: 1 })).entries.length > 0) {
    throw refusal(task, `the directory ${path} is not empty, refusing to convert it`);
  }
}

/** What must happen before a link can take the path. */
function clearWay(task: FileTask, src: string): Change[] {
  const { context, path, found, wanted } = task;
  if (found.entry?.type === 'directory') return [{ kind: 'remove', path, onlyEmpty: true }];
  if (!lacksParent(found) || found.obstacle) return [];
  const changes: Change[] = [];
  if (givesBenefitOfDoubt(context, `${dirname(path)} exists`)) {
    new NewDirectories(noAttributes(wanted.identity), changes).above(found);
  } else if (context.checkMode !== 'isolated') {
    const message = `Error while linking: ${pythonError('ENOENT', src)} -> b'${path}'`;
    throw refusal(task, message, {}, `The directory ${dirname(path)} does not exist.`).withCode('path-missing');
  }
  return changes;
}

export async function ensureHardLink(task: FileTask, source: LinkSource | undefined): Promise<ModuleResult> {
  const { context, path, found } = task;
  const state = stateOf(found.entry);
  if (!source && state !== 'hard')
    throw new ModuleFailure('src is required for creating new hardlinks').withCode('option-missing');
  const src = source?.src ?? null;
  const original = source?.found ?? found;
  if (!original.target) throw new ModuleFailure('src does not exist', { dest: path, src }).withCode('path-missing');
  const relinks = !isSameFile(found.entry, original.entry);
  if (relinks && state !== 'absent' && state !== 'link' && !task.force) {
    const obstacle = state === 'hard' ? 'different hard link' : state;
    throw refusal(task, `Cannot link, ${obstacle} exists at destination`, { dest: path, src }, FORCE_HINT);
  }

  const changes = relinks ? clearWay(task, src!) : [];
  if (relinks) changes.push({ kind: 'hardlink', path, target: src! });
  const oldTarget = relinks ? found.entry?.linkTarget : undefined;
  const sides = { before: { src: oldTarget }, after: { src: oldTarget && src } };
  if (context.checkMode === 'isolated' && !found.target) {
    return { dest: path, src, changed: relinks, diff: stateDiff(path, state, 'hard', sides) };
  }
  const subject = subjectOf(path, original, false);
  const plan = planFor(task, subject.info!, subject.letters);
  const states = await commit(task, [...changes, ...attributeChanges(subject.path, plan.attributes)]);
  const shown = { before: { ...sides.before, ...plan.before }, after: { ...sides.after, ...plan.after } };
  const diff = stateDiff(path, state, 'hard', shown);
  return { dest: path, src, changed: relinks || plan.changed, diff, ...describePath(states.at(-1) ?? found.entry) };
}

function isSameFile(one?: FileInfo, other?: FileInfo): boolean {
  return one !== undefined && one.inode === other?.inode && one.device === other.device;
}
