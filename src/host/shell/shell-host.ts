import { Readable } from 'node:stream';
import { limitError } from '../../errors/limits';
import { type Disks, staysOn } from '../ahead/disks';
import type { Cancellable } from '../deadline';
import { checkPath, damagedContent, reportedError } from '../errno';
import {
  type Account,
  type Change,
  type Command,
  type CommandResult,
  type FileInfo,
  type Host,
  HostError,
  type Identity,
  type Inspection,
  type InspectOptions,
  type Listing,
  type ListOptions,
  ValidationError,
} from '../host';
import type { Transfers } from '../in-flight';
import { checkContentSize } from '../inspection';
import { listThroughLinks } from '../listing';
import { within } from '../waiting';
import { warmPythonsOf } from '../warm/warm-pythons';
import { parseAccount, parseEntry, parseIdentity, parseInspection, parseListing, parseResult } from './parse';
import type { Reply } from './reply';
import { changeRequest, inspectArguments, runRequest } from './requests';
import type { Servers } from './servers';
import { type Call, ConnectionLost, type Session } from './session';
import { Stopper, type StopRules } from './stopper';
import type { Request } from './wire';

const READ_AHEAD = 1024 * 1024;
const CLEAN_UP_MILLISECONDS = 5000;

/**
 * A `Host` on the `sh` driver or the Python helper.
 * One of these serves one task, and keeps the order of its requests. Several may share the same servers, and do not
 * wait for each other's commands.
 */
export class ShellHost implements Host, Cancellable {
  private session?: Session;
  private waiting = 0;

  constructor(
    readonly servers: Servers,
    private readonly transfers: Transfers,
    private readonly deadline?: AbortSignal,
  ) {}

  get machine(): string {
    return this.servers.machine;
  }

  until(deadline: AbortSignal): Host {
    return new ShellHost(this.servers, this.transfers, deadline);
  }

  async identity(): Promise<Identity> {
    if (this.session?.isOutdated && !this.session.ended) return parseIdentity(await this.session.greeting);
    // A server that has not greeted by the deadline may never do so.
    const giveUp = (): void => this.servers.outdate();
    this.deadline?.addEventListener('abort', giveUp);
    try {
      return await this.servers.identity();
    } finally {
      this.deadline?.removeEventListener('abort', giveUp);
    }
  }

  async inspect(path: string, options: InspectOptions = {}): Promise<Inspection> {
    checkPath(path);
    const reply = succeeded(await this.query({ operation: 'inspect', args: inspectArguments(path, options) }), path);
    if (reply.overflowed) throw limitError('editedFile', path);
    const inspection = parseInspection(reply, options);
    checkContentSize(path, inspection.target, options);
    return inspection;
  }

  /** `inspect` for a task whose turn has not come. It leaves no trace, and fails sooner than take long. */
  async glance(path: string, options: InspectOptions): Promise<Reply> {
    checkPath(path);
    const { session, leave } = this.enter();
    return session.send({ operation: 'glance', args: inspectArguments(path, options) }).finally(leave);
  }

  /** The server that took the latest request. */
  get lastSession(): Session | undefined {
    return this.session;
  }

  async list(path: string, options: ListOptions = {}): Promise<Listing> {
    checkPath(path);
    if (options.follow) return listThroughLinks(this, path, options);
    const args = [path, String(options.depth ?? ''), options.checksums ? 'sums' : ''];
    const reply = succeeded(await this.query({ operation: 'list', args }), path);
    if (reply.overflowed) throw limitError('capturedOutput', `The listing of ${path}`);
    return parseListing(reply);
  }

  async read(path: string): Promise<Readable> {
    checkPath(path);
    return againIfLost(() => this.startReading(path));
  }

