// The live line at the foot of a terminal.
import type { RunEvent, TaskInfo } from '../runner/events';
import type { Streams } from './screen';
import { visible } from './style';

const REDRAW_MS = 100;
const BAR_CELLS = 20;
const CLEAR_LINE = '\r\x1b[2K';

interface RunningTask {
  readonly task: TaskInfo;
  readonly startedAt: number;
  lastLine?: string;
}

export class Progress {
  private total = 0;
  private done = 0;
  /** By host, in the order in which they started. */
  private readonly running = new Map<string, RunningTask>();
  private readonly failed = new Set<string>();
  private readonly transfers = new Map<string, { bytes: number; total: number }>();
  private lockstep = true;
  private drawn = false;
  private held = false;
  private readonly timer = setInterval(() => this.draw(), REDRAW_MS).unref();

  constructor(
    private readonly terminal: Streams,
    private readonly columns: () => number,
  ) {}

  /** Streams that take the live line away before anything else is written. */
  readonly streams: Streams = {
    out: (text) => (this.clear(), this.terminal.out(text)),
    err: (text) => (this.clear(), this.terminal.err(text)),
  };

  readonly listener = (event: RunEvent): void => {
    if (event.type === 'play-start') {
      this.lockstep = event.lockstep;
      this.total = this.done = 0;
    } else if (event.type === 'task-start') {
      if (this.lockstep) this.total = this.done = 0;
      this.total += event.hosts.length;
    } else if (event.type === 'host-start') {
      this.running.set(event.host, { task: event.task, startedAt: performance.now() });
    } else if (event.type === 'last-line') {
      const running = this.running.get(event.host);
      if (running?.task.id === event.task.id) running.lastLine = event.line;
    } else if (event.type === 'transfer') {
      this.transfers.set(`${event.host} ${event.path}`, event);
    } else if (event.type === 'host-result') {
      this.done++;
      this.running.delete(event.host);
      if (!event.ignored && (event.status === 'failed' || event.status === 'unreachable')) this.failed.add(event.host);
      if (this.running.size === 0) this.transfers.clear();
    }
  };

  /** Keeps the line away while a person is asked something. */
  async while<Result>(asking: () => Promise<Result>): Promise<Result> {
    this.clear();
    this.held = true;
    try {
      return await asking();
    } finally {
      this.held = false;
    }
  }

  stop(): void {
    clearInterval(this.timer);
    this.clear();
  }

  private draw(): void {
    if (this.held || this.running.size === 0) return this.clear();
    const counts = `${this.done}/${this.total} done, ${this.running.size} running, ${this.failed.size} failed`;
    const line = [counts, this.transferBar(), this.slowestHost()].filter(Boolean).join(' | ');
    // With wrapping off, wide characters cannot push the line onto a second row that clearing would miss.
    this.terminal.out(`${CLEAR_LINE}\x1b[?7l${line.slice(0, this.columns() - 1)}\x1b[?7h`);
    this.drawn = true;
  }

  private slowestHost(): string {
    const [host, { task, startedAt, lastLine }] = this.running.entries().next().value!;
    const seconds = Math.floor((performance.now() - startedAt) / 1000);
    const output = lastLine ? `: ${lastLine}` : '';
    return visible(`${task.name} | ${host} ${seconds}s${output}`).replace(/\s+/g, ' ');
  }

  private transferBar(): string {
    const transfers = [...this.transfers.values()];
    const total = transfers.reduce((sum, transfer) => sum + transfer.total, 0);
    if (total === 0) return '';
    const bytes = transfers.reduce((sum, transfer) => sum + transfer.bytes, 0);
    const bar = '#'.repeat(Math.min(BAR_CELLS, Math.round((bytes / total) * BAR_CELLS))).padEnd(BAR_CELLS, '-');
    return `[${bar}] ${Math.round(bytes / 2 ** 20)}/${Math.round(total / 2 ** 20)} MiB`;
  }

  private clear(): void {
    if (this.drawn) this.terminal.out(CLEAR_LINE);
    this.drawn = false;
  }
}
