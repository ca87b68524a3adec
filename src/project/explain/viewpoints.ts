import type { Scope, Task } from '../../playbook/model';
import type { SurveyedPlay } from '../survey/survey';

/** Tasks that see the same variables. */
export interface TaskGroup {
  readonly scope: Scope;
  readonly tasks: Task[];
}

/** The tasks that see more than their play does: those of a role, or with `vars` on or around them. */
export function taskGroupsOf({ play, tasks }: SurveyedPlay): TaskGroup[] {
  const numbers = new Map<unknown, number>();
  const numberOf = (part: unknown): number => {
    if (!numbers.has(part)) numbers.set(part, numbers.size);
    return numbers.get(part)!;
  };
  const keyOf = ({ role, vars, includeParams }: Scope): string => {
    const layers = [vars, includeParams].map((list) => list.filter((layer) => layer.size > 0).map(numberOf));
    return JSON.stringify([numberOf(role), layers]);
  };

  const groups = new Map<string, TaskGroup>();
  for (const task of tasks) {
    const key = keyOf(task.scope);
    if (!groups.has(key)) groups.set(key, { scope: task.scope, tasks: [] });
    groups.get(key)!.tasks.push(task);
  }
  groups.delete(keyOf(play.scope));
  return [...groups.values()];
}
