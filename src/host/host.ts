import type { Readable } from 'node:stream';
import type { ErrorCode } from '../errors/codes';
import { TsibleError } from '../errors/error';

/**
 * One machine, as one user: all that a module may ask of it.
 *
 * Paths are data: nothing in them expands. Bytes that are not UTF-8 stand in them as in `python/surrogates`.
 * Requests take effect in the order they were made, and those made without waiting in between share one round trip.
 * A request fails with a `HostError`, or an `UnreachableError` when the connection is gone.
 */
export interface Host {
  /** Names the machine that is really reached (address and port, or the controller), whoever logs in. */
  readonly machine: string;
  /** Known from login, so it costs no round trip. */
  identity(): Promise<Identity>;
  /** A path that does not exist is an answer, not an error. */
  inspect(path: string, options?: InspectOptions): Promise<Inspection>;
  /** Everything below a directory, each directory before what it holds. */
  list(path: string, options?: ListOptions): Promise<Listing>;
  /** A file of any size, with back-pressure. It ends with an error, never short. */
  read(path: string): Promise<Readable>;
  /** Makes the changes in order and stops at the first that fails. Gives each path's new state, or none if removed. */
  apply(changes: readonly Change[]): Promise<(FileInfo | undefined)[]>;
  /** A user or group by name or id. */
  account(kind: 'user' | 'group', key: string | number): Promise<Account | undefined>;
  /** Runs for real, even in a dry run. */
  run(command: Command): Promise<CommandResult>;
}

export interface Identity {
  readonly platform: 'posix' | 'windows';
  readonly uid: number;
  readonly gid: number;
  readonly groups: readonly number[];
  readonly user: string;
  readonly home: string;
  /** What relative paths start from. */
  readonly cwd: string;
  readonly umask: number;
  readonly environment: ReadonlyMap<string, string>;
  readonly selinux: boolean;
}

export interface Account {
  readonly name: string;
  readonly id: number;
  /** These two are for users only. */
  readonly home?: string;
  readonly gid?: number;
}

export type FileType = 'file' | 'directory' | 'link' | 'block' | 'character' | 'fifo' | 'socket';

export interface FileInfo {
  readonly type: FileType;
  /** The twelve permission bits. */
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
  /** Absent when the id has no name. */
  readonly owner?: string;
  readonly group?: string;
  readonly size: number;
  /** Seconds since the epoch, with a fraction. */
  readonly atime: number;
  readonly mtime: number;
  readonly ctime: number;
  readonly inode: bigint;
  readonly device: bigint;
  readonly links: number;
  readonly blocks: number;
  readonly blockSize: number;
  readonly deviceType: number;
  /** What a symbolic link holds. */
  readonly linkTarget?: string;
  /** `user:role:type:level`, where SELinux is on. */
  readonly selinux?: string;
}

export type HashName = 'md5' | 'sha1' | 'sha224' | 'sha256' | 'sha384' | 'sha512';

/** Each of these is about the regular file that the path leads to, through any links. */
export interface InspectOptions {
  /** Fails past the `editedFile` limit. */
  readonly content?: boolean;
  /** Like `content`, but a larger file simply comes without it. */
  readonly contentUpTo?: number;
  readonly checksums?: readonly HashName[];
  /** Also `access`, `flags` and `mime`, for whatever the path leads to. */
  readonly access?: boolean;
  readonly flags?: boolean;
  readonly mime?: boolean;
}

export interface Inspection {
  /** The path itself, a link not followed. */
  readonly entry?: FileInfo;
  /** What it leads to. The same as `entry` unless that is a link; absent for a dangling one. */
  readonly target?: FileInfo;
  /** Absolute, with every link resolved as far as the path exists. */
  readonly realPath: string;
  /** The nearest directory above `realPath` that exists, so that missing parents are known without asking again. */
  readonly ancestor: { readonly path: string; readonly info: FileInfo; readonly writable: boolean };
  /** Why there is no entry, when it is not plain absence: `ENOTDIR`, `EACCES`, `ELOOP`, `ENAMETOOLONG`. */
  readonly obstacle?: string;
  /** Absent, like `checksums`, when the file cannot be read. */
  readonly content?: Buffer;
  readonly checksums?: Partial<Record<HashName, string>>;
  readonly access?: { readonly readable: boolean; readonly writable: boolean; readonly executable: boolean };
  /** As `lsattr -vd` gives them, without dashes. */
  readonly flags?: { readonly letters: string; readonly version?: string };
  readonly mime?: { readonly type: string; readonly charset: string };
}

export interface ListOptions {
  /** 1 is the directory's own entries. No limit by default. */
  readonly depth?: number;
  /** Also descend through links to directories. A link back to a directory above it is not entered. */
  readonly follow?: boolean;
  /** The SHA-1 of each regular file. */
  readonly checksums?: boolean;
}

export interface Listing {
  readonly entries: readonly ListedEntry[];
  /** Relative paths of directories that could not be opened. */
  readonly unreadable: readonly string[];
}

export interface ListedEntry {
  /** Relative to the listed directory. */
  readonly path: string;
  /** The entry itself, a link not followed. */
  readonly info: FileInfo;
  readonly checksum?: string;
}

