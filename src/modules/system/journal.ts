import type { ModuleContext } from '../module';

/** Runs programs that change these paths, so that `undo` can bring them back. */
export function journalled<Result>(
  context: ModuleContext,
  paths: readonly string[],
  work: () => Promise<Result>,
): Promise<Result> {
  return context.journal ? context.journal.around(paths, work) : work();
}
