import type { Change } from '../../host/host';
import { dirname, joinPath, normpath } from '../../python/paths';
import { givesBenefitOfDoubt } from '../forecast/doubt';
import { noteCreation } from '../forecast/missing-file';
import {
  type Args,
  type ModuleContext,
  ModuleFailure,
  type ModuleResult,
  NO_TRACEBACK,
  type OptionTable,
  defineModule,
} from '../module';
import { attributeChanges, planAttributes, wantedAttributes } from './common/attributes';
import { describePath } from './common/describe';
import { decryptOption, fileOptions } from './common/options';
import { type ArchiveProgram, type Output, type Unpacking, runProgram } from './unarchive/archive';
import { foreseeArchive } from './unarchive/forecast';
import { type Staged, withStagedArchive } from './unarchive/staging';
import { type TarKind, findTar, openTar, tarHandler } from './unarchive/tar';
import { openZip } from './unarchive/zip';
import { membersIfUnpacked } from './unarchive/zip-preview';

const ZIP_MAGIC = '504b';
const CHANGES_ONLY_MEMBERS = /^(--strip(-components)?(=\d+)?|\d+|--no-same-(owner|permissions)|--wildcards|-j)$/;

const options = {
  src: { type: 'str', required: true, summary: 'A tar or zip archive, looked for in files/.' },
  dest: { type: 'path', required: true, summary: 'The directory to unpack into. It must exist.' },
  remote_src: { type: 'bool', summary: 'src is on the host, or is a URL that the host downloads.' },
  copy: { type: 'bool', summary: 'The opposite of remote_src.' },
  creates: { type: 'path', summary: 'Skip the task when this path exists.' },
  include: { type: 'strings', summary: 'Unpack only these members.' },
  exclude: { type: 'strings', summary: 'Leave out these members.' },
  keep_newer: { type: 'bool', default: false, summary: "Keep files that are newer than the archive's." },
  list_files: { type: 'bool', default: false, summary: 'Return the members as files.' },
  extra_opts: { type: 'strings', summary: 'More arguments for tar or unzip.' },
  validate_certs: { type: 'bool', default: true, summary: 'Check the certificate of an https URL.' },
  io_buffer_size: { type: 'int', summary: 'Accepted; tar and unzip choose their own buffers.' },
  ...decryptOption,
  ...fileOptions,
} as const satisfies OptionTable;

type UnarchiveArgs = Args<typeof options>;

export const unarchive = defineModule({
  name: 'unarchive',
  summary: "Unpack an archive on the host, with the host's tar or unzip.",
  effects: 'commands',
  keepsJournal: true,
  options,
  mutuallyExclusive: [['include', 'exclude']],
  missingFailure: () => ({ msg: 'src (or content) and dest are required', exception: NO_TRACEBACK }),
  async run(args, context) {
    if (args.copy !== undefined && args.remote_src !== undefined) {
      const message = "parameters are mutually exclusive: ('copy', 'remote_src')";
      throw new ModuleFailure(message, { exception: NO_TRACEBACK }).withCode('option-conflict');
    }
    const { host } = context;
    const { src, dest, creates } = args;
    const [destination, marker] = await Promise.all([host.inspect(dest), creates ? host.inspect(creates) : undefined]);
    if (marker?.target) return { changed: false, skipped: true, msg: `skipped, since ${creates} exists` };
    if (destination.target?.type !== 'directory' && !givesBenefitOfDoubt(context, `${dest} exists`)) {
      throw new ModuleFailure(`dest '${dest}' must be an existing dir`, { exception: NO_TRACEBACK }).withCode(
        'path-missing',
      );
    }
    const onHost = args.remote_src ?? args.copy === false;
    const origin = { src, onHost, decrypt: args.decrypt, validateCerts: args.validate_certs };
    const result = await withStagedArchive(context, origin, (staged) =>
      unpack(context, args, destination.realPath, staged),
    );
    const { target } = result.changed ? await host.inspect(dest) : destination;
    return { dest, src, ...result, ...describePath(target) };
  },
});

async function unpack(
  context: ModuleContext,
  args: UnarchiveArgs,
  dest: string,
  staged: Staged,
): Promise<ModuleResult> {
  const job: Unpacking = {
    context,
    archive: staged.path ?? '-',
    stdin: staged.bytes,
    dest,
    include: args.include ?? [],
    exclude: (args.exclude ?? []).map((pattern) => pattern.replace(/\/+$/, '')),
    extraOptions: args.extra_opts ?? [],
    keepNewer: args.keep_newer,
    overrides: { mode: args.mode !== undefined, owner: args.owner !== undefined, group: args.group !== undefined },
  };
  const [magic, tar] = await Promise.all([magicOf(job, staged), findTar(job)]);
  const result = await compareAndExtract(job, args, magic, tar);
  return context.checkMode === 'predict' && result.changed ? withForecast(job, args, magic, result) : result;
}

/** Has the rest of a dry run see the members, or else take any path below `dest` for one of them. */
async function withForecast(
  job: Unpacking,
  args: UnarchiveArgs,
  magic: string,
  result: ModuleResult,
): Promise<ModuleResult> {
  const isZip = magic.startsWith(ZIP_MAGIC);
  const members = magic === '' ? undefined : await foreseeArchive(job, magic, isZip);
  if (members) await setAttributes(job.context, args, job.dest, members);
  else noteCreation(job.context, args.dest);
  return {
    ...result,
    handler: isZip ? 'ZipArchive' : tarHandler(magic),
    extract_results: { cmd: [], rc: 0, out: '', err: '' },
    files: args.list_files ? (members ?? result.files ?? []) : undefined,
  };
}

