import type { FileInfo } from '../../../host/host';
import { joinPath } from '../../../python/paths';
import { textToBytes } from '../../../python/surrogates';
import { type ArchiveProgram, nonEmptyLines, runProgram, type Unpacking } from './archive';

/** A line of `zipinfo -T`: type and mode, version, system, size, two more words, time, name. */
const MEMBER_LINE = /^(\S)(\S+) +\d\S* +(\S+) +(\d+) +\S+ +\S+ +(\d{8}\.\d{6}) (.+)$/;

interface Member {
  readonly name: string;
  readonly type: FileInfo['type'];
  readonly size: number;
  /** Only a member that was packed on Unix has one. */
  readonly mode?: number;
  /** `YYYYMMDD.hhmmss`. */
  readonly time: string;
}

/** Text says why unzip cannot read it. */
export async function openZip(job: Unpacking): Promise<ArchiveProgram | string> {
  const selection = [...job.include, ...(job.exclude.length > 0 ? ['-x', ...job.exclude] : [])];
  const listing = await runProgram(job, ['env', 'TZ=UTC', 'unzip', '-Z', '-T', '-s', job.archive, ...selection]);
  const members = nonEmptyLines(listing.out).flatMap(parseMember);
  if (members.length === 0) return listing.err.trim() || 'it lists no files';
  const flattens = job.extraOptions.includes('-j');
  const placed = flattens
    ? members
        .filter(({ type }) => type !== 'directory')
        .map((member) => ({ ...member, name: member.name.split('/').at(-1)! }))
    : members;
  const flags = ['-o', ...(job.keepNewer ? ['-u'] : []), ...job.extraOptions];
  return {
    handler: 'ZipArchive',
    members: placed.map((member) => member.name),
    extractCommand: ['unzip', ...flags, job.archive, ...selection, '-d', job.dest],
    async differences() {
      const found = await Promise.all(placed.map(({ name }) => job.context.host.inspect(joinPath(job.dest, name))));
      const differing = placed.filter((member, index) => differs(member, found[index]!.entry, job));
      if (differing.length > 0 || job.keepNewer) return differing.map(({ name }) => `${name}: differs`);
      const links = members.filter(({ type }) => type === 'link').map(({ name }) => name.replace(/[*?[\\]/g, '\\$&'));
      const leftOut = [...job.exclude, ...links];
      const sameBytes = await contentMatches(job, placed, [
        ...job.include,
        ...(leftOut.length > 0 ? ['-x', ...leftOut] : []),
      ]);
      return sameBytes ? [] : ['Contents differ'];
    },
  };
}

function parseMember(line: string): Member[] {
  const [, letter, permissions = '', system, size, time, name] = MEMBER_LINE.exec(line) ?? [];
  if (name === undefined) return [];
  let type: Member['type'] = letter === 'l' ? 'link' : 'file';
  if (name.endsWith('/')) type = 'directory';
  const mode = system === 'unx' ? modeOf(permissions) : undefined;
  return [{ name: name.replace(/^\/+/, ''), type, size: Number(size), mode, time: time! }];
}

/** From text such as `rwxr-sr-x`, without the special bits, which unzip does not restore. */
function modeOf(permissions: string): number {
  return parseInt(permissions.replace(/[-ST]/g, '0').replace(/[a-z]/g, '1'), 2);
}

/** unzip makes up a mode for a member that has none. */
export function hasWrongMode(job: Unpacking, memberMode: number | undefined, entry: FileInfo): boolean {
  if (!memberMode || job.overrides.mode || job.keepNewer) return false;
  return (entry.mode & 0o777) !== memberMode;
}

function differs(member: Member, entry: FileInfo | undefined, job: Unpacking): boolean {
  if (entry?.type !== member.type) return true;
  if (member.type !== 'file') return false;
  if (!job.keepNewer) return entry.size !== member.size || hasWrongMode(job, member.mode, entry);
  const stamp = new Date(entry.mtime * 1000).toISOString().replace(/[-:]/g, '').replace('T', '.');
  return stamp.slice(0, member.time.length) < member.time;
}

/** With every size equal, one checksum over all the files in the archive's order compares each of them. */
async function contentMatches(job: Unpacking, members: readonly Member[], selection: string[]): Promise<boolean> {
  const paths = members.filter(({ type }) => type === 'file').map(({ name }) => `${joinPath(job.dest, name)}\0`);
  if (paths.length === 0) return true;
  const script = 'unzip -p "$@" </dev/null | cksum; xargs -0 cat -- | cksum';
  const argv = ['sh', '-c', script, 'sh', ...passwordOptions(job.extraOptions), job.archive, ...selection];
  const [packed, unpacked] = nonEmptyLines((await runProgram(job, argv, textToBytes(paths.join('')))).out);
  return packed !== undefined && packed === unpacked;
}

function passwordOptions(options: readonly string[]): string[] {
  return options.filter((option, index) => option.startsWith('-P') || options[index - 1] === '-P');
}
