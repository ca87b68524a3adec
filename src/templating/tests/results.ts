// Tests of a registered result.
import { type Dict, isDict, type Value } from '../../python/values';
import { flag, needDict } from '../filters/arguments';
import { type Plugin, plugin } from '../plugin';

function resultTest(names: string, summary: string, test: (result: Dict) => Value): Plugin {
  return plugin(names, summary, [], (value) => test(needDict(value, `The '${names.split(' ')[0]}' test`)));
}

function isChanged(result: Dict): boolean {
  const items = result.get('results');
  if (result.has('changed') || !Array.isArray(items)) return flag(result.get('changed'));
  return items.some((item) => isDict(item) && flag(item.get('changed')));
}

function hasTimedOut(result: Dict): boolean {
  const details = result.get('timedout');
  return flag(details) && flag(needDict(details!, "The 'timedout' test").get('period'));
}

/** A result that is not of an asynchronous task counts as started and finished. */
const reached = (stage: string) => (result: Dict) =>
  !result.has(stage) || result.get(stage) === 1 || result.get(stage) === true;

export const RESULT_TESTS = [
  resultTest('changed change', 'The task changed something.', isChanged),
  resultTest('failed failure', 'The task failed.', (result) => flag(result.get('failed'))),
  resultTest('succeeded success successful', 'The task did not fail.', (result) => !flag(result.get('failed'))),
  resultTest('skipped skip', 'The task was skipped.', (result) => flag(result.get('skipped'))),
  resultTest('unreachable', 'The host could not be reached.', (result) => flag(result.get('unreachable'))),
  resultTest('reachable', 'The host could be reached.', (result) => !flag(result.get('unreachable'))),
  resultTest('timedout', 'The task ran past its timeout.', hasTimedOut),
  resultTest('started', 'The asynchronous task has started.', reached('started')),
  resultTest('finished', 'The asynchronous task has finished.', reached('finished')),
];