async function compareAndExtract(
  job: Unpacking,
  args: UnarchiveArgs,
  magic: string,
  tar: TarKind,
): Promise<ModuleResult> {
  const { context, dest, stdin } = job;
  const isZip = magic.startsWith(ZIP_MAGIC);
  if (context.checkMode === 'isolated' && !isZip) {
    return {
      changed: false,
      skipped: true,
      msg: 'remote module (unarchive) does not support check mode when using gtar',
    };
  }
  // An archive, or a directory, that exists only in a dry run's memory is out of the programs' sight.
  const dry = context.checkMode !== 'off';
  if (dry && magic === '') return { changed: true };
  if (isZip && stdin) {
    const members = await membersIfUnpacked(job, stdin);
    const changed = !members || (await setAttributes(context, args, dest, members));
    return { handler: 'ZipArchive', changed, files: args.list_files ? members : undefined };
  }
  if (dry && (await runProgram(job, ['test', '-d', dest], Buffer.alloc(0))).rc !== 0) return { changed: true };

  const program = await openArchive(job, tar, magic, args.src);
  const differences = await program.differences();
  const extracted = differences.length > 0 && !dry ? await extract(job, program) : undefined;
  const attributesChanged = await setAttributes(context, args, dest, program.members);
  return {
    handler: program.handler,
    changed: differences.length > 0 || attributesChanged,
    extract_results: extracted,
    diff: context.diff && differences.length > 0 ? { prepared: `${differences.join('\n')}\n` } : undefined,
    files: args.list_files ? program.members : undefined,
  };
}

/** The archive's first bytes in hex, or nothing when they cannot be read. */
async function magicOf(job: Unpacking, { path, bytes }: Staged): Promise<string> {
  if (!path) return bytes?.toString('hex', 0, 8) ?? '';
  return (await runProgram(job, ['od', '-A', 'n', '-t', 'x1', '-N', '8', path])).out.replace(/\s/g, '');
}

async function openArchive(job: Unpacking, tar: TarKind, magic: string, src: string): Promise<ArchiveProgram> {
  const first = magic.startsWith(ZIP_MAGIC) ? await openZip(job) : await openTar(job, tar, magic);
  if (typeof first !== 'string') return first;
  // A self-extracting zip starts with a program.
  const second = magic.startsWith(ZIP_MAGIC) ? first : await openZip(job);
  if (typeof second !== 'string') return second;
  throw new ModuleFailure(
    `Failed to find handler for "${src}". Make sure the required command to extract the file is installed.\n${first}`,
  );
}

async function extract(job: Unpacking, program: ArchiveProgram): Promise<ModuleResult> {
  const { journal } = job.context;
  const run = (): Promise<Output> => runProgram(job, program.extractCommand);
  if (!job.extraOptions.every((option) => CHANGES_ONLY_MEMBERS.test(option))) {
    journal?.cannotUndo('whatever extra_opts does beyond unpacking the members');
  }
  const paths = [...new Set([job.dest, ...memberPaths(job.dest, program.members)])];
  const outcome = { cmd: program.extractCommand, ...(await (journal ? journal.around(paths, run) : run())) };
  if (outcome.rc === 0) return outcome;
  throw new ModuleFailure(
    `failed to unpack ${job.archive} to ${job.dest}`,
    { extract_results: outcome },
    outcome.err.trim(),
  );
}

/** Where the members go, after the directories that they imply. */
function memberPaths(dest: string, members: readonly string[]): string[] {
  const names = new Set<string>();
  for (const member of members.map(normpath).filter((name) => !name.split('/').includes('..'))) {
    for (let name = member; name !== ''; name = dirname(name)) names.add(name);
  }
  return [...names].sort().map((name) => normpath(joinPath(dest, name)));
}

/** Each member and the first part of its name. A directory between the two that the archive does not list is not its own. */
function ownPaths(dest: string, members: readonly string[]): Set<string> {
  const names = members.flatMap((member) => [member, member.split('/')[0]!]);
  return new Set(names.map((name) => normpath(joinPath(dest, name))));
}

/** Nothing outside `dest` is touched, whatever the archive holds. */
async function setAttributes(
  context: ModuleContext,
  args: UnarchiveArgs,
  dest: string,
  members: readonly string[],
): Promise<boolean> {
  const wanted = await wantedAttributes(context, args, dest);
  if (wanted.problem) throw wanted.problem;
  const asked = [wanted.mode, wanted.uid, wanted.gid, wanted.flags, ...wanted.label];
  if (asked.every((value) => value === undefined)) return false;

  const own = ownPaths(dest, members);
  const paths = [...new Set([dest, ...memberPaths(dest, members)])];
  const inspections = await Promise.all(
    paths.map((path) => context.host.inspect(path, { flags: wanted.flags !== undefined })),
  );
  const links = new Set(paths.filter((_, index) => inspections[index]!.entry?.type === 'link'));
  const isInside = (path: string): boolean => path === dest || path.startsWith(joinPath(dest, ''));
  const changes = inspections.flatMap(({ entry, flags, realPath }, index): Change[] => {
    const path = paths[index]!;
    const reachedPlainly = links.has(path)
      ? ![...links].some((link) => path.startsWith(`${link}/`))
      : isInside(realPath);
    if (!entry || !reachedPlainly || !own.has(path)) return [];
    return attributeChanges(path, planAttributes(wanted, entry, flags?.letters).attributes);
  });
  if (changes.length > 0) await context.host.apply(changes);
  return changes.length > 0;
}
