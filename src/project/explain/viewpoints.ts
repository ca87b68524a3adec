import type { Scope, Task } from '../../playbook/model';
import { placeOfVariable } from '../../yaml/places';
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
    const scope = withoutLoopItems(task.scope);
    const key = keyOf(scope);
    if (!groups.has(key)) groups.set(key, { scope, tasks: [] });
    groups.get(key)!.tasks.push(task);
  }
  groups.delete(keyOf(play.scope));
  return [...groups.values()];
}

/**
 * The survey follows an include with one guessed item of its loop. That item stands in no file and is already rendered, so
 * nothing tells whether it came from a vault.
 */
function withoutLoopItems(scope: Scope): Scope {
  const includeParams = scope.includeParams.filter((layer) =>
    [...layer.keys()].some((name) => placeOfVariable(layer, name)),
  );
  return { ...scope, includeParams };
}
