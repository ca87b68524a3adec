import type { ErrorCode } from '../../errors/codes';
import type { Place, TsibleError } from '../../errors/error';
import { failureResult } from '../../modules/invoke';
import type { Step, Task } from '../../playbook/model';
import { isTruthy } from '../../python/compare';
import { ZeroDivisionError } from '../../python/errors';
import { PatternError } from '../../python/re/tree';
import { type Dict, type Value, dictOf } from '../../python/values';
import type { Status, TaskInfo } from '../events';
import type { PlayRun } from '../play/play-run';
import type { UnknownReads } from '../unknown-values';

/** The steps that come after a task if all goes well: those of a list from `next` on, then those around it. */
export interface Following {
  readonly steps: readonly Step[];
  readonly next: number;
  readonly outer?: Following;
}

/** One task for one host. */
export interface Assignment {
  readonly play: PlayRun;
  readonly task: Task;
  readonly info: TaskInfo;
  readonly host: string;
  readonly following?: Following;
  /** Present in a dry run. */
  readonly unknownReads?: UnknownReads;
}

/** A change to variables or inventory, made once the task has succeeded. */
export type Effect =
  | { readonly kind: 'facts' | 'assigned' | 'included'; readonly variables: Dict; readonly owner?: string }
  | { readonly kind: 'run'; readonly apply: () => void };

/** What came of a task, or of one item of its loop. */
export type Outcome = Skipped | Faulty | Included | Ran | Looped;

/** What to make of a failure. It is known even when the rest of the task cannot be rendered. */
export interface FailurePolicy {
  readonly noLog: boolean;
  readonly ignoreErrors?: boolean;
  readonly ignoreUnreachable?: boolean;
}

/** Why a result is failed or unreachable: what its keys have no room for. */
export interface Failure {
  readonly code: ErrorCode;
  readonly place?: Place;
  readonly hint?: string;
}

interface Common {
  readonly result: Dict;
  readonly policy: FailurePolicy;
  readonly failure?: Failure;
  /** The delegate as results name it. */
  readonly delegate?: string;
  /** Present for an item of a loop. */
  readonly item?: { readonly label: string; readonly variables: Dict };
}

/** What a task that succeeded leaves to be done. */
interface Consequences {
  readonly notify: readonly string[];
  readonly effects: readonly Effect[];
}

/** Its condition did not hold, or its loop was empty. */
export interface Skipped extends Common {
  readonly kind: 'skipped';
  /** It failed in a dry run, but only for want of something that the real run would have. */
  readonly isUnknown?: boolean;
}

/** It failed outside its module: its condition, arguments or keywords could not be rendered. */
export interface Faulty extends Common {
  readonly kind: 'faulty';
  /** Later items of its loop do not run. */
  readonly endsLoop: boolean;
}

/** It is an `include_tasks` or an `include_role`, whose file is yet to be read. */
export interface Included extends Common {
  readonly kind: 'included';
  readonly args: Dict;
}

/** Its module was called. */
export interface Ran extends Common, Consequences {
  readonly kind: 'ran';
  readonly args: Dict;
  /** Which keys of the result to print without `-v`. */
  readonly shows?: (key: Value) => boolean;
  readonly wantsDiff: boolean;
  readonly bridged?: boolean;
}

export interface Looped extends Common, Consequences {
  readonly kind: 'looped';
  readonly items: readonly Outcome[];
}

/** What one attempt at a module gave, before and after the verdict on it. */
export interface Performed {
  readonly result: Dict;
  readonly failure?: Failure;
  readonly effects: readonly Effect[];
  readonly shows?: (key: Value) => boolean;
  readonly bridged?: boolean;
  /** Trying again would not help. */
  readonly isFinal?: boolean;
}

export function consequencesOf(outcome: Outcome): Consequences {
  return outcome.kind === 'ran' || outcome.kind === 'looped' ? outcome : { notify: [], effects: [] };
}

export function endsLoop(outcome: Outcome | undefined): boolean {
  return outcome?.kind === 'faulty' && outcome.endsLoop;
}

export function holds(result: Dict, key: string): boolean {
  return isTruthy(result.get(key) ?? false);
}

export function statusOf(result: Dict): Status {
  if (holds(result, 'unreachable')) return 'unreachable';
  if (holds(result, 'failed')) return 'failed';
  if (holds(result, 'skipped')) return 'skipped';
  return holds(result, 'changed') ? 'changed' : 'ok';
}

export function unreachableResult(error: TsibleError): Dict {
  return dictOf({ changed: false, msg: error.message, unreachable: true });
}

export function faultyOutcome(error: TsibleError, policy: FailurePolicy): Faulty {
  // Ansible lets these two kinds of fault fail just their own item.
  const isContained = error.cause instanceof PatternError || error.cause instanceof ZeroDivisionError;
  return { kind: 'faulty', result: failureResult(error), policy, failure: error, endsLoop: !isContained };
}

export function assignmentName({ info, host }: Assignment): string {
  return `${info.id} ${host}`;
}
