// A dry run installs no package and runs no command, so the files that they would have made are missing from the host.
import type { ErrorCode } from '../../errors/codes';
import { type ModuleContext, ModuleFailure, type ModuleResult } from '../module';
import { forecastOf, noteAssumption } from './doubt';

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

/** Tells a dry run's later tasks that this machine would have new packages. */
export function noteInstallation(context: ModuleContext): void {
  const forecast = context.checkMode === 'predict' ? forecastOf(context) : undefined;
  if (forecast) forecast.hasNewPackages = true;
}

/** Tells them that a task which was left out makes this file, or fills this folder. */
export function noteCreation(context: ModuleContext, path: string): void {
  if (context.checkMode === 'predict') forecastOf(context)?.noteCreation(path);
}

/** What a dry run reports in place of this error, if a task that it left out may have made the file. */
export function forecastDespite(error: Error, context: ModuleContext): ModuleResult | undefined {
  if (!(error instanceof MissingFile) || context.checkMode === 'off') return undefined;
  if (!forecastOf(context)?.mayGain(error.path)) return undefined;
  noteAssumption(context, `${error.path} exists, and that the task then changes something`);
  return { changed: true, msg: `${error.path} does not exist yet` };
}
