// A `notify` that no handler answers stops a run, and only after its task has changed something.
import { runnerAction } from '../../playbook/keywords';
import type { Task } from '../../playbook/model';
import { findHandlers, nearestHandler } from '../../project/handlers';
import type { Survey, SurveyedPlay } from '../../project/survey/survey';
import { pyStr } from '../../python/repr';
import { type Finding, shownPlace } from '../findings';
import type { Silencer } from '../noqa';

/** Only a play whose every role and handler is known is judged. */
export function unansweredNotices({ plays }: Survey, silencer: Silencer): Finding[] {
  return plays
    .filter((play) => play.isWhole && play.store.sources.config.get('ERROR_ON_MISSING_HANDLER'))
    .flatMap((play) =>
      play.tasks.flatMap((task) =>
        unansweredOf(play, task).filter((finding) => !silencer.silences(finding, task.place, true)),
      ),
    );
}

function unansweredOf(play: SurveyedPlay, task: Task): Finding[] {
  const notify = task.scope.keywords.get('notify');
  if (!notify || runnerAction(task.action)) return [];
  const names = [notify.value]
    .flat()
    .filter((name) => typeof name === 'string' && name !== '')
    .map(pyStr);
  return names
    .filter((name) => !mayBeAnswered(play, name))
    .map((name) => ({
      code: 'E501',
      message: `No handler of the play at ${shownPlace(play.play.place)} answers '${name}'.`,
      place: notify.place,
      fix: nearestHandler(play, name) ?? 'Add a handler of that name, or one that listens to it.',
    }));
}

function mayBeAnswered(play: SurveyedPlay, name: string): boolean {
  let hasUnknownName = false;
  const found = findHandlers(play, name, () => (hasUnknownName = true));
  return found.length > 0 || hasUnknownName;
}
