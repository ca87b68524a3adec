import { randomToken } from '../../../host/checksums';
import { joinPath, normpath } from '../../../python/paths';
import type { ModuleContext } from '../../module';

export interface TemporaryName {
  /** The host's temporary directory by default. */
  readonly folder?: string;
  readonly prefix: string;
  readonly suffix?: string;
}

/** An absolute path that nobody can guess. Nothing is made. */
export async function temporaryPath(context: ModuleContext, name: TemporaryName): Promise<string> {
  const { environment, cwd } = await context.host.identity();
  const setting = (key: string): string | undefined => context.environment.get(key) ?? environment.get(key);
  const folder = name.folder || setting('TMPDIR') || setting('TEMP') || setting('TMP') || '/tmp';
  const unique = BigInt(`0x1${randomToken()}`).toString(36).slice(-8);
  return normpath(joinPath(cwd, folder, name.prefix + unique + (name.suffix ?? '')));
}

/**
 * Removes a temporary folder after `work`. One that the journal saw made needs `remove`, so that it sees it go.
 * If the task's time runs out the removal is sent at once, because nothing
 * waits for `work` any more, and the run may be about to close the connection.
 */
export async function removingAfter<Result>(
  { host, signal }: ModuleContext,
  { folder, remove }: { readonly folder: string; readonly remove?: () => Promise<unknown> },
  work: () => Promise<Result>,
): Promise<Result> {
  const cleanUp = (): Promise<unknown> => host.run({ argv: ['rm', '-rf', '--', folder], cleansUp: true });
  const removeNow = (): void => void cleanUp().catch(() => {});
  signal?.addEventListener('abort', removeNow, { once: true });
  try {
    return await work();
  } finally {
    signal?.removeEventListener('abort', removeNow);
    await (remove && !signal?.aborted ? remove() : cleanUp());
  }
}
