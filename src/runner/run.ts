import { ExitCode } from '../errors/error';
import { LARGEST_DIFFED } from '../errors/limits';
import { type Play, type Playbook, tasksIn } from '../playbook/model';
import type { Project } from '../project/project';
import { checkSliceable } from '../project/slice';
import type { HostStats, Recap, Rehearsed } from './events';
import type { RunOptions } from './options';
import { runPlay } from './play/play';
import { findStrategy } from './play/strategies';
import { writeRetryFile } from './retry-file';
import { Run } from './run-state';
import { declaredModule } from './task/arguments';

/** By then the first hosts are waited for, so starting a process holds up nothing. */
const LOGINS_UNDER_WAY_MS = 70;
const REHEARSAL_NOTICE = 'REHEARSAL: tasks run in a throwaway copy of each host.';

/** Runs playbooks that have been loaded. An error that ends the run early is thrown once every connection is closed. */
export async function runPlaybooks(
  project: Project,
  playbooks: readonly Playbook[],
  options: RunOptions,
): Promise<Recap> {
  const run = new Run(project, options);
  const plays = playbooks.flatMap((playbook) => playbook.plays);
  for (const play of plays) checkBeforeStart(run, play);
  const early =
    options.check === 'off' && plays.some((play) => writesOnController(project, play))
      ? setTimeout(() => run.machines.pool.prepareController(), LOGINS_UNDER_WAY_MS)
      : undefined;
  let rehearsal: Rehearsed[] | undefined;
  if (options.rehearse) run.emit({ type: 'message', text: REHEARSAL_NOTICE });
  try {
    await runInOrder(run, playbooks);
    await Promise.all([...run.jobs.values()].map((job) => job.done));
    const largestDiff = run.config.get('DIFF_ALWAYS') ? LARGEST_DIFFED : undefined;
    if (!run.interrupted) rehearsal = await run.machines.rehearsal?.changes(largestDiff);
  } catch (error) {
    if (!run.interrupted) throw error;
  } finally {
    clearTimeout(early);
    run.awaitsFirstTask = false;
    project.library.close();
    await run.machines.close();
  }
  run.edits.finish();
  if (run.startAt !== undefined) {
    project.warn(`No matching task "${run.startAt}" found. Note: --start-at-task can only follow static includes.`);
  }
  const recap = recapOf(run, options.rehearse && (rehearsal ?? []));
  run.emit({ type: 'recap', ...recap });
  return recap;
}

/** A playbook in which any host has failed is the last one. */
async function runInOrder(run: Run, playbooks: readonly Playbook[]): Promise<void> {
  for (const playbook of playbooks) {
    run.playbookFile = playbook.file;
    const isWhole = await runPlays(run, playbook.plays);
    const failed = [...run.hostStates].filter(([, state]) => !state.isWell).map(([host]) => host);
    if (failed.length > 0 && playbook.file !== undefined && !run.options.rehearse)
      writeRetryFile(run, playbook.file, failed);
    if (!isWhole || failed.length > 0) return;
    if (playbook !== playbooks.at(-1)) run.emit({ type: 'playbook-end', ...recapOf(run) });
  }
}

/** Gives whether every play was reached. */
async function runPlays(run: Run, plays: readonly Play[]): Promise<boolean> {
  for (const play of plays) {
    if (run.interrupted || !(await runPlay(run, play))) return false;
  }
  return true;
}

function writesOnController({ library }: Project, play: Play): boolean {
  return [...tasksIn(play.sections.flat())].some((task) => declaredModule(task, library)?.writesOnController);
}

function checkBeforeStart(run: Run, play: Play): void {
  const strategy = play.own.get('strategy')?.value ?? run.config.get('DEFAULT_STRATEGY');
  if (typeof strategy === 'string') findStrategy(strategy, play);
  if (!run.options.slice) return;
  for (const part of [play, ...tasksIn(play.sections.flat()), ...play.handlers.flat()]) {
    checkSliceable(run.options.slice, part);
  }
}

function recapOf(run: Run, rehearsal?: readonly Rehearsed[]): Recap {
  const stats = new Map<string, HostStats>();
  for (const host of [...run.hostStates.keys()].sort()) {
    const counted = run.stateOf(host).stats;
    if (counted) stats.set(host, counted);
  }
  return {
    stats,
    customStats: run.customStats,
    uncertain: [...run.uncertain.values()],
    rehearsal,
    exitCode: exitCodeOf(run, rehearsal),
  };
}

function exitCodeOf(run: Run, rehearsal: readonly Rehearsed[] = []): number {
  const states = [...run.hostStates.values()];
  if (run.interrupted) return ExitCode.interrupted;
  if (run.wasAborted && states.some((state) => state.failed)) return ExitCode.hostsFailed;
  if (states.some((state) => state.unreachable)) return ExitCode.unreachable;
  if (states.some((state) => state.failed)) return ExitCode.hostsFailed;
  if (rehearsal.some(({ error }) => error !== undefined)) return ExitCode.unreachable;
  const changedFiles = rehearsal.some(({ files }) => files.some(({ folded }) => folded === undefined));
  const changed = changedFiles || states.some((state) => state.stats?.changed);
  return run.options.failOnChange && changed ? ExitCode.changed : ExitCode.ok;
}
