import { decodeEscapes } from '../../../python/escapes';
import { fromByteString, toByteString } from '../text/lines';
import { type ArchiveProgram, nonEmptyLines, runProgram, type Unpacking } from './archive';
import { openWithBsdtar } from './bsdtar';

/** GNU tar finds the compression of a file by itself, but not of its standard input. */
const COMPRESSIONS = [
  { magic: '1f8b', flag: '-z', handler: 'TgzArchive' },
  { magic: '425a68', flag: '-j', handler: 'TarBzipArchive' },
  { magic: 'fd377a585a', flag: '-J', handler: 'TarXzArchive' },
  { magic: '28b52ffd', flag: '--zstd', handler: 'TarZstdArchive' },
];

/** Where GNU tar is not the system's own, it is installed as gtar. */
const FIND_TAR = `if command -v gtar >/dev/null; then echo gtar; exit; fi
case $(tar --version 2>&1) in bsdtar*) echo bsdtar ;; esac`;

export type TarKind = 'tar' | 'gtar' | 'bsdtar';

export async function findTar(job: Unpacking): Promise<TarKind> {
  const kind = (await runProgram(job, ['/bin/sh', '-c', FIND_TAR], Buffer.alloc(0))).out.trim();
  return kind === 'gtar' || kind === 'bsdtar' ? kind : 'tar';
}

/** `magic` is the archive's first bytes, in hex. Text says why tar cannot read it. */
export async function openTar(job: Unpacking, kind: TarKind, magic: string): Promise<ArchiveProgram | string> {
  const handler = tarHandler(magic);
  if (kind === 'bsdtar') return openWithBsdtar(job, handler);
  const command = (action: string, ...flags: string[]): string[] => [
    kind,
    action,
    '-C',
    job.dest,
    ...compressionFlags(magic),
    ...(job.extraOptions.length > 0 ? ['--show-transformed-names', ...job.extraOptions] : []),
    ...flags,
    ...job.exclude.map((pattern) => `--exclude=${pattern}`),
    '-f',
    job.archive,
    ...(job.include.length > 0 ? ['--', ...job.include] : []),
  ];
  const listing = await runProgram(job, command('-t'));
  if (listing.rc !== 0) return listing.err.trim();
  const members = nonEmptyLines(listing.out).map(unescapeName);
  if (members.length === 0) return 'it lists no files';
  return {
    handler,
    members,
    extractCommand: command('-x', ...(job.keepNewer ? ['--keep-newer-files'] : [])),
    async differences() {
      const { rc, out, err } = await runProgram(job, command('--diff'));
      const { uid } = await job.context.host.identity();
      const complaints = nonEmptyLines(`${out}\n${err}`).filter((line) => counts(line, job, uid === 0));
      // A tar that cannot compare, such as BusyBox's, leaves no choice but to extract.
      return rc > 0 && /unrecognized option|unknown option|not supported/i.test(err)
        ? ['tar cannot compare']
        : complaints;
    },
  };
}

function counts(line: string, { overrides }: Unpacking, isRoot: boolean): boolean {
  // tar looks even for the folders that --strip-components leaves with no name.
  if (/^\S*tar: : /.test(line)) return false;
  if (line.endsWith(': Uid differs')) return isRoot && !overrides.owner;
  if (line.endsWith(': Gid differs')) return isRoot && !overrides.group;
  // Anyone but root extracts through a umask, so the mode would differ for ever.
  if (line.endsWith(': Mode differs')) return isRoot && !overrides.mode;
  return /: (Mod time differs|Size differs|Contents differ|Symlink differs|File type differs)$|Not linked to|Cannot (stat|open|readlink)/.test(
    line,
  );
}

function unescapeName(line: string): string {
  const name = line.includes('\\') ? fromByteString(decodeEscapes(toByteString(line))) : line;
  return name.replace(/^\/+/, '');
}

export function compressionFlags(magic: string): string[] {
  return COMPRESSIONS.filter((known) => magic.startsWith(known.magic)).map(({ flag }) => flag);
}

export function tarHandler(magic: string): string {
  return COMPRESSIONS.find((known) => magic.startsWith(known.magic))?.handler ?? 'TarArchive';
}
