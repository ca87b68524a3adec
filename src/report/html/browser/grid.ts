// Tasks by hosts. Only the cells in view exist, so its cost does not grow with the run.
import type { Cell, PageTask } from '../page-data';
import { MARKS, aside, badge, diffBlock, element, section, textBlock } from './elements';

/** In pixels. page.css has the same sizes. */
const CELL = 24;
const TASK_WIDTH = 280;
const HOST_HEIGHT = 110;
const MOST_ROWS = 16;

export class Grid {
  readonly section: HTMLElement;
  /** The position of each column's host. */
  private readonly columns: number[];
  private readonly table = element('div', { class: 'cells', role: 'rowgroup' });
  private readonly scroller: HTMLElement;
  private readonly details = element('article', { id: 'details', 'aria-live': 'polite' });
  private row = 0;
  private column = 0;

  constructor(
    private readonly tasks: readonly PageTask[],
    private readonly hosts: readonly string[],
  ) {
    const present = new Set<number>();
    for (const { cells } of tasks) for (const [host] of cells) present.add(host);
    this.columns = [...present].sort((left, right) => left - right);

    const extent = element('div', { role: 'presentation' }, this.table);
    extent.style.width = `${TASK_WIDTH + (this.columns.length + 1) * CELL}px`;
    extent.style.height = `${HOST_HEIGHT + tasks.length * CELL}px`;
    const size = { 'aria-rowcount': tasks.length + 1, 'aria-colcount': this.columns.length + 1 };
    this.scroller = element('div', { role: 'grid', tabindex: 0, 'aria-label': 'Results', ...size }, extent);
    this.scroller.addEventListener('scroll', () => this.draw());
    this.scroller.addEventListener('keydown', (event) => this.onKey(event));
    new ResizeObserver(() => this.draw()).observe(this.scroller);
    const help = aside('Choose a cell with the mouse or the arrow keys to see its result.');
    this.section = section('Tasks by hosts', help, this.scroller, this.details);
    this.showDetails();
  }

  private get columnsInView(): number {
    return Math.max(1, Math.floor((this.scroller.clientWidth - TASK_WIDTH) / CELL));
  }

  private draw(): void {
    const top = Math.round(this.scroller.scrollTop / CELL);
    const left = Math.round(this.scroller.scrollLeft / CELL);
    const shown = this.columns.slice(left, left + this.columnsInView);
    const headers = shown.map((host, offset) => {
      const name = this.hosts[host]!;
      return element('div', { role: 'columnheader', title: name, 'aria-colindex': left + offset + 2 }, name);
    });
    const corner = element('div', { role: 'columnheader', class: 'task' }, 'Task');
    const rows = this.tasks.slice(top, top + MOST_ROWS).map((task, offset) => {
      const row = top + offset;
      const cells = new Map(task.cells.map((cell) => [cell[0], cell]));
      const name = element('div', { role: 'rowheader', class: 'task', title: task.name }, task.name);
      const drawn = shown.map((host, step) => this.drawCell(row, left + step, cells.get(host)));
      return element('div', { role: 'row', 'aria-rowindex': row + 2 }, name, ...drawn);
    });
    this.table.replaceChildren(element('div', { role: 'row', 'aria-rowindex': 1 }, corner, ...headers), ...rows);
    this.scroller.setAttribute('aria-activedescendant', `cell-${this.row}-${this.column}`);
  }

  private drawCell(row: number, column: number, cell?: Cell): HTMLElement {
    const verdict = cell && this.tasks[row]!.outcomes[cell[1]]!.verdict;
    const attributes = {
      id: `cell-${row}-${column}`,
      role: 'gridcell',
      class: verdict ?? '',
      'aria-label': verdict ?? 'no result',
      'aria-colindex': column + 2,
      'aria-selected': String(row === this.row && column === this.column),
    };
    const drawn = element('div', attributes, verdict ? MARKS[verdict] : '');
    drawn.addEventListener('click', () => this.select(row, column));
    return drawn;
  }

  private onKey(event: KeyboardEvent): void {
    const { row, column } = this;
    const targets: Record<string, [number, number]> = {
      ArrowUp: [row - 1, column],
      ArrowDown: [row + 1, column],
      ArrowLeft: [row, column - 1],
      ArrowRight: [row, column + 1],
      PageUp: [row - MOST_ROWS, column],
      PageDown: [row + MOST_ROWS, column],
      Home: [event.ctrlKey ? 0 : row, 0],
      End: [event.ctrlKey ? Infinity : row, Infinity],
    };
    const target = targets[event.key];
    if (!target || event.altKey || event.metaKey) return;
    event.preventDefault();
    this.select(...target);
  }

  private select(row: number, column: number): void {
    const { scroller } = this;
    this.row = clamped(row, 0, this.tasks.length - 1);
    this.column = clamped(column, 0, this.columns.length - 1);
    scroller.scrollTop = clamped(scroller.scrollTop, (this.row - MOST_ROWS + 1) * CELL, this.row * CELL);
    scroller.scrollLeft = clamped(
      scroller.scrollLeft,
      (this.column - this.columnsInView + 1) * CELL,
      this.column * CELL,
    );
    this.draw();
    this.showDetails();
  }

  private showDetails(): void {
    const task = this.tasks[this.row]!;
    const host = this.columns[this.column]!;
    const title = `${task.name} on ${this.hosts[host]}`;
    const cell = task.cells.find(([position]) => position === host);
    if (!cell)
      return this.details.replaceChildren(element('h3', {}, title), aside('It did not run there, or is filtered out.'));
    const [, outcome, result, seconds] = cell;
    const { verdict, message, diff } = task.outcomes[outcome]!;
    this.details.replaceChildren(
      element('h3', {}, badge(verdict), ' ', title),
      aside(`${task.play}, ${task.place}, ${seconds.toFixed(2)} s`),
      ...textBlock(message),
      ...diffBlock(diff),
      ...textBlock(task.results[result]!),
    );
  }
}

function clamped(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}
