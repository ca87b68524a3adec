// A failure that a dry run owes only to what it does not know is no failure: the real run may well pass.
import type { ErrorCode } from '../../errors/codes';
import { writtenArguments } from '../../playbook/task';
import { pyStr } from '../../python/repr';
import { type Dict, dictOf } from '../../python/values';
import { variablesFor } from '../../variables/precedence';
import { declaredModule } from './arguments';
import type { Call } from './call';
import { type Assignment, type Failure, type Outcome, consequencesOf, statusOf } from './outcome';
import { wallBehind } from './walls';
import { forecastFor } from './unseen-work';

/** These hold whatever an earlier command would have done. */
const CERTAIN: readonly ErrorCode[] = [
  'option-unknown',
  'option-conflict',
  'option-missing',
  'template-syntax',
  'structure',
  'module-missing',
  'unsupported',
  'unreachable',
  'become',
  'policy',
];
const MISSING_PATH: readonly ErrorCode[] = ['path-missing', 'source-missing', 'ENOENT'];

/** The outcome as skipped and unknown, if it failed for that reason. `call` is there if a module was called. */
export function unlessUnknown(assignment: Assignment, outcome: Outcome, call?: Call): Outcome {
  const { unknownReads, play, info, host } = assignment;
  const { result, failure, policy, delegate } = outcome;
  if (!unknownReads || !failure || statusOf(result) !== 'failed' || CERTAIN.includes(failure.code)) return outcome;
  const wall = call?.stage && call.mode === 'off' ? reasonInView(call, result) : undefined;
  const reason = wall ?? reasonInVariables(assignment, failure) ?? (call && reasonOnHost(call, failure));
  if (reason === undefined) return outcome;
  unknownReads.doubtsResult = true;
  if (wall !== undefined || !policy.ignoreErrors)
    play.run.noteUncertain(info, host, reason, wall === undefined ? 'unknown' : 'not-rehearsed');
  // The play goes on past such a failure anyway, and may be waiting for it.
  if (policy.ignoreErrors) return outcome;
  const msg = `${reason}. As things stand it fails: ${pyStr(result.get('msg') ?? 'its failed_when holds')}`;
  const unknown = new Map([...result, ...dictOf({ changed: false, failed: false, skipped: true, msg })]);
  return { kind: 'skipped', result: unknown, policy, delegate, isUnknown: true };
}

function reasonInVariables({ unknownReads, play, task, host }: Assignment, { code }: Failure): string | undefined {
  let names = [...unknownReads!.names];
  // A name that nothing sets is missing in the real run too.
  if (code === 'undefined-variable')
    names = names.filter((name) => variablesFor(play, task.scope, host).get(name) === undefined);
  return names.length > 0 ? `it depends on ${names.join(', ')}, which only a real run knows` : undefined;
}

function reasonInView(call: Call, result: Dict): string | undefined {
  const forecast = forecastFor(call)!;
  const wall = wallBehind(result, forecast.hasUnknownPrograms);
  if (wall === undefined) return undefined;
  forecast.hasUnknownPrograms = true;
  return `not rehearsed: ${wall}`;
}

function reasonOnHost(call: Call, { code }: Failure): string | undefined {
  const forecast = forecastFor(call);
  if (call.assignment.unknownReads!.doubtsResult && code === 'failed-when') return 'its result is only assumed';
  const { forecasts, machines } = call.assignment.play.run;
  const sides = [forecast, forecasts?.of(machines.pool.controller.machine)];
  if (sides.some((side) => side?.hasUnknownPrograms) && MISSING_PATH.includes(code))
    return 'it needs a file that an earlier command may make';
  if (call.stage) return undefined;
  // A program sees the host as it is, without the packages and the files that the dry run holds back.
  const runsOnRealHost = call.module.bridged === true || (call.mode === 'off' && call.module.effects === 'commands');
  const holdsBack =
    forecast?.hasUnseenWork || call.assignment.play.run.machines.hasForeseenFiles(call.router.machine());
  return runsOnRealHost && holdsBack
    ? 'it ran on the host as it is, without what earlier tasks would have done'
    : undefined;
}

/** Marks the variables that a task sets, or would have set, as known or unknown. */
export function noteVariablesSet(assignment: Assignment, outcome: Outcome, receivers: readonly string[]): void {
  const { unknownReads, task, play } = assignment;
  if (!unknownReads) return;
  const areUnknown = unknownReads.doubtsResult || unknownReads.names.size > 0;
  const set = consequencesOf(outcome).effects.flatMap((effect) =>
    effect.kind === 'run' ? [] : [...effect.variables.keys()],
  );
  const wouldSet =
    areUnknown && declaredModule(task, play.run.project.library)?.storesArguments
      ? [...writtenArguments(task).keys()]
      : [];
  const setsFacts = consequencesOf(outcome).effects.some(({ kind }) => kind === 'facts');
  const names = [task.own.get('register')?.value ?? [], set, wouldSet, areUnknown && setsFacts ? 'ansible_facts' : []]
    .flat()
    .map(pyStr);
  for (const host of receivers) play.run.unknownValues?.note(host, names, areUnknown);
}
