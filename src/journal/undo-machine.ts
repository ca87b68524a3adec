// Undoes a run on one machine. Each path goes straight back to what it was before the run, so a second undo finds
// nothing to do.
import { posix } from 'node:path';
import { TsibleError, UnreachableError } from '../errors/error';
import { type Change, type Host, HostError } from '../host/host';
import { ancestorsOf } from '../host/memory/machine-memory';
import { isOlderDouble, lostSource, reasonToLeave, wasRewritten } from './caution';
import { type Entry, stateOf } from './format';
import { hasOriginalContent, type History, isAsLeft, sameOwnership } from './history';
import type { JournalContents } from './reader';
import {
  attributesToRestore,
  diffOf,
  findTwin,
  lookAt,
  type Present,
  recreate,
  type UndoDiff,
  withoutOwner,
} from './restore';

export interface UndoOutcome {
  /** Absent for the controller. */
  readonly hostName?: string;
  /** Absent for work that is not about one path. */
  readonly path?: string;
  readonly status: 'restored' | 'partly-undone' | 'unchanged' | 'conflict' | 'failed' | 'cannot-undo';
  readonly message: string;
  readonly diff?: readonly UndoDiff[];
}

type Verdict = Pick<UndoOutcome, 'status' | 'message'>;

export interface Target {
  readonly history: History;
  readonly host: Host;
}

interface Job extends Target {
  /** As it was found, before anything was undone. */
  found?: Present;
  /** As it is now. */
  current: Entry | null;
  /** Once set, nothing more is done to the path. */
  verdict?: Verdict;
  message?: string;
}

export interface MachineUndo {
  readonly journal: JournalContents;
  /** Each directory before what it holds. */
  readonly targets: readonly Target[];
  readonly leftByInode: ReadonlyMap<string, readonly Entry[]>;
  readonly force: boolean;
  readonly diff: boolean;
}

const RESTORABLE_TYPES = ['file', 'directory', 'link'];
const HOLDS_OTHER_FILES = 'holds files that the journal cannot account for, so it stays';
const OWNERS_RIGHTS = 0o700;

export async function undoMachine(undo: MachineUndo): Promise<UndoOutcome[]> {
  const jobs = undo.targets.map((target): Job => ({ ...target, current: null }));
  const deepestFirst = jobs.toReversed();
  /** For each old inode, a name that has its content again. */
  const names = new Map<string, string>();
  const byPath = new Map(jobs.map((job) => [job.history.path, job]));
  let lost: UnreachableError | undefined;
  const attempt = async (job: Job, step: (job: Job) => Promise<void>): Promise<void> => {
    if (job.verdict) return;
    try {
      if (lost) throw lost;
      await step(job).catch(async (error: unknown) => {
        if (!isDenial(error) || !(await openDirectoriesAbove(job, byPath))) throw error;
        await step(job);
      });
    } catch (error) {
      if (!(error instanceof TsibleError)) throw error;
      if (error instanceof UnreachableError) lost = error;
      job.verdict = verdictFor(error, step === restoreAttributes ? job.message : undefined);
    }
  };

  await Promise.all(jobs.map((job) => attempt(job, () => judge(undo, job, names).catch(unlessDenied))));
  // A path that is out of reach gets its turn once the directories above it have been judged.
  for (const job of jobs.filter(({ found }) => !found)) await attempt(job, () => judge(undo, job, names));
  if (!undo.force) {
    const undone = new Map(jobs.filter(goesAhead).map(({ history }) => [history.path, history]));
    await Promise.all(jobs.map((job) => attempt(job, () => keepLastCopy(job, undone))));
  }
  for (const job of deepestFirst) await attempt(job, clearAway);
  for (const job of jobs) await attempt(job, () => bringBack(undo.journal, job, byPath, names));
  // A directory's own mode and times come after all that happens inside it.
  for (const job of deepestFirst) await attempt(job, restoreAttributes);
  return Promise.all(jobs.map((job) => outcomeOf(undo, job)));
}

function goesAhead({ verdict }: Job): boolean {
  return !verdict || verdict.status === 'unchanged';
}

