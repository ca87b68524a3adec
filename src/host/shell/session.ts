import { UnreachableError } from '../../errors/error';
import type { Channel } from '../../transport/link';
import type { Disks } from '../ahead/disks';
import { randomToken } from '../checksums';
import type { StreamedContent } from '../host';
import { START_UP_PATHS } from '../renewal';
import { within } from '../waiting';
import type { Launched } from './launch';
import type { Launcher } from './launcher';
import { parseDisks } from './parse';
import { Reply } from './reply';
import { chunksOf, encodeRequest, END_OF_STREAM, PartSplitter, type Request } from './wire';

export interface Call extends Request {
  /** It may keep the server for long, so other callers had better use another. */
  readonly lengthy?: boolean;
  /** Once it has aborted, the call is not sent, its body is cut short, and it gets no go-ahead. */
  readonly signal?: AbortSignal;
  /** The call, and those behind it, wait for this. It must not fail. */
  readonly notBefore?: Promise<unknown>;
  /** Sees each part begin, and may return a function that takes its bytes in the reply's place. */
  readonly onPart?: (name: string, reply: Reply) => ((bytes: Buffer) => void) | void;
  /** Sees the bytes that are added to the reply. */
  readonly onData?: (part: string, bytes: Buffer) => void;
  readonly onOverflow?: () => void;
  readonly onUpload?: (bytes: number) => void;
}

interface Exchange {
  readonly call?: Call;
  readonly reply: Reply;
  isHeld?: boolean;
  /** Why the body was cut short. */
  sourceError?: Error;
  resolve(reply: Reply): void;
  reject(error: unknown): void;
}

const LEAVING_MILLISECONDS = 2000;

/** The connection ended under a server that had started. */
export class ConnectionLost extends UnreachableError {}

/** One server on a host. It answers requests in order, and none is ever sent twice to a server that could act on it. */
export class Session {
  /** The server's first reply, which tells who and where it is. */
  readonly greeting: Promise<Reply>;
  ended = false;
  /** The greeting, once it has come. */
  greeted?: Reply;
  /** Known from the greeting, where the server can tell. */
  disks?: Disks;
  /** No further task should use it. */
  isOutdated = false;
  /** A body's source is being opened, and may itself need this host. */
  awaitsSource = false;

  private readonly token = `~${randomToken()}`;
  private unsent: Exchange[] = [];
  private unanswered: Exchange[] = [];
  private channel?: Channel;
  private readonly ending: Promise<void>;
  private announceEnd!: () => void;
  private exitNotice = '';
  private sending = false;
  private outgoing = '';
  private part = '';
  private sink?: (bytes: Buffer) => void;

  constructor(private readonly launcher: Launcher) {
    this.greeting = new Promise((resolve, reject) => this.unanswered.push({ reply: new Reply(), resolve, reject }));
    this.greeting.catch(() => {});
    this.ending = new Promise((resolve) => (this.announceEnd = resolve));
    void this.start();
  }

  get isDriver(): boolean {
    return this.greeted !== undefined && !this.greeted.has('bytecode');
  }

  get load(): number {
    return this.unsent.length + this.unanswered.length;
  }

  get occupied(): boolean {
    const lengthy = (exchange: Exchange): boolean => exchange.call?.lengthy === true;
    return this.unanswered.some(lengthy) || this.unsent.some(lengthy);
  }

  /** Whether every request in it has been given up. */
  get isAbandoned(): boolean {
    return [...this.unanswered, ...this.unsent].every(({ call }) => call?.signal?.aborted);
  }

  send(call: Call): Promise<Reply> {
    if (this.ended) return Promise.reject(closedError());
    return new Promise((resolve, reject) => {
      const exchange: Exchange = { call, reply: new Reply(), resolve, reject, isHeld: call.notBefore !== undefined };
      void call.notBefore?.then(() => {
        exchange.isHeld = false;
        this.scheduleSending();
      });
      this.unsent.push(exchange);
      this.channel?.stdout.resume();
      this.scheduleSending();
    });
  }

  /** Fails the calls that have been given up and are not yet sent. */
  withdrawAborted(): void {
    for (const exchange of this.unsent) {
      if (exchange.call!.signal?.aborted) exchange.reject(exchange.call!.signal.reason);
    }
    this.unsent = this.unsent.filter(({ call }) => !call!.signal?.aborted);
    this.scheduleSending();
  }

  /** Back-pressure for the reply being read. It gives way to requests behind it, whose callers may be its reader. */
  pause(): void {
    if (this.load === 1) this.channel?.stdout.pause();
  }

  resume(): void {
    this.channel?.stdout.resume();
  }

  end(error: unknown): void {
    if (this.ended) return;
    this.channel?.close();
    this.failAll(error);
  }

  /** Ends an idle session, and waits until its process is gone from the host. */
  async leave(): Promise<void> {
    const { channel, exitNotice } = this;
    if (this.ended || !channel) return;
    this.failAll(closedError());
    let output = '';
    const exited = new Promise<void>((resolve) => {
      channel.stdout.on('data', (chunk: Buffer) => {
        output += chunk.toString('latin1');
        if (output.includes(exitNotice)) resolve();
      });
    });
    // A server ends at a line that is no request.
    channel.stdin.write('\n');
    await within(LEAVING_MILLISECONDS, Promise.race([exited, channel.closed]));
    channel.close();
  }

  private failAll(error: unknown): void {
    this.ended = true;
    this.announceEnd();
    for (const exchange of [...this.unanswered.splice(0), ...this.unsent.splice(0)]) exchange.reject(error);
  }

