// All that a run says. Reporters and the library's callers listen; the runner itself prints nothing.
// What `no_log` hides is already gone from every event.
import type { ErrorCode } from '../errors/codes';
import type { Place } from '../errors/error';
import type { OutputStream } from '../host/host';
import type { ChangedFile } from '../host/rehearsal/changes';
import type { Dict } from '../python/values';

export interface TaskInfo {
  /** The same for every host that runs the task. */
  readonly id: number;
  /** Rendered, with the role's name in front. */
  readonly name: string;
  readonly action: string;
  readonly isHandler: boolean;
  readonly place: Place;
}

export type Status = 'ok' | 'changed' | 'skipped' | 'failed' | 'unreachable';

export interface HostResult {
  readonly task: TaskInfo;
  readonly host: string;
  /** The host that a delegated task ran on, with its address in brackets if that differs. */
  readonly delegate?: string;
  readonly status: Status;
  readonly result: Dict;
  /** The part of the result that the task exists to print, as for `debug`. */
  readonly shown?: Dict;
  /** In Ansible's form. Empty unless diffs were asked for and something changed. */
  readonly diffs: readonly Dict[];
  /** For a failure: its kind, where it comes from, and a better explanation than `msg`. */
  readonly code?: ErrorCode;
  readonly place?: Place;
  readonly hint?: string;
  /** Skipped, since a dry run cannot tell whether it would pass. */
  readonly unknown?: boolean;
  /** The module was not one of tsible's own. */
  readonly bridged?: boolean;
}

/** One line that a task's command has printed, without its line ending. */
export interface OutputLine {
  readonly task: TaskInfo;
  readonly host: string;
  readonly stream: OutputStream;
  readonly line: string;
}

export interface HostStats {
  ok: number;
  changed: number;
  unreachable: number;
  failed: number;
  skipped: number;
  rescued: number;
  ignored: number;
}

/** A task that a dry run could not foresee. */
export interface Uncertainty {
  readonly task: TaskInfo;
  readonly reason: string;
  readonly cause: 'unknown' | 'left-out' | 'unseen' | 'assumed' | 'unchecked' | 'not-rehearsed';
  readonly hosts: readonly string[];
}

export type RehearsedFile = ChangedFile;

/** What a rehearsal changed in the view of one machine. */
export interface Rehearsed {
  readonly hosts: readonly string[];
  readonly files: readonly RehearsedFile[];
  /** Why the view could not be read. */
  readonly error?: string;
}

export interface Recap {
  readonly stats: ReadonlyMap<string, HostStats>;
  /** From `set_stats`, by host; `_run` is for the whole run. */
  readonly customStats: ReadonlyMap<string, Dict>;
  readonly uncertain: readonly Uncertainty[];
  /** Present at the end of a rehearsal. */
  readonly rehearsal?: readonly Rehearsed[];
  readonly exitCode: number;
}

export type RunEvent =
  | {
      readonly type: 'play-start';
      readonly place: Place;
      readonly name: string;
      readonly hosts: readonly string[];
      readonly lockstep: boolean;
    }
  | { readonly type: 'no-hosts-matched' }
  | { readonly type: 'no-hosts-left' }
  | { readonly type: 'task-start'; readonly task: TaskInfo; readonly hosts: readonly string[] }
  | { readonly type: 'host-start'; readonly task: TaskInfo; readonly host: string }
  | ({ readonly type: 'item-result'; readonly item: string } & HostResult)
  | ({
      readonly type: 'host-result';
      /** The failure is passed over because of `ignore_errors` or `ignore_unreachable`. */
      readonly ignored: boolean;
      /** Its items, or the `included` event, have already said all there is to say. */
      readonly summary: boolean;
    } & HostResult)
  | ({ readonly type: 'output' } & OutputLine)
  /** The latest text from a running command, even if its line has not ended. */
  | ({ readonly type: 'last-line' } & OutputLine)
  | { readonly type: 'retry'; readonly task: TaskInfo; readonly host: string; readonly retriesLeft: number }
  | { readonly type: 'included'; readonly file: string; readonly hosts: readonly string[]; readonly item?: string }
  | { readonly type: 'message'; readonly text: string }
  | {
      readonly type: 'transfer';
      readonly host: string;
      readonly path: string;
      readonly bytes: number;
      readonly total: number;
    }
  | { readonly type: 'warning'; readonly message: string; readonly place?: Place }
  /** The counts so far, between two playbooks of one run. */
  | ({ readonly type: 'playbook-end' } & Recap)
  | ({ readonly type: 'recap' } & Recap);

export type Listener = (event: RunEvent) => void;
