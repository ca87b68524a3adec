import { checkLimit } from '../../errors/limits';
import { expandPath } from '../../host/expand';
import type { Host } from '../../host/host';
import { compareText } from '../../python/compare';
import { decodeEscapes } from '../../python/escapes';
import { joinPath } from '../../python/paths';
import { compilePattern } from '../../python/re/pattern';
import { textToBytes } from '../../python/surrogates';
import { defineModule, ModuleFailure, NO_TRACEBACK } from '../module';
import { decryptOption, writeOptions } from './common/options';
import { installFile } from './copy/install';
import { bytesSource, findSource, unreadable } from './copy/source';

const NEWLINE = Buffer.from('\n');

export const assemble = defineModule({
  name: 'assemble',
  summary: "Join a directory's files, in the order of their names, into one file.",
  effects: 'files',
  options: {
    src: { type: 'str', required: true, summary: 'The directory of fragments.' },
    dest: { type: 'path', required: true, summary: 'The file to write.' },
    remote_src: { type: 'bool', default: true, summary: 'src is on the host; false looks for it in files/.' },
    regexp: { type: 'str', summary: 'Take only the fragments whose name matches.' },
    ignore_hidden: { type: 'bool', default: false, summary: 'Leave out names that start with a dot.' },
    delimiter: { type: 'str', summary: 'A line to put between fragments.' },
    follow: { type: 'bool', default: false, summary: 'Write through a link at dest instead of replacing it.' },
    ...decryptOption,
    ...writeOptions,
  },
  missingFailure: () => ({ msg: 'src and dest are required', exception: NO_TRACEBACK }),
  async run(args, context) {
    if (context.checkMode === 'isolated') {
      return { changed: false, skipped: true, msg: 'check mode is not supported for this task.' };
    }
    const { dest, remote_src: onHost } = args;
    const src = onHost
      ? await expandPath(context.host, args.src, context.environment)
      : (await findSource(context, 'files', args.src)).path;
    const pattern = args.regexp === undefined ? undefined : compilePattern(args.regexp);
    const isWanted = (name: string): boolean =>
      !(args.ignore_hidden && name.startsWith('.')) && (!pattern || pattern.search(name) !== undefined);
    const [fragments, current] = await Promise.all([
      readFragments(onHost ? context.host : context.controller, src, isWanted),
      context.host.inspect(dest, { checksums: ['sha1'] }),
    ]);
    const decrypts = args.decrypt && !onHost;
    const contents = fragments.map(({ path, content }) => (decrypts ? context.vault.decrypt(content, path) : content));
    const source = bytesSource(src, join(contents, args.delimiter));

    // A link that already leads to the right content stays.
    const follow = args.follow || current.checksums?.sha1 === source.checksum;
    const { result } = await installFile(context, { dest, source, args: { ...args, follow }, noDiff: onHost });
    if (!onHost) return result;
    return { ...result, diff: undefined, path: undefined, dest, src, md5sum: await source.md5(), msg: 'OK' };
  },
});

async function readFragments(
  host: Host,
  folder: string,
  isWanted: (name: string) => boolean,
): Promise<{ path: string; content: Buffer }[]> {
  const { target } = await host.inspect(folder);
  if (!target) throw new ModuleFailure(`Source (${folder}) does not exist`).withCode('path-missing');
  if (target.type !== 'directory') throw new ModuleFailure(`Source (${folder}) is not a directory`);
  const entries = (await host.list(folder, { depth: 1 })).entries.filter((entry) => isWanted(entry.path));
  const size = entries.reduce((sum, entry) => sum + entry.info.size, 0);
  checkLimit('editedFile', size, `what ${folder} holds`);
  const paths = entries.map((entry) => joinPath(folder, entry.path)).sort(compareText);
  const inspections = await Promise.all(paths.map((path) => host.inspect(path, { content: true })));
  return inspections.flatMap(({ target: fragment, content }, index) => {
    const path = paths[index]!;
    if (fragment?.type !== 'file') return [];
    if (!content) throw unreadable(path);
    return [{ path, content }];
  });
}

function join(fragments: readonly Buffer[], delimiter = ''): Buffer {
  const line = decodeEscapes(delimiter);
  const between = textToBytes(line === '' || line.endsWith('\n') ? line : `${line}\n`);
  const pieces = fragments.flatMap((fragment, index) => {
    if (index === fragments.length - 1) return [fragment];
    return fragment.at(-1) === NEWLINE[0] ? [fragment, between] : [fragment, NEWLINE, between];
  });
  return Buffer.concat(pieces);
}
