import type { Change } from '../../../host/host';
import { joinPath } from '../../../python/paths';
import type { ModuleResult } from '../../module';
import { pythonError } from '../../python-error';
import { attributeChanges, type Subject, subjectOf } from '../common/attributes';
import { describePath, stateOf } from '../common/describe';
import { NewDirectories } from '../common/directories';
import { commit, type FileTask, planFor, refusal, stateDiff } from './task';

export async function ensureDirectory(task: FileTask, recurse: boolean): Promise<ModuleResult> {
  const subject = subjectOf(task.path, task.found, task.follow);
  const { path, info } = subject;
  if (!info) return makeDirectory(task, path);
  if (info.type !== 'directory') throw refusal(task, `${path} already exists as a ${stateOf(info)}`);

  const plan = planFor(task, info, subject.letters);
  const own = attributeChanges(path, plan.attributes);
  const below = recurse ? await planBelow(task, path) : { changes: [], changed: false };
  const states = await commit(task, [...own, ...below.changes]);
  const diff = stateDiff(path, 'directory', 'directory', plan);
  return {
    path,
    changed: plan.changed || below.changed,
    diff,
    ...describePath(own.length > 0 ? (states[0] ?? info) : info),
  };
}

/** Every directory that has to be made gets the attributes. */
async function makeDirectory(task: FileTask, path: string): Promise<ModuleResult> {
  const { context, found, wanted, times } = task;
  if (context.checkMode === 'isolated') return { path, changed: true, diff: stateDiff(path, 'absent', 'directory') };
  if (found.obstacle) {
    throw refusal(task, `There was an issue creating ${path} as requested: ${pythonError(found.obstacle, path)}`);
  }
  const changes: Change[] = [];
  const directories = new NewDirectories(wanted, changes);
  directories.through(found);
  // Times come last, since making a directory changes its parent's.
  const dated = changes.flatMap((change) => attributeChanges(change.path, times));
  const states = await commit(task, [...changes, ...dated]);
  if (wanted.problem) throw wanted.problem;
  const diff = stateDiff(path, 'absent', 'directory', directories.lastPlan);
  return { path, changed: true, diff, ...describePath(states.at(-1)) };
}

async function planBelow(task: FileTask, root: string): Promise<{ changes: Change[]; changed: boolean }> {
  const { context, follow } = task;
  const flags = task.wanted.flags !== undefined;
  const { entries, unreadable } = await context.host.list(root, { follow });
  for (const path of unreadable)
    context.warn(`Could not open ${joinPath(root, path)}, so what it holds was left alone.`);
  const subjects = await Promise.all(
    entries.map(async ({ path: relative, info }): Promise<Subject[]> => {
      const path = joinPath(root, relative);
      const isLink = info.type === 'link';
      if (isLink ? !follow : !flags) return [{ path, info }];
      const reached = subjectOf(path, await context.host.inspect(path, { flags }), true);
      return isLink ? [{ path, info }, reached] : [reached];
    }),
  );
  const changes: Change[] = [];
  let changed = false;
  for (const { path, info, letters } of subjects.flat()) {
    if (!info) continue;
    const plan = planFor(task, info, letters);
    changes.push(...attributeChanges(path, plan.attributes));
    changed ||= plan.changed;
  }
  return { changes, changed };
}
