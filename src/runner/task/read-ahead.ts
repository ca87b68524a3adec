// A call's part in reading ahead: whether it may use what was read, may read for others, or spoils it all.
import { actionPluginOf } from '../../bridge/actions/declare';
import type { Upcoming } from '../../host/ahead/reading-ahead';
import type { AsyncJob } from './async';
import type { Call } from './call';
import { isUntimed } from './time-limit';
import { upcomingLooks } from './upcoming';

/** Nothing for a call that goes to its host for every answer, and reads nothing ahead. */
export function upcomingFor(call: Call): Upcoming | undefined {
  const { assignment, module, batch } = call;
  const { play, task } = assignment;
  if (!play.run.readsAhead || !actsOnlyThroughHost(call)) return undefined;
  // The next item of a loop would spoil it.
  const hasItemsToCome = task.loop !== undefined && !batch;
  return {
    isAlone: play.batch.length === 1,
    takesAnswers: module.looksAt !== undefined,
    looks: (extent) => (hasItemsToCome ? [] : upcomingLooks(assignment, extent)),
  };
}

/** Commands and changes spoil what was read by themselves. Any other call may have waited, or done what no host saw. */
export function settleReadAhead(call: Call, job: AsyncJob | undefined): void {
  const { shelf } = call.assignment.play.run.machines;
  if (job?.isDetached) shelf.closeFor(job.seconds);
  const isQuiet = call.module.isInstant === true && isUntimed(call.assignment);
  if (!isQuiet && !actsOnlyThroughHost(call)) shelf.clear();
}

function actsOnlyThroughHost({ module, assignment }: Call): boolean {
  const isKnown = module.looksAt !== undefined || module.endsWithCommand === true;
  return isKnown && isUntimed(assignment) && !actionPluginOf(module);
}
