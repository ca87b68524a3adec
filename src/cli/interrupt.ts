import { ExitCode, TsibleError } from '../errors/error';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** The first Ctrl-C aborts the signal, so that the work can end in good order. A second ends the process at once. */
export async function whileInterruptible<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const interruption = new AbortController();
  const onSignal = (signal: NodeJS.Signals): void => {
    // A closing terminal and its shell each send a hangup, which is not a user who insists.
    if (interruption.signal.aborted && signal === 'SIGHUP') return;
    if (interruption.signal.aborted) process.exit(ExitCode.interrupted);
    process.stderr.write(
      '\n [ERROR]: User interrupted execution. Letting writes finish; press Ctrl-C again to stop at once.\n',
    );
    interruption.abort(
      new TsibleError('User interrupted execution', { code: 'interrupted', exitCode: ExitCode.interrupted }),
    );
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  try {
    return await work(interruption.signal);
  } finally {
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
}
