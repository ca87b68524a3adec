// How one call takes part in a rehearsal.
import { TsibleError } from '../../errors/error';
import type { Host } from '../../host/host';
import { dryRunHost } from '../../host/memory/dry-run-host';
import { MachineMemory } from '../../host/memory/machine-memory';
import type { Stage } from '../../host/rehearsal/stage';
import type { Route } from '../../modules/context';
import type { ModuleDeclaration } from '../../modules/module';
import { pyStr } from '../../python/repr';
import type { Dict } from '../../python/values';
import type { CheckMode } from '../machines';
import type { Call } from './call';
import type { Assignment } from './outcome';
import type { Router } from './router';

/** What programs say when they meet the walls of a view. */
const WALLS: readonly (readonly [said: RegExp, reason: string])[] = [
  [/No space left on device|enough free space/i, 'the view is full; --rehearse-size sets its size'],
  [
    /connect to (\w+ scope )?bus|booted with systemd|talk to init|D-Bus|\.sock(et)?\b|local server through socket|\.s\.PGSQL/i,
    "the host's services cannot be reached from the view",
  ],
  [
    /Network is unreachable|name resolution|(Could ?n[o']t|unable to|failure) resolv|Name or service not known|Connection refused|Failed to connect|Couldn't connect|No route to host|Failed to fetch|Failed to establish a new connection/i,
    'the view has no network',
  ],
  [
    /Read-only file system|Operation not permitted|must be (root|superuser)|need to be root|permission denied on key|mount: .*permission denied|\/dev\/\S+.*(No such file|does not exist)|No such process|Failed to initialize nft|Cannot access the Hardware Clock/i,
    "the host's kernel, devices and processes cannot be reached from the view",
  ],
];
const MISSING_PROGRAM = /No such file or directory|: (command )?not found/;

/** The stage of the call's machine. The controller has one only as a host of the inventory, and only for root. */
export function stageFor(
  { play, host }: Assignment,
  module: ModuleDeclaration,
  router: Router,
  delegate: string | undefined,
): Stage | undefined {
  const { rehearsal } = play.run.machines;
  if (!rehearsal || module.staysOnController) return undefined;
  const route = router.prepare();
  if (route instanceof TsibleError) return undefined;
  const isOwnHost = (delegate ?? host) === host && play.run.project.inventory.hosts.has(host);
  const canCopyController = isOwnHost && process.platform === 'linux' && process.geteuid!() === 0;
  return route.target.connection !== 'local' || canCopyController ? rehearsal.stageOf(route.target) : undefined;
}

/** Nothing really runs but in a view, whatever `check_mode` says. */
export function rehearsalMode(module: ModuleDeclaration, hasStage: boolean, asksForCheck: boolean): CheckMode {
  if (asksForCheck) return 'isolated';
  const isContained = hasStage && !module.actsOnRunningSystem && !module.isUsersCode;
  return isContained || (module.staysOnController && !module.isUsersCode) ? 'off' : 'predict';
}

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

/** Why a failure in a view may be the view's doing. `followsGap` says that an earlier task was not rehearsed. */
export function wallBehind(result: Dict, followsGap: boolean): string | undefined {
  const said = ['msg', 'stderr', 'stdout', 'module_stderr'].map((key) => pyStr(result.get(key) ?? '')).join('\n');
  const wall = WALLS.find(([pattern]) => pattern.test(said))?.[1];
  return (
    wall ?? (followsGap && MISSING_PROGRAM.test(said) ? 'it may need what an earlier task left undone' : undefined)
  );
}
