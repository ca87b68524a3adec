// Gets an archive to where the host's programs can read it.
import { expandPath } from '../../../host/expand';
import type { FileInfo } from '../../../host/host';
import { isOnlyInMemory } from '../../../host/memory/machine-memory';
import { messageFor } from '../../../http/client';
import { RequestFailure, isSuccess } from '../../../http/message';
import { joinPath } from '../../../python/paths';
import { followsUnseenWork, givesBenefitOfDoubtAnywhere } from '../../forecast/doubt';
import { type ModuleContext, ModuleFailure } from '../../module';
import { withDownload } from '../../network/download';
import { Client } from '../../network/http/client';
import { removingAfter, temporaryPath } from '../common/temporary';
import { type Source, controllerSource, findSource } from '../copy/source';

/** A dry run may not upload, but it can look into an archive up to this size. */
export const LARGEST_PREVIEWED = 64 * 1024 * 1024;

export interface Origin {
  readonly src: string;
  readonly onHost: boolean;
  readonly decrypt: boolean;
  readonly validateCerts: boolean;
}

/** Where the archive is. Neither field is set when a dry run cannot look into it. */
export interface Staged {
  readonly path?: string;
  readonly bytes?: Buffer;
}

/** Whatever was put on the host for `use` is removed afterwards. */
export async function withStagedArchive<Result>(
  context: ModuleContext,
  origin: Origin,
  use: (staged: Staged) => Promise<Result>,
): Promise<Result> {
  const { host } = context;
  if (origin.onHost && origin.src.includes('://')) return withDownloadedArchive(context, origin, use);
  if (origin.onHost) {
    const path = await expandPath(host, origin.src, context.environment);
    const { target, realPath } = await host.inspect(path);
    if (target?.type === 'file') return use((await heldInMemory(context, realPath, target)) ?? { path: realPath });
    if (!target && followsUnseenWork(context)) return use({});
    if (target) throw new ModuleFailure(`Source '${path}' is not a regular file`);
    throw new ModuleFailure(`Source '${path}' does not exist`).withCode('path-missing');
  }

  const dry = context.checkMode !== 'off';
  const source = await readSource(context, origin, dry);
  if (dry) return use({ bytes: Buffer.isBuffer(source.content) ? source.content : undefined });

  const folder = await temporaryPath(context, { prefix: 'tsible-unarchive.' });
  const path = joinPath(folder, 'source');
  await host.apply([{ kind: 'mkdir', path: folder, attributes: { mode: 0o700 } }]);
  const remove = (): Promise<unknown> => host.apply([{ kind: 'remove', path: folder }]);
  return removingAfter(context, { folder, remove }, async () => {
    await host.apply([{ kind: 'write', path, content: source.content }]);
    return use({ path });
  });
}

async function readSource(context: ModuleContext, origin: Origin, dry: boolean): Promise<Source> {
  const found = await findSource(context, 'files', origin.src);
  return controllerSource(context, found, origin.decrypt, dry ? LARGEST_PREVIEWED : undefined);
}

async function withDownloadedArchive<Result>(
  context: ModuleContext,
  { src, validateCerts }: Origin,
  use: (staged: Staged) => Promise<Result>,
): Promise<Result> {
  if (context.checkMode === 'isolated') return use({});
  const failure = (reason: string): ModuleFailure => new ModuleFailure(`Failure downloading ${src}, ${reason}`);
  const client = new Client(context, { validate_certs: validateCerts });
  try {
    return await withDownload(context, client, { url: src }, ({ response, source }) => {
      if (!isSuccess(response)) throw failure(messageFor(response));
      if (!source) return use({});
      return use(Buffer.isBuffer(source.content) ? { bytes: source.content } : { path: source.name });
    });
  } catch (error) {
    if (!(error instanceof RequestFailure)) throw error;
    if (givesBenefitOfDoubtAnywhere(context, 'the URL answers')) return use({});
    throw failure(error.message);
  }
}

/** An archive that an earlier task of a dry run would have put on the host is out of sight for the host's programs. */
async function heldInMemory(context: ModuleContext, path: string, info: FileInfo): Promise<Staged | undefined> {
  if (context.checkMode !== 'predict' || !isOnlyInMemory(info)) return undefined;
  return { bytes: (await context.host.inspect(path, { contentUpTo: LARGEST_PREVIEWED })).content };
}
