// Guesses what the tasks after this one will ask of their host. A wrong guess costs a read, and never changes a result.
import type { Look } from '../../host/ahead/answers';
import type { Extent } from '../../host/ahead/reading-ahead';
import { isExpandable } from '../../host/expand';
import type { ModuleDeclaration } from '../../modules/module';
import type { Task } from '../../playbook/model';
import { isChosen } from '../../project/task-names';
import { pyStr } from '../../python/repr';
import { declaredModule } from './arguments';
import { Assigned, type Expected, ifGuessable, isSkipped } from './guesses';
import type { Assignment, Following } from './outcome';
import { callsOf, previewOf } from './previews';
import { isUntimed } from './time-limit';

/** `readers` are the tasks that ask for anything. */
const LIMITS = {
  few: { tasks: 16, readers: 2, looks: 4 },
  stretch: { tasks: 64, readers: 64, looks: 128 },
};
const ROUTE_KEYWORDS = ['become', 'become_user', 'become_method', 'delegate_to', 'connection', 'remote_user', 'port'];

/** Goes on until a task that would spoil what was read. */
export function upcomingLooks({ play, host, task: current, following }: Assignment, extent: Extent): Look[] {
  const most = LIMITS[extent];
  const looks: Look[] = [];
  const assigned = new Assigned();
  assigned.noteRegistered(current);
  let tasks = 0;
  let readers = 0;
  for (const task of tasksAfter(following)) {
    if (++tasks > most.tasks || readers >= most.readers || looks.length >= most.looks) break;
    if (ifGuessable(() => isChosen(play, task)) === false) continue;
    const expected = { play, host, task, onTop: [assigned] };
    const module = ifGuessable(() => declaredModule(task, play.run.project.library));
    if (module?.looksAt && isUntimed(expected)) {
      const ofTask = goesTheSameWay(task, current) ? looksOf(expected, module) : [];
      if (ofTask.length > 0) readers++;
      looks.push(...ofTask);
    } else if (module?.setsVariables) {
      if (!task.loop && !isSkipped(expected)) assigned.noteSet(task);
    } else if (!module?.isInstant && !isSkipped(expected)) {
      break;
    }
    assigned.noteRegistered(task);
  }
  return looks;
}

function* tasksAfter(following: Following | undefined): Generator<Task> {
  for (let list = following; list; list = list.outer) {
    for (let index = list.next; index < list.steps.length; index++) {
      const step = list.steps[index]!;
      if (step.kind === 'task') yield step;
      else yield* tasksAfter({ steps: step.kind === 'role' ? step.body : [...step.body, ...step.always], next: 0 });
    }
  }
}

function goesTheSameWay(task: Task, current: Task): boolean {
  const written = ({ scope }: Task, keyword: string): string => pyStr(scope.keywords.get(keyword)?.value ?? '');
  return ROUTE_KEYWORDS.every((keyword) => written(task, keyword) === written(current, keyword));
}

function looksOf(expected: Expected, module: ModuleDeclaration): Look[] {
  const looks = callsOf(expected).flatMap((call) => {
    return isSkipped(call) ? [] : (ifGuessable(() => module.looksAt!(previewOf(call, module))) ?? []);
  });
  return looks.filter((look) => !('path' in look) || !isExpandable(look.path));
}
