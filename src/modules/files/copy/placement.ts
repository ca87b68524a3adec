// Decides what it takes for one path to hold one source's content.
import { LARGEST_DIFFED } from '../../../errors/limits';
import { errnoText } from '../../../host/errno';
import type { Change, FileInfo, InspectOptions, Inspection } from '../../../host/host';
import { bytesToText } from '../../../python/surrogates';
import type { Value } from '../../../python/values';
import { type Diff, type ModuleContext, ModuleFailure } from '../../module';
import {
  type AttributePlan,
  type WantedAttributes,
  attributeChanges,
  planAttributes,
  planNewFile,
  wantedAttributes,
} from '../common/attributes';
import type { NewDirectories } from '../common/directories';
import { parseMode } from '../common/mode';
import type { WriteArgs } from '../common/options';
import { planBackup, writeChanges } from '../common/write';
import type { Source } from './source';

/** Ansible's limit for showing a diff. */
const BINARY_PROBE_LENGTH = 8192;

export interface InstallArgs extends WriteArgs {
  /** `false` leaves an existing file alone. */
  readonly force?: boolean;
  /** Write through a link instead of replacing it. */
  readonly follow?: boolean;
  readonly directory_mode?: Value;
  /** The SHA-1 that the source must have. */
  readonly checksum?: string;
}

/** The attributes for files and for the directories made on the way. */
export interface Wanted {
  readonly file: WantedAttributes;
  readonly directory: WantedAttributes;
}

export interface Placement {
  readonly action: 'leave' | 'attributes' | 'write';
  /** Where the content is or will be. */
  readonly path: string;
  /** What is there now. */
  readonly current?: FileInfo;
  readonly plan?: AttributePlan;
  readonly backupFile?: string;
  readonly changes: readonly Change[];
}

export async function wantedForInstall(context: ModuleContext, args: InstallArgs, dest: string): Promise<Wanted> {
  const file = await wantedAttributes(context, args.mode === 'preserve' ? { ...args, mode: undefined } : args, dest);
  const mode = args.directory_mode === undefined ? undefined : parseMode(args.directory_mode, file.identity.umask);
  return { file, directory: { ...file, mode, flags: undefined } };
}

export function destinationQuery(args: InstallArgs, forDiff: boolean): InspectOptions {
  if (args.force === false) return {};
  const flags = args.attributes !== undefined;
  return { checksums: ['sha1'], flags, contentUpTo: forDiff ? LARGEST_DIFFED : undefined };
}

export interface PlacementRequest {
  readonly dest: string;
  readonly found: Inspection;
  readonly source: Source;
  readonly args: InstallArgs;
  readonly wanted: WantedAttributes;
  readonly directories: NewDirectories;
}

export function placeFile(context: ModuleContext, request: PlacementRequest): Placement {
  const { dest, found, source, args } = request;
  const isLink = found.entry?.type === 'link';
  const follows = isLink && args.follow && found.target !== undefined;
  const path = follows ? found.realPath : dest;
  const current = follows ? found.target : found.entry;
  if (args.force === false && current) return { action: 'leave', path, current, changes: [] };
  if (found.obstacle && !isLink) {
    throw new ModuleFailure(`Destination ${dest} is not accessible: ${errnoText(found.obstacle)}`);
  }
  if (current && current.type !== 'file' && current.type !== 'link') {
    throw new ModuleFailure(`Destination ${dest} is a ${current.type}, and a file cannot replace it`);
  }

  const preserved = args.mode === 'preserve' ? source.mode : undefined;
  const wanted = preserved === undefined ? request.wanted : { ...request.wanted, mode: () => preserved };
  const existing = current?.type === 'file' ? current : undefined;
  if (existing && found.checksums?.sha1 === source.checksum) {
    const plan = planAttributes(wanted, existing, found.flags?.letters);
    const changes = wanted.problem ? [] : attributeChanges(path, plan.attributes);
    return { action: 'attributes', path, current, plan, changes };
  }

  if (args.checksum && args.checksum !== source.checksum && context.checkMode !== 'isolated') {
    throw new ModuleFailure('Copied file does not match the expected checksum. Transfer failed.', {
      checksum: source.checksum,
      expected_checksum: args.checksum,
    });
  }
  const parent = current ? found.ancestor.info : request.directories.above(found);
  const plan = existing ? planAttributes(wanted, existing, found.flags?.letters) : planNewFile(wanted, parent);
  const backup = planBackup(context, args, { path, found, identity: wanted.identity });
  const changes = writeChanges(context, args, {
    path: current ? path : found.realPath,
    content: source.content,
    attributes: { ...plan.attributes, mtime: source.mtime },
    expect: args.force === false ? 'absent' : undefined,
    backup: backup && { ...backup, behindLink: !existing },
  });
  return { action: 'write', path, current, plan, backupFile: backup?.path, changes };
}

export function contentDiff(dest: string, found: Inspection, source: Source): Diff {
  let before: Diff = { before: '' };
  if (found.target && found.target.size > LARGEST_DIFFED) before = { dst_larger: LARGEST_DIFFED };
  else if (found.content && isBinary(found.content)) before = { dst_binary: 1 };
  else if (found.content) before = { before_header: dest, before: bytesToText(found.content) };

  const { content } = source;
  if (!Buffer.isBuffer(content) || source.size > LARGEST_DIFFED) return { ...before, src_larger: LARGEST_DIFFED };
  if (content.includes(0)) return { ...before, src_binary: 1 };
  return { ...before, after_header: source.name, after: bytesToText(content) };
}

function isBinary(content: Buffer): boolean {
  return content.subarray(0, BINARY_PROBE_LENGTH).includes(0);
}
