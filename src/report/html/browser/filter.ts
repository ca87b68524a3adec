import type { Cell, PageData, PageTask, Verdict } from '../page-data';

export interface Filter {
  /** In lower case, like `host`. */
  readonly text: string;
  readonly host: string;
  readonly verdicts: ReadonlySet<Verdict>;
}

export function holds(wanted: string, ...texts: string[]): boolean {
  return wanted === '' || texts.some((text) => text.toLowerCase().includes(wanted));
}

/** The tasks with only the cells that pass. */
export function filteredTasks({ hosts, tasks }: PageData, { text, host, verdicts }: Filter): PageTask[] {
  const isHostChosen = hosts.map((name) => holds(host, name));
  const isHostFound = hosts.map((name) => holds(text, name));
  return tasks.flatMap((task) => {
    const isTaskFound = holds(text, task.name, task.play, task.place);
    const isOutcomeFound = task.outcomes.map(({ message, diff }) => isTaskFound || holds(text, message, diff));
    const isResultFound = task.results.map((result) => isTaskFound || holds(text, result));
    const passes = ([position, outcome, result]: Cell): boolean | undefined => {
      const isFound = isHostFound[position] || isOutcomeFound[outcome] || isResultFound[result];
      return isFound && isHostChosen[position] && verdicts.has(task.outcomes[outcome]!.verdict);
    };
    const cells = task.cells.filter(passes);
    return cells.length > 0 ? { ...task, cells } : [];
  });
}
