// Compiles the templates of a play's tasks while its first login is under way.
import { setImmediate as letOthersRun } from 'node:timers/promises';
import { tasksIn } from '../../playbook/model';
import { isChosen } from '../../project/task-names';
import { declaredModule } from '../task/arguments';
import { type Expected, ifGuessable, isSkipped } from '../task/guesses';
import { callsOf, previewOf } from '../task/previews';
import type { PlayRun } from './play-run';

/** It stops when any task has ended, since from then on the controller has other work. */
export async function compileAhead(play: PlayRun, host: string): Promise<void> {
  const { run } = play;
  for (const task of tasksIn(play.play.sections.flat())) {
    await letOthersRun();
    if (!run.awaitsFirstTask) return;
    if (ifGuessable(() => isChosen(play, task))) compileTask({ play, task, host });
  }
}

/** Rendering is what compiles a template, so the conditions and the options are guessed once. */
function compileTask(expected: Expected): void {
  const module = ifGuessable(() => declaredModule(expected.task, expected.play.run.project.library));
  if (!module || isSkipped(expected)) return;
  const [call] = callsOf(expected);
  const preview = call && ifGuessable(() => previewOf(call, module));
  for (const name of preview?.given ?? []) ifGuessable(() => preview?.option(name));
}
