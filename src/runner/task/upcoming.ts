// Guesses what the tasks after this one will ask of their host. A wrong guess costs a read, and never changes a result.
import { TsibleError } from '../../errors/error';
import type { Look } from '../../host/ahead/answers';
import type { Extent } from '../../host/ahead/reading-ahead';
import { isExpandable } from '../../host/expand';
import { optionNames } from '../../modules/arguments';
import type { ModuleDeclaration, TaskPreview } from '../../modules/module';
import type { Task } from '../../playbook/model';
import { isChosen } from '../../project/task-names';
import { pyStr } from '../../python/repr';
import { type Dict, type Value, isDict } from '../../python/values';
import { createTemplar } from '../../templating/create';
import { guess } from '../../templating/slow-lookups';
import { OMIT, type Templar } from '../../templating/templar';
import { Keywords } from '../../variables/keywords';
import type { Layer } from '../../variables/layers';
import { variablesFor } from '../../variables/precedence';
import { surroundingsFor } from '../../variables/view';
import { declaredModule } from './arguments';
import { itemLayer, planLoop } from './loop-items';
import type { Assignment, Following } from './outcome';
import { isUntimed } from './time-limit';

/** A task to come. */
interface Expected extends Pick<Assignment, 'play' | 'task' | 'host'> {
  /** What the tasks on the way to it will have set, as they wrote it. */
  readonly assigned: Dict;
}

const LIMITS = {
  few: { tasks: 16, readers: 3, looks: 8 },
  stretch: { tasks: 64, readers: 64, looks: 128 },
};
const MOST_ITEMS = 64;
const ROUTE_KEYWORDS = ['become', 'become_user', 'become_method', 'delegate_to', 'connection', 'remote_user', 'port'];

/** Goes on until a task that would spoil what was read. */
export function upcomingLooks(assignment: Assignment, extent: Extent): Look[] {
  const most = LIMITS[extent];
  const looks: Look[] = [];
  const { play, host } = assignment;
  const assigned: Dict = new Map();
  let tasks = 0;
  let readers = 0;
  for (const task of tasksAfter(assignment.following)) {
    if (++tasks > most.tasks || readers >= most.readers || looks.length >= most.looks) break;
    const ofTask = looksOf({ play, host, task, assigned }, assignment.task);
    if (!ofTask) break;
    if (ofTask.length > 0) readers++;
    looks.push(...ofTask);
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

/** Nothing if the task ends the stretch. */
function looksOf(expected: Expected, current: Task): Look[] | undefined {
  const { play, task } = expected;
  const module = ifGuessable(() => declaredModule(task, play.run.project.library));
  if (ifGuessable(() => isChosen(play, task)) === false) return [];
  if (module?.setsVariables) noteAssigned(expected);
  if (module?.isInstant) return [];
  if (!module?.looksAt || !isUntimed(expected)) return isSkipped(expected, []) ? [] : undefined;
  if (ROUTE_KEYWORDS.some((name) => writtenAs(task, name) !== writtenAs(current, name))) return [];
  return itemsOf(expected).flatMap((onTop) => {
    if (isSkipped(expected, onTop)) return [];
    const looks = ifGuessable(() => module.looksAt!(previewOf(task, module, templarOf(expected, onTop))));
    return (looks ?? []).filter((look) => !('path' in look) || !isExpandable(look.path));
  });
}

function noteAssigned(expected: Expected): void {
  if (expected.task.loop || isSkipped(expected, [])) return;
  for (const [name, value] of expected.task.args.filter(isDict).flatMap((layer) => [...layer])) {
    expected.assigned.set(name, value);
  }
}

function writtenAs({ scope }: Task, keyword: string): string | undefined {
  const written = scope.keywords.get(keyword);
  return written && pyStr(written.value);
}

/** The variables of each item, or of the one call of a task that has no loop. */
function itemsOf(expected: Expected): Layer[][] {
  const { loop, action } = expected.task;
  if (!loop) return [[]];
  const plan = ifGuessable(() => planLoop(loop, pyStr(action), templarOf(expected, [])));
  return plan?.items.slice(0, MOST_ITEMS).map((item) => [itemLayer(plan, item)]) ?? [];
}

/** A condition that cannot be judged yet may well hold by the task's turn. */
function isSkipped(expected: Expected, onTop: readonly Layer[]): boolean {
  return expected.task.scope.conditions.some(
    ({ value, place }) => ifGuessable(() => templarOf(expected, onTop).condition(value, place)) === false,
  );
}

/** Only the options that the module asks for are rendered. */
function previewOf(task: Task, module: ModuleDeclaration, templar: Templar): TaskPreview {
  const names = optionNames(module.options);
  const written = new Map<string | undefined, Value>();
  for (const layer of task.args) {
    const options = isDict(layer) ? layer : templar.render(layer);
    for (const [key, value] of isDict(options) ? options : []) written.set(names.get(pyStr(key)), value);
  }
  return {
    option(name) {
      const value = written.has(name) ? templar.render(written.get(name)!) : null;
      return value === null || value === OMIT ? undefined : pyStr(value);
    },
    fact(name) {
      const facts = templar.variable('ansible_facts') ?? null;
      return isDict(facts) ? facts.get(name) : undefined;
    },
    diff:
      new Keywords(task.scope.keywords, templar).flag('diff') ?? templar.surroundings.setting?.('DIFF_ALWAYS') === true,
  };
}

function templarOf({ play, task, host, assigned }: Expected, onTop: readonly Layer[]): Templar {
  const surroundings = { ...surroundingsFor(play, task.scope), warn(): void {} };
  return createTemplar(variablesFor(play, task.scope, host, [assigned, ...onTop]), surroundings);
}

/** A fault is left for the task's own turn to report. */
function ifGuessable<Result>(work: () => Result): Result | undefined {
  try {
    return guess(work);
  } catch (error) {
    if (error instanceof TsibleError) return undefined;
    throw error;
  }
}