async function keepLastCopy(job: Job, undone: ReadonlyMap<string, History>): Promise<void> {
  if (!job.current || hasOriginalContent(job.history, job.current)) return;
  const source = await lostSource(job.host, job.history, undone);
  if (source === undefined) return;
  job.verdict = { status: 'conflict', message: `may be the last copy of what ${source} held, so it was left alone` };
}

function isDenial(error: unknown): boolean {
  return error instanceof HostError && error.code === 'EACCES';
}

function unlessDenied(error: unknown): void {
  if (!isDenial(error)) throw error;
}

/**
 * The run may have closed a directory to the user who had changed something in it. It gets its old owner back, and
 * stays open to that owner until its own attributes are restored. Says whether any directory was opened.
 */
async function openDirectoriesAbove({ history }: Job, jobs: ReadonlyMap<string, Job>): Promise<boolean> {
  let opened = false;
  for (const path of ancestorsOf(history.path).reverse()) {
    const above = jobs.get(path);
    if (above?.current?.type !== 'directory' || (above.verdict && above.verdict.status !== 'unchanged')) continue;
    const { current } = above;
    const { original, changes } = above.history;
    // A directory that the run made had its first owner, and may have been given to others since.
    const first = original?.type === 'directory' ? original : (changes.find(({ after }) => after)?.after ?? current);
    const open = { ...current, uid: first.uid, gid: first.gid, mode: first.mode | OWNERS_RIGHTS };
    if (sameOwnership(open, current)) continue;
    const attributes = { uid: open.uid, gid: open.gid, mode: open.mode };
    await above.host.apply([{ kind: 'attributes', path, attributes }]);
    above.current = open;
    above.verdict = undefined;
    opened = true;
  }
  return opened;
}

async function judge(undo: MachineUndo, job: Job, names: Map<string, string>): Promise<void> {
  const { history } = job;
  const { original } = history;
  job.found = await lookAt(job.host, history, undo.diff);
  const current = (job.current = job.found.state);
  const sameContent = hasOriginalContent(history, current);
  if (original && original.inode === current?.inode && sameContent) names.set(original.inode, history.path);
  const attributes = current && sameContent ? attributesToRestore(history, current) : {};
  const reason = undo.force ? undefined : reasonToLeave(history, current);
  const isRunsOwn = isAsLeft(history, current, undo.leftByInode) && (sameContent || !isOlderDouble(history, current));
  if (sameContent && Object.values(attributes).every((value) => value === undefined) && !lostItsTwins(job)) {
    job.verdict = {
      status: 'unchanged',
      message: history.doubt ? 'is as the run found it' : 'is as it was before the run',
    };
  } else if (!sameContent && original && !RESTORABLE_TYPES.includes(original.type)) {
    job.verdict = { status: 'cannot-undo', message: `was a ${original.type}, which cannot be made again` };
  } else if (!undo.force && !isRunsOwn) {
    job.verdict = { status: 'conflict', message: 'changed since the run, so it was left alone' };
  } else if (reason !== undefined) {
    job.verdict = { status: 'conflict', message: reason };
  } else if (!sameContent && original?.type === 'file' && original.blob === undefined) {
    job.verdict = { status: 'conflict', message: 'is gone since the run, which changed only its attributes' };
  }
}

/** The run wrote the same bytes into a new file, or linked it to one that the run then changed. */
function lostItsTwins({ history, current }: Job): boolean {
  const { original, changes } = history;
  if (original?.type !== 'file' || !current || original.inode === current.inode) return false;
  const isRunsOwn = changes.some(({ after }) => after?.inode === current.inode && after.mtime === current.mtime);
  return isRunsOwn && original.links !== current.links;
}

/** Removes what should not be there, and what cannot be replaced in one step. Never a directory's unknown content. */
async function clearAway(job: Job): Promise<void> {
  const { current, history } = job;
  const { path, original } = history;
  if (!current || original?.type === current.type) return;
  if (original && original.type !== 'directory' && current.type !== 'directory') return;
  await job.host.apply([{ kind: 'remove', path, onlyEmpty: true }]);
  job.current = null;
  job.message = 'removed';
}

