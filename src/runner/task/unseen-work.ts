// What a program does is beyond both a dry run's forecast and the journal.
import { UnknownBecomeUser } from '../../host/shell/become';
import type { MachineForecast } from '../../modules/forecast/forecast';
import { type Dict, dictOf } from '../../python/values';
import type { Call } from './call';
import type { Attempted } from './hand-over';
import { type Performed, holds, statusOf } from './outcome';

const toldToJournal = new WeakSet<Call>();

/**
 * Tells the journal of programs that may have changed the host. It takes the module's own result, since `changed_when`
 * and `failed_when` do not alter what a program did. One that failed may have done a part of its work.
 */
export function tellJournal(call: Call, { result, bridged }: Performed): void {
  const { play, info, host } = call.assignment;
  const { journal } = play.run.options;
  if (!journal || call.mode !== 'off' || toldToJournal.has(call)) return;
  const { module } = call;
  const isOutOfSight = wasHandedOver(call, bridged) || (module.effects === 'commands' && !module.keepsJournal);
  const brokeOff = call.router.wasUsed && (holds(result, 'failed') || holds(result, 'unreachable'));
  if (!isOutOfSight || !(brokeOff || holds(result, 'changed'))) return;
  toldToJournal.add(call);
  journal.cannotUndo({ hostName: call.delegate ?? host, task: info.name }, module.name);
}

/** Tells a dry run that from here on it may be wrong about this machine. */
export function tellForecast(call: Call, { result, bridged }: Performed): void {
  if (call.assignment.play.run.machines.rehearsal && tellRehearsal(call, result)) return;
  const runsPrograms = call.module.effects === 'commands' || wasHandedOver(call, bridged);
  if (call.mode !== 'predict' || !runsPrograms) return;
  const status = statusOf(result);
  if (status !== 'skipped' && status !== 'changed' && !bridged) return;
  const { play, info, host, unknownReads } = call.assignment;
  const forecast = forecastFor(call);
  const isLeftOut = status === 'skipped' || bridged === true;
  if (forecast) {
    forecast.hasUnseenWork = true;
    forecast.hasUnknownPrograms ||= isLeftOut && status !== 'ok';
  }
  if (unknownReads && (isLeftOut || result.has('cmd'))) unknownReads.doubtsResult = true;
  if (status === 'skipped') play.run.noteUncertain(info, host, 'was skipped', 'left-out');
  else play.run.noteUncertain(info, host, 'may change files that were not foreseen', 'unseen');
}

/** Gives whether that says all there is to say about the task. */
function tellRehearsal(call: Call, result: Dict): boolean {
  if (!call.stage) return false;
  const { play, info, host } = call.assignment;
  // The real host, which the service modules ask, does not have what the view has gained.
  if (call.module.effects === 'commands' || holds(result, 'changed')) forecastFor(call)!.hasUnseenWork = true;
  if (call.mode === 'predict' && (holds(result, 'changed') || holds(result, 'skipped'))) {
    const part = call.module.isUsersCode ? 'runs on the controller' : 'acts on the running system';
    play.run.noteUncertain(info, host, `it ${part}, so it was only forecast`, 'not-rehearsed');
  }
  return true;
}

function wasHandedOver({ module }: Call, bridged: boolean | undefined): boolean {
  return bridged === true && !module.bridged;
}

/** A dry run makes no accounts, so it cannot become one that an earlier task would have made. */
export function excuseFutureUser(call: Call, attempted: Attempted): Attempted {
  const isUnknownUser = attempted.error instanceof UnknownBecomeUser && call.mode === 'predict';
  if (!isUnknownUser || !forecastFor(call)?.hasUnseenWork) return attempted;
  const { play, info, host } = call.assignment;
  const user = call.router.route().become?.user;
  play.run.noteUncertain(info, host, `it assumes that by then the user ${user} exists`, 'assumed');
  return { result: dictOf({ changed: false, skipped: true, msg: `the user ${user} does not exist yet` }) };
}

export function forecastFor({ assignment, router }: Call): MachineForecast | undefined {
  const machine = router.machine();
  return machine === undefined ? undefined : assignment.play.run.forecasts?.of(machine);
}
