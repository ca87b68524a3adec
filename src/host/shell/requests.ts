// Questions, changes and commands as the servers take them. An empty argument stands for one that was not given.
import { checkNoNul, checkPath, hostError } from '../errno';
import type { Attributes, Change, Command, InspectOptions, WriteChange } from '../host';
import { DETAILS, largestContent } from '../inspection';
import { changedPath } from '../changed-path';
import type { Request } from './wire';

export function inspectArguments(path: string, options: InspectOptions): string[] {
  const details = DETAILS.filter((detail) => options[detail]);
  return [path, String(largestContent(options)), (options.checksums ?? []).join(' '), details.join(' ')];
}

/** A change that is not the first of its series is skipped once one has failed. */
export function changeRequest(change: Change, first: boolean): Request {
  const path = changedPath(change);
  const attributes = attributeArguments(('attributes' in change && change.attributes) || {});
  const args = [first ? 'first' : 'next', path, ...attributes, ...ownArguments(change)];
  for (const argument of args) checkNoNul(argument, path);
  if (change.kind !== 'write') return { operation: change.kind, args };
  if ('copyOf' in change.content) checkPath(change.content.copyOf);
  return { operation: 'write', args, body: change.content };
}

function attributeArguments({ mode, uid, gid, atime, mtime, flags, selinux }: Attributes): string[] {
  const time = (value?: number | 'now'): string | undefined => (typeof value === 'number' ? value.toFixed(6) : value);
  // GNU chmod clears a directory's set-id bits only when given five digits.
  const octal = mode?.toString(8).padStart(5, '0');
  const change = flags && /^[A-Za-z]/.test(flags) ? `=${flags}` : flags;
  return [octal, uid, gid, time(atime), time(mtime), change, selinux].map((value) => String(value ?? ''));
}

function ownArguments(change: Change): string[] {
  switch (change.kind) {
    case 'write':
      return writeArguments(change);
    case 'remove':
      return [change.onlyEmpty ? 'empty' : 'tree'];
    case 'symlink':
    case 'hardlink':
      checkPath(change.target);
      return [change.target];
    default:
      return [];
  }
}

function writeArguments({ expect, backup, unsafeWrites, validate }: WriteChange): string[] {
  const expected = typeof expect === 'object' ? expect.checksum || 'unknown' : expect;
  return [expected ?? '', backup ?? '', unsafeWrites ? 'unsafe' : '', ...(validate ? programArguments(validate) : [])];
}

export function runRequest(command: Command): Request {
  const args = [command.cwd ?? '', ...programArguments(command)];
  checkNoNul(command.cwd ?? '', command.argv[0]!);
  const operation = command.onOutput ? 'watch' : 'run';
  return { operation, args, body: command.stdin?.length ? command.stdin : undefined };
}

export function programArguments({ argv, environment }: Pick<Command, 'argv' | 'environment'>): string[] {
  checkPath(argv[0] ?? '');
  const variables = [...(environment ?? [])].map(([name, value]) => {
    if (name === '' || name.includes('=')) throw hostError('EINVAL', name, 'illegal environment variable name');
    return `${name}=${value}`;
  });
  for (const word of [...variables, ...argv]) checkNoNul(word, argv[0]!);
  return [String(variables.length), ...variables, ...argv];
}
