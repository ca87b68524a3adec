// bsdtar, the `tar` of macOS and FreeBSD. It cannot compare, but it can describe an archive in the mtree format.
import type { Inspection } from '../../../host/host';
import { decodeEscapes } from '../../../python/escapes';
import { joinPath, normpath } from '../../../python/paths';
import { fromByteString, toByteString } from '../text/lines';
import { type ArchiveProgram, nonEmptyLines, runProgram, type Unpacking } from './archive';

const DESCRIBE = ['-c', '-f', '-', '--format=mtree', '--options=!all,type,mode,uid,gid,uname,gname,time,link,sha1'];
const TYPES: Readonly<Record<string, string>> = { dir: 'directory', char: 'character' };
const STRIP = /(?:^| )--strip-components[= ](\d+)/g;
const OWNERSHIP_OPTIONS = /(?:^| )--no-same-(owner|permissions)/g;

interface Member {
  readonly name: string;
  readonly keywords: ReadonlyMap<string, string>;
}

/** Text says why bsdtar cannot read the archive. */
export async function openWithBsdtar(job: Unpacking, handler: string): Promise<ArchiveProgram | string> {
  const extra = job.extraOptions.join(' ');
  const unknown = extra.replace(STRIP, '').replace(OWNERSHIP_OPTIONS, '').trim();
  if (unknown) return `the host's tar is bsdtar, and ${unknown} in extra_opts needs GNU tar, which may be named gtar`;
  const choice = [
    ...job.exclude.map((pattern) => `--exclude=${pattern}`),
    ...job.include.map((pattern) => `--include=${pattern}`),
  ];
  const listing = await runProgram(job, ['tar', ...DESCRIBE, ...choice, `@${job.archive}`]);
  if (listing.rc !== 0) return listing.err.trim();
  const members = parseMtree(listing.out, Number([...extra.matchAll(STRIP)].at(-1)?.[1] ?? 0));
  if (members.length === 0) return 'it lists no files';
  const flags = [...job.extraOptions, ...(job.keepNewer ? ['--keep-newer-files'] : []), ...choice];
  return {
    handler,
    members: members.map(({ name, keywords }) => (keywords.get('type') === 'dir' ? `${name}/` : name)),
    extractCommand: ['tar', '-x', '-C', job.dest, ...flags, '-f', job.archive],
    async differences() {
      const { host } = job.context;
      const isRoot = (await host.identity()).uid === 0;
      const compared = {
        mode: isRoot && !job.overrides.mode && !extra.includes('--no-same-permissions'),
        owner: isRoot && !job.overrides.owner && !extra.includes('--no-same-owner'),
        group: isRoot && !job.overrides.group && !extra.includes('--no-same-owner'),
      };
      const lines = members.map(async (member) => {
        const found = await host.inspect(normpath(joinPath(job.dest, member.name)), { checksums: ['sha1'] });
        const difference = contentDifference(member, found, job) ?? attributeDifference(member, found, compared);
        return difference ? [`${member.name}: ${difference}`] : [];
      });
      return (await Promise.all(lines)).flat();
    },
  };
}

function parseMtree(text: string, stripped: number): Member[] {
  const unescape = (word: string): string => fromByteString(decodeEscapes(toByteString(word)));
  return nonEmptyLines(text).flatMap((line) => {
    const [path = '', ...words] = line.split(' ');
    const parts = unescape(path).replace(/^\.\//, '').split('/').filter(Boolean).slice(stripped);
    if (line.startsWith('#') || parts.length === 0) return [];
    const pairs = words.map((word) => [word.split('=')[0]!, unescape(word.slice(word.indexOf('=') + 1))] as const);
    return [{ name: parts.join('/'), keywords: new Map(pairs) }];
  });
}

function contentDifference({ keywords }: Member, { entry, checksums }: Inspection, job: Unpacking): string | undefined {
  const type = keywords.get('type') ?? 'file';
  if (!entry) return 'Cannot stat: No such file or directory';
  if (entry.type !== (TYPES[type] ?? type)) return 'File type differs';
  if (type === 'link') return entry.linkTarget === keywords.get('link') ? undefined : 'Symlink differs';
  if (type !== 'file') return undefined;
  const age = parseInt(keywords.get('time') ?? '0', 10) - Math.floor(entry.mtime);
  if (age < 0 && job.keepNewer) return undefined;
  if (age !== 0) return 'Mod time differs';
  // The second name of a hard link comes with no content.
  const digest = keywords.get('sha1digest');
  return digest === undefined || digest === checksums?.sha1 ? undefined : 'Contents differ';
}

function attributeDifference(
  { keywords }: Member,
  { entry }: Inspection,
  compared: Unpacking['overrides'],
): string | undefined {
  if (!entry || entry.type === 'link') return undefined;
  const isSame = (name: string | undefined, id: number, letter: 'u' | 'g'): boolean =>
    (name !== undefined && keywords.get(`${letter}name`) === name) || keywords.get(`${letter}id`) === String(id);
  if (compared.mode && entry.mode !== parseInt(keywords.get('mode') ?? '', 8)) return 'Mode differs';
  if (compared.owner && !isSame(entry.owner, entry.uid, 'u')) return 'Uid differs';
  return compared.group && !isSame(entry.group, entry.gid, 'g') ? 'Gid differs' : undefined;
}
