// Has the Python for bridged modules start while the tasks before them run.
import { findTaskFile, includedName } from '../../playbook/inclusions';
import { runnerAction } from '../../playbook/keywords';
import { type Step, type Task, tasksIn } from '../../playbook/model';
import { writtenArguments } from '../../playbook/task';
import { isChosen } from '../../project/task-names';
import { readBytes } from '../../sources/files';
import { Keywords } from '../../variables/keywords';
import { declaredModule, renderEnvironment } from '../task/arguments';
import { ifGuessable, isSkipped, templarAhead } from '../task/guesses';
import { Router } from '../task/router';
import type { PlayRun } from './play-run';

const KEY = /[\w-]+(?=:)/g;

/** It starts no login and no server, and leaves a fleet to its forks. */
export function warmUpFor(play: PlayRun, steps: readonly Step[], hosts: readonly string[]): void {
  const { run } = play;
  if (!run.readsAhead || steps.length === 0 || hosts.length > run.config.get('DEFAULT_FORKS')) return;
  const cold = (): string[] => hosts.filter((host) => !run.stateOf(host).hasWarmedUp);
  if (cold().length === 0) return;
  afterNextRequest(() => {
    const tasks = [...tasksIn(steps)].filter((task) =>
      ifGuessable(() => needsPython(play, task) && isChosen(play, task)),
    );
    for (const host of cold()) {
      const first = tasks.find((task) => !isSkipped({ play, task, host }));
      if (first) ifGuessable(() => warmUp(play, first, host));
    }
  });
}

/** A request leaves at the end of the turn in which it is made, and the host can work on it meanwhile. */
function afterNextRequest(work: () => void): void {
  setImmediate(() => setImmediate(work));
}

/** An included file is only searched for the names of the project's modules: loading it early could change what it finds. */
function needsPython({ run, play }: PlayRun, task: Task): boolean {
  const { library } = run.project;
  if (task.scope.keywords.has('delegate_to')) return false;
  if (runnerAction(task.action) !== 'include_tasks') return declaredModule(task, library)?.isPython === true;
  const names = library.modules.pythonNames();
  if (names.size === 0) return false;
  const text = readBytes(findTaskFile(includedName(writtenArguments(task)), task, play.folder)).toString();
  return text.match(KEY)?.some((key) => names.has(key)) ?? false;
}

function warmUp(play: PlayRun, task: Task, host: string): void {
  const { run } = play;
  const templar = templarAhead({ play, task, host });
  const keywords = new Keywords(task.scope.keywords, templar);
  const router = new Router({ play, task, host }, { templar, keywords, onTop: [] });
  const { target, become } = router.route();
  const start = run.machines.pool.warmingUp(target, become);
  const utils = start && run.project.library.modules.utilsSearch();
  if (!utils) return;
  run.stateOf(host).hasWarmedUp = true;
  const environment = renderEnvironment(task, templar, false, () => {});
  const python = router.hostVariable('ansible_python_interpreter');
  import('../../bridge/modules/run')
    .then(({ interpreterToWarm }) => interpreterToWarm(utils, python))
    .then((warm) => warm && start({ warm, environment }))
    // A failure here is the task's own to meet and report.
    .catch(() => {});
}
