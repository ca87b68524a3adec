// Follows an unpacking in a dry run, far enough that a later task can stat, read or copy a member.
import { messageOf } from '../../../errors/error';
import { joinPath, normpath } from '../../../python/paths';
import {
  TAR_LISTING_FLAGS,
  type Unpacked,
  contentOrFailure,
  foreseeUnpacking,
  parseTarListing,
} from '../../forecast/archive-members';
import { ModuleFailure } from '../../module';
import { type Unpacking, runProgram } from './archive';
import { LARGEST_PREVIEWED } from './staging';
import { compressionFlags } from './tar';
import { type ZipMember, chosenMembers } from './zip-preview';

const STRIPS = /^--strip(?:-components)?(?:=(\d+))?$/;
const PLACES_NOTHING = /^(--no-same-(owner|permissions)|--wildcards)$/;

/** Gives the members' names as the result lists them, or nothing if the dry run cannot tell what would be unpacked. */
export async function foreseeArchive(job: Unpacking, magic: string, isZip: boolean): Promise<string[] | undefined> {
  const stripped = strippedParts(job.extraOptions);
  if (stripped === undefined || job.keepNewer) return undefined;
  const members = await (isZip ? zipMembers(job) : tarMembers(job, magic));
  if (!members?.length) return undefined;
  const placed = members.flatMap((member) => {
    const name = member.name.replace(/^\/+/, '').split('/').slice(stripped).join('/');
    if (name === '' || name.split('/').includes('..')) return [];
    return [{ name, member: { ...member, path: normpath(joinPath(job.dest, name)) } }];
  });
  const unpacked = placed.map(({ member }) => member);
  return (await foreseeUnpacking(job.context, unpacked, { keepsExisting: false }))
    ? placed.map(({ name }) => name)
    : undefined;
}

/** Nothing if an option may do more to the names than strip their first parts. */
function strippedParts(options: readonly string[]): number | undefined {
  let count = 0;
  for (let at = 0; at < options.length; at++) {
    const strips = STRIPS.exec(options[at]!);
    if (strips) count = Number(strips[1] ?? options[++at]);
    else if (!PLACES_NOTHING.test(options[at]!)) return undefined;
  }
  return Number.isInteger(count) ? count : undefined;
}

type Found = Omit<Unpacked, 'path'>;

async function tarMembers(job: Unpacking, magic: string): Promise<Found[] | undefined> {
  const source = [...compressionFlags(magic), '-f', job.archive];
  const excluded = job.exclude.map((pattern) => `--exclude=${pattern}`);
  const wildcards = job.extraOptions.filter((option) => option === '--wildcards');
  const listing = await runProgram(job, [
    'tar',
    ...TAR_LISTING_FLAGS,
    ...source,
    ...excluded,
    ...wildcards,
    '--',
    ...job.include,
  ]);
  if (listing.rc !== 0) return undefined;
  const read = async (name: string): Promise<Buffer> => {
    const argv = ['tar', '-xO', '--no-wildcards', '--no-recursion', ...source, '--', name];
    return contentOrFailure(await job.context.host.run({ argv, stdin: job.stdin }), name, 'the archive');
  };
  return parseTarListing(listing.out).map((member) => ({ ...member, content: () => read(member.name) }));
}

async function zipMembers(job: Unpacking): Promise<Found[] | undefined> {
  const zip = job.stdin ?? (await job.context.host.inspect(job.archive, { contentUpTo: LARGEST_PREVIEWED })).content;
  return (zip && chosenMembers(job, zip))?.map((member) => ({
    name: member.name,
    type: member.name.endsWith('/') ? 'directory' : member.linkTarget === undefined ? 'file' : 'link',
    size: member.size,
    attributes: { mode: member.mode },
    target: member.linkTarget,
    content: () => Promise.resolve(contentOfMember(member)),
  }));
}

function contentOfMember(member: ZipMember): Buffer {
  try {
    return member.content();
  } catch (error) {
    throw new ModuleFailure(`the dry run could not read ${member.name} from the archive: ${messageOf(error)}`);
  }
}
