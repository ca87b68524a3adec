// A call's use of its rehearsal's view.
import type { Host } from '../../host/host';
import { dryRunHost } from '../../host/memory/dry-run-host';
import { MachineMemory } from '../../host/memory/machine-memory';
import type { Stage } from '../../host/rehearsal/stage';
import type { Route } from '../../modules/context';
import type { Call } from './call';

/** A module that only forecasts still writes its files in the view, but asks the real host how it is running. */
export function stagedHost(call: Call, stage: Stage, route: Route): Host {
  const staged = { ...route, root: call.router.rootBecome() };
  let host = stage.host(staged);
  if (call.module.actsOnRunningSystem && !call.module.isUsersCode) {
    const real = call.assignment.play.run.machines.pool.host(route.target, route.become);
    host = { ...host, run: (command) => stage.open(staged).then(() => real.run(command)) };
  }
  return call.mode === 'isolated' ? dryRunHost(host, new MachineMemory()) : host;
}

/** Keeps what the work writes out of the closing diffs, if its task hides content. */
export async function guardingSecrets<Result>(
  call: Call,
  isDetached: boolean,
  work: () => Promise<Result>,
): Promise<Result> {
  const { stage, policy, keywords, router } = call;
  if (!stage || !(policy.noLog || keywords.flag('diff') === false)) return work();
  await stage.open({ ...router.route(), root: router.rootBecome() });
  if (isDetached) stage.secrets.coverEverything();
  return stage.secrets.during(work);
}
