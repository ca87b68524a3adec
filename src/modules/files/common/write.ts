// Turns the options that guard a write into the changes that a host makes.
import {
  type Attributes,
  type Change,
  type Content,
  type FileInfo,
  HostError,
  type Identity,
  type Inspection,
  type WriteChange,
} from '../../../host/host';
import { runsNoCommands } from '../../../host/target';
import { shellSplit } from '../../../python/shlex';
import { strftime } from '../../../python/strftime';
import { noteUncertain } from '../../forecast/doubt';
import { type ModuleContext, ModuleFailure } from '../../module';
import { attributeChanges } from './attributes';
import type { WriteArgs } from './options';

/** Ansible runs a process a task and names backups by its id. One process needs a count to keep them apart. */
let backupsNamed = 0;

export interface Write {
  readonly path: string;
  readonly content: Content;
  readonly attributes: Attributes;
  readonly expect?: WriteChange['expect'];
  readonly backup?: Backup;
}

export interface Backup {
  readonly path: string;
  /** The real path of the file to keep, and that file. */
  readonly of: string;
  readonly info: FileInfo;
  /** It is reached through a link that the write replaces. */
  readonly behindLink?: boolean;
  readonly identity: Identity;
}

export function writeChanges(context: ModuleContext, args: WriteArgs, write: Write): Change[] {
  // An immutable file could not be renamed into place, so flags come afterwards.
  const { flags, ...attributes } = write.attributes;
  const validate = args.validate ? validation(context, args.validate) : undefined;
  // As in Ansible, the backup stays even when the new content is refused.
  const { backup } = write;
  const early = backup && (validate || backup.behindLink) ? [backupChange(backup)] : [];
  const late = early.length === 0 ? backup?.path : undefined;
  return [
    ...early,
    { kind: 'write', ...write, attributes, validate, backup: late, unsafeWrites: args.unsafe_writes },
    ...attributeChanges(write.path, { flags }),
  ];
}

/** Explains why a file that was to be replaced may be busy. */
export function withBindMountHint(error: unknown): unknown {
  if (error instanceof HostError && error.code === 'EBUSY') {
    error.hint ??= `If ${error.path} is a bind mount, as /etc/hosts is in a container, it cannot be replaced. Set unsafe_writes: true to write it in place.`;
  }
  return error;
}

/** Only root can give a copy away, and a copy that changes hands must not stay setuid. */
export function ownershipToCopy({ mode, uid, gid }: FileInfo, identity: Identity): Attributes {
  return identity.uid === 0 ? { mode, uid, gid } : { mode: mode & 0o777 };
}

function backupChange({ path, of, info, identity }: Backup): Change {
  const attributes = { ...ownershipToCopy(info, identity), atime: info.atime, mtime: info.mtime };
  return { kind: 'write', path, content: { copyOf: of }, expect: 'absent', attributes };
}

/** Where to keep the old content of what `path` leads to, if there is any and it is to be kept. */
export function planBackup(
  context: ModuleContext,
  args: WriteArgs,
  { path, found, identity }: { path: string; found: Inspection; identity: Identity },
): Backup | undefined {
  if (!args.backup || found.target?.type !== 'file' || context.checkMode === 'isolated') return undefined;
  const serial = String(backupsNamed++).padStart(3, '0');
  // On Windows a colon would name a hidden stream of the file.
  const ending = args.windowsBackup || identity.platform === 'windows' ? '%Y%m%d-%H%M%S.bak' : '%Y-%m-%d@%H:%M:%S~';
  const name = `${path}.${process.pid}${serial}.${strftime(ending, new Date())}`;
  return { path: name, of: found.realPath, info: found.target, identity };
}

function validation(context: ModuleContext, command: string): WriteChange['validate'] {
  if (context.checkMode === 'isolated') return undefined;
  if (!command.includes('%s')) throw new ModuleFailure(`validate must contain %s: ${command}`).withCode('option-value');
  if (runsNoCommands(context.connection.route().target))
    throw new ModuleFailure('validate cannot be used over SFTP, which runs no commands');
  noteUncertain(context, 'validate was not run');
  const argv = shellSplit(command).map((word) => word.replaceAll('%%', '%'));
  return { argv, environment: context.environment };
}
