import { setTimeout as sleep } from 'node:timers/promises';
import { UnreachableError } from '../../errors/error';
import { ModuleFailure, defineModule } from '../module';

export const waitForConnection = defineModule({
  name: 'wait_for_connection',
  summary: 'Wait until the host can be logged in to',
  effects: 'none',
  supportsCheckMode: false,
  options: {
    connect_timeout: { type: 'int', default: 5, summary: 'Seconds to give each try' },
    delay: { type: 'int', default: 0, summary: 'Seconds to wait before the first try' },
    sleep: { type: 'int', default: 1, summary: 'Seconds between tries' },
    timeout: { type: 'int', default: 600, summary: 'Seconds after which to give up' },
  },
  async run(args, context) {
    const { signal } = context;
    const started = Date.now();
    const elapsed = (): number => Math.floor((Date.now() - started) / 1000);
    await sleep(args.delay * 1000, undefined, { signal });
    for (;;) {
      await context.connection.reconnect();
      const problem = await tryLogin(() => context.host.inspect('/'), args.connect_timeout);
      if (problem === undefined) return { changed: false, elapsed: elapsed() };
      if (elapsed() >= args.delay + args.timeout) {
        throw new ModuleFailure(`timed out waiting for ping module test: ${problem}`, { elapsed: elapsed() });
      }
      await sleep(args.sleep * 1000, undefined, { signal });
    }
  },
});

/** What went wrong, if anything did. */
async function tryLogin(request: () => Promise<unknown>, seconds: number): Promise<string | undefined> {
  const answered = request().then(
    () => undefined,
    (error: unknown) => {
      if (error instanceof UnreachableError) return error.message;
      throw error;
    },
  );
  return Promise.race([answered, sleep(seconds * 1000, `no answer within ${seconds} s`, { ref: false })]);
}
