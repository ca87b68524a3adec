// The names of plays and tasks, and tasks' tags, any of which may be a template.
import { UserText } from '../ansible/marked';
import { ifKnown } from '../errors/error';
import { runnerAction } from '../playbook/keywords';
import { type Play, type Task, fullRoleName } from '../playbook/model';
import { isSelected } from '../playbook/tags';
import { writtenArguments } from '../playbook/task';
import { pyStr } from '../python/repr';
import type { Value } from '../python/values';
import { withErrorMarks } from '../templating/error-marks';
import type { Templar } from '../templating/templar';
import { templarFor } from '../variables/precedence';
import type { PlayView } from '../variables/view';
import { hostPatterns } from './play-hosts';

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

export function playName(play: Play, templar: Templar): string {
  const { name } = play;
  const named = name === undefined ? '' : renderName(name, () => templar);
  return (named || hostPatterns(play, templar).join(',')).trim();
}

/** A name that cannot be rendered is no reason to fail. */
export function renderName(name: Value, makeTemplar: () => Templar): string {
  if (!(name instanceof UserText)) return pyStr(name);
  const templar = ifKnown(makeTemplar);
  if (!templar) return name.source;
  const rendered = ifKnown(() => pyStr(templar.render(name)));
  return rendered ?? (templar.semantics.debugShowsErrors ? withErrorMarks(name, templar) : name.source);
}

export function tagsOf(view: PlayView, task: Task): string[] {
  const { tags } = task.scope;
  const isPlain = tags.every((tag) => typeof tag === 'string');
  return isPlain ? [...tags] : [templarFor(view, task.scope).render([...tags])].flat(3).map(pyStr);
}

export function isChosen(view: PlayView, task: Task): boolean {
  return task.isHandler || isSelected(tagsOf(view, task), view.store.sources.tags);
}
