import { type Play, type Task, tasksIn } from '../../playbook/model';
import { playHosts, serialBatches } from '../../project/play-hosts';
import { hostsInSlice } from '../../project/slice';
import { playName, taskName } from '../../project/task-names';
import { fnmatch } from '../../python/fnmatch';
import { pyStr } from '../../python/repr';
import { dictOf } from '../../python/values';
import { Keywords } from '../../variables/keywords';
import { templarFor } from '../../variables/precedence';
import type { Run } from '../run-state';
import { PlayRun } from './play-run';
import { askPrompts } from './prompts';
import { findStrategy } from './strategies';
import { flushHandlers, runSteps } from './walk';

/** Gives whether the playbook may go on. */
export async function runPlay(run: Run, play: Play): Promise<boolean> {
  const header = new PlayRun(run, play, new Map());
  await askPrompts(header);
  const templar = templarFor(header, play.scope);
  const name = playName(play, templar);
  const hosts = playHosts(run.project, play, templar);
  const batches = serialBatches(play, templar, hostsInSlice(hosts, run.options.slice, run.project.inventory));
  if (batches.length === 0) {
    run.emit({ type: 'play-start', name, hosts: [], lockstep: true });
    run.emit({ type: 'no-hosts-matched' });
  }
  // A broken variable file should stop the play before its first batch, not between two.
  for (const host of hosts) header.store.inventoryLayers(host, play.folder);
  const start = findStart(run, play);
  for (const batch of batches) {
    const playRun = Object.assign(new PlayRun(run, play, header.answers, hosts, batch), {
      name,
      startTask: start.task,
    });
    const wellBefore = playRun.wellHosts(batch);
    await runBatch(playRun, new Keywords(play.own, templar), start.isReached);
    if (playRun.aborted) run.emit({ type: 'no-hosts-left' });
    const lostAll = wellBefore.length === batch.length && batch.every((host) => !run.stateOf(host).isWell);
    if (playRun.aborted || lostAll || run.interrupted) return false;
    if (playRun.stopped === 'play') break;
  }
  return true;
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
  const hosts = play.wellHosts(play.batch);
  run.emit({ type: 'play-start', name: play.name, hosts, lockstep: strategy.lockstep });
  if (!isReached) return;

  const gathering = gatheringTask(play, keywords);
  const forceHandlers = keywords.flag('force_handlers') ?? run.config.get('DEFAULT_FORCE_HANDLERS');
  const walk = (group: readonly string[]): Promise<void> => walkPlay(play, group, gathering, forceHandlers);
  await strategy.run(hosts, walk, run.config.get('DEFAULT_FORKS'));
}

async function walkPlay(
  play: PlayRun,
  group: readonly string[],
  gathering: Task | undefined,
  forceHandlers: boolean,
): Promise<void> {
  const at = { play, rescuable: false };
  let hosts = group;
  const drop = (failed: ReadonlySet<string>): void => {
    hosts = hosts.filter((host) => !failed.has(host));
  };
  if (gathering) {
    const isSmart = play.run.config.get('DEFAULT_GATHERING') === 'smart';
    drop(
      await runSteps(
        at,
        [gathering],
        isSmart ? hosts.filter((host) => !play.store.learntOf(host).facts.gathered) : hosts,
      ),
    );
  }
  for (const section of play.play.sections) {
    const entered = hosts;
    drop(await runSteps(at, section, hosts));
    drop(await flushHandlers(at, forceHandlers ? entered : hosts));
  }
}

function gatheringTask({ run, play }: PlayRun, keywords: Keywords): Task | undefined {
  const { config } = run;
  if (!(keywords.flag('gather_facts') ?? config.get('DEFAULT_GATHERING') !== 'explicit')) return undefined;
  const args = dictOf({
    gather_subset: keywords.value('gather_subset') ?? config.get('DEFAULT_GATHER_SUBSET'),
    gather_timeout: keywords.value('gather_timeout') ?? config.get('DEFAULT_GATHER_TIMEOUT'),
    fact_path: keywords.value('fact_path') ?? config.get('DEFAULT_FACT_PATH'),
  });
  const scope = { ...play.scope, tags: play.scope.tags.length > 0 ? play.scope.tags : ['always'] };
  return {
    kind: 'task',
    name: 'Gathering Facts',
    action: 'gather_facts',
    args: [args],
    scope,
    outer: scope,
    own: new Map(),
    isHandler: false,
    place: play.place,
  };
}
