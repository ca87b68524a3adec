// A dry run installs no package and runs no command, so the files that they would have made are missing from the host.
import type { ErrorCode } from '../../errors/codes';
import type { Value } from '../../python/values';
import { type ModuleContext, ModuleFailure, type ModuleResult } from '../module';
import { forecastOf, noteAssumption, noteUncertain } from './doubt';

/** The failure of a task that would change or copy a file which is not there. */
export class MissingFile extends ModuleFailure {
  protected static override readonly usualCode: ErrorCode = 'path-missing';

  constructor(
    readonly path: string,
    message: string,
    result?: ModuleResult,
    hint?: string,
  ) {
    super(message, result, hint);
  }
}

/** Tells a dry run's later tasks that this machine would have new packages, whose files are not known. */
export function noteInstallation(context: ModuleContext): void {
  const forecast = context.checkMode === 'predict' ? forecastOf(context) : undefined;
  if (!forecast) return;
  forecast.hasNewPackages = true;
  noteUncertain(context, 'the files of its packages could not be read, so any missing file may be one of them');
}

/** Tells them that a task which was left out makes this file, or fills this folder. */
export function noteCreation(context: ModuleContext, path: string): void {
  if (context.checkMode === 'predict') forecastOf(context)?.noteCreation(path);
}

/** Says that a task's result is a guess, if it found a path missing that a task which was left out may have made. */
export function doubtAbsence(context: ModuleContext, path: string): void {
  const forecast = context.checkMode === 'predict' ? forecastOf(context) : undefined;
  if (forecast?.hasUnknownPrograms || forecast?.mayGain(path)) context.forecast?.doubtResult();
}

/** The keys that describe a path in a result, for a file that is only assumed. */
export function assumedFile({ mode, owner, group }: { mode?: Value; owner?: string; group?: string }): ModuleResult {
  const shownMode = typeof mode === 'string' && /^\d+$/.test(mode) ? mode.padStart(4, '0') : '0644';
  return { state: 'file', mode: shownMode, owner: owner ?? 'root', group: group ?? 'root', uid: 0, gid: 0, size: 0 };
}

/**
 * What a dry run reports in place of this error, if a task that it left out may have made the file. `usual` has the
 * other keys of the module's result, since later tasks may read any of them.
 */
export function forecastDespite(
  error: Error,
  context: ModuleContext,
  usual: ModuleResult = {},
): ModuleResult | undefined {
  if (!(error instanceof MissingFile) || context.checkMode === 'off') return undefined;
  if (!forecastOf(context)?.mayGain(error.path)) return undefined;
  noteAssumption(context, `${error.path} exists, and that the task then changes something`);
  return { ...usual, changed: true, msg: `${error.path} does not exist yet` };
}
