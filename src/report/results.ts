// What the reporters for people share.
import type { Dict } from '../python/values';
import type { HostResult, OutputLine } from '../runner/events';
import { type DiffLook, diffText, paintDiff } from './diff';
import { explanationLines } from './places';
import type { ResultFormat } from './result-formats';
import type { Screen } from './screen';

export interface DisplayOptions extends DiffLook {
  readonly verbosity: number;
  readonly diffContext: number;
  /** A failed command is shown as lines of text, in place of JSON. */
  readonly readableFailures: boolean;
  readonly resultFormat: ResultFormat;
  readonly showOk: boolean;
  readonly showSkipped: boolean;
  readonly showCustomStats: boolean;
}

export function hostLabel({ host, delegate, status }: HostResult): string {
  return delegate === undefined || status === 'skipped' ? host : `${host} -> ${delegate}`;
}

export function outputLineText({ host, stream, line }: OutputLine): string {
  const label = stream === 'stderr' ? `${host} stderr` : host;
  return `[${label}] ${line}`;
}

export function printDiffs(screen: Screen, diffs: readonly Dict[], options: DisplayOptions): void {
  const text = diffText(diffs, options.diffContext);
  if (text) screen.streams.out(paintDiff(text, screen.style, options));
}

/** Where a failure comes from and what to do about it, said once however many hosts fail alike. */
export class Explainer {
  private last = '';

  constructor(private readonly screen: Screen) {}

  explain({ task, place, hint }: HostResult): void {
    const text = explanationLines(place, hint).join('\n');
    if (text === '' || `${task.id} ${text}` === this.last) return;
    this.last = `${task.id} ${text}`;
    this.screen.line(text, 'failed');
  }
}
