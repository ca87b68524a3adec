// What the reporters for people share.
import type { Dict } from '../python/values';
import type { HostResult } from '../runner/events';
import { diffText, paintDiff } from './diff';
import { explanationLines } from './places';
import type { ResultFormat } from './result-formats';
import type { Screen } from './screen';

export interface DisplayOptions {
  readonly verbosity: number;
  readonly diffContext: number;
  readonly highlightWords: boolean;
  readonly resultFormat: ResultFormat;
  readonly showOk: boolean;
  readonly showSkipped: boolean;
  readonly showCustomStats: boolean;
}

export function hostLabel({ host, delegate, status }: HostResult): string {
  return delegate === undefined || status === 'skipped' ? host : `${host} -> ${delegate}`;
}

export function printDiffs(screen: Screen, diffs: readonly Dict[], options: DisplayOptions): void {
  const text = diffText(diffs, options.diffContext);
  if (text) screen.streams.out(paintDiff(text, screen.style, options.highlightWords));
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
