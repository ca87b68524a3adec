import type { Call } from './call';
import { type Outcome, holds } from './outcome';

const noted = new WeakSet<Call>();

/**
 * Tells the journal of programs that may have changed the host. It takes the module's own outcome, since
 * `changed_when` and `failed_when` do not alter what a program did. One that failed may have done a part of its work.
 */
export function noteUnseenWork(call: Call, outcome: Outcome): Outcome {
  const { play, info, host } = call.assignment;
  const { journal } = play.run.options;
  if (!journal || call.mode !== 'off' || noted.has(call)) return outcome;
  const { module } = call;
  const wasHandedOver = outcome.bridged && !module.bridged;
  const runsPrograms = wasHandedOver || (module.effects === 'commands' && !module.keepsJournal);
  const brokeOff = call.hasReachedHost && (holds(outcome.result, 'failed') || holds(outcome.result, 'unreachable'));
  if (runsPrograms && (brokeOff || holds(outcome.result, 'changed'))) {
    noted.add(call);
    journal.cannotUndo({ hostName: call.delegate ?? host, task: info.name }, module.name);
  }
  return outcome;
}
