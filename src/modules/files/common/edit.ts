// The one routine behind every edit: read, decide, back up, validate, write atomically, set attributes, and start
// again when something else got there first.
import { setTimeout as sleep } from 'node:timers/promises';
import { checksumOf } from '../../../host/checksums';
import { errnoText } from '../../../host/errno';
import { type Change, type FileInfo, HostError, type Inspection, ValidationError } from '../../../host/host';
import { bytesToText } from '../../../python/surrogates';
import { KeyedLock } from '../../../transport/keyed-lock';
import type { NotedEdit } from '../../context';
import { type ModuleContext, ModuleFailure } from '../../module';
import {
  type AttributePlan,
  type Subject,
  type WantedAttributes,
  attributeChanges,
  planAttributes,
  planNewFile,
  subjectOf,
  wantedAttributes,
} from './attributes';
import { NewDirectories, noAttributes } from './directories';
import type { WriteArgs } from './options';
import { ownershipToCopy, planBackup, withBindMountHint, writeChanges } from './write';

const MOST_ATTEMPTS = 100;
const LONGEST_PAUSE_MILLISECONDS = 200;

export interface Decision {
  /** The file's new content. Absent, or equal to the old, to leave it as it is. */
  readonly content?: Buffer;
  /** Leaves the mode and owner alone as well. */
  readonly skipAttributes?: boolean;
}

export interface FileEdit<Decided extends Decision> {
  /** Links are followed. Missing parents are made when `decide` gives content for a missing file. */
  readonly path: string;
  readonly args: WriteArgs;
  /** Gets `undefined` for a missing file. It must be pure: after a lost race it is asked again. */
  decide(content: Buffer | undefined): Decided;
  /** When `path` is a link, the owner goes to the link and the file keeps its attributes, as in the text modules. */
  readonly attributesOnLink?: boolean;
  /** When `path` is a link, it is read through and then replaced by a file like the one that it led to. */
  readonly replacesLink?: boolean;
  /** The changes to make before new content is written, given those that make the missing parents. It may throw. */
  prepare?(found: Inspection, parents: readonly Change[]): readonly Change[] | Promise<readonly Change[]>;
  /** The marker of the block that this edit manages. */
  readonly marker?: string;
}

export interface Edited<Decided extends Decision> {
  readonly decision: Decided;
  /** Absent when there was no file. */
  readonly before?: Buffer;
  readonly contentChanged: boolean;
  /** Absent when attributes were not looked at. */
  readonly attributes?: AttributePlan;
  /** Content or attributes. */
  readonly changed: boolean;
  readonly backupFile?: string;
  /** The file afterwards. */
  readonly info?: FileInfo;
}

/** Many hosts that share one file take turns at it, instead of racing again. */
const retries = new KeyedLock();

export async function editFile<Decided extends Decision>(
  context: ModuleContext,
  edit: FileEdit<Decided>,
): Promise<Edited<Decided>> {
  const first = await attemptEdit(context, edit);
  return first ?? retries.hold(`${context.host.machine}\0${edit.path}`, () => retryEdit(context, edit));
}

async function retryEdit<Decided extends Decision>(
  context: ModuleContext,
  edit: FileEdit<Decided>,
): Promise<Edited<Decided>> {
  for (let attempt = 1; attempt < MOST_ATTEMPTS; attempt++) {
    const edited = await attemptEdit(context, edit);
    if (edited) return edited;
    await sleep(Math.random() * Math.min(attempt ** 2, LONGEST_PAUSE_MILLISECONDS));
  }
  throw new ModuleFailure(`${edit.path} was changed by something else during each of ${MOST_ATTEMPTS} attempts`);
}

