import { posix } from 'node:path';
import { newHash, randomToken } from '../checksums';
import { damagedContent, hostError } from '../errno';
import { type Attributes, type Change, type Content, HostError, type WriteChange } from '../host';
import { type SftpFiles, unlessRefused } from './files';
import type { SftpLogin } from './login';
import { Open, type Stats } from './packets';
import { serverPath } from './paths';
import { isType, type SftpReader } from './reader';

type Source = Iterable<Buffer> | AsyncIterable<Buffer>;

export interface WriterContext {
  /** Keeps this process's other writes to the same file out. SFTP has no lock that could keep out any others. */
  exclusively(path: string, action: () => Promise<void>): Promise<void>;
  progress(path: string, bytes: number, total: number): void;
  readonly deadline?: AbortSignal;
}

/** Makes changes through SFTP. */
export class SftpWriter {
  private readonly files: SftpFiles;
  private readonly isWindows: boolean;

  constructor(
    private readonly login: SftpLogin,
    private readonly reader: SftpReader,
    private readonly context: WriterContext,
  ) {
    this.files = login.files;
    this.isWindows = login.identity.platform === 'windows';
  }

  async apply(asked: Change, path: string): Promise<void> {
    const change = this.isWindows ? withoutOwnership(asked) : asked;
    if ('attributes' in change) this.checkSupported(path, change.attributes ?? {});
    const old = await unlessRefused(this.files.lstat(path), 'ENOENT');
    switch (change.kind) {
      case 'write':
        return this.write(change, path, old);
      case 'mkdir':
        if (!old) await this.files.makeDirectory(path, change.attributes?.mode);
        else if (!isType(await unlessRefused(this.files.stat(path)), 'directory')) throw hostError('EEXIST', path);
        return this.setAttributes(path, change.attributes);
      case 'attributes':
        return this.setAttributes(path, change.attributes);
      case 'remove':
        return old && this.remove(path, old, change.onlyEmpty);
      case 'symlink':
        return this.link(path, old, (staged) => this.files.symlink(change.target, staged));
      case 'hardlink':
        return this.link(path, old, (staged) => {
          return this.files.client.extension(change.target, 'hardlink', this.onServer(change.target), staged);
        });
    }
  }

  private onServer(path: string): string {
    return serverPath(path, this.login.identity);
  }

  private checkSupported(path: string, { flags, selinux }: Attributes): void {
    if (flags || selinux) throw hostError('ENOTSUP', path, 'SFTP cannot set file attributes or SELinux labels');
  }

  private async write(change: WriteChange, path: string, old?: Stats): Promise<void> {
    if (change.validate) throw hostError('ENOTSUP', path, 'SFTP cannot run the validate command');
    if (isType(old, 'directory')) throw hostError('EISDIR', path);
    const file = isType(old, 'file') ? old : undefined;
    let backedUp = false;
    const commit = (replace: () => Promise<void>): Promise<void> =>
      this.context.exclusively(path, async () => {
        await this.checkExpectation(path, change.expect);
        if (change.backup !== undefined && file && !backedUp)
          await this.backUp(path, file, this.onServer(change.backup));
        backedUp = true;
        await replace();
      });
    try {
      await this.staging(path, async (staged) => {
        await this.create(staged, await this.sourceOf(change.content, path, this.context.deadline), file);
        await this.setAttributes(staged, change.attributes);
        await commit(async () => {
          const now = file && (await unlessRefused(this.files.lstat(path), 'ENOENT'));
          if (isType(now, 'file') && String([now!.mode, now!.owner]) !== String([file!.mode, file!.owner])) {
            await this.inheritOwnership(staged, now);
            await this.setAttributes(staged, change.attributes);
          }
          this.context.deadline?.throwIfAborted();
          await this.files.rename(staged, path);
        });
      });
    } catch (error) {
      const notReplaceable = error instanceof HostError && (error.code === 'EACCES' || backedUp);
      if (!change.unsafeWrites || !file || !notReplaceable) throw error;
      await commit(async () => {
        const source = await this.sourceOf(change.content, path);
        this.context.deadline?.throwIfAborted();
        await this.files.writeOpen(path, await this.files.open(path, Open.write | Open.truncate), source);
        await this.setAttributes(path, change.attributes);
      });
    }
  }

