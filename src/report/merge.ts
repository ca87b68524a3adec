import { TsibleError, formatPlace } from '../errors/error';
import type { HostStats } from '../runner/events';
import { type HostEntry, type RunReport, type TaskEntry, worstExitCode } from './run-report';

/** Joins the reports of a run's slices into the report of the whole run. */
export function mergeReports(reports: readonly RunReport[]): RunReport {
  checkSlices(reports);
  const first = reports[0]!;
  const starts = reports.map((report) => Date.parse(report.startedAt));
  const end = Math.max(...reports.map((report, index) => starts[index]! + report.seconds * 1000));
  const errors = reports.flatMap((report) => report.error ?? []);
  return {
    ...first,
    slice: undefined,
    startedAt: reports[starts.indexOf(Math.min(...starts))]!.startedAt,
    seconds: (end - Math.min(...starts)) / 1000,
    exitCode: worstExitCode(reports.map((report) => report.exitCode)),
    stats: mergeStats(reports),
    plays: mergeLists(
      reports.map((report, index) => delayedPlays(report, (starts[index]! - Math.min(...starts)) / 1000)),
      (play) => play.name,
      mergePlays,
    ),
    warnings: [
      ...new Map(reports.flatMap((report) => report.warnings).map((each) => [JSON.stringify(each), each])).values(),
    ],
    uncertain: reports.flatMap((report) => report.uncertain),
    rehearsal: first.rehearsal && reports.flatMap((report) => report.rehearsal ?? []),
    error: errors.length > 0 ? [...new Set(errors)].join('\n') : undefined,
  };
}

/** A slice that is missing would make a run that left hosts out look complete. */
function checkSlices(reports: readonly RunReport[]): void {
  const slices = reports.flatMap((report) => report.slice ?? []);
  if (slices.length === 0) return;
  const { count } = slices[0]!;
  if (slices.length !== reports.length || slices.some((slice) => slice.count !== count)) {
    throw new TsibleError('these reports are not slices of one run: they differ in the number of slices', {
      code: 'output',
    });
  }
  for (let index = 1; index <= count; index++) {
    const found = slices.filter((slice) => slice.index === index).length;
    if (found !== 1)
      throw new TsibleError(`slice ${index}/${count} is ${found === 0 ? 'missing' : 'given more than once'}`, {
        code: 'output',
      });
  }
}

/** The joined report counts time from the start of its first slice. */
function delayedPlays({ plays }: RunReport, seconds: number): RunReport['plays'] {
  const delayed = (entry: HostEntry): HostEntry =>
    entry.startedAfter === undefined
      ? entry
      : { ...entry, startedAfter: Number((entry.startedAfter + seconds).toFixed(3)) };
  return plays.map((play) => ({
    ...play,
    tasks: play.tasks.map((task) => ({ ...task, results: task.results.map(delayed) })),
  }));
}

function mergeStats(reports: readonly RunReport[]): RunReport['stats'] {
  const totals = new Map<string, HostStats>();
  for (const [host, counts] of reports.flatMap((report) => Object.entries(report.stats))) {
    const total = totals.get(host);
    if (!total) totals.set(host, { ...counts });
    else for (const name of Object.keys(counts) as (keyof HostStats)[]) total[name] += counts[name];
  }
  return Object.fromEntries([...totals].sort(([left], [right]) => (left < right ? -1 : 1)));
}

function mergePlays(plays: RunReport['plays']): RunReport['plays'][number] {
  const keyOf = (task: TaskEntry): string => `${formatPlace(task.place)} ${task.action}`;
  const join = (tasks: TaskEntry[]): TaskEntry => ({ ...tasks[0]!, results: tasks.flatMap((task) => task.results) });
  return {
    name: plays[0]!.name,
    tasks: mergeLists(
      plays.map((play) => play.tasks),
      keyOf,
      join,
    ),
  };
}

/** Joins the nth entry with a key in one list to the nth entry with that key in each of the others. */
function mergeLists<Entry>(
  lists: Entry[][],
  keyOf: (entry: Entry) => string,
  join: (alike: Entry[]) => Entry,
): Entry[] {
  const groups = new Map<string, Entry[]>();
  for (const list of lists) {
    const seen = new Map<string, number>();
    for (const entry of list) {
      const nth = (seen.get(keyOf(entry)) ?? 0) + 1;
      seen.set(keyOf(entry), nth);
      const key = `${nth} ${keyOf(entry)}`;
      groups.set(key, [...(groups.get(key) ?? []), entry]);
    }
  }
  return [...groups.values()].map(join);
}
