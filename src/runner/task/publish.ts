// What listeners are told of an outcome.
import type { Semantics } from '../../ansible/semantics';
import { withoutSource } from '../../playbook/mapping';
import { type Dict, isDict } from '../../python/values';
import type { HostResult } from '../events';
import { censoredPlace, censoredResult } from './censor';
import { type Assignment, type Outcome, type Ran, statusOf } from './outcome';

const NOTHING_RAN: Partial<Ran> = {};

export function publicResult(assignment: Assignment, outcome: Outcome): HostResult {
  const { info, host } = assignment;
  const { result, failure, delegate } = outcome;
  const { shows, bridged, wantsDiff } = outcome.kind === 'ran' ? outcome : NOTHING_RAN;
  const status = statusOf(result);
  const place = status === 'failed' ? (failure?.place ?? info.place) : undefined;
  const common = {
    task: info,
    host,
    delegate,
    status,
    bridged,
    code: failure?.code,
    unknown: outcome.kind === 'skipped' ? outcome.isUnknown : undefined,
  };
  if (outcome.policy.noLog) {
    return { ...common, result: censoredResult(result), diffs: [], place: place && withoutSource(info.place) };
  }
  return {
    result: withoutContent(result),
    shown: shows && new Map([...result].filter(([key]) => shows(key))),
    diffs: wantsDiff && result.get('changed') === true ? [result.get('diff') ?? []].flat().filter(isDict) : [],
    place: place && censoredPlace(assignment, place),
    hint: failure?.hint,
    ...common,
  };
}

/** Diffs and arguments may hold a file's content, which a task with `diff: false` means to keep out of every output. */
function withoutContent(result: Dict): Dict {
  const items = result.get('results');
  if (!result.has('diff') && !result.has('invocation') && !Array.isArray(items)) return result;
  const copy = new Map(result);
  copy.delete('diff');
  copy.delete('invocation');
  if (!Array.isArray(items)) return copy;
  const cleaned = items.map((item) => (isDict(item) ? withoutContent(item) : item));
  return copy.set('results', cleaned);
}

export function publishItem(assignment: Assignment, outcome: Outcome): void {
  const item = outcome.policy.noLog ? hiddenItemLabel(assignment.play.run.config.semantics) : outcome.item!.label;
  assignment.play.run.emit({ type: 'item-result', item, ...publicResult(assignment, outcome) });
}

export function hiddenItemLabel({ labelsHiddenItems }: Semantics): string {
  return labelsHiddenItems ? '(censored due to no_log)' : 'None';
}