  async apply(changes: readonly Change[]): Promise<(FileInfo | undefined)[]> {
    const calls = changes.map((change, index) => this.changeCall(change, index === 0));
    if (calls.length === 0) return [];
    const { session, leave } = this.enter();
    const validates = changes.some((change) => change.kind === 'write' && change.validate);
    const afterEffect = this.transfers.shelf?.beforeEffect(this);
    const replies = this.send(session, calls, validates ? { interruption: this.transfers.interruption } : {});
    const outcomes = await this.transfers.writes.track(Promise.allSettled(replies)).finally(leave);
    this.servers.renewal.afterChanges(changes);
    let confinedTo: Disks | undefined;
    try {
      const states = statesOf(outcomes, changes);
      if (session.disks && staysOn(session.disks, changes, states)) confinedTo = session.disks;
      return states;
    } finally {
      afterEffect?.(confinedTo);
    }
  }

  async account(kind: 'user' | 'group', key: string | number): Promise<Account | undefined> {
    const reply = await this.accountReply(kind, String(key));
    return reply && parseAccount(reply.line('account'), kind);
  }

  /** Nothing for a name that no account can have. */
  async accountReply(kind: 'user' | 'group', key: string): Promise<Reply | undefined> {
    if (!/^[^-:\0\n][^:\0\n]*$/.test(key)) return undefined;
    return this.query({ operation: 'account', args: [kind === 'user' ? 'passwd' : 'group', key] });
  }

  async run(command: Command): Promise<CommandResult> {
    const { signal, argv, cwd } = command;
    if (command.cleansUp && this.deadline) {
      // Nobody waits for a task whose time is up, so the connection has to.
      const cleaning = new ShellHost(this.servers, this.transfers).run(command);
      return this.transfers.writes.track(this.servers.cleanUps.track(cleaning));
    }
    signal?.throwIfAborted();
    const { session, leave } = this.enter();
    const reply = await this.runIn(session, command).finally(leave);
    if (reply.has('start-up')) {
      this.servers.renewal.afterCommand((await session.greeting).text('start-up'), reply.text('start-up'));
    }
    signal?.throwIfAborted();
    if (reply.overflowed) throw overflowError(command);
    return parseResult(succeeded(reply, reply.line('subject') === 'cwd' ? cwd! : argv[0]!));
  }

  private async runIn(session: Session, command: Command): Promise<Reply> {
    const { warm, environment } = command;
    const pythons = warm && warmPythonsOf(session);
    const request = warm && pythons?.forkRequest({ warm, environment });
    const reply = await this.sendCommand(session, command, request ?? runRequest(command));
    return warm && pythons?.wasDeclined({ warm, environment }, reply) ? this.runIn(session, command) : reply;
  }

  private sendCommand(session: Session, command: Command, request: Request): Promise<Reply> {
    const notBefore = this.turnOf(command, session);
    const onData: Call['onData'] = (part, bytes) => {
      if (part === 'stdout' || part === 'stderr') command.onOutput?.(part, bytes);
    };
    const call = { ...request, lengthy: true, asksFirst: this.deadline !== undefined, notBefore, onData };
    const rules = { signal: command.signal, overflowError: () => overflowError(command) };
    const afterEffect = this.transfers.shelf?.beforeEffect(this);
    return this.send(session, [call], rules)[0]!.finally(afterEffect);
  }

  /** What a command must wait for, if anything. It should not find what a timed-out task is still removing. */
  private turnOf(command: Command, session: Session): Promise<unknown> | undefined {
    const { renewal, cleanUps } = this.servers;
    const othersLeft = renewal.beforeCommand(this.servers, session.greeting);
    if (command.cleansUp || cleanUps.idle) return othersLeft;
    return Promise.all([othersLeft, within(CLEAN_UP_MILLISECONDS, cleanUps.settled())]);
  }

