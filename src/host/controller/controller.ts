import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import type { Readable } from 'node:stream';
import { type Cancellable, withDeadline } from '../deadline';
import { checkPath, fromSystemError } from '../errno';
import type {
  Account,
  Change,
  Command,
  CommandResult,
  FileInfo,
  Host,
  Identity,
  Inspection,
  InspectOptions,
  Listing,
  ListOptions,
} from '../host';
import { InFlight } from '../in-flight';
import { listThroughLinks } from '../listing';
import { accountNames } from './accounts';
import { LocalReader } from './reader';

/** This machine. It reads through node:fs, and leaves the rest to a local server, which can take the locks. */
export class Controller implements Host, Cancellable {
  private readonly reads = new InFlight();
  /** Changes and commands under way. Those that stream list their paths, as their source may be a read of ours. */
  private readonly effects = new Map<Promise<unknown>, readonly string[] | undefined>();

  constructor(
    private readonly server: Host,
    private readonly writes: InFlight,
    private readonly reader = new LocalReader(),
  ) {}

  get machine(): string {
    return this.server.machine;
  }

  until(deadline: AbortSignal): Host {
    return new Controller(withDeadline(this.server, deadline), this.writes, this.reader);
  }

  identity(): Promise<Identity> {
    const [uid, gid] = [process.geteuid!(), process.getegid!()];
    const variables = Object.entries(process.env).map(([name, value]) => [name, value ?? ''] as const);
    return Promise.resolve({
      platform: 'posix',
      uid,
      gid,
      groups: [...new Set([gid, ...process.getgroups!()])],
      user: accountNames('user').get(uid) ?? process.env.USER ?? String(uid),
      home: homedir(),
      cwd: process.cwd(),
      umask: process.umask(),
      environment: new Map(variables),
      selinux: existsSync('/sys/fs/selinux/enforce'),
    });
  }

  inspect(path: string, options: InspectOptions = {}): Promise<Inspection> {
    const inspector = options.flags || options.mime ? this.server : this.reader;
    return this.reading(path, () => inspector.inspect(path, options));
  }

  list(path: string, options: ListOptions = {}): Promise<Listing> {
    if (options.follow) return listThroughLinks(this, path, options);
    return this.reading(path, () => this.reader.list(path, options));
  }

  read(path: string): Promise<Readable> {
    return this.reading(path, () => this.reader.read(path));
  }

  apply(changes: readonly Change[]): Promise<(FileInfo | undefined)[]> {
    const streams = changes.some((change) => change.kind === 'write' && 'open' in change.content);
    const paths = streams ? changes.map((change) => change.path) : undefined;
    return this.writes.track(this.affecting(paths, () => this.server.apply(changes)));
  }

  account(kind: 'user' | 'group', key: string | number): Promise<Account | undefined> {
    return this.server.account(kind, key);
  }

  run(command: Command): Promise<CommandResult> {
    return this.affecting(undefined, () => this.server.run(command));
  }

  private reading<T>(path: string, read: () => T | Promise<T>): Promise<T> {
    const ahead = [...this.effects].filter(([, paths]) => paths?.some((other) => other.startsWith(path)) ?? true);
    const inTurn = async (): Promise<T> => {
      checkPath(path);
      if (ahead.length > 0) await Promise.allSettled(ahead.map(([effect]) => effect));
      try {
        return await read();
      } catch (error) {
        throw fromSystemError(error, path);
      }
    };
    return this.reads.track(inTurn());
  }

  private affecting<T>(paths: readonly string[] | undefined, act: () => Promise<T>): Promise<T> {
    const effect = this.reads.settled().then(act);
    this.effects.set(effect, paths);
    return effect.finally(() => this.effects.delete(effect));
  }
}
