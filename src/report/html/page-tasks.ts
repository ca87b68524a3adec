// A report's results as the rows of the page, with what hosts have in common stored once.
import { withoutHostName } from '../compact';
import type { PlainResult } from '../plain-events';
import type { HostEntry, RunReport } from '../run-report';
import type { Outcome, PageTask, Verdict } from './page-data';

const LONGEST_TEXT = 20_000;
/** Facts and the like would make up most of a large page. */
const LONGEST_QUIET_RESULT = 2_000;
/** They differ on every host, and the page shows the time anyway. */
const TIME_KEYS = ['start', 'end', 'delta'];
/** A gap shorter than this share of the run is too narrow to draw. */
const NARROWEST_GAP = 1 / 500;

interface Row {
  readonly task: PageTask;
  readonly outcomes: Map<string, number>;
  readonly results: Map<string, number>;
}

/** The batches of `serial` share their rows. A task that runs twice on one host has two. */
export function pageTasks(report: RunReport, hosts: readonly string[]): PageTask[] {
  const positions = new Map(hosts.map((host, position) => [host, position]));
  const rescuesLeft = new Map(Object.entries(report.stats).map(([host, counts]) => [host, counts.rescued]));
  const timesSeen = new Map<string, number[]>();
  const rows = new Map<string, Row>();
  let elapsed = 0;
  for (const play of report.plays) {
    for (const { name, place, handler, results } of play.tasks) {
      const about = {
        play: play.name,
        name: handler ? `${name} (handler)` : name,
        place: `${place.file}:${place.line}`,
      };
      const identity = JSON.stringify(about);
      const times = timesSeen.get(identity) ?? [];
      timesSeen.set(identity, times);
      for (const entry of results) {
        const host = positions.get(entry.host)!;
        times[host] = (times[host] ?? 0) + 1;
        const key = `${times[host]} ${identity}`;
        if (!rows.has(key)) rows.set(key, emptyRow(about));
        const row = rows.get(key)!;
        const verdict = verdictOf(entry, rescuesLeft);
        const from = entry.startedAfter ?? elapsed;
        row.task.cells.push([host, outcomeIn(row, entry, verdict), resultIn(row, entry), entry.seconds]);
        row.task.spans.push([from, from + entry.seconds]);
      }
      elapsed += results.reduce((longest, { seconds }) => Math.max(longest, seconds), 0);
    }
  }
  return [...rows.values()].map(({ task }) => ({ ...task, spans: joined(task.spans, report.seconds * NARROWEST_GAP) }));
}

function emptyRow(about: Pick<PageTask, 'play' | 'name' | 'place'>): Row {
  return {
    task: { ...about, outcomes: [], results: [], cells: [], spans: [] },
    outcomes: new Map(),
    results: new Map(),
  };
}

/** A report only counts a host's rescues. They are its first failures, since one that is not rescued ends its play. */
function verdictOf({ host, status, ignored, unknown }: HostEntry, rescuesLeft: Map<string, number>): Verdict {
  if (unknown) return 'unknown';
  if (ignored && isFailure({ status })) return 'ignored';
  const rescues = rescuesLeft.get(host) ?? 0;
  if (status !== 'failed' || rescues === 0) return status;
  rescuesLeft.set(host, rescues - 1);
  return 'rescued';
}

function outcomeIn({ task, outcomes }: Row, entry: HostEntry, verdict: Verdict): number {
  const diff = [...(entry.items ?? []), entry].map((part) => part.diff ?? '').join('');
  const general = diff && withoutHostName(diff, entry.host);
  const outcome: Outcome = { verdict, message: cut(messageOf(entry), LONGEST_TEXT), diff };
  // The header after "+++" names a source on the controller, which says nothing of the change.
  const key = [verdict, outcome.message, general.replace(/^\+\+\+ after.*$/gm, '')].join('\0');
  if (!outcomes.has(key)) outcomes.set(key, task.outcomes.push(outcome) - 1);
  const shared = task.outcomes[outcomes.get(key)!]!;
  if (shared.diff !== diff) shared.diff = general;
  return outcomes.get(key)!;
}

function resultIn({ task, results }: Row, { result, status, delegate }: HostEntry): number {
  const kept = Object.entries(result).filter(([key]) => !('cmd' in result && TIME_KEYS.includes(key)));
  const json = JSON.stringify(Object.fromEntries(kept), undefined, 2);
  const longest = status === 'ok' || status === 'skipped' ? LONGEST_QUIET_RESULT : LONGEST_TEXT;
  const text = (delegate === undefined ? '' : `Delegated to ${delegate}\n`) + cut(json, longest);
  if (!results.has(text)) results.set(text, task.results.push(text) - 1);
  return results.get(text)!;
}

function messageOf(entry: HostEntry): string {
  if (!isFailure(entry) && !entry.unknown) return '';
  const ofItems = (entry.items ?? []).filter(isFailure).map((item) => `item ${item.item}: ${failureOf(item)}`);
  return [failureOf(entry), ...ofItems].join('\n');
}

function failureOf({ result, hint }: Pick<PlainResult, 'result' | 'hint'>): string {
  const lines = ['msg', 'censored', 'rc', 'stdout', 'stderr'].flatMap((key) => {
    const value = result[key] ?? '';
    const text = typeof value === 'string' ? value : JSON.stringify(value);
    if (text === '') return [];
    return key === 'msg' ? text : `${key}: ${text}`;
  });
  return [...lines, ...(hint ? [`hint: ${hint}`] : [])].join('\n');
}

function isFailure({ status }: Pick<PlainResult, 'status'>): boolean {
  return status === 'failed' || status === 'unreachable';
}

/** Keeps both ends, since a command's last lines often say what went wrong. */
function cut(text: string, longest: number): string {
  if (text.length <= longest) return text;
  const note = `[${text.length - longest} characters are left out here. The JSON report has them.]`;
  return `${text.slice(0, longest / 2)}\n${note}\n${text.slice(-longest / 2)}`;
}

function joined(spans: PageTask['spans'], narrowestGap: number): PageTask['spans'] {
  const whole: PageTask['spans'] = [];
  for (const [from, to] of spans.toSorted(([left], [right]) => left - right)) {
    const last = whole.at(-1);
    if (last && from <= last[1] + narrowestGap) last[1] = Math.max(last[1], to);
    else whole.push([from, to]);
  }
  return whole;
}