  private startReading(path: string): Promise<Readable> {
    return new Promise((resolve, reject) => {
      const { session, leave } = this.enter();
      const resume = (): void => session.resume();
      const stream = new Readable({ highWaterMark: READ_AHEAD, read: resume });
      // The reader may come later than an error, and still finds it on the stream.
      stream.on('error', () => {}).on('close', resume);
      const onPart: Call['onPart'] = (name, reply) => {
        if (name !== 'content') return;
        leave();
        resolve(stream);
        const total = Number(reply.text('size'));
        let bytes = 0;
        return (chunk) => {
          if (stream.destroyed) return;
          if (!stream.push(chunk)) session.pause();
          bytes += chunk.length;
          if (total > READ_AHEAD) this.transfers.progress?.({ path, bytes, total });
        };
      };
      const [answered] = this.send(session, [{ operation: 'read', args: [path], lengthy: true, onPart }]);
      answered!
        .then((reply) => succeeded(reply, path) && stream.push(null))
        .catch((error: Error) => {
          leave();
          reject(error);
          stream.destroy(error);
        });
    });
  }

  private changeCall(change: Change, first: boolean): Call {
    const request = { asksFirst: this.deadline !== undefined, ...changeRequest(change, first) };
    if (change.kind !== 'write') return request;
    const { path, content, validate } = change;
    if (!('open' in content)) return validate ? { ...request, lengthy: true } : request;
    const onUpload = (bytes: number): void => this.transfers.progress?.({ path, bytes, total: content.size });
    return { ...request, lengthy: true, onUpload };
  }

  /** For a request that changes nothing, and so may be repeated. */
  private query(call: Call): Promise<Reply> {
    return againIfLost(() => {
      const { session, leave } = this.enter();
      return this.send(session, [call])[0]!.finally(leave);
    });
  }

  private send(session: Session, calls: readonly Call[], rules: StopRules = {}): Promise<Reply>[] {
    const { deadline } = this;
    if (!deadline && !rules.interruption && !rules.overflowError) return calls.map((call) => session.send(call));
    return new Stopper(session, this.servers, this.transfers.writes, { ...rules, deadline }).send(calls);
  }

  /** Stays with one session while any request has yet to take effect, which keeps their order. */
  private enter(): { session: Session; leave: () => void } {
    if (this.session?.awaitsSource) return { session: this.servers.free(), leave: () => {} };
    if (this.waiting === 0 || !this.session || this.session.ended) this.session = this.servers.any(this.session);
    this.waiting++;
    let left = false;
    const leave = (): void => {
      if (!left) this.waiting--;
      left = true;
    };
    return { session: this.session, leave };
  }
}

/** A firewall or a restart may have made the far end forget a connection that lay idle. */
async function againIfLost<T>(request: () => Promise<T>): Promise<T> {
  try {
    return await request();
  } catch (error) {
    if (!(error instanceof ConnectionLost)) throw error;
    return request();
  }
}

function overflowError({ argv }: Command): Error {
  return limitError('capturedOutput', `The output of ${argv[0]}`);
}

function succeeded(reply: Reply, path: string): Reply {
  if (!reply.ok) throw reportedError(reply.text('error'), path);
  return reply;
}

function statesOf(
  outcomes: readonly PromiseSettledResult<Reply>[],
  changes: readonly Change[],
): (FileInfo | undefined)[] {
  return outcomes.map((outcome, index) => {
    if (outcome.status === 'fulfilled' && outcome.value.ok) return parseEntry(outcome.value);
    const error: unknown = outcome.status === 'rejected' ? outcome.reason : changeError(outcome.value, changes[index]!);
    if (error instanceof HostError) error.applied = index;
    throw error;
  });
}

/** A server names the `subject` of an error when that is not the change's own path. */
function changeError(reply: Reply, change: Change): HostError {
  if (reply.has('invalid')) return new ValidationError(change.path, parseResult(reply));
  if (reply.has('damaged')) return damagedContent(change.path);
  return reportedError(reply.text('error'), subjectOf(change, reply.line('subject')) ?? change.path);
}

function subjectOf(change: Change, subject: string): string | undefined {
  if (change.kind === 'hardlink' && subject === 'source') return change.target;
  if (change.kind !== 'write') return undefined;
  if (subject === 'source' && 'copyOf' in change.content) return change.content.copyOf;
  if (subject === 'program') return change.validate?.argv[0];
  return subject === 'backup' ? change.backup : undefined;
}
