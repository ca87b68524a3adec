import pLimit from 'p-limit';
import { expandPath } from '../../host/expand';
import { type Host, HostError, type Listing, type ListOptions } from '../../host/host';
import { basename, joinPath, normpath } from '../../python/paths';
import { compilePattern } from '../../python/re/pattern';
import { defineModule, ModuleFailure, type ModuleResult } from '../module';
import { checksumAlgorithmOption } from './common/options';
import { statFields } from './common/describe';
import { inWalkOrder } from './common/directories';
import { contains } from './find/contains';
import { compileCriteria } from './find/criteria';

const FILES_READ_AT_ONCE = 32;

export const find = defineModule({
  name: 'find',
  summary: 'List the paths that meet some criteria.',
  effects: 'none',
  refusesNullForDefault: true,
  options: {
    paths: { type: 'strings', required: true, aliases: ['name', 'path'], summary: 'The directories to search.' },
    patterns: { type: 'strings', aliases: ['pattern'], summary: 'Globs, of which a base name must match one.' },
    excludes: { type: 'strings', aliases: ['exclude'], summary: 'Globs, of which a base name must match none.' },
    use_regex: { type: 'bool', default: false, summary: 'patterns and excludes are regular expressions.' },
    contains: { type: 'str', summary: 'A pattern that must match at the start of one of the lines.' },
    read_whole_file: { type: 'bool', default: false, summary: 'Search for contains anywhere, across lines.' },
    file_type: {
      type: 'str',
      default: 'file',
      choices: ['any', 'directory', 'file', 'link'],
      summary: 'What to list.',
    },
    age: { type: 'str', summary: 'At least this old, such as 2d; with a minus sign, at most.' },
    age_stamp: { type: 'str', default: 'mtime', choices: ['atime', 'ctime', 'mtime'], summary: 'The time for age.' },
    size: { type: 'str', summary: 'At least this large, such as 10m; with a minus sign, at most.' },
    mode: { type: 'raw', summary: 'Permissions to look for, octal or symbolic.' },
    exact_mode: { type: 'bool', default: true, summary: 'mode must be equal; false needs only one of its bits.' },
    recurse: { type: 'bool', default: false, summary: 'Search subdirectories too.' },
    depth: { type: 'int', summary: 'How many levels recurse goes down.' },
    hidden: { type: 'bool', default: false, summary: 'Include names that start with a dot.' },
    follow: { type: 'bool', default: false, summary: 'Go through links to directories.' },
    get_checksum: { type: 'bool', default: false, summary: "Give each file's hash." },
    checksum_algorithm: { ...checksumAlgorithmOption.checksum_algorithm, recent: true },
    encoding: {
      type: 'str',
      recent: true,
      summary: 'The encoding of the files that contains searches; UTF-8 by default.',
    },
    limit: { type: 'int', recent: true, summary: 'Stop after this many matches.' },
  },
  async run(args, context) {
    const { host } = context;
    const { limit = Infinity, checksum_algorithm: algorithm } = args;
    if (limit <= 0)
      throw new ModuleFailure(`limit cannot be ${limit} (use None for unlimited)`).withCode('option-value');
    const meetsCriteria = compileCriteria(args);
    const pattern =
      args.contains !== undefined && args.file_type === 'file' ? compilePattern(args.contains) : undefined;
    const deepest = args.recurse ? args.depth || Infinity : 1;
    // Ansible counts as examined the level below the last that it searches.
    const listedDepth = args.recurse ? deepest + 1 : 1;
    const options = { depth: listedDepth === Infinity ? undefined : listedDepth, follow: args.follow };
    const roots = await Promise.all(args.paths.map((path) => expandPath(host, path, context.environment)));
    const listings = await Promise.all(roots.map((root) => listIfPossible(host, root, options)));

    const skipped = new Map<string, string>();
    const candidates = listings.flatMap((listing, index) => {
      const root = roots[index]!;
      if (typeof listing === 'string') {
        skipped.set(root, listing);
        return [];
      }
      for (const path of listing.unreadable) skipped.set(joinPath(root, path), 'Permission denied');
      return inWalkOrder(listing.entries)
        .filter(({ path, info }) => path.split('/').length <= deepest && meetsCriteria(basename(path), info))
        .map(({ path, info }) => ({ path: normpath(joinPath(root, path)), info }));
    });

    let matches = 0;
    const described = await pLimit(FILES_READ_AT_ONCE).map(
      candidates,
      async ({ path, info }): Promise<ModuleResult[]> => {
        // Candidates start in order, so enough earlier ones have matched already.
        if (matches >= limit) return [];
        if (pattern && !(await contains(host, path, pattern, args))) return [];
        matches++;
        const hashed =
          args.get_checksum && info.type === 'file' ? await host.inspect(path, { checksums: [algorithm] }) : undefined;
        const names = { gr_name: info.group ?? '', pw_name: info.owner ?? '' };
        return [{ ...statFields(path, info), ...names, checksum: hashed?.checksums?.[algorithm] }];
      },
    );
    const files = described.flat().slice(0, limit);
    const extent = skipped.size > 0 ? 'Not all paths examined, check warnings for details' : 'All paths examined';
    return {
      files,
      changed: false,
      msg: files.length === limit ? 'Limit of matches reached' : extent,
      matched: files.length,
      examined: listings.reduce((sum, listing) => sum + (typeof listing === 'string' ? 0 : listing.entries.length), 0),
      skipped_paths: skipped,
      warnings: [...skipped].map(([path, reason]) => `Skipped '${path}' path due to this access issue: ${reason}\n`),
    };
  },
});

/** Text says why not. */
async function listIfPossible(host: Host, path: string, options: ListOptions): Promise<Listing | string> {
  const notDirectory = `'${path}' is not a directory`;
  if (path === '') return notDirectory;
  try {
    return await host.list(path, options);
  } catch (error) {
    if (!(error instanceof HostError)) throw error;
    return ['ENOENT', 'ENOTDIR'].includes(error.code) ? notDirectory : error.message;
  }
}
