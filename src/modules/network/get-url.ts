import type { Inspection } from '../../host/host';
import { messageFor } from '../../http/client';
import { RequestFailure } from '../../http/message';
import { basename, dirname, joinPath } from '../../python/paths';
import { splitUrl } from '../../templating/filters/urls';
import { attributeChanges, planAttributes, wantedAttributes } from '../files/common/attributes';
import { describePath } from '../files/common/describe';
import { lacksParent } from '../files/common/directories';
import { fileOptions, writeOptions } from '../files/common/options';
import { installFile } from '../files/copy/install';
import { bytesSource } from '../files/copy/source';
import { givesBenefitOfDoubt, givesBenefitOfDoubtAnywhere, noteUncertain } from '../forecast/doubt';
import {
  type Args,
  type ModuleContext,
  ModuleFailure,
  type ModuleResult,
  NotNative,
  type OptionTable,
  defineModule,
} from '../module';
import { expectedDigest, parseChecksum } from './checksum';
import { type Downloaded, cacheHeaders, fileNameOf, withDownload } from './download';
import { Client } from './http/client';
import { urlOptions } from './options';

const options = {
  ...urlOptions,
  dest: { type: 'path', required: true, summary: 'The file to write, or a directory to put it in.' },
  checksum: { type: 'str', default: '', summary: 'ALGORITHM:DIGEST, or ALGORITHM:URL of a list of digests.' },
  force: { type: 'bool', default: false, summary: 'Download even if the file looks up to date.' },
  tmp_dest: { type: 'path', summary: 'The directory for the temporary file.' },
  backup: writeOptions.backup,
  ...fileOptions,
} as const satisfies OptionTable;

type GetUrlArgs = Args<typeof options>;

interface Job {
  readonly context: ModuleContext;
  readonly args: GetUrlArgs;
  /** `dest` as it was found. */
  readonly found: Inspection;
  /** The keys that every result has. */
  readonly basics: () => ModuleResult;
}

export const getUrl = defineModule({
  name: 'get_url',
  summary: 'Have the host download a file.',
  effects: 'files',
  options,
  async run(args, context) {
    const { host } = context;
    const { url, dest, tmp_dest } = args;
    const started = Date.now();
    const basics = (): ModuleResult => ({ url, dest, elapsed: Math.floor((Date.now() - started) / 1000) });
    const expectation = args.checksum ? parseChecksum(args.checksum, dest) : undefined;
    const client = new Client(context, args);
    const [found, folder] = await Promise.all([
      host.inspect(dest, { checksums: expectation && [expectation.hash], flags: args.attributes !== undefined }),
      tmp_dest ? host.inspect(tmp_dest) : undefined,
    ]);
    const job = { context, args, found, basics };
    try {
      const expected = expectation && (await expectedDigest(client, expectation, url));
      const existing = found.target?.type === 'directory' ? undefined : found.target;
      const matches = expectation && found.checksums?.[expectation.hash] === expected;
      if (matches && !args.force) return await keepExisting(job);
      if (folder) checkTemporaryFolder(job, folder);
      const download = {
        url,
        method: context.checkMode === 'isolated' ? 'HEAD' : 'GET',
        headers: cacheHeaders(args.force || (existing !== undefined && matches === false), existing),
        decompress: args.decompress,
        hash: expectation?.hash,
        folder: tmp_dest,
      };
      return await withDownload(context, client, download, (downloaded) => install(job, downloaded, expected));
    } catch (error) {
      if (error instanceof RequestFailure && givesBenefitOfDoubtAnywhere(context, 'the URL answers'))
        return standIn(job, dest);
      if (!(error instanceof ModuleFailure || error instanceof RequestFailure) || error instanceof NotNative)
        throw error;
      throw new ModuleFailure(
        error.message,
        { ...basics(), ...(error instanceof ModuleFailure && error.result) },
        error.hint,
      );
    }
  },
});

function checkTemporaryFolder({ context, args }: Job, { target }: Inspection): void {
  if (target?.type === 'directory' || (!target && givesBenefitOfDoubt(context, `${args.tmp_dest} exists`))) return;
  throw new ModuleFailure(
    `${args.tmp_dest} ${target ? 'is a file but should be a directory' : 'directory does not exist'}.`,
  );
}

async function keepExisting({ context, args, found, basics }: Job): Promise<ModuleResult> {
  const wanted = await wantedAttributes(context, args, args.dest);
  if (wanted.problem) throw wanted.problem;
  const { attributes, changed } = planAttributes(wanted, found.target!, found.flags?.letters);
  const [info = found.target] = changed ? await context.host.apply(attributeChanges(found.realPath, attributes)) : [];
  const msg = changed ? 'file already exists but file attributes changed' : 'file already exists';
  return { msg, changed, checksum_dest: null, checksum_src: null, ...basics(), ...describePath(info) };
}

async function install(job: Job, { response, source, digest }: Downloaded, expected?: string): Promise<ModuleResult> {
  const { context, args, basics } = job;
  const { status: status_code } = response;
  const msg = messageFor(response);
  if (status_code === 304) return { ...basics(), changed: false, msg, status_code, ...describePath(job.found.target) };
  if (status_code !== 200 && status_code !== null)
    throw new ModuleFailure('Request failed', { status_code, response: msg }, msg);

  const dest = job.found.target?.type === 'directory' ? joinPath(args.dest, fileNameOf(response)) : args.dest;
  if (!source) {
    noteUncertain(context, 'the file is too large to download in a dry run');
    return { ...(await standIn(job, dest)), msg, status_code };
  }
  const found = job.found.target ? await context.host.inspect(dest, { checksums: ['sha1'] }) : job.found;
  const sums = { checksum_dest: found.checksums?.sha1 ?? null, checksum_src: source.checksum };
  const common = { ...basics(), ...sums, dest, src: source.name };
  const isMissingFolder = lacksParent(found) || (dest.endsWith('/') && !found.target);
  if (isMissingFolder && !givesBenefitOfDoubt(context, `${dirname(dest)} exists`)) {
    throw new ModuleFailure(`Destination ${dirname(dest)} does not exist`, common);
  }
  if (context.checkMode === 'isolated') {
    return { ...common, msg, changed: sums.checksum_dest !== sums.checksum_src, ...describePath(found.target) };
  }
  if (expected !== undefined && digest !== expected) {
    const complaint = `The checksum for ${dest} did not match ${expected}; it was ${digest}.`;
    throw new ModuleFailure(complaint, common, 'The download was thrown away, and nothing was changed.');
  }
  const isSame = sums.checksum_dest === sums.checksum_src;
  const placing = { ...args, force: true, checksum: undefined, follow: isSame };
  const { changed, info, placement } = await installFile(context, {
    dest,
    fileName: fileNameOf(response),
    source,
    args: placing,
    noDiff: true,
  });
  return {
    ...common,
    msg,
    status_code,
    changed,
    md5sum: await source.md5(),
    backup_file: placement.backupFile,
    ...describePath(info),
  };
}

/** Where a dry run cannot have the content, an empty file lets the tasks that follow go on. */
async function standIn({ context, args, found, basics }: Job, dest: string): Promise<ModuleResult> {
  const placing = { ...args, force: false, checksum: undefined };
  const fileName = basename(splitUrl(args.url).path) || 'index.html';
  const source = bytesSource(args.url, Buffer.alloc(0));
  const { placement, info = found.target } = await installFile(context, {
    dest,
    fileName,
    source,
    args: placing,
    noDiff: true,
  });
  return { ...basics(), dest: placement.path, changed: true, ...describePath(info) };
}