export interface Attributes {
  readonly mode?: number;
  readonly uid?: number;
  readonly gid?: number;
  readonly atime?: number | 'now';
  readonly mtime?: number | 'now';
  /** An argument for `chattr`, such as `+i` or `=a`. */
  readonly flags?: string;
  /** A whole context. */
  readonly selinux?: string;
}

/** Content that is not held in memory. The host checks its size and SHA-1 before it replaces anything. */
export interface StreamedContent {
  readonly size: number;
  readonly checksum: string;
  /** Only for a dry run: its checksum is not known, and it is opened only if a later task reads it. */
  readonly isLazy?: boolean;
  open(): Promise<Readable>;
}

/** The content of another file on the same host. */
export interface HostContent {
  readonly copyOf: string;
  /** The task made that file only to copy it. */
  readonly isTemporary?: boolean;
}

export type Content = Buffer | StreamedContent | HostContent;

/**
 * Replaces `path` itself, atomically: to write through a link, name its `realPath`.
 * An existing file's owner, mode, ACLs, extended attributes and label are kept unless `attributes` says otherwise.
 */
export interface WriteChange {
  readonly kind: 'write';
  readonly path: string;
  readonly content: Content;
  /** The SHA-1 that the file must still have, checked under a lock. Otherwise the change fails with `ESTALE`. */
  readonly expect?: { readonly checksum: string } | 'absent';
  readonly attributes?: Attributes;
  /** Runs before the replacement, with each `%s` in `argv` standing for the new file. Failure is a `ValidationError`. */
  readonly validate?: { readonly argv: readonly string[]; readonly environment?: ReadonlyMap<string, string> };
  /** Where to keep a copy of the old file, with its mode, owner and times. */
  readonly backup?: string;
  /** Write in place where an atomic replacement is impossible. */
  readonly unsafeWrites?: boolean;
}

export type Change =
  | WriteChange
  /** One level. A directory that is already there is no error, and still gets the attributes. */
  | { readonly kind: 'mkdir'; readonly path: string; readonly attributes?: Attributes }
  /** A whole tree, unless `onlyEmpty`. Links are not followed, and an absent path is no error. */
  | { readonly kind: 'remove'; readonly path: string; readonly onlyEmpty?: boolean }
  /** Both kinds of link atomically replace anything but a directory. */
  | { readonly kind: 'symlink'; readonly path: string; readonly target: string }
  | { readonly kind: 'hardlink'; readonly path: string; readonly target: string }
  /** On the path itself: a link is not followed, and has no mode. The owner is set before the mode. */
  | { readonly kind: 'attributes'; readonly path: string; readonly attributes: Attributes };

export interface Command {
  /** The program is looked for in PATH. One that cannot be started is a `HostError` (`ENOENT`, `EACCES`). */
  readonly argv: readonly string[];
  readonly cwd?: string;
  /** Added to the user's own. Values never appear in a command line. */
  readonly environment?: ReadonlyMap<string, string>;
  /** Empty by default. */
  readonly stdin?: Buffer;
  /** Aborting stops the command and rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** It removes what the task left lying about, so it runs even when the task's time is up. */
  readonly cleansUp?: boolean;
  /** It only downloads, or looks at the network, so a rehearsal lets it use the host's. */
  readonly usesNetwork?: boolean;
  /** Is given what it prints while it runs, in pieces of any size. The result still holds all of it. */
  readonly onOutput?: (stream: OutputStream, bytes: Buffer) => void;
  /** A quicker way to the same result, which a host may take in place of `argv` and `stdin`. Whoever changes those drops it. */
  readonly warm?: WarmPython;
}

/** A Python that a server may keep, with `entry` already imported, and fork for each program. */
export interface WarmInterpreter {
  /** The program, which may be `auto` for the host's own, and its flags. */
  readonly interpreter: readonly string[];
  /** The module whose `main` is called with a private folder and all the files. */
  readonly entry: string;
  /** What importing `entry` takes. `dialect` tells which bytecode the interpreter reads. */
  sharedFiles(dialect: string): readonly PythonFile[];
}

export interface WarmPython extends WarmInterpreter {
  ownFiles(dialect: string): readonly PythonFile[];
  readonly stdin: Buffer;
}

export interface PythonFile {
  /** Its path below a folder on Python's path. */
  readonly name: string;
  readonly content: Buffer;
}

export type OutputStream = 'stdout' | 'stderr';

export interface CommandResult {
  /** The exit status. Death by a signal is its negated number where the host can tell, else 128 plus it. */
  readonly code: number;
  readonly stdout: Buffer;
  readonly stderr: Buffer;
}

/** A request that the host refused. `code` is an errno name; `ENOTSUP` means this kind of host cannot do it. */
export class HostError extends TsibleError {
  /** For `apply`: how many changes were made before this one failed. */
  applied = 0;

  constructor(
    errno: string,
    readonly path: string,
    message: string,
  ) {
    super(message, { code: errno as ErrorCode });
  }
}

export class ValidationError extends HostError {
  constructor(
    path: string,
    readonly result: CommandResult,
  ) {
    super('EINVAL', path, 'failed to validate');
  }
}