/** Nothing when the file changed between the read and the write. */
async function attemptEdit<Decided extends Decision>(
  context: ModuleContext,
  edit: FileEdit<Decided>,
): Promise<Edited<Decided> | undefined> {
  const { path, args } = edit;
  const [found, wanted] = await Promise.all([
    context.host.inspect(path, { content: true, flags: args.attributes !== undefined }),
    wantedAttributes(context, args, path),
  ]);
  const before = editableContent(path, found);
  const decision = edit.decide(before);
  const { content } = decision;
  const link = edit.attributesOnLink && before && found.entry?.type === 'link' ? found.entry : undefined;
  if (link && wanted.mode) context.warn(`${path} is a symbolic link, so mode is not applied. Name the file itself.`);
  const replacesLink = edit.replacesLink && found.entry?.type === 'link';
  const subject = subjectOf(path, found, !link);
  if (!content || before?.equals(content)) {
    if (before) noteEdit(context, edit, { path: found.realPath, after: before, changed: false });
    const settled = decision.skipAttributes ? {} : await settleAttributes(context, subject, wanted);
    return { decision, before, contentChanged: false, changed: false, info: found.target, ...settled };
  }
  if (found.obstacle) throw new ModuleFailure(`Could not create ${path}: ${errnoText(found.obstacle)}`);
  if (!before && path.endsWith('/')) throw new ModuleFailure(`Could not create ${path}: ${errnoText('EISDIR')}`);
  // Ansible's check mode looks no further at a file that does not exist.
  if (!before && context.checkMode === 'isolated') return { decision, contentChanged: true, changed: true };

  const parents: Change[] = [];
  const parent = new NewDirectories(noAttributes(wanted.identity), parents).above(found);
  const changes = [...((await edit.prepare?.(found, parents)) ?? parents)];
  const plan = subject.info ? planAttributes(wanted, subject.info, subject.letters) : planNewFile(wanted, parent);
  const inherited = replacesLink && found.target ? ownershipToCopy(found.target, wanted.identity) : {};
  const backup = planBackup(context, args, { path, found, identity: wanted.identity });
  changes.push(
    ...writeChanges(context, args, {
      path: replacesLink ? path : found.realPath,
      content,
      attributes: link ? {} : { ...inherited, ...plan.attributes },
      expect: before ? { checksum: checksumOf(before) } : 'absent',
      backup: backup && { ...backup, behindLink: replacesLink },
    }),
    ...attributeChanges(path, link ? plan.attributes : {}),
  );
  let info: FileInfo | undefined;
  try {
    info = (await context.host.apply(changes)).at(-1);
  } catch (error) {
    if (error instanceof HostError && error.code === 'ESTALE') return undefined;
    if (!(error instanceof ValidationError)) throw withBindMountHint(error);
    throw new ModuleFailure(
      `failed to validate: rc:${error.result.code} error:${bytesToText(error.result.stderr)}`,
    ).withCode('validation-failed');
  }
  noteEdit(context, edit, { path: found.realPath, after: content, changed: true });
  if (wanted.problem) throw wanted.problem;
  return { decision, before, contentChanged: true, attributes: plan, changed: true, backupFile: backup?.path, info };
}

function editableContent(path: string, { target, content, obstacle }: Inspection): Buffer | undefined {
  if (obstacle === 'EACCES') {
    throw new ModuleFailure(`Could not read ${path}: ${errnoText(obstacle)}`, {}, 'The task may need become.');
  }
  if (!target) return undefined;
  if (target.type === 'directory') throw new ModuleFailure(`Path ${path} is a directory !`, { rc: 256 });
  if (target.type !== 'file') throw new ModuleFailure(`Path ${path} is not a regular file`);
  if (!content) throw new ModuleFailure(`Could not read ${path}: Permission denied`, {}, 'The task may need become.');
  return content;
}

async function settleAttributes(
  context: ModuleContext,
  subject: Subject,
  wanted: WantedAttributes,
): Promise<Partial<Pick<Edited<Decision>, 'attributes' | 'changed' | 'info'>>> {
  if (!subject.info) return {};
  if (wanted.problem) throw wanted.problem;
  const plan = planAttributes(wanted, subject.info, subject.letters);
  const changes = attributeChanges(subject.path, plan.attributes);
  const [info = subject.info] = changes.length > 0 ? await context.host.apply(changes) : [];
  return { attributes: plan, changed: plan.changed, info };
}

function noteEdit(context: ModuleContext, edit: FileEdit<Decision>, outcome: Omit<NotedEdit, 'again'>): void {
  context.control.edited({
    ...outcome,
    marker: edit.marker,
    again: (content) => edit.decide(content).content ?? content,
  });
}