  private async start(): Promise<void> {
    try {
      const launched = await this.launcher.launch();
      if (this.ended) launched.channel.close();
      else this.attach(launched);
    } catch (error) {
      this.end(error);
    }
  }

  private attach({ channel, server, program, exitNotice }: Launched): void {
    let beforeGreeting = '';
    const splitter = new PartSplitter(this.token, {
      begin: (name) => this.beginPart(name),
      data: (bytes) => this.addToPart(bytes),
    });
    channel.stdout.on('data', (chunk: Buffer) => {
      if (this.channel !== channel || this.ended) return;
      splitter.push(chunk);
      if (this.greeted) return;
      beforeGreeting += chunk.toString('latin1');
      if (server === 'helper' && beforeGreeting.includes(exitNotice)) this.fallBackToDriver();
    });
    channel.stdout.resume();
    void channel.closed.then((reason) => {
      if (this.channel !== channel || this.ended) return;
      this.launcher.noteLoss();
      this.end(new ConnectionLost(`The connection to the host was lost${reason ? `: ${reason}` : ''}`));
    });
    this.channel = channel;
    this.exitNotice = exitNotice;
    this.outgoing = `${program}${this.token}\n${START_UP_PATHS.join(' ')}\n`;
    this.scheduleSending();
  }

  /** The helper ended before it greeted us, so it has acted on nothing. */
  private fallBackToDriver(): void {
    this.channel?.close();
    this.channel = undefined;
    this.unsent = [...this.unanswered.splice(1), ...this.unsent];
    this.unanswered = this.unanswered.map((greeting) => ({ ...greeting, reply: new Reply() }));
    this.launcher.giveUpHelper();
    void this.start();
  }

  private scheduleSending(): void {
    if (this.sending || !this.channel) return;
    this.sending = true;
    // Waiting out the tick lets requests that were made together travel together.
    setImmediate(() => void this.sendAll().catch((error) => this.end(error)));
  }

  private async sendAll(): Promise<void> {
    while (this.channel && !this.ended && this.maySend()) {
      const exchange = this.unsent.shift()!;
      const { text, stream } = encodeRequest(this.token, exchange.call!);
      this.unanswered.push(exchange);
      this.outgoing += text;
      if (stream) await this.upload(this.channel, stream, exchange);
    }
    this.flush();
    this.sending = false;
  }

  private maySend(): boolean {
    const next = this.unsent[0];
    if (!next || next.isHeld || this.unanswered.at(-1)?.call?.asksFirst) return false;
    // A source is read once, so it waits until the server is known to run.
    const { body } = next.call!;
    return this.greeted !== undefined || !(body && 'open' in body);
  }

  private flush(): void {
    if (this.outgoing && !this.ended) this.channel?.stdin.write(this.outgoing);
    this.outgoing = '';
  }

  private async upload(channel: Channel, body: Buffer | StreamedContent, exchange: Exchange): Promise<void> {
    const gone = (): boolean => this.ended || this.channel !== channel;
    let sent = 0;
    try {
      for await (const pieces of chunksOf(Buffer.isBuffer(body) ? [body] : await this.open(body))) {
        if (gone()) return;
        exchange.call?.signal?.throwIfAborted();
        const size = pieces.reduce((sum, piece) => sum + piece.length, 0);
        this.outgoing += `${size}\n`;
        this.flush();
        for (const piece of pieces) channel.stdin.write(piece);
        exchange.call?.onUpload?.((sent += size));
        if (channel.stdin.writableNeedDrain) await Promise.race([drained(channel), this.ending]);
      }
    } catch (error) {
      // The server sees a body that fails its checksum, and leaves the file alone.
      exchange.sourceError = error as Error;
    }
    if (!gone()) this.outgoing += END_OF_STREAM;
  }

  private async open(body: StreamedContent): Promise<AsyncIterable<Buffer>> {
    this.awaitsSource = true;
    try {
      return await body.open();
    } finally {
      this.awaitsSource = false;
    }
  }

  private beginPart(name: string): void {
    const exchange = this.unanswered[0];
    this.part = name;
    this.sink = undefined;
    if (!exchange) return;
    if (name === 'ask') this.channel?.stdin.write(exchange.call?.signal?.aborted ? 'stop\n' : 'go\n');
    if (name !== 'ok' && name !== 'failed') {
      exchange.reply.begin(name);
      this.sink = exchange.call?.onPart?.(name, exchange.reply) ?? undefined;
      return;
    }
    this.unanswered.shift();
    exchange.reply.ok = name === 'ok';
    if (exchange.sourceError && !exchange.reply.ok) exchange.reject(exchange.sourceError);
    else exchange.resolve(exchange.reply);
    this.resume();
    if (!this.greeted) {
      this.greeted = exchange.reply;
      this.disks = parseDisks(exchange.reply);
    }
    if (this.unsent.length > 0) this.scheduleSending();
  }

  private addToPart(bytes: Buffer): void {
    if (this.sink) return this.sink(bytes);
    const exchange = this.unanswered[0];
    exchange?.reply.add(this.part, bytes);
    if (exchange?.reply.overflowed) exchange.call?.onOverflow?.();
    else exchange?.call?.onData?.(this.part, bytes);
  }
}

export function closedError(): UnreachableError {
  return new UnreachableError('The connection to the host was closed');
}

function drained(channel: Channel): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      channel.stdin.off('drain', done).off('close', done);
      resolve();
    };
    channel.stdin.on('drain', done).on('close', done);
  });
}
