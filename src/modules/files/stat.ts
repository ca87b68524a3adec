import { errnoText } from '../../host/errno';
import type { Inspection } from '../../host/host';
import { doubtAbsence } from '../forecast/missing-file';
import { ModuleFailure, type ModuleResult, defineModule } from '../module';
import { labelParts } from './common/attributes';
import { statFields } from './common/describe';
import { checksumAlgorithmOption } from './common/options';
import { parseBoolean } from '../../ansible/booleans';
import type { Look } from '../../host/ahead/answers';
import type { TaskPreview } from '../module';

const FLAG_NAMES: Readonly<Record<string, string>> = {
  A: 'noatime',
  a: 'append',
  c: 'compressed',
  C: 'nocow',
  d: 'nodump',
  D: 'dirsync',
  e: 'extents',
  E: 'encrypted',
  h: 'blocksize',
  i: 'immutable',
  I: 'indexed',
  j: 'journalled',
  N: 'inline',
  s: 'zero',
  S: 'synchronous',
  t: 'notail',
  T: 'blockroot',
  u: 'undelete',
  X: 'compressedraw',
  Z: 'compresseddirty',
};

export const stat = defineModule({
  name: 'stat',
  summary: 'Describe a path.',
  effects: 'none',
  refusesNullForDefault: true,
  batches: true,
  looksAt,
  options: {
    path: { type: 'path', required: true, aliases: ['dest', 'name'], summary: 'The path to look at.' },
    follow: { type: 'bool', default: false, summary: 'Describe what a link leads to.' },
    get_checksum: { type: 'bool', default: true, summary: "Hash a regular file's content." },
    ...checksumAlgorithmOption,
    get_mime: {
      type: 'bool',
      default: true,
      aliases: ['mime', 'mime_type', 'mime-type'],
      summary: 'Ask the file program for mimetype and charset.',
    },
    get_attributes: { type: 'bool', default: true, aliases: ['attr', 'attributes'], summary: "Give lsattr's flags." },
    get_selinux_context: {
      type: 'bool',
      recent: true,
      default: false,
      summary: 'Give the parts of the SELinux label.',
    },
  },
  async run(args, context) {
    const { host } = context;
    const { path } = args;
    if (path === '') return { changed: false, stat: { exists: false } };
    const found = await host.inspect(path, {
      checksums: args.get_checksum ? [args.checksum_algorithm] : undefined,
      access: true,
      mime: args.get_mime,
      flags: args.get_attributes,
    });
    if (!found.entry) doubtAbsence(context, path);
    const info = args.follow ? found.target : found.entry;
    // Going through a link that leads nowhere shows whether it is missing its target or goes round in a loop.
    const { obstacle } = !info && found.entry ? await host.inspect(`${path}/`) : found;
    if (obstacle) throw new ModuleFailure(errnoText(obstacle));
    if (!info) return { changed: false, stat: { exists: false } };
    const isLink = info.type === 'link';
    const mime = found.entry?.type === 'link' ? { type: 'inode/symlink', charset: 'binary' } : found.mime;
    const details = {
      exists: true,
      ...statFields(path, info),
      blocks: info.blocks,
      block_size: info.blockSize,
      device_type: info.deviceType,
      readable: found.access?.readable ?? false,
      writeable: found.access?.writable ?? false,
      executable: found.access?.executable ?? false,
      ...(isLink && { lnk_source: found.realPath, lnk_target: info.linkTarget }),
      pw_name: info.owner,
      gr_name: info.group,
      checksum: info.type === 'file' ? found.checksums?.[args.checksum_algorithm] : undefined,
      ...(args.get_mime && { mimetype: mime?.type ?? 'unknown', charset: mime?.charset ?? 'unknown' }),
      ...(args.get_attributes && flagFields(isLink ? undefined : found.flags)),
      ...(args.get_selinux_context && {
        selinux_context: info.selinux ? labelParts(info.selinux) : [null, null, null],
      }),
    };
    return { changed: false, stat: details };
  },
});

function looksAt(task: TaskPreview): Look[] {
  const path = task.option('path');
  const wants = (option: string): boolean => parseBoolean(task.option(option) ?? true) ?? true;
  const algorithm = task.option('checksum_algorithm') ?? 'sha1';
  const checksums = checksumAlgorithmOption.checksum_algorithm.choices.filter((name) => name === algorithm);
  const details = { access: true, mime: wants('get_mime'), flags: wants('get_attributes') };
  return path ? [{ path, options: { ...details, checksums: wants('get_checksum') ? checksums : [] } }] : [];
}

function flagFields(flags: Inspection['flags']): ModuleResult {
  const letters = flags?.letters ?? '';
  const attributes = [...letters].flatMap((letter) => FLAG_NAMES[letter] ?? []);
  return { version: flags?.version ?? null, attributes, attr_flags: letters };
}
