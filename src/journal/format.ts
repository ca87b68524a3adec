// The journal on disk: one JSON record a line, only ever appended. A last line that was cut short is ignored.
import type { FileInfo, FileType } from '../host/host';

export const FORMAT = 'tsible-journal';
export const VERSION = 2;
export const READABLE_VERSIONS: readonly unknown[] = [1, VERSION];

/** Who made a change. It holds no credential. */
export interface Origin {
  /** Absent for the controller. */
  readonly hostName?: string;
  /** How the host was reached, since a play's keywords can say so as well as the inventory. */
  readonly login?: { readonly connection: string; readonly user?: string; readonly port?: number };
  /** For the `group_vars` and `host_vars` beside the playbook. */
  readonly playbookFolder?: string;
  readonly becomeUser?: string;
  readonly becomeMethod?: string;
  readonly task: string;
  /** Names the task and the inventory host that it ran for. A notice has the same one as the changes that led to it. */
  readonly assignment?: string;
  /** The task has `no_log` or `diff: false`, so `undo --diff` must not show its files. */
  readonly hidesContent?: boolean;
  /** The task's module only looks, so its programs change nothing. It is not stored. */
  readonly onlyLooks?: boolean;
}

/** What is at a path. `null` is nothing. */
export type State = Entry | null;

export interface Entry {
  readonly type: FileType;
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
  readonly size: number;
  readonly atime: number;
  readonly mtime: number;
  /** `DEVICE:INODE`, which tells hard links apart from copies. */
  readonly inode: string;
  readonly links: number;
  readonly linkTarget?: string;
  readonly selinux?: string;
  /** Only when a change is about flags. */
  readonly flags?: string;
  /** The SHA-1 of a file that a change replaces or removes. */
  readonly checksum?: string;
  /** The number that the saved content's chunks carry. */
  readonly blob?: number;
}

/** What a change means to leave. Absent when it only sets attributes. */
export type Intent = Pick<Entry, 'type' | 'linkTarget' | 'checksum'> | null;

/** What was found at a path is not what it held when the run began, or may not be. */
export type Doubt = 'differs' | 'unknown';

/** A file that may be older than the run, and that a change copies or links to. */
export interface Source {
  readonly path: string;
  readonly checksum: string;
}

export interface HeaderRecord {
  readonly format: typeof FORMAT;
  readonly version: number;
  readonly started: string;
}

/** A piece of a file's old content, in base64. */
export interface ChunkRecord {
  readonly record: 'chunk';
  readonly blob: number;
  readonly data: string;
}

/** On disk before the change is made. */
export interface ChangeRecord {
  readonly record: 'change';
  readonly id: number;
  readonly origin: Origin;
  readonly machine: string;
  /** The same for two addresses of one machine. */
  readonly system?: string;
  /** Absolute, with no link in it but the last part. */
  readonly path: string;
  /** What was found. Version 1 has `null` wherever the run had already replaced the path or a folder above it. */
  readonly before: State;
  /** Only on the first change of a path. */
  readonly doubt?: Doubt;
  readonly source?: Source;
  readonly intent?: Intent;
  readonly setsTimes?: boolean;
}

export interface DoneRecord {
  readonly record: 'done';
  readonly id: number;
  readonly after: State;
  /** What a program left, which was not known ahead. */
  readonly intent?: Intent;
}

/** The change is known not to have been made. One with neither this nor `done` may or may not have been. */
export interface AbandonedRecord {
  readonly record: 'abandoned';
  readonly id: number;
}

export interface CannotUndoRecord {
  readonly record: 'cannot-undo';
  readonly origin: Origin;
  readonly what: string;
}

/** What a task that changed something told handlers. */
export interface Notice {
  readonly assignment: string;
  readonly host: string;
  readonly names: readonly string[];
  /** The file that the run was given, and the place of the play, which may be in a file that it imports. */
  readonly playbook: string;
  readonly play: string;
}

export interface NoticeRecord extends Notice {
  readonly record: 'notice';
}

export type JournalRecord = NoticeRecord | ChunkRecord | ChangeRecord | DoneRecord | AbandonedRecord | CannotUndoRecord;

export function inodeOf({ device, inode }: FileInfo): string {
  return `${device}:${inode}`;
}

export function stateOf(info: FileInfo | undefined): State {
  if (!info) return null;
  const { type, mode, uid, gid, size, atime, mtime, links, linkTarget, selinux } = info;
  return {
    type,
    mode,
    uid,
    gid,
    size,
    atime,
    mtime,
    inode: inodeOf(info),
    links,
    linkTarget,
    selinux,
  };
}
