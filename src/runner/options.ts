import type { Notice } from '../journal/format';
import type { Journal } from '../journal/journal';
import type { ModuleDeclaration } from '../modules/module';
import type { Play, Task } from '../playbook/model';
import type { Slice } from '../project/slice';
import type { Dict } from '../python/values';
import type { Listener, Status, TaskInfo } from './events';
import type { RehearsalOptions } from './rehearsal';

export type Ask = (question: string, options: { readonly secret: boolean }) => Promise<string>;

export interface TracedTask {
  readonly info: TaskInfo;
  readonly host: string;
  readonly module?: ModuleDeclaration;
  /** One for each item of a loop. */
  readonly parts: readonly TracedPart[];
}

export interface TracedPart {
  readonly status: Status;
  readonly result: Dict;
  readonly args?: Dict;
  readonly item?: string;
  readonly noLog: boolean;
  /** `no_log` or `diff: false`. */
  readonly hidesContent: boolean;
}

export interface RunOptions {
  readonly listener: Listener;
  /** `isolated` is Ansible's check mode, in which no task sees what an earlier one would have changed. */
  readonly check: 'off' | 'predict' | 'isolated';
  /** Makes a dry run a rehearsal. `check` must be `predict`. */
  readonly rehearse?: RehearsalOptions;
  /** Exit with 10 when anything changed or would change. */
  readonly failOnChange?: boolean;
  /** Emit an `output` event for each line that a task's command prints. */
  readonly stream?: boolean;
  /** Emit `last-line` events, for the live line. */
  readonly showsLastLines?: boolean;
  readonly startAtTask?: string;
  /** Asks before each task. */
  readonly step?: Ask;
  readonly slice?: Slice;
  readonly connectionPassword?: string;
  readonly becomePassword?: string;
  readonly journal?: Journal;
  /** Runs no task of a play, only the handlers that these notices call for, on the hosts that they name. */
  readonly onlyHandlers?: (play: Play) => readonly Pick<Notice, 'host' | 'names'>[];
  /** Is shown every outcome, with nothing hidden. */
  readonly trace?: { note(task: TracedTask): void };
  /** Is shown the task behind each `TaskInfo`, before any event holds it. */
  readonly noteTask?: (info: TaskInfo, task: Task) => void;
  /** Absent when there is no terminal. */
  readonly ask?: Ask;
  /** Stops the run: writes in flight finish, commands are ended, and the recap follows. */
  readonly signal?: AbortSignal;
}
