// Ansible's own layout for a playbook's run.
import { formatPlace } from '../errors/error';
import { pyStr } from '../python/repr';
import type { HostResult, RunEvent, TaskInfo } from '../runner/events';
import { failedCommandText, isCommandResult } from './failed-command';
import { printWarning } from './places';
import { printCustomStats, printRecap, printUncertainty } from './recap';
import { printRehearsal } from './rehearsal';
import { formatResult } from './result-formats';
import { type DisplayOptions, Explainer, hostLabel, outputLineText, printDiffs } from './results';
import type { Screen } from './screen';

type EventOf<Type> = Extract<RunEvent, { type: Type }>;

export class PlaybookReporter {
  private readonly explainer: Explainer;
  private lockstep = true;
  private current?: TaskInfo;
  private announcedId?: number;

  constructor(
    private readonly screen: Screen,
    private readonly options: DisplayOptions,
  ) {
    this.explainer = new Explainer(screen);
  }

  readonly listener = (event: RunEvent): void => {
    const { screen } = this;
    switch (event.type) {
      case 'play-start':
        this.lockstep = event.lockstep;
        return screen.banner(event.name ? `PLAY [${event.name}]` : 'PLAY');
      case 'no-hosts-matched':
        return screen.line('skipping: no hosts matched', 'skipped');
      case 'no-hosts-left':
        return screen.banner('NO MORE HOSTS LEFT');
      case 'task-start':
        return this.startTask(event.task);
      case 'item-result':
        return this.showItem(event);
      case 'host-result':
        return this.showHost(event);
      case 'output':
        this.announce(event.task);
        return screen.line(outputLineText(event));
      case 'retry':
        this.announce(event.task);
        return screen.line(
          `FAILED - RETRYING: [${event.host}]: ${event.task.name} (${event.retriesLeft} retries left).`,
          'quiet',
        );
      case 'included':
        return this.showIncluded(event);
      case 'message':
        return screen.line(event.text);
      case 'warning':
        return printWarning(screen, event.message, event.place);
      case 'playbook-end':
        return printRecap(this.screen, event.stats);
      case 'recap':
        printRehearsal(screen, event.rehearsal ?? [], this.options);
        printRecap(screen, event.stats);
        if (this.options.showCustomStats) printCustomStats(screen, event);
        return printUncertainty(screen, event, this.options.verbosity);
    }
  };

  /** When hosts run freely, or some results are hidden, a header waits until there is something to put under it. */
  private startTask(task: TaskInfo): void {
    this.current = task;
    if (!this.lockstep) return;
    this.announcedId = undefined;
    if (this.options.showOk && this.options.showSkipped) this.announce(task);
  }

  private announce(task: TaskInfo): void {
    if (this.announcedId === task.id) return;
    this.announcedId = task.id;
    this.screen.banner(`${task.isHandler ? 'RUNNING HANDLER' : 'TASK'} [${task.name}]`);
    if (this.options.verbosity >= 2) this.screen.line(`task path: ${formatPlace(task.place)}`, 'quiet');
  }

  private isHidden({ status }: HostResult): boolean {
    return (status === 'ok' && !this.options.showOk) || (status === 'skipped' && !this.options.showSkipped);
  }

  private begin(event: HostResult): void {
    this.announce(event.task);
    if (event.bridged && this.options.verbosity > 0) {
      this.screen.line(`[${hostLabel(event)}] ${event.task.action} went through the bridge`, 'verbose');
    }
    printDiffs(this.screen, event.diffs, this.options);
  }

  private showHost(event: EventOf<'host-result'>): void {
    const { status, summary } = event;
    if (event.unknown) return this.showUnknown(event, '');
    if (this.isHidden(event)) return;
    if (!summary || status === 'unreachable') {
      this.begin(event);
      const label = `[${hostLabel(event)}]`;
      if (status === 'failed' || status === 'unreachable') {
        this.screen.line(`fatal: ${label}: ${status.toUpperCase()}!${this.details(event)}`, status);
        this.explainer.explain(event);
      } else {
        this.screen.line(`${status === 'skipped' ? 'skipping' : status}: ${label}${this.details(event)}`, status);
      }
    } else if (!this.lockstep) this.announce(event.task);
    if (event.ignored) this.screen.line('...ignoring', 'skipped');
  }

  private showItem(event: EventOf<'item-result'>): void {
    const { status } = event;
    if (event.unknown) return this.showUnknown(event, ` (item=${event.item})`);
    if (this.isHidden(event) || (status === 'ok' && event.result.has('include_args'))) return;
    this.begin(event);
    const [label, item] = [`[${hostLabel(event)}]`, `(item=${event.item})`];
    if (status === 'failed' || status === 'unreachable') {
      this.screen.line(`failed: ${label} ${item}${this.details(event)}`, 'failed');
      this.explainer.explain(event);
    } else if (status === 'skipped') {
      this.screen.line(`skipping: ${label} => ${item} ${this.details(event)}`, status);
    } else {
      this.screen.line(`${status}: ${label} => ${item}${this.details(event)}`, status);
    }
  }

  private showUnknown(event: HostResult, item: string): void {
    this.begin(event);
    const reason = event.result.has('msg') ? ` => ${pyStr(event.result.get('msg')!)}` : '';
    this.screen.line(`unknown: [${hostLabel(event)}]${item}${reason}`, 'warning');
  }

  private showIncluded({ file, hosts, item }: EventOf<'included'>): void {
    if (this.current && this.lockstep) this.announce(this.current);
    this.screen.line(
      `included: ${file} for ${hosts.join(', ')}${item === undefined ? '' : ` => (item=${item})`}`,
      'skipped',
    );
  }

  private details({ status, result, shown }: HostResult): string {
    const { verbosity, resultFormat } = this.options;
    if (shown && status !== 'skipped') return ` => ${formatResult(shown, resultFormat, 4)}`;
    if (verbosity === 0 && status !== 'failed' && status !== 'unreachable') return '';
    const isReadable = this.options.readableFailures && verbosity === 0 && resultFormat === 'json';
    if (isReadable && isCommandResult(result)) return `\n${failedCommandText(result)}`;
    return ` => ${formatResult(result, resultFormat, verbosity > 2 ? 4 : undefined)}`;
  }
}
