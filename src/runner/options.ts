import type { Journal } from '../journal/journal';
import type { Slice } from '../project/slice';
import type { Listener } from './events';

export type Ask = (question: string, options: { readonly secret: boolean }) => Promise<string>;

export interface RunOptions {
  readonly listener: Listener;
  /** `isolated` is Ansible's check mode, in which no task sees what an earlier one would have changed. */
  readonly check: 'off' | 'predict' | 'isolated';
  /** Exit with 10 when anything changed or would change. */
  readonly failOnChange?: boolean;
  readonly startAtTask?: string;
  /** Asks before each task. */
  readonly step?: Ask;
  readonly slice?: Slice;
  readonly connectionPassword?: string;
  readonly becomePassword?: string;
  readonly journal?: Journal;
  /** Absent when there is no terminal. */
  readonly ask?: Ask;
  /** Stops the run: writes in flight finish, commands are ended, and the recap follows. */
  readonly signal?: AbortSignal;
}
