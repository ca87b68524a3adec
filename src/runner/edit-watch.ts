// Notices edits that each settle alone, but not together.
import { type Place, TsibleError, formatPlace } from '../errors/error';
import type { NotedEdit } from '../modules/context';
import type { TaskInfo } from './events';

/** A larger file is not worth keeping in memory for a warning. */
const LARGEST_WATCHED_BYTES = 256 * 1024;
/** Past this, no more files are taken on, so that a fleet's memory stays bounded. */
const MOST_WATCHED_BYTES = 32 * 1024 * 1024;
const BYTES_PER_STEP = 4096;

interface Step extends Pick<NotedEdit, 'again' | 'marker'> {
  readonly task: TaskInfo;
}

interface History {
  readonly steps: Step[];
  content: Buffer;
  changed: boolean;
}

export class EditWatch {
  private readonly files = new Map<string, History>();
  private watchedBytes = 0;
  private readonly warned = new Set<string>();

  constructor(private readonly warn: (message: string, place: Place) => void) {}

  note(machine: string, host: string, task: TaskInfo, { path, after, again, marker, changed }: NotedEdit): void {
    const key = `${machine}\0${host}\0${path}`;
    if (after.length > LARGEST_WATCHED_BYTES) return void this.files.delete(key);
    if (this.watchedBytes > MOST_WATCHED_BYTES && !this.files.has(key)) return;
    this.watchedBytes += after.length + BYTES_PER_STEP;
    const history = this.files.get(key) ?? { steps: [], content: after, changed };
    const sameMarker =
      marker !== undefined && history.steps.some((step) => step.task.id === task.id && step.marker === marker);
    if (sameMarker && changed) {
      const reason = 'its items write different blocks under one marker, so each replaces the one before';
      this.warnOnce(task, `This loop is not idempotent: ${reason}. Put the item into the marker.`);
    }
    history.steps.push({ task, again, marker });
    history.content = after;
    history.changed ||= changed;
    this.files.set(key, history);
  }

  /** Replays each changed file's edits on what they left, as the next run will. */
  finish(): void {
    for (const history of this.files.values()) {
      if (!history.changed || history.steps.length < 2) continue;
      const fighters = stepsThatUndoEachOther(history);
      const [first, last] = [fighters[0]?.task, fighters.at(-1)?.task];
      if (!first || !last) continue;
      const other = first.id === last.id ? 'an earlier item of its loop' : `the task at ${formatPlace(first.place)}`;
      this.warnOnce(last, `This task is not idempotent: it and ${other} undo each other on every run.`);
    }
    this.files.clear();
  }

  private warnOnce({ place }: TaskInfo, message: string): void {
    if (this.warned.has(formatPlace(place))) return;
    this.warned.add(formatPlace(place));
    this.warn(message, place);
  }
}

/** The steps that would change the file again, if between them they bring back content that it already had. */
function stepsThatUndoEachOther({ steps, content }: History): Step[] {
  // An edit that never settles has a warning of its own, and would keep the content from ever coming back.
  const settling = steps.filter((step) => settles(step, content));
  const changing: Step[] = [];
  let start = content;
  // A line that is removed and added again may first move to the end of the file, so a second pass can be needed.
  for (let pass = 0; pass < 2; pass++) {
    changing.length = 0;
    let current = start;
    for (const step of settling) {
      const next = replay(step, current);
      if (!next.equals(current)) changing.push(step);
      current = next;
    }
    if (current.equals(start)) return changing;
    start = current;
  }
  return [];
}

function settles(step: Step, content: Buffer): boolean {
  const once = replay(step, content);
  return once.equals(content) || replay(step, once).equals(once);
}

function replay(step: Step, content: Buffer): Buffer {
  try {
    return step.again(content);
  } catch (error) {
    if (error instanceof TsibleError) return content;
    throw error;
  }
}