async function bringBack(
  journal: JournalContents,
  job: Job,
  jobs: ReadonlyMap<string, Job>,
  names: Map<string, string>,
): Promise<void> {
  const { host, history, current } = job;
  const { path, original } = history;
  if (!original || (hasOriginalContent(history, current) && !lostItsTwins(job))) return;
  const blocked = ancestorsOf(path).some((above) => jobs.has(above) && jobs.get(above)!.current?.type !== 'directory');
  const parent = current || blocked ? undefined : await host.inspect(posix.dirname(path));
  if (blocked || (parent && (parent.target?.type !== 'directory' || parent.realPath !== posix.dirname(path)))) {
    job.verdict = { status: 'conflict', message: 'was left alone, since its directory is not as it was' };
    return;
  }

  const wasLinked = original.type === 'file' && original.links > 1;
  const twin = wasLinked ? (names.get(original.inode) ?? (await findTwin(host, path, original))) : undefined;
  const changes: Change[] = await recreate(journal, path, original, current, twin);
  if (current?.flags !== undefined && current.flags !== original.flags) {
    changes.unshift({ kind: 'attributes', path, attributes: { flags: `=${original.flags}` } });
  }
  const states = await host.apply(changes).catch((error: unknown) => {
    if (!(error instanceof HostError) || error.code !== 'EPERM') throw error;
    // A user who may not give a file away can still have its content back. The last step then reports the owner.
    return host.apply(changes.slice(error.applied).map(withoutOwner));
  });
  job.current = stateOf(states.at(-1));
  if (wasLinked) names.set(original.inode, path);
  job.message = current ? 'content restored' : 'made again';
}

async function restoreAttributes(job: Job): Promise<void> {
  const { history, current } = job;
  const { path, original } = history;
  if (!current || !original) return;
  const datesDirectory = original.type === 'directory' && job.message === 'made again';
  const attributes = { ...attributesToRestore(history, current), ...(datesDirectory && { mtime: original.mtime }) };
  if (Object.values(attributes).every((value) => value === undefined)) return;
  await job.host.apply([{ kind: 'attributes', path, attributes }]);
}

/** `done` says what was put back before the error. */
function verdictFor(error: TsibleError, done: string | undefined): Verdict {
  const code = error instanceof HostError ? error.code : undefined;
  if (code === 'ENOTEMPTY') return { status: 'conflict', message: HOLDS_OTHER_FILES };
  if (code === 'EBUSY') return { status: 'conflict', message: 'has something mounted on it, so it stays' };
  if (code === 'ESTALE')
    return { status: 'conflict', message: 'changed while it was being undone, so it was left alone' };
  return { status: 'failed', message: done ? `${done}, but not its owner or mode: ${error.message}` : error.message };
}

async function outcomeOf(undo: MachineUndo, job: Job): Promise<UndoOutcome> {
  const { history, found, verdict } = job;
  const place = { hostName: history.origin.hostName, path: history.path };
  if (!goesAhead(job)) return { ...place, ...verdict! };
  const diff = undo.diff && !verdict ? await diffOf(undo.journal, history, found!) : undefined;
  return { ...place, ...finalVerdict(undo, job), ...(diff && { diff }) };
}

/** A path is only called restored when it is known to be as it was when the run began. */
function finalVerdict(undo: MachineUndo, { history, found, verdict, message = 'attributes restored' }: Job): Verdict {
  if (history.interference === 'holds') return { status: 'conflict', message: HOLDS_OTHER_FILES };
  if (history.interference === 'keep') {
    return { status: 'conflict', message: 'holds what something else put there during the run, so it stays' };
  }
  if (verdict) return verdict;
  const { state } = found!;
  const left = (state && undo.leftByInode.get(state.inode)) ?? [];
  if (!history.doubt && !wasRewritten(history, state, left)) return { status: 'restored', message };
  const certainty = history.doubt === 'unknown' ? 'may have changed' : 'changed';
  return {
    status: 'partly-undone',
    message: `the run's own changes are taken back, but something else ${certainty} it too`,
  };
}
