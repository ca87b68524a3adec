import type { InFlight } from '../in-flight';
import { within } from '../waiting';
import type { Reply } from './reply';
import type { Servers } from './servers';
import type { Call, Session } from './session';

const MILLISECONDS_TO_OBEY = 2000;
const VALIDATOR_GRACE_MILLISECONDS = 5000;

export interface StopRules {
  readonly deadline?: AbortSignal;
  /** A command's own. */
  readonly signal?: AbortSignal;
  /** Once this has aborted, a validator has only a short while left. */
  readonly interruption?: AbortSignal;
  /** For a command, which is stopped when it prints too much. */
  readonly overflowError?: () => Error;
}

/** Sends calls that may have to be stopped. It stops them through another server, since their own is busy or stuck. */
export class Stopper {
  private readonly stopping = new AbortController();
  private readonly gaveUp = settledLater();
  private readonly programStarted = settledLater();
  private answered: Promise<unknown> = Promise.resolve();
  private isAnswered = false;
  /** The command or validator that is running. */
  private program?: { readonly pid: string; readonly isValidator: boolean };
  private validatorTimer?: NodeJS.Timeout;

  constructor(
    private readonly session: Session,
    private readonly servers: Servers,
    private readonly inFlight: InFlight,
    private readonly rules: StopRules,
  ) {}

  /** A call that was stopped fails with the reason. One that was too far along to stop still gives its reply. */
  send(calls: readonly Call[]): Promise<Reply>[] {
    const replies = calls.map((call) => this.session.send(this.watched(call)));
    this.answered = Promise.allSettled(replies).then(() => (this.isAnswered = true));
    const { deadline, signal, interruption } = this.rules;
    this.listen(deadline, () => this.stop(deadline!.reason));
    this.listen(signal, () => this.stop(signal!.reason));
    this.listen(interruption, () => this.limitValidator());
    return replies.map((reply, index) => this.outcomeOf(reply, calls[index]!));
  }

  private watched(call: Call): Call {
    const { deadline, overflowError } = this.rules;
    return {
      ...call,
      signal: this.stopping.signal,
      // Nobody else should wait behind a call whose session may be dropped.
      lengthy: call.lengthy || deadline !== undefined,
      onOverflow: overflowError && (() => this.stop(overflowError())),
      onPart: (name, reply) => {
        if (name === 'started') this.noteProgram({ pid: reply.line('pid'), isValidator: call.operation === 'write' });
        if (name === 'finished') this.noteProgram(undefined);
        return call.onPart?.(name, reply);
      },
    };
  }

  private async outcomeOf(answer: Promise<Reply>, call: Call): Promise<Reply> {
    const { signal } = this.stopping;
    const reply = await Promise.race([answer, this.gaveUp.promise]).catch((error: unknown) => {
      signal.throwIfAborted();
      throw error;
    });
    const isCommand = ['run', 'watch', 'fork'].includes(call.operation);
    if (!reply?.ok || isCommand) signal.throwIfAborted();
    return reply!;
  }

  private listen(signal: AbortSignal | undefined, react: () => void): void {
    if (signal?.aborted) return react();
    signal?.addEventListener('abort', react);
    void this.answered.then(() => signal?.removeEventListener('abort', react));
  }

  private noteProgram(program: Stopper['program']): void {
    clearTimeout(this.validatorTimer);
    this.program = program;
    if (!program) return;
    this.programStarted.resolve();
    if (this.rules.interruption?.aborted) this.limitValidator();
  }

  private limitValidator(): void {
    if (!this.program) return;
    const stop = (): void => this.stop(this.rules.interruption!.reason);
    this.validatorTimer = setTimeout(stop, VALIDATOR_GRACE_MILLISECONDS);
    void this.answered.then(() => clearTimeout(this.validatorTimer));
  }

  private stop(reason: unknown): void {
    if (this.stopping.signal.aborted) return;
    this.stopping.abort(reason);
    this.session.withdrawAborted();
    if (!this.session.greeted) this.servers.outdate();
    // The connection stays open meanwhile.
    void this.inFlight.track(this.endWork().finally(this.gaveUp.resolve));
  }

  private async endWork(): Promise<void> {
    if (!this.program) await within(MILLISECONDS_TO_OBEY, Promise.race([this.answered, this.programStarted.promise]));
    // A validator that was asked politely could end with 0, and so pass the file.
    for (const name of this.program?.isValidator ? ['KILL'] : ['TERM', 'KILL']) {
      if (!this.program || this.isAnswered) break;
      await this.signal(this.program.pid, name);
      await within(MILLISECONDS_TO_OBEY, this.answered);
    }
    if (!this.isAnswered && this.session.isAbandoned) await this.dropSession();
  }

  private async dropSession(): Promise<void> {
    // A server that was suspended wakes to the signal, and so tidies up without doing anything more.
    await this.signal((await this.session.greeting).line('server'), 'TERM', 'CONT');
    this.session.end(this.stopping.signal.reason);
  }

  private async signal(pid: string, ...names: string[]): Promise<void> {
    const { link, timeoutSeconds } = this.servers.launcher.options;
    // Once the calls are over, or their connection is lost, the number may be another process's.
    const obsolete = new AbortController();
    const sending = async (): Promise<unknown> => {
      const other = this.servers.free();
      void this.answered.then(() => {
        obsolete.abort();
        other.withdrawAborted();
      });
      return other.send({ operation: 'signal', args: [pid, ...names], signal: obsolete.signal });
    };
    if (this.isAnswered || (await within(timeoutSeconds * 1000, sending()))) return;
    // Not even another server answers, so the next task had better log in again.
    this.servers.outdate();
    this.session.end(this.stopping.signal.reason);
    link.close();
  }
}

function settledLater(): { promise: Promise<undefined>; resolve: () => void } {
  let resolve!: () => void;
  const promise = new Promise<undefined>((settle) => (resolve = () => settle(undefined)));
  return { promise, resolve };
}
