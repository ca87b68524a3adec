import { type Play, type Task, tasksIn } from '../../playbook/model';
import { playHosts, serialBatches } from '../../project/play-hosts';
import { hostsInSlice } from '../../project/slice';
import { playName, taskName } from '../../project/task-names';
import { fnmatch } from '../../python/fnmatch';
import { pyStr } from '../../python/repr';
import { withSlowLookups } from '../../templating/slow-lookups';
import { Keywords } from '../../variables/keywords';
import { templarFor } from '../../variables/precedence';
import type { Run } from '../run-state';
import { compileAhead } from './compile-ahead';
import { type ImplicitTasks, implicitTasks } from './implicit-tasks';
import { queueNotices } from './notify';
import { PlayRun } from './play-run';
import { askPrompts } from './prompts';
import { findStrategy } from './strategies';
import { flushHandlers, runSteps } from './walk';
import { warmUpFor } from './warm-up';

/** Gives whether the playbook may go on. */
export async function runPlay(run: Run, play: Play): Promise<boolean> {
  for (const state of run.hostStates.values()) state.failed ||= state.failsInNextPlay;
  const header = new PlayRun(run, play, new Map());
  await askPrompts(header);
  run.machines.shelf.clear();
  const plan = await withSlowLookups(() => planPlay(header), run.options.signal);
  if (plan.batches.length === 0) {
    run.emit({ type: 'play-start', place: play.place, name: plan.name, hosts: [], lockstep: true });
    run.emit({ type: 'no-hosts-matched' });
  }
  // A broken file of variables or of cached facts should stop the play before its first batch, not between two.
  for (const host of plan.hosts) {
    header.store.inventoryLayers(host, play.folder);
    header.store.learntOf(host);
  }
  const start = findStart(run, play);
  for (const batch of plan.batches) {
    const playRun = new PlayRun(run, play, header.answers, plan.hosts, batch);
    playRun.name = plan.name;
    playRun.startTask = start.task;
    const startedWell = playRun.wellHosts(batch).length === batch.length;
    await runBatch(playRun, plan.keywords, start.isReached);
    if (playRun.aborted === 'announced') run.emit({ type: 'no-hosts-left' });
    if (playRun.aborted) run.wasAborted = true;
    const lostAll = startedWell && batch.every((host) => !run.stateOf(host).isWell);
    if (playRun.aborted || lostAll || run.interrupted) return false;
    if (playRun.stopped === 'play') break;
  }
  return true;
}

interface PlayPlan {
  readonly name: string;
  readonly hosts: readonly string[];
  readonly batches: readonly string[][];
  readonly keywords: Keywords;
}

function planPlay(header: PlayRun): PlayPlan {
  const { play, run } = header;
  const templar = templarFor(header, play.scope);
  const name = playName(play, templar);
  const notices = run.options.onlyHandlers?.(play);
  const hosts = playHosts(run.project, play, templar).filter(
    (host) => notices?.some((one) => one.host === host) ?? true,
  );
  const batches = serialBatches(play, templar, hostsInSlice(hosts, run.options.slice, run.project.inventory));
  return { name, hosts, batches, keywords: new Keywords(play.own, templar) };
}

function findStart(run: Run, play: Play): { task?: Task; isReached: boolean } {
  const wanted = run.startAt;
  if (wanted === undefined) return { isReached: true };
  const matches = (name: string): boolean => name === wanted || fnmatch(name, wanted);
  const task = [...tasksIn(play.sections.flat())].find(
    (each) => matches(pyStr(each.name ?? '')) || matches(taskName(each)),
  );
  if (task) run.startAt = undefined;
  return { task, isReached: task !== undefined };
}

async function runBatch(play: PlayRun, keywords: Keywords, isReached: boolean): Promise<void> {
  const { run } = play;
  const strategy = findStrategy(keywords.text('strategy') ?? run.config.get('DEFAULT_STRATEGY'), play.play);
  play.lockstep = strategy.lockstep;
  play.maxFailPercentage = keywords.number('max_fail_percentage');
  if (
    !strategy.lockstep &&
    (play.maxFailPercentage !== undefined || play.play.scope.keywords.has('any_errors_fatal'))
  ) {
    run.project.warn('any_errors_fatal and max_fail_percentage work only with the linear strategy', play.play.place);
  }
  const implicit = implicitTasks(play.play, keywords, run.config);
  const hosts = play.wellHosts(play.batch);
  run.emit({ type: 'play-start', place: play.play.place, name: play.name, hosts, lockstep: strategy.lockstep });
  if (!isReached) return;

  if (run.usesShortcuts && hosts.length > 0) void compileAhead(play, hosts[0]!);
  const forceHandlers = keywords.flag('force_handlers') ?? run.config.get('DEFAULT_FORCE_HANDLERS');
  const walk = (group: readonly string[]): Promise<void> => walkPlay(play, group, implicit, forceHandlers);
  await strategy.run(hosts, walk, run.config.get('DEFAULT_FORKS'));
}

async function walkPlay(
  play: PlayRun,
  group: readonly string[],
  { gathering, validation }: ImplicitTasks,
  forceHandlers: boolean,
): Promise<void> {
  const at = { play, rescuable: false };
  const atHandlers = { ...at, finishing: forceHandlers && play.run.config.semantics.forcesHandlersAfterFatal };
  let hosts = group;
  const drop = (failed: ReadonlySet<string>): void => {
    hosts = hosts.filter((host) => !failed.has(host));
  };
  if (gathering) {
    const isSmart = play.run.config.get('DEFAULT_GATHERING') === 'smart';
    const lacking = isSmart ? hosts.filter((host) => !play.store.learntOf(host).facts.gathered) : hosts;
    drop(await runSteps(at, [gathering], lacking));
  }
  const notices = play.run.options.onlyHandlers?.(play.play);
  if (notices) {
    for (const { host, names } of notices) queueNotices(play, host, names);
    return void (await flushHandlers(at, hosts));
  }
  if (validation) drop(await runSteps(at, [validation], hosts));
  for (const section of play.play.sections) {
    const entered = hosts;
    warmUpFor(play, section, hosts);
    drop(await runSteps(at, section, hosts));
    drop(await flushHandlers(atHandlers, forceHandlers ? entered : hosts));
  }
}
