// A task's name and tags, either of which may be a template.
import { TsibleError } from '../../errors/error';
import { runnerAction } from '../../playbook/keywords';
import { withoutSource } from '../../playbook/mapping';
import { type Task, fullRoleName } from '../../playbook/model';
import { isSelected } from '../../playbook/tags';
import { writtenArguments } from '../../playbook/task';
import { UserText } from '../../ansible/marked';
import { pyStr } from '../../python/repr';
import type { Value } from '../../python/values';
import type { TaskInfo } from '../events';
import { templarFor } from '../variables/precedence';
import type { PlayRun } from './play-run';

/** Without `render`, the name as it was written. */
export function taskName(task: Task, render: (name: Value) => string = pyStr): string {
  const isRoleInclude = runnerAction(task.action) === 'include_role';
  const named = task.name === undefined ? '' : render(task.name);
  if (isRoleInclude) {
    const args = writtenArguments(task);
    return named || `${pyStr(task.action)} : ${pyStr(args.get('name') ?? args.get('role') ?? '')}`;
  }
  return rolePrefix(task) + (named || pyStr(task.action));
}

export function rolePrefix({ scope, action }: Task): string {
  return scope.role && runnerAction(action) !== 'include_role' ? `${fullRoleName(scope.role)} : ` : '';
}

export function describeTask(play: PlayRun, task: Task, host: string): TaskInfo {
  return {
    id: play.run.taskId(task),
    name: taskName(task, (name) =>
      renderedOrWritten(name, () => templarFor(play, task.scope, host).render(name)),
    ).trim(),
    action: pyStr(task.action),
    isHandler: task.isHandler,
    place: play.run.config.get('DEFAULT_NO_LOG') ? withoutSource(task.place) : task.place,
  };
}

/** A name that cannot be rendered is no reason to fail. */
export function renderedOrWritten(name: Value, render: () => Value): string {
  if (!(name instanceof UserText)) return pyStr(name);
  try {
    return pyStr(render());
  } catch (error) {
    if (!(error instanceof TsibleError)) throw error;
    return name.source;
  }
}

export function tagsOf(play: PlayRun, task: Task): string[] {
  const { tags } = task.scope;
  const isPlain = tags.every((tag) => typeof tag === 'string');
  return isPlain ? [...tags] : [templarFor(play, task.scope).render([...tags])].flat(3).map(pyStr);
}

export function isChosen(play: PlayRun, task: Task): boolean {
  return task.isHandler || isSelected(tagsOf(play, task), play.run.tags);
}
