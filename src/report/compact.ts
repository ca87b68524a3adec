// Only what changed or failed, with hosts that came out alike shown once.
import { pyStr } from '../python/repr';
import type { HostResult, HostStats, Recap, RunEvent, Status, TaskInfo } from '../runner/events';
import { diffText, paintDiff } from './diff';
import { foldHosts } from './host-ranges';
import { explanationLines, printWarning } from './places';
import { printRecap, printUncertainty } from './recap';
import { printRehearsal } from './rehearsal';
import { resultJson } from './result-formats';
import { type DisplayOptions, outputLineText } from './results';
import type { Screen } from './screen';
import { TaskClock } from './task-clock';

const SLOWEST_SHOWN = 5;

interface Group {
  readonly status: Status;
  readonly note: string;
  readonly explanation: readonly string[];
  diff: string;
  readonly hosts: string[];
}

export class CompactReporter {
  private readonly clock = new TaskClock();
  private readonly pending = new Map<number, { task: TaskInfo; groups: Map<string, Group> }>();
  private unannouncedPlay?: string;
  private lockstep = true;

  constructor(
    private readonly screen: Screen,
    private readonly options: DisplayOptions,
  ) {}

  readonly listener = (event: RunEvent): void => {
    this.clock.listener(event);
    switch (event.type) {
      case 'play-start':
        this.flush();
        this.unannouncedPlay = event.name;
        this.lockstep = event.lockstep;
        return;
      case 'task-start':
        return this.lockstep ? this.flush() : undefined;
      case 'item-result':
        return this.collect(event, ` (item=${event.item})`);
      case 'host-result':
        return event.summary ? undefined : this.collect(event, event.ignored ? ' (ignored)' : '');
      case 'output':
        return this.screen.line(outputLineText(event));
      case 'message':
        return this.screen.line(event.text);
      case 'warning':
        return printWarning(this.screen, event.message, event.place);
      case 'recap':
        return this.finish(event);
    }
  };

  /** Prints what has been collected. An error that ends the run must not take it along. */
  flush(): void {
    for (const { task, groups } of this.pending.values()) {
      if (this.unannouncedPlay !== undefined) this.screen.line(`PLAY [${this.unannouncedPlay}]`);
      this.unannouncedPlay = undefined;
      this.screen.line(`\n${task.isHandler ? 'RUNNING HANDLER' : 'TASK'} [${task.name}]`);
      for (const group of [...groups.values()].sort((left, right) => right.hosts.length - left.hosts.length))
        this.print(group);
    }
    this.pending.clear();
  }

  private collect(event: HostResult, label: string): void {
    const { status, task, host } = event;
    if (status === 'ok' || status === 'skipped') return;
    const note = label + (status === 'changed' ? '' : `: ${failureText(event)}`);
    const diff = diffText(event.diffs, this.options.diffContext);
    const entry = this.pending.get(task.id) ?? { task, groups: new Map<string, Group>() };
    const general = withoutHostName(diff, host);
    // The header after "+++" names a source on the controller, which says nothing of the change.
    const key = [status, note, general.replace(/^\+\+\+ after.*$/gm, '')].join('\0');
    const group = entry.groups.get(key) ?? {
      status,
      note,
      diff,
      explanation: explanationLines(event.place, event.hint),
      hosts: [],
    };
    if (group.hosts.push(host) > 1 && group.diff !== diff) group.diff = general;
    entry.groups.set(key, group);
    this.pending.set(task.id, entry);
  }

  private print({ status, hosts, note, explanation, diff }: Group): void {
    this.screen.line([`${status}: ${foldHosts(hosts)}${note}`, ...explanation].join('\n'), status);
    if (diff) this.screen.painted(paintDiff(diff.replace(/\n+$/, ''), this.screen.style, this.options));
  }

  private finish(recap: Recap): void {
    this.flush();
    const alike = new Map<string, { counts: HostStats; hosts: string[] }>();
    for (const [host, counts] of recap.stats) {
      const key = JSON.stringify(counts);
      alike.set(key, alike.get(key) ?? { counts, hosts: [] });
      alike.get(key)!.hosts.push(host);
    }
    printRecap(
      this.screen,
      [...alike.values()].map(({ counts, hosts }) => [foldHosts(hosts), counts] as const),
    );
    printRehearsal(this.screen, recap.rehearsal ?? [], this.options);
    printUncertainty(this.screen, recap, this.options.verbosity);
    const slowest = this.clock.slowest(SLOWEST_SHOWN);
    if (slowest.length > 0) this.screen.line('Slowest tasks:');
    for (const { task, seconds } of slowest) this.screen.line(`${seconds.toFixed(2).padStart(8)} s  ${task.name}`);
  }
}

/** Files whose paths differ only by the host's own name count as the same file. */
export function withoutHostName(diff: string, host: string): string {
  const name = new RegExp(`(?<![A-Za-z0-9])${host.replace(/\W/g, '\\$&')}(?![A-Za-z0-9])`, 'g');
  return diff.replace(/^(--- before|\+\+\+ after): .*$/gm, (header) => header.replace(name, '<host>'));
}

/** Without times and other keys that would tell two hosts with the same error apart. */
export function failureText({ result }: Pick<HostResult, 'result'>): string {
  const parts = ['msg', 'stderr'].map((key) => pyStr(result.get(key) ?? '')).filter(Boolean);
  const code = result.has('rc') ? ` (rc=${pyStr(result.get('rc')!)})` : '';
  if (parts.length > 0) return parts.join('\n') + code;
  return resultJson(new Map([...result].filter(([key]) => !['start', 'end', 'delta'].includes(key as string))));
}
