import { basename, joinPath } from '../../python/paths';
import { assumedFile } from '../forecast/missing-file';
import {
  type Args,
  type ModuleContext,
  ModuleFailure,
  type ModuleResult,
  type OptionTable,
  defineModule,
} from '../module';
import { wantedAttributes } from './common/attributes';
import { stateOf } from './common/describe';
import { fileOptions } from './common/options';
import { ensureAbsent } from './file/absent';
import { ensureDirectory } from './file/directory';
import { type LinkSource, ensureHardLink, ensureSymlink, symlinkSourcePath } from './file/links';
import { ensureFile, touch } from './file/regular';
import { type FileTask, refusal } from './file/task';
import { DEFAULT_TIME_FORMAT, parseTime } from './file/times';
import { looksAtPath } from './common/looks';
import type { Look } from '../../host/ahead/answers';
import type { TaskPreview } from '../module';

const options = {
  path: { type: 'path', required: true, aliases: ['dest', 'name'], summary: 'The path to manage.' },
  state: {
    type: 'str',
    choices: ['absent', 'directory', 'file', 'hard', 'link', 'touch'],
    summary: 'What it should be; by default what it is. absent removes a whole tree.',
  },
  src: { type: 'path', summary: 'What a link leads to.' },
  force: { type: 'bool', default: false, summary: 'Let a link dangle, or replace a file or an empty directory.' },
  follow: { type: 'bool', default: true, summary: 'Set attributes on what a link leads to.' },
  recurse: { type: 'bool', default: false, summary: 'Set attributes on everything in the directory.' },
  modification_time: { type: 'str', summary: 'A time, now, or preserve.' },
  modification_time_format: { type: 'str', default: DEFAULT_TIME_FORMAT, summary: "Its format, as strptime's." },
  access_time: { type: 'str', summary: 'A time, now, or preserve.' },
  access_time_format: { type: 'str', default: DEFAULT_TIME_FORMAT, summary: "Its format, as strptime's." },
  ...fileOptions,
} as const satisfies OptionTable;

export const file = defineModule({
  name: 'file',
  summary: 'Make, remove or link a path, and set its attributes.',
  effects: 'files',
  refusesNullForDefault: true,
  batches: true,
  looksAt,
  options,
  assumedResult: (args) => ({ path: args.path, ...assumedFile(args) }),
  run: manage,
});

function looksAt(task: TaskPreview): Look[] {
  const [path, src] = [task.option('path'), task.option('src')];
  const source = path && src ? [{ path: task.option('state') === 'hard' ? src : symlinkSourcePath(path, src) }] : [];
  return [...looksAtPath(task, path), ...source];
}

async function manage(args: Args<typeof options>, context: ModuleContext): Promise<ModuleResult> {
  const { host } = context;
  const { path, src, follow, force } = args;
  if (path === '') {
    if (args.state === 'absent') return { path, changed: false, state: 'absent' };
    throw new ModuleFailure('path is empty', { path }).withCode('option-value');
  }
  const query = { flags: args.attributes !== undefined };
  const findSource = async (written: string): Promise<LinkSource> => {
    const sourcePath = args.state === 'hard' ? written : symlinkSourcePath(path, written);
    return { src: written, found: await host.inspect(sourcePath, query) };
  };
  const defaultTime = args.state === 'touch' ? 'now' : 'preserve';
  const [found, source, wanted, mtime, atime] = await Promise.all([
    host.inspect(path, query),
    src ? findSource(src) : undefined,
    wantedAttributes(context, args.state === 'absent' ? {} : args, path),
    parseTime(host, args.modification_time ?? defaultTime, args.modification_time_format),
    parseTime(host, args.access_time ?? defaultTime, args.access_time_format),
  ]);
  const task: FileTask = { context, path, found, wanted, times: { mtime, atime }, follow, force };

  const implied = args.recurse ? 'directory' : 'file';
  const state = args.state ?? (found.entry ? stateOf(found.entry) : implied);
  if (args.recurse && state !== 'directory')
    throw refusal(task, "recurse option requires state to be 'directory'").withCode('option-conflict');
  if (src && state !== 'link' && state !== 'hard')
    throw refusal(task, "src option requires state to be 'link' or 'hard'").withCode('option-conflict');
  switch (state) {
    case 'directory':
      return ensureDirectory(task, args.recurse);
    case 'link':
      return ensureSymlink(task, source);
    case 'hard':
      if (src && found.target?.type === 'directory' && basename(src)) {
        return manage({ ...args, state, path: joinPath(path, basename(src)) }, context);
      }
      return ensureHardLink(task, source);
    case 'touch':
      return touch(task);
    case 'file':
      return ensureFile(task);
    case 'absent':
      return ensureAbsent(task);
  }
}
