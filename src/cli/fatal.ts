import { ExitCode, TsibleError, messageOf } from '../errors/error';
import { explanationLines } from '../report/places';
import { createScreen } from './terminal';

/** A reader that goes away, as `head` does, is no fault. */
const READER_IS_GONE = ['EPIPE', 'ECONNRESET'];

/** Output that cannot be written is no reason to stop in the middle of changing a host, but the end must tell of it. */
export function watchOutput(): void {
  let failure: Error | undefined;
  const onError = (error: NodeJS.ErrnoException): void => {
    if (!READER_IS_GONE.includes(error.code ?? '')) failure ??= error;
  };
  for (const stream of [process.stdout, process.stderr]) stream.on('error', onError);
  process.on('exit', (exitCode) => {
    if (!failure) return;
    const ownCode = printFatal(new TsibleError(`could not write the output: ${failure.message}`, { code: 'output' }));
    if (exitCode === ExitCode.ok || exitCode === ExitCode.changed) process.exitCode = ownCode;
  });
}

/** Prints the error that ends the process, and gives its exit code. */
export function printFatal(error: unknown): number {
  const screen = createScreen();
  if (error instanceof TsibleError) {
    screen.errorLine([`ERROR! ${error.message}`, ...explanationLines(error.place, error.hint)].join('\n'), 'failed');
    return error.exitCode;
  }
  const trace = process.env.TSIBLE_TRACE && error instanceof Error ? error.stack : undefined;
  const advice = trace ?? 'Set TSIBLE_TRACE=1 to see where it happened.';
  screen.errorLine(
    `ERROR! Unexpected error, which is probably a bug in tsible: ${messageOf(error)}\n${advice}`,
    'failed',
  );
  return ExitCode.unexpected;
}
