// The document that `--report` writes and `tsible report merge` reads.
import { ExitCode, TsibleError, messageOf } from '../errors/error';
import type { RunEvent } from '../runner/events';
import { type PlainRecap, type PlainResult, type PlainTask, type SourcePlace, plainEvent } from './plain-events';
import { TaskClock } from './task-clock';

const FORMAT = 'tsible-report';
const VERSION = 1;

type ItemEntry = Omit<PlainResult, 'task' | 'host'> & { item: string };

export interface HostEntry extends Omit<PlainResult, 'task'> {
  ignored: boolean;
  seconds: number;
  /** Seconds from the start of the run. Older reports lack it. */
  startedAfter?: number;
  items?: ItemEntry[];
}

export interface TaskEntry extends Omit<PlainTask, 'id'> {
  results: HostEntry[];
}

export interface RunReport extends PlainRecap {
  format: typeof FORMAT;
  version: number;
  startedAt: string;
  seconds: number;
  check: boolean;
  slice?: { index: number; count: number };
  plays: { name: string; tasks: TaskEntry[] }[];
  warnings: { message: string; place?: SourcePlace }[];
  /** What ended the run early, if anything did. */
  error?: string;
  errorCode?: string;
}

export class ReportBuilder {
  readonly report: RunReport;
  private readonly started = performance.now();
  private readonly clock = new TaskClock();
  private readonly tasks = new Map<number, TaskEntry>();
  private readonly items = new Map<string, ItemEntry[]>();

  constructor(about: Pick<RunReport, 'check' | 'slice'>) {
    const startedAt = new Date().toISOString();
    const empty = { exitCode: 0, stats: {}, plays: [], warnings: [], uncertain: [] };
    this.report = { format: FORMAT, version: VERSION, startedAt, seconds: 0, ...about, ...empty };
  }

  readonly listener = (raw: RunEvent): void => {
    this.clock.listener(raw);
    const event = plainEvent(raw);
    if (event?.type === 'play-start') {
      this.report.plays.push({ name: event.name, tasks: [] });
      this.tasks.clear();
    } else if (event?.type === 'item-result') {
      const { type, task, host, ...item } = event;
      this.items.set(host, [...(this.items.get(host) ?? []), item]);
    } else if (event?.type === 'host-result') {
      const { type, task, ...entry } = event;
      const seconds = Number(this.clock.lastSeconds.toFixed(3));
      const startedAfter = Number(((performance.now() - this.started) / 1000 - this.clock.lastSeconds).toFixed(3));
      this.taskEntry(task).results.push({ ...entry, seconds, startedAfter, items: this.items.get(entry.host) });
      this.items.delete(entry.host);
    } else if (event?.type === 'warning') {
      this.report.warnings.push({ message: event.message, place: event.place });
    } else if (event?.type === 'recap') {
      Object.assign(this.report, { stats: event.stats, uncertain: event.uncertain, rehearsal: event.rehearsal });
    }
  };

  finish(exitCode: number, error?: string, errorCode?: string): RunReport {
    const seconds = (Date.now() - Date.parse(this.report.startedAt)) / 1000;
    return Object.assign(this.report, { exitCode, error, errorCode, seconds });
  }

  private taskEntry({ id, ...task }: PlainTask): TaskEntry {
    let entry = this.tasks.get(id);
    if (!entry) {
      this.tasks.set(id, (entry = { ...task, results: [] }));
      this.report.plays.at(-1)!.tasks.push(entry);
    }
    return entry;
  }
}

export function parseReport(text: string, file: string): RunReport {
  let report: Partial<RunReport> | null;
  try {
    report = JSON.parse(text) as Partial<RunReport> | null;
  } catch (error) {
    throw new TsibleError(`${file} is not a tsible report: ${messageOf(error)}`, { code: 'output' });
  }
  if (report?.format !== FORMAT) throw new TsibleError(`${file} is not a tsible report`, { code: 'output' });
  if (report.version !== VERSION) {
    throw new TsibleError(
      `${file} is a report of version ${report.version}, and this tsible reads version ${VERSION}`,
      { code: 'output' },
    );
  }
  const lists = [report.plays, report.warnings, report.uncertain];
  const isWhole =
    lists.every(Array.isArray) &&
    report.stats instanceof Object &&
    [report.exitCode, report.seconds].every(Number.isFinite);
  if (!isWhole || !report.plays!.every((play) => Array.isArray(play?.tasks) && play.tasks.every(isWholeTask)))
    throw new TsibleError(`${file} is damaged`, { code: 'output' });
  return report as RunReport;
}

function isWholeTask(task: TaskEntry | null): boolean {
  const isWholeResult = (entry: HostEntry | null): boolean =>
    typeof entry?.host === 'string' && typeof entry.seconds === 'number' && entry.result instanceof Object;
  return task?.place instanceof Object && Array.isArray(task.results) && task.results.every(isWholeResult);
}

/** The worst first. Any code that is not listed is an error, and worse than all of these. */
const SEVERITY: readonly number[] = [
  ExitCode.interrupted,
  ExitCode.unreachable,
  ExitCode.hostsFailed,
  ExitCode.changed,
  ExitCode.ok,
];

export function worstExitCode(codes: readonly number[]): number {
  return codes.toSorted((left, right) => SEVERITY.indexOf(left) - SEVERITY.indexOf(right))[0] ?? ExitCode.ok;
}
