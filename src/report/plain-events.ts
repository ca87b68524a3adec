// Events as plain data: the form that `--output json`, `--report` and the library promise to keep.
import type { Place } from '../errors/error';
import { type Json, toJs } from '../python/values';
import type { HostResult, HostStats, Recap, RehearsedFile, RunEvent, Status, TaskInfo } from '../runner/events';
import { diffText } from './diff';

export interface SourcePlace {
  file: string;
  line: number;
  column: number;
}

export interface PlainTask {
  id: number;
  name: string;
  action: string;
  handler: boolean;
  place: SourcePlace;
}

export interface PlainResult {
  task: PlainTask;
  host: string;
  delegate?: string;
  status: Status;
  /** With the status `skipped`: a dry run cannot tell whether the task would pass. */
  unknown?: boolean;
  /** The module's result, with Ansible's keys. */
  result: { [key: string]: Json };
  /** A unified diff, when one was asked for and something changed. */
  diff?: string;
  /** The kind of a failure. docs/reference/errors.md lists the codes. */
  code?: string;
  place?: SourcePlace;
  hint?: string;
}

export interface PlainRehearsedFile {
  path: string;
  change: 'added' | 'changed' | 'removed';
  type: string;
  /** What differs besides content. */
  details: string[];
  /** The kind of noise that it is, such as `logs` or `package nginx`. */
  folded?: string;
  /** Why it has no diff, although diffs were asked for. */
  withheld?: 'no_log' | 'private';
  diff?: string;
}

export interface PlainRecap {
  stats: { [host: string]: HostStats };
  uncertain: { task: PlainTask; reason: string; cause?: string; hosts: string[] }[];
  /** Present for a rehearsal: what changed in the view of each machine. */
  rehearsal?: { hosts: string[]; files: PlainRehearsedFile[]; error?: string }[];
  exitCode: number;
}

export type PlainEvent =
  | { type: 'play-start'; name: string; hosts: string[] }
  | { type: 'no-hosts-matched' }
  | { type: 'no-hosts-left' }
  | { type: 'task-start'; task: PlainTask; hosts: string[] }
  | ({ type: 'item-result'; item: string } & PlainResult)
  | ({ type: 'host-result'; ignored: boolean } & PlainResult)
  | { type: 'output'; task: PlainTask; host: string; stream: 'stdout' | 'stderr'; line: string }
  | { type: 'retry'; task: PlainTask; host: string; retriesLeft: number }
  | { type: 'included'; file: string; hosts: string[]; item?: string }
  | { type: 'message'; text: string }
  | { type: 'warning'; message: string; place?: SourcePlace }
  | ({ type: 'recap' } & PlainRecap);

/** Events that only drive the live display have no plain form. */
export function plainEvent(event: RunEvent): PlainEvent | undefined {
  switch (event.type) {
    case 'host-start':
    case 'last-line':
    case 'transfer':
    case 'playbook-end':
      return undefined;
    case 'play-start':
      return { type: event.type, name: event.name, hosts: [...event.hosts] };
    case 'task-start':
      return { type: event.type, task: plainTask(event.task), hosts: [...event.hosts] };
    case 'item-result':
      return { type: event.type, item: event.item, ...plainResult(event) };
    case 'host-result':
      return { type: event.type, ignored: event.ignored, ...plainResult(event) };
    case 'output':
    case 'retry':
      return { ...event, task: plainTask(event.task) };
    case 'included':
      return { ...event, hosts: [...event.hosts] };
    case 'warning':
      return { ...event, place: event.place && plainPlace(event.place) };
    case 'recap':
      return { type: event.type, ...plainRecap(event) };
    default:
      return event;
  }
}

export function plainPlace({ file, line, column }: Place): SourcePlace {
  return { file, line, column };
}

export function plainTask({ id, name, action, isHandler, place }: TaskInfo): PlainTask {
  return { id, name, action, handler: isHandler, place: plainPlace(place) };
}

export function plainResult({
  task,
  host,
  delegate,
  status,
  unknown,
  result,
  diffs,
  code,
  place,
  hint,
}: HostResult): PlainResult {
  return {
    task: plainTask(task),
    host,
    delegate,
    status,
    unknown,
    result: toJs(result) as PlainResult['result'],
    diff: diffText(diffs, 3) || undefined,
    code,
    place: place && plainPlace(place),
    hint,
  };
}

export function plainRecap({ stats, uncertain, rehearsal, exitCode }: Recap): PlainRecap {
  return {
    stats: Object.fromEntries(stats),
    uncertain: uncertain.map(({ task, reason, cause, hosts }) => ({
      task: plainTask(task),
      reason,
      cause,
      hosts: [...hosts],
    })),
    ...(rehearsal && {
      rehearsal: rehearsal.map(({ hosts, files, error }) => ({
        hosts: [...hosts],
        files: files.map(plainFile),
        error,
      })),
    }),
    exitCode,
  };
}

function plainFile({ details, diff, ...file }: RehearsedFile): PlainRehearsedFile {
  return { ...file, details: [...details], diff: diff && diffText([diff], 3) };
}

/** JSON leaves C1 controls and direction marks as they are, and a terminal would act on them. */
export function safeJson(value: unknown, indent?: number): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value, undefined, indent).replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, escape);
}