  /** Gives a name beside `path` in a private directory, on which to prepare its new version. */
  private async staging(path: string, prepare: (staged: string) => Promise<unknown>): Promise<void> {
    const directory = `${posix.dirname(path)}/.tsible-${randomToken().slice(0, 12)}`.replace(/^\/\//, '/');
    const staged = `${directory}/${posix.basename(path)}`;
    try {
      // On Windows a mode would take the place of the ACL that the file should inherit.
      await this.files.makeDirectory(directory, this.isWindows ? undefined : 0o700);
      await prepare(staged);
    } catch (error) {
      if (!(error instanceof HostError) || !error.path.startsWith(directory)) throw error;
      throw new HostError(
        error.code,
        path,
        error.message.replace(error.path, () => path),
      );
    } finally {
      await Promise.allSettled([this.files.unlink(staged), this.files.removeDirectory(directory)]);
    }
  }

  private async create(path: string, source: Source, model?: Stats): Promise<void> {
    await this.files.writeOpen(path, await this.files.open(path, Open.write | Open.create | Open.exclusive), source);
    await this.inheritOwnership(path, model);
  }

  private async inheritOwnership(path: string, model?: Stats): Promise<void> {
    if (!model || this.isWindows) return;
    const { owner, mode = 0 } = model;
    // Only root may give a file away. Others may still keep its group.
    if (
      owner &&
      !(await unlessRefused(
        this.files.setStats(path, { owner }).then(() => true),
        'EACCES',
      ))
    ) {
      await unlessRefused(this.files.setStats(path, { owner: [this.login.identity.uid, owner[1]] }));
    }
    await this.files.setStats(path, { mode: mode & 0o7777 });
  }

  private async sourceOf(content: Content, path: string, deadline?: AbortSignal): Promise<Source> {
    if (Buffer.isBuffer(content)) return [content];
    if ('copyOf' in content) return this.reader.read(this.onServer(content.copyOf));
    const { context } = this;
    async function* checked(
      chunks: AsyncIterable<Buffer>,
      { size, checksum }: { size: number; checksum: string },
    ): AsyncGenerator<Buffer> {
      const hash = newHash('sha1');
      let bytes = 0;
      for await (const chunk of chunks) {
        deadline?.throwIfAborted();
        hash.update(chunk);
        context.progress(path, (bytes += chunk.length), size);
        yield chunk;
      }
      if (hash.digest('hex') !== checksum) throw damagedContent(path);
    }
    return checked(await content.open(), content);
  }

  private async checkExpectation(path: string, expect: WriteChange['expect']): Promise<void> {
    if (expect === undefined) return;
    const stats = await unlessRefused(this.files.stat(path), 'ENOENT');
    const sums =
      expect !== 'absent' && isType(stats, 'file') && (await this.reader.checksumsOf(path, stats!.size ?? 0, ['sha1']));
    const holds = expect === 'absent' ? !stats : sums && sums.sha1 === expect.checksum;
    if (!holds) throw hostError('ESTALE', path);
  }

  private async backUp(path: string, old: Stats, backup: string): Promise<void> {
    if (await unlessRefused(this.files.lstat(backup))) throw hostError('EEXIST', backup);
    await this.staging(backup, async (staged) => {
      await this.create(staged, this.files.read(path, old.size ?? 0), old);
      await this.files.setStats(staged, { times: old.times });
      await this.files.rename(staged, backup);
    });
  }

  private async setAttributes(path: string, { mode, uid, gid, atime, mtime }: Attributes = {}): Promise<void> {
    if ((mode ?? uid ?? gid ?? atime ?? mtime) === undefined) return;
    const stats = await this.files.lstat(path);
    const { owner = [0, 0], times = [0, 0] } = stats;
    const isLink = isType(stats, 'link');
    if ((uid ?? gid) !== undefined)
      await this.files.setStats(path, { owner: [uid ?? owner[0], gid ?? owner[1]] }, isLink);
    if (mode !== undefined && !isLink) await this.files.setStats(path, { mode });
    if ((atime ?? mtime) === undefined) return;
    await this.files.setStats(
      path,
      { times: [seconds(atime ?? times[0], path), seconds(mtime ?? times[1], path)] },
      isLink,
    );
  }

  private async remove(path: string, stats: Stats, onlyEmpty = false): Promise<void> {
    this.context.deadline?.throwIfAborted();
    // What someone else removes meanwhile is no error.
    if (!isType(stats, 'directory')) return unlessRefused(this.files.unlink(path), 'ENOENT');
    const inside = await unlessRefused(this.files.readDirectory(path), 'ENOENT');
    if (!inside) return;
    if (onlyEmpty && inside.size > 0) throw hostError('ENOTEMPTY', path);
    for (const name of inside.keys()) {
      // A listing may describe what a link leads to, so each entry is looked at itself.
      const entry = await unlessRefused(this.files.lstat(`${path}/${name}`), 'ENOENT');
      if (entry) await this.remove(`${path}/${name}`, entry);
    }
    await unlessRefused(this.files.removeDirectory(path), 'ENOENT');
  }

  private async link(path: string, old: Stats | undefined, make: (staged: string) => Promise<unknown>): Promise<void> {
    if (isType(old, 'directory')) throw hostError('EISDIR', path);
    await this.staging(path, async (staged) => {
      await make(staged);
      this.context.deadline?.throwIfAborted();
      await this.files.rename(staged, path);
    });
  }
}

/** Backups, tree copies and undo pass on the mode and owner that a Windows server made up. Setting them would damage ACLs. */
function withoutOwnership(change: Change): Change {
  if (!('attributes' in change)) return change;
  return { ...change, attributes: { ...change.attributes, mode: undefined, uid: undefined, gid: undefined } };
}

function seconds(time: number | 'now', path: string): number {
  const whole = Math.floor(time === 'now' ? Date.now() / 1000 : time);
  if (whole < 0 || whole >= 2 ** 32)
    throw hostError('ENOTSUP', path, 'SFTP cannot set a time before 1970 or after 2105');
  return whole;
}
