// When one host's failure stops the others: any_errors_fatal, run_once and max_fail_percentage.
import { statusOf } from '../task/outcome';
import type { PlayRun } from './play-run';
import type { Round, Walk } from './round';

/** Adds to the round's failed hosts those that fail with them, and aborts the play if it must not go on. */
export function spreadFailures(walk: Walk, round: Round, hosts: readonly string[]): void {
  const { play, rescuable } = walk;
  const { rules, failed, outcomes } = round;
  const hasFailure = failed.size > 0;
  const hasLoss = [...outcomes].some(
    ([host, { result }]) => statusOf(result) === 'unreachable' && !play.takesPart(host),
  );
  if (!hasFailure && !hasLoss) return;
  const { fatalFailsEveryHost } = play.run.config.semantics;
  const isFatal = play.lockstep && (rules.fatal || rules.once);
  const others = hosts.filter((host) => !failed.has(host));

  if (hasFailure && (rules.once || (isFatal && fatalFailsEveryHost))) for (const host of others) failed.add(host);
  if (hasFailure && isFatal && fatalFailsEveryHost) failBystanders(play, others, rules.once);
  if (play.lockstep && hasFailure && isOverLimit(play)) {
    play.aborted = 'announced';
    // Ansible says this once for the percentage and once more for the end of the play.
    play.run.emit({ type: 'no-hosts-left' });
  } else if (isFatal && (hasLoss || !rescuable)) {
    const isSilent = fatalFailsEveryHost || (rules.once && hasFailure && walk.hasAlways === true);
    play.aborted ??= isSilent ? 'silent' : 'announced';
  }
}

/** They get no later play, even if a rescue takes them to the end of this one. After `run_once` they get no rescue. */
function failBystanders(play: PlayRun, bystanders: readonly string[], leavePlay: boolean): void {
  for (const host of bystanders) {
    play.run.stateOf(host).failsInNextPlay = true;
    if (leavePlay) play.ended.add(host);
  }
}

function isOverLimit({ maxFailPercentage, batch, run }: PlayRun): boolean {
  if (maxFailPercentage === undefined) return false;
  const failedCount = batch.filter((host) => run.stateOf(host).failed).length;
  return (failedCount / batch.length) * 100 > maxFailPercentage;
}
