// The states `file` and `touch`.
import type { Change } from '../../../host/host';
import { newOwnership } from '../../../host/memory/rules';
import { dirname } from '../../../python/paths';
import { MissingFile } from '../../forecast/missing-file';
import { ModuleFailure, type ModuleResult } from '../../module';
import { explained, pythonError } from '../../python-error';
import { statedAttributes, subjectOf } from '../common/attributes';
import { describePath, stateOf } from '../common/describe';
import { lacksParent, NewDirectories, noAttributes } from '../common/directories';
import { givesBenefitOfDoubt } from '../../forecast/doubt';
import { writeChanges } from '../common/write';
import { commit, type FileTask, planFor, refusal, settle, stateDiff } from './task';

export async function ensureFile(task: FileTask): Promise<ModuleResult> {
  const subject = subjectOf(task.path, task.found, task.follow);
  const { path } = subject;
  const state = stateOf(subject.info);
  if (state !== 'file' && state !== 'hard') {
    const message = `file (${path}) is ${state}, cannot continue`;
    const result = { path, state, ...describePath(subject.info) };
    if (state !== 'absent') throw new ModuleFailure(message, result);
    throw new MissingFile(path, message, result, 'state: file makes nothing. Use state: touch, or copy.');
  }
  const { plan, info } = await settle(task, subject);
  return { path, changed: plan.changed, diff: stateDiff(path, state, 'file', plan), ...describePath(info) };
}

export async function touch(task: FileTask): Promise<ModuleResult> {
  const { path, found } = task;
  if (!found.entry) return createEmpty(task);
  const subject = subjectOf(path, found, task.follow);
  if (!subject.info) throw refusal(task, `Error, could not touch target: ${path} is a link that leads nowhere`);
  const { plan, info } = await settle(task, subject);
  const diff = stateDiff(path, stateOf(found.entry), 'touch', plan);
  return { dest: path, changed: plan.changed, diff, ...describePath(subject.path === path ? info : found.entry) };
}

function cannotTouch(task: FileTask, errno: string): ModuleFailure {
  const { message, hint } = explained(task.context, 'Error, could not touch target', pythonError(errno, task.path));
  return refusal(task, message, {}, hint);
}

async function createEmpty(task: FileTask): Promise<ModuleResult> {
  const { context, path, found, wanted } = task;
  if (context.checkMode === 'isolated') return { dest: path, changed: true };
  if (found.obstacle) throw cannotTouch(task, found.obstacle);
  if (path.endsWith('/') || (lacksParent(found) && !givesBenefitOfDoubt(context, `${dirname(path)} exists`))) {
    throw cannotTouch(task, 'ENOENT').withCode('path-missing');
  }
  const changes: Change[] = [];
  const parent = new NewDirectories(noAttributes(wanted.identity), changes).above(found);
  const start = newOwnership('file', parent, wanted.identity);
  const plan = planFor(task, start);
  const attributes = statedAttributes(wanted, plan, start);
  changes.push(...writeChanges(context, {}, { path, content: Buffer.alloc(0), expect: 'absent', attributes }));
  const states = await commit(task, changes);
  return { dest: path, changed: true, diff: stateDiff(path, 'absent', 'touch', plan), ...describePath(states.at(-1)) };
}
