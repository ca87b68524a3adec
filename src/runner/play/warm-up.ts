// Has a bridged module's Python start while the tasks before it run.
import { type Step, type Task, tasksIn } from '../../playbook/model';
import { isChosen } from '../../project/task-names';
import { Keywords } from '../../variables/keywords';
import { declaredModule, renderEnvironment } from '../task/arguments';
import { ifGuessable, isSkipped, templarAhead } from '../task/guesses';
import { Router } from '../task/router';
import type { PlayRun } from './play-run';

/** It starts no login and no server, and leaves a fleet to its forks. */
export function warmUpFor(play: PlayRun, steps: readonly Step[], hosts: readonly string[]): void {
  const { run } = play;
  if (!run.readsAhead || hosts.length > run.config.get('DEFAULT_FORKS')) return;
  const cold = hosts.filter((host) => !run.stateOf(host).hasWarmedUp);
  if (cold.length === 0) return;
  const bridged = [...tasksIn(steps)].filter((task) => {
    return ifGuessable(() => declaredModule(task, run.project.library)?.warmUp && isChosen(play, task));
  });
  for (const host of cold) {
    const first = bridged.find((task) => !isSkipped({ play, task, host }));
    if (first) ifGuessable(() => warmUp(play, first, host));
  }
}

function warmUp(play: PlayRun, task: Task, host: string): void {
  const { run } = play;
  if (task.scope.keywords.has('delegate_to')) return;
  const templar = templarAhead({ play, task, host });
  const keywords = new Keywords(task.scope.keywords, templar);
  const router = new Router({ play, task, host }, { templar, keywords, onTop: [] });
  const { target, become } = router.route();
  const start = run.machines.pool.warmingUp(target, become);
  if (!start) return;
  run.stateOf(host).hasWarmedUp = true;
  const environment = renderEnvironment(task, templar, false, () => {});
  const python = router.hostVariable('ansible_python_interpreter');
  // A failure here is the task's own to meet and report.
  declaredModule(task, run.project.library)!.warmUp!(python)
    .then((warm) => warm && start({ warm, environment }))
    .catch(() => {});
}
