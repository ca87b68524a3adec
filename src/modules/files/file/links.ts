// The states `link` and `hard`.
import type { Change, FileInfo, Inspection } from '../../../host/host';
import { newOwnership } from '../../../host/memory/rules';
import { dirname, joinPath } from '../../../python/paths';
import { ModuleFailure, type ModuleResult } from '../../module';
import { attributeChanges, subjectOf } from '../common/attributes';
import { describePath, stateOf } from '../common/describe';
import { lacksParent, NewDirectories, noAttributes } from '../common/directories';
import { givesBenefitOfDoubt } from '../../forecast/doubt';
import { commit, type FileTask, planFor, refusal, stateDiff } from './task';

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
  const state = stateOf(found.entry);
  const src = source?.src ?? found.entry?.linkTarget;
  if (src === undefined) throw refusal(task, 'src is required for creating new symlinks');
  const reached = source?.found ?? found;
  const shownSource = source || follow ? src : null;
  if (source && !reached.target && !task.force && !givesBenefitOfDoubt(context, `${src} exists`)) {
    const missing = symlinkSourcePath(path, src);
    const message = `src file does not exist, use "force=yes" if you really want to create the link: ${missing}`;
    throw refusal(task, message, { src });
  }
  if (state !== 'absent' && state !== 'link') await checkReplaceable(task, reached);

  const relinks = found.entry?.linkTarget !== src;
  const changes = relinks ? clearWay(task) : [];
  if (relinks) changes.push({ kind: 'symlink', path, target: src });
  const linkIndex = changes.length - 1;
  const sides = { before: {}, after: {} };
  if (relinks && state === 'link') Object.assign(sides, { before: { src: found.entry!.linkTarget }, after: { src } });
  if (context.checkMode === 'isolated' && !found.target) {
    return { dest: path, src: shownSource, changed: relinks, diff: stateDiff(path, state, 'link', sides) };
  }

  const link = relinks ? newOwnership('link', found.ancestor.info, task.wanted.identity) : found.entry;
  const current = follow ? reached.target : link;
  const plan = current && planFor(task, current, reached.flags?.letters);
  if (plan) changes.push(...attributeChanges(follow ? reached.realPath : path, plan.attributes));
  else if (task.wanted.mode ?? task.wanted.uid ?? task.wanted.gid) {
    context.warn(`${path} leads nowhere, so no attributes were set. Set follow: false to set them on the link.`);
  }
  const states = await commit(task, changes);
  const info = (follow ? states[linkIndex] : states.at(-1)) ?? found.entry;
  const shown = { before: { ...sides.before, ...plan?.before }, after: { ...sides.after, ...plan?.after } };
  const changed = relinks || (plan?.changed ?? false);
  return {
    dest: path,
    src: shownSource,
    changed,
    diff: stateDiff(path, state, 'link', shown),
    ...describePath(reached.target && info),
  };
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
function clearWay(task: FileTask): Change[] {
  const { context, path, found, wanted } = task;
  if (found.entry?.type === 'directory') return [{ kind: 'remove', path, onlyEmpty: true }];
  const changes: Change[] = [];
  if (lacksParent(found) && givesBenefitOfDoubt(context, `${dirname(path)} exists`)) {
    new NewDirectories(noAttributes(wanted.identity), changes).above(found);
  }
  return changes;
}

export async function ensureHardLink(task: FileTask, source: LinkSource | undefined): Promise<ModuleResult> {
  const { context, path, found } = task;
  const state = stateOf(found.entry);
  if (!source && state !== 'hard') throw new ModuleFailure('src is required for creating new hardlinks');
  const src = source?.src ?? null;
  const original = source?.found ?? found;
  if (!original.target) throw new ModuleFailure('src does not exist', { dest: path, src });
  const relinks = !isSameFile(found.entry, original.entry);
  if (relinks && state !== 'absent' && state !== 'link' && !task.force) {
    const obstacle = state === 'hard' ? 'different hard link' : state;
    throw refusal(task, `Cannot link, ${obstacle} exists at destination`, { dest: path, src }, FORCE_HINT);
  }

  const changes = relinks ? clearWay(task) : [];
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
