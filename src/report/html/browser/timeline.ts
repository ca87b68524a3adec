import type { PageData, PageTask } from '../page-data';
import { aside, element, paged, section } from './elements';

const TASKS_AT_ONCE = 200;
const SLOWEST_NAMED = 3;

export function timeline(tasks: readonly PageTask[], data: PageData): HTMLElement {
  const ends = data.tasks.map(({ spans }) => spans.at(-1)?.[1] ?? 0);
  const total = ends.reduce((latest, end) => Math.max(latest, end), data.seconds) || 1;
  const draw = (task: PageTask): HTMLElement => {
    const bars = task.spans.map(([from, to]) => {
      const bar = element('i');
      bar.style.left = `${(100 * from) / total}%`;
      bar.style.width = `${(100 * (to - from)) / total}%`;
      return bar;
    });
    const [host, , , seconds] = task.cells.reduce((slowest, cell) => (cell[3] > slowest[3] ? cell : slowest));
    const time = `${durationOf(task).toFixed(2)} s; slowest ${seconds.toFixed(2)} s on ${data.hosts[host]}`;
    return element(
      'div',
      { class: 'moment' },
      element('span', { class: 'task', title: task.name }, task.name),
      element('span', { class: 'track' }, ...bars),
      element('span', { class: 'task aside', title: time }, time),
    );
  };
  const longest = tasks.toSorted((left, right) => durationOf(right) - durationOf(left)).slice(0, SLOWEST_NAMED);
  const names = longest.map((task) => `${task.name} (${durationOf(task).toFixed(2)} s)`).join(', ');
  const caveat = data.hasStartTimes ? '' : ' This report has no start times, so its tasks are laid end to end.';
  return section('Timeline', aside(`The longest: ${names}.${caveat}`), paged(tasks, draw, TASKS_AT_ONCE));
}

function durationOf({ spans }: PageTask): number {
  return spans.reduce((sum, [from, to]) => sum + to - from, 0);
}
