// A dry run installs no package and runs no command, so the files that they would have made are missing from the host.
import type { ErrorCode } from '../errors/codes';
import { dirname, normpath } from '../python/paths';
import { Foreseen } from './foreseen';
import { type ModuleContext, ModuleFailure, type ModuleResult } from './module';

const installations = new Foreseen<true>('installation');
const createdFiles = new Foreseen<true>('created file');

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
  if (context.checkMode === 'predict') installations.set(context, 'any', true);
}

/** Tells them that a task which was left out makes this file, or fills this folder. */
export function noteCreation(context: ModuleContext, path: string): void {
  if (context.checkMode === 'predict') createdFiles.set(context, normpath(path), true);
}

/** What a dry run reports in place of this error, if a task that it left out may have made the file. */
export function forecastDespite(error: Error, context: ModuleContext): ModuleResult | undefined {
  if (!(error instanceof MissingFile)) return undefined;
  if (!mayBeCreated(context, error.path) && !installations.get(context, 'any')) return undefined;
  context.uncertain(`it assumes that by then ${error.path} exists, and that the task then changes something`);
  return { changed: true, msg: `${error.path} does not exist yet` };
}

function mayBeCreated(context: ModuleContext, written: string): boolean {
  const path = normpath(written);
  if (createdFiles.get(context, path)) return true;
  const parent = dirname(path);
  return parent !== '' && parent !== path && mayBeCreated(context, parent);
}
