// apt's lists of what can be installed.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Args, type ModuleContext, ModuleFailure } from '../../module';
import type { retryOptions } from './options';
import { runApt } from './run';

export const LIST_STAMPS = ['/var/lib/apt/periodic/update-success-stamp', '/var/lib/apt/lists'];
const FAILED_FETCH = /^W: (Failed to fetch|Some index files failed)/m;

/** When the lists last changed, in seconds since the epoch. */
export async function listsTime({ host }: ModuleContext): Promise<number> {
  const looks = await Promise.all(LIST_STAMPS.map((path) => host.inspect(path)));
  return looks.find(({ target }) => target)?.target?.mtime ?? 0;
}

export async function updateLists(
  context: ModuleContext,
  args: Args<typeof retryOptions> & { readonly lock_timeout?: number },
): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    const { rc, stderr } = await runApt(context, { lock_timeout: args.lock_timeout ?? 60, usesNetwork: true }, [
      'apt-get',
      'update',
    ]);
    // apt-get only warns about a source that it cannot reach.
    if (rc === 0 && !FAILED_FETCH.test(stderr)) return;
    const mayPass = !/Permission denied|Malformed|Conflicting values/.test(stderr);
    if (attempt >= args.update_cache_retries || !mayPass) {
      const complaints = stderr.match(/^[EW]: .*/gm)?.map((line) => line.replace(': ', ':')) ?? [stderr];
      throw new ModuleFailure(`Failed to update apt cache: ${complaints.join(', ')}`);
    }
    const seconds = Math.min(2 ** (attempt - 1), args.update_cache_retry_max_delay) + Math.random();
    await sleep(seconds * 1000, undefined, { signal: context.signal });
  }
}
