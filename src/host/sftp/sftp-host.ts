import type { Readable } from 'node:stream';
import pLimit from 'p-limit';
import { UnreachableError } from '../../errors/error';
import { KeyedLock } from '../../transport/keyed-lock';
import type { SshLink } from '../../transport/link';
import { changedPath } from '../changed-path';
import type { Cancellable } from '../deadline';
import { delegating } from '../delegate';
import { hostError } from '../errno';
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
} from '../host';
import { InFlight, type Transfers } from '../in-flight';
import { listThroughLinks } from '../listing';
import { withRetries } from '../retries';
import type { Target } from '../target';
import { within } from '../waiting';
import { isWholeDrive } from '../windows-paths';
import { SftpClient } from './client';
import { SftpFiles } from './files';
import { learnLogin, type SftpLogin } from './login';
import { serverPath } from './paths';
import { SftpReader } from './reader';
import { SftpWriter } from './writer';

/** By machine and path, for all hosts of this process. */
const fileLocks = new KeyedLock();
const MILLISECONDS_TO_OBEY = 2000;

/** A `Host` on SFTP alone: for Windows, and for accounts with no shell. */
export class SftpHost implements Host, Cancellable {
  private readonly busy = new InFlight();
  private readonly inTurn = pLimit(1);
  private client?: SftpClient;
  private login?: Promise<SftpLogin>;
  /** A write is waiting for its source, which may be a read of this host. */
  private awaitsSource = false;

  constructor(
    private readonly link: SshLink,
    private readonly target: Target,
    private readonly transfers: Transfers,
  ) {}

  get machine(): string {
    return this.link.machine;
  }

  get isOpen(): boolean {
    return this.client !== undefined && !this.client.failure;
  }

  get isIdle(): boolean {
    return this.busy.idle;
  }

  until(deadline: AbortSignal): Host {
    return {
      ...delegating(this),
      inspect: (path, options) => this.droppedIfStuck(this.inspect(path, options), deadline),
      list: (path, options) => this.droppedIfStuck(this.list(path, options), deadline),
      read: (path) => this.droppedIfStuck(this.read(path), deadline),
      apply: (changes) => this.droppedIfStuck(this.apply(changes, deadline), deadline),
    };
  }

  async identity(): Promise<Identity> {
    return (await this.connect()).identity;
  }

  inspect(path: string, options: InspectOptions = {}): Promise<Inspection> {
    return this.reading(path, (reader, onServer) => reader.inspect(onServer, options));
  }

  list(path: string, options: ListOptions = {}): Promise<Listing> {
    if (options.follow) return listThroughLinks(this, path, options);
    return this.reading(path, (reader, onServer) => reader.list(onServer, options));
  }

  async read(path: string): Promise<Readable> {
    const progress = (bytes: number, total: number): void => this.transfers.progress?.({ path, bytes, total });
    const stream = await this.reading(path, (reader, onServer) => reader.read(onServer, progress));
    void this.busy.track(new Promise((closed) => stream.once('close', closed)));
    return stream;
  }

  apply(changes: readonly Change[], deadline?: AbortSignal): Promise<(FileInfo | undefined)[]> {
    const applyAll = async (): Promise<(FileInfo | undefined)[]> => {
      const login = await this.connect();
      const states: (FileInfo | undefined)[] = [];
      try {
        for (const change of changes) states.push(await this.applyOne(login, change, deadline));
      } catch (error) {
        if (error instanceof HostError) error.applied = states.length;
        throw error;
      }
      return states;
    };
    const afterEffect = this.transfers.shelf?.beforeEffect(this);
    return this.transfers.writes.track(this.busy.track(this.inTurn(applyAll))).finally(afterEffect);
  }

  async account(kind: 'user' | 'group', key: string | number): Promise<Account | undefined> {
    return (await this.connect()).accounts[kind].find(({ name, id }) => name === key || String(id) === String(key));
  }

  run({ argv }: Command): Promise<CommandResult> {
    return Promise.reject(hostError('ENOTSUP', argv[0] ?? '', 'An SFTP connection cannot run commands'));
  }

  /** The next request connects again. */
  close(): void {
    this.client?.close();
  }

  /** Requests take turns, so one that outlasts its deadline would hold up every later task. */
  private droppedIfStuck<T>(request: Promise<T>, deadline: AbortSignal): Promise<T> {
    const drop = (): void => {
      void within(MILLISECONDS_TO_OBEY, request).then((settled) => settled || this.close());
    };
    deadline.addEventListener('abort', drop);
    return request.finally(() => deadline.removeEventListener('abort', drop));
  }

  private connect(): Promise<SftpLogin> {
    if (this.client?.failure) this.client = this.login = undefined;
    this.login ??= this.busy.track(this.logIn()).catch((error: unknown) => {
      this.login = undefined;
      throw error;
    });
    return this.login;
  }

  private async logIn(): Promise<SftpLogin> {
    const start = async (): Promise<SftpClient> => {
      this.client = new SftpClient(await this.link.startSftp());
      return this.client.ready;
    };
    const client = await withRetries(start, this.target.retries ?? 0, this.transfers.interruption);
    return learnLogin(new SftpFiles(client), this.target);
  }

  private reading<T>(path: string, read: (reader: SftpReader, onServer: string) => Promise<T>): Promise<T> {
    const act = async (): Promise<T> => {
      const login = await this.connect();
      return read(new SftpReader(login), serverPath(path, login.identity));
    };
    const againIfLost = async (): Promise<T> => {
      const wasOpen = this.isOpen;
      try {
        return await act();
      } catch (error) {
        if (!wasOpen || !(error instanceof UnreachableError) || this.client?.wasClosed) throw error;
        return act();
      }
    };
    return this.busy.track(this.awaitsSource ? act() : this.inTurn(againIfLost));
  }

  private async applyOne(login: SftpLogin, change: Change, deadline?: AbortSignal): Promise<FileInfo | undefined> {
    deadline?.throwIfAborted();
    const path = changedPath({ ...change, path: serverPath(change.path, login.identity) });
    if (change.kind === 'remove' && login.identity.platform === 'windows' && isWholeDrive(path)) {
      throw hostError('EINVAL', change.path, 'Refusing to remove a whole drive');
    }
    const reader = new SftpReader(login);
    const writer = new SftpWriter(login, reader, {
      exclusively: (file, action) => fileLocks.hold(`${this.machine} ${file}`, action),
      deadline,
      progress: (file, bytes, total) => this.transfers.progress?.({ path: file, bytes, total }),
    });
    await writer.apply(this.withWatchedSource(change), path);
    return change.kind === 'remove' ? undefined : reader.describe(path, await login.files.lstat(path));
  }

  private withWatchedSource(change: Change): Change {
    if (change.kind !== 'write' || !('open' in change.content)) return change;
    const { content } = change;
    const open = (): Promise<Readable> => {
      this.awaitsSource = true;
      return content.open().finally(() => (this.awaitsSource = false));
    };
    return { ...change, content: { size: content.size, checksum: content.checksum, open } };
  }
}
