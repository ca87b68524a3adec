// What `no_log` and secret options keep out of every output. Results, places and warnings all pass through here.
import type { Place } from '../../errors/error';
import { maskSecrets } from '../../errors/source-line';
import { NOT_IDEMPOTENT } from '../../modules/context';
import { withoutSource } from '../../playbook/mapping';
import { type Dict, dictOf } from '../../python/values';
import type { Assignment } from './outcome';

const CENSORED = "the output has been hidden due to the fact that 'no_log: true' was specified for this result";
const LONGEST_MASKED_LINE = 1000;

export function censoredResult(result: Dict): Dict {
  return dictOf({ censored: CENSORED, attempts: result.get('attempts'), changed: result.get('changed') });
}

export function censoredWarning(topic?: string): string {
  return topic === NOT_IDEMPOTENT
    ? 'this edit is not idempotent; no_log hides the reason'
    : 'this task gave a warning, which no_log hides';
}

/** Masks the options that the task's module declares secret. Reporters mask the usual names in every line. */
export function censoredPlace({ task, play }: Assignment, place: Place): Place {
  if (typeof task.action !== 'string' || place.source === undefined) return place;
  const module = play.run.project.library.findModule(task.action, task.scope.collections);
  const secrets = Object.entries(module?.options ?? {}).filter(([, option]) => option.secret ?? option.secretWith);
  const names = secrets.flatMap(([name, { aliases = [] }]) => [name, ...aliases]);
  if (names.length === 0) return place;
  const line = place.source.split('\n', place.line)[place.line - 1] ?? '';
  if (line.length > LONGEST_MASKED_LINE) return withoutSource(place);
  return { ...place, source: '\n'.repeat(place.line - 1) + maskSecrets(line, names) };
}
