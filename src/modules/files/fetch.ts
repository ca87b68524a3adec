import { Readable } from 'node:stream';
import { checksumOf } from '../../host/checksums';
import { expandPath } from '../../host/expand';
import type { Change, Content, Host, Inspection } from '../../host/host';
import { basename, joinPath, normpath } from '../../python/paths';
import { defineModule, type ModuleContext, ModuleFailure, NO_TRACEBACK } from '../module';
import { NewDirectories, noAttributes } from './common/directories';
import { md5Of } from './copy/source';
import { looksAtPath } from './common/looks';

/** A file up to this size comes along with the first answer, even if it turns out not to be needed. */
const LARGEST_SENT_AHEAD = 256 * 1024;
const SOURCE_QUERY = { checksums: ['sha1'], contentUpTo: LARGEST_SENT_AHEAD } as const;

export const fetch = defineModule({
  name: 'fetch',
  writesOnController: true,
  summary: 'Bring a file from the host to the controller.',
  effects: 'files',
  looksAt: (task) => looksAtPath(task, task.option('src'), SOURCE_QUERY),
  toleratesUnknownOptions: true,
  options: {
    src: { type: 'path', required: true, summary: 'The file on the host.' },
    dest: { type: 'str', required: true, summary: 'A directory, below which it is saved as HOST/PATH.' },
    flat: { type: 'bool', default: false, summary: 'dest is the file itself, or its directory if it ends in /.' },
    fail_on_missing: { type: 'bool', default: true, summary: 'Fail when src cannot be read.' },
    validate_checksum: { type: 'bool', default: true, summary: 'Accepted; a transfer is always checked.' },
  },
  missingFailure: () => ({ msg: 'src and dest are required', exception: NO_TRACEBACK }),
  async run(args, context) {
    const { host, controller } = context;
    const { src } = args;
    if (context.checkMode === 'isolated') {
      return { changed: false, skipped: true, msg: 'check mode not (yet) supported for this module' };
    }
    const dest = await localPath(context, src, args.dest, args.flat);
    const [remote, local, identity] = await Promise.all([
      host.inspect(src, SOURCE_QUERY),
      controller.inspect(dest, { checksums: ['sha1'] }),
      controller.identity(),
    ]);
    const checksum = remote.content ? checksumOf(remote.content) : remote.checksums?.sha1;
    if (remote.target?.type !== 'file' || checksum === undefined) {
      const msg = `${whyUnfetchable(remote)}, not transferring, ignored`;
      if (!args.fail_on_missing) return { changed: false, file: src, msg };
      const hint = 'Set fail_on_missing: false to go on without it.';
      const failure = new ModuleFailure(remote.target?.type === 'directory' ? whyUnfetchable(remote) : msg, {}, hint);
      throw remote.target ? failure : failure.withCode('path-missing');
    }
    if (local.target?.type === 'directory') {
      throw new ModuleFailure(
        'dest is an existing directory, use a trailing slash if you want to fetch src into that directory',
      );
    }
    const { size, mode } = remote.target;
    const md5 = async (): Promise<string | null> =>
      remote.content ? checksumOf(remote.content, 'md5') : md5Of(controller, dest, size);
    if (local.checksums?.sha1 === checksum) return { changed: false, md5sum: await md5(), file: src, dest, checksum };

    const content: Content = remote.content ?? { size, checksum, open: () => readStart(host, src, size) };
    // A file that was private on the host does not become public here.
    const attributes = local.target ? {} : { mode: (mode | 0o600) & 0o666 & ~identity.umask };
    const changes: Change[] = [];
    new NewDirectories(noAttributes(identity), changes).above(local);
    await controller.apply([...changes, { kind: 'write', path: local.realPath, content, attributes }]);
    const file = context.templar.semantics.fetchNamesSource ? args.src : undefined;
    return { changed: true, file, md5sum: await md5(), dest, remote_md5sum: null, checksum, remote_checksum: checksum };
  },
});

function whyUnfetchable({ target, obstacle }: Inspection): string {
  if (target?.type === 'directory') return 'remote file is a directory, fetch cannot work on directories';
  if (!target && obstacle !== 'EACCES') return 'the remote file does not exist';
  return target && target.type !== 'file'
    ? 'the remote file is not a regular file'
    : 'no read permission on remote file';
}

/** `src` and the host's name may both come from the host, so neither may lead out of `dest`. */
async function localPath(context: ModuleContext, src: string, written: string, flat: boolean): Promise<string> {
  const playbookFolder = context.templar.variable('playbook_dir');
  const start = typeof playbookFolder === 'string' ? playbookFolder : (await context.controller.identity()).cwd;
  const dest = joinPath(start, await expandPath(context.controller, written));
  if (flat && !dest.endsWith('/')) return normpath(dest);
  const { platform } = await context.host.identity();
  const remotePath = platform === 'windows' ? src.replace(/^\/([A-Z]):/, '$1') : src;
  const below = flat ? basename(remotePath) : `${context.hostName}/${remotePath}`;
  const folder = joinPath(normpath(flat ? dest : `${dest}/${context.hostName}`), '');
  const path = normpath(`${dest}/${below}`);
  if (!path.startsWith(folder) || !folder.startsWith(joinPath(normpath(dest), ''))) {
    throw new ModuleFailure(`Detected directory traversal, expected to be contained in '${folder}' but got '${path}'`);
  }
  return path;
}

/** A log may have grown since it was hashed. */
async function readStart(host: Host, path: string, size: number): Promise<Readable> {
  const stream = await host.read(path);
  async function* start(): AsyncGenerator<Buffer> {
    let left = size;
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      if (left > 0) yield chunk.subarray(0, left);
      left -= chunk.length;
    }
  }
  return Readable.from(start(), { objectMode: false });
}
