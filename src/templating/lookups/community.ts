// The lookups of community.general that public roles use most.
import { readdirSync, readlinkSync, type Stats } from 'node:fs';
import { needText, optionalText } from '../../python/functions';
import { joinPath } from '../../python/paths';
import { compilePattern, type Pattern } from '../../python/re/pattern';
import { type Dict, dictOf, Float, type Value } from '../../python/values';
import { statOf } from '../../sources/files';
import { accounts, isFolder } from '../controller';
import { flatten } from '../filters/lists';
import { inCollection, inLoop, lookup, varying } from '../plugin';
import { cartesian } from './lists';
import { findFile } from './options';
import { RANDOM_STRING } from './random-string';

/** Paths below `root`: a folder's folders, then its files, then what is in those folders. */
function pathsBelow(root: string, excluded: Pattern | undefined, folder = ''): string[] {
  const paths = readdirSync(joinPath(root, folder))
    .filter((name) => !excluded?.match(name))
    .sort()
    .map((name) => joinPath(folder, name));
  const folders = new Set(paths.filter((path) => isFolder(joinPath(root, path))));
  const entered = [...folders].filter((path) => statOf(joinPath(root, path), { follow: false })?.isDirectory());
  return [
    ...folders,
    ...paths.filter((path) => !folders.has(path)),
    ...entered.flatMap((path) => pathsBelow(root, excluded, path)),
  ];
}

function kindOf(path: string, stats: Stats): Record<string, string> | undefined {
  if (stats.isSymbolicLink()) return { state: 'link', src: readlinkSync(path) };
  if (stats.isFile()) return { state: 'file', src: path };
  return stats.isDirectory() ? { state: 'directory' } : undefined;
}

function treeEntries(root: string, excluded: Pattern | undefined): Dict[] {
  const namesIn = (file: string): Map<number, string> => new Map(accounts(file).map(({ id, name }) => [id, name]));
  const [users, groups] = [namesIn('/etc/passwd'), namesIn('/etc/group')];
  return pathsBelow(root, excluded).flatMap((path) => {
    const stats = statOf(joinPath(root, path), { follow: false });
    const kind = stats && kindOf(joinPath(root, path), stats);
    if (!kind) return [];
    const { uid, gid, size } = stats;
    return dictOf({
      root,
      path,
      ...kind,
      uid,
      gid,
      owner: users.get(uid) ?? uid,
      group: groups.get(gid) ?? gid,
      mode: `0${(stats.mode & 0o7777).toString(8).padStart(3, '0')}`,
      size,
      mtime: new Float(stats.mtimeMs / 1000),
      ctime: new Float(stats.ctimeMs / 1000),
    });
  });
}

export const COMMUNITY_LOOKUPS = inCollection('community.general', [
  inLoop(
    { dict: 'keys' },
    lookup('flattened', 'Gives the items of nested lists.', [], (terms) => flatten(terms, Infinity, false)),
  ),
  lookup('cartesian', 'Gives every way to take one item from each list.', [], (terms, _options, host) =>
    cartesian(terms, 'cartesian', host),
  ),
  varying(
    lookup(
      'filetree',
      'Describes everything below some folders; the first folder to hold a path wins.',
      ['exclude?'],
      (terms, options, host) => {
        const pattern = optionalText(options.exclude);
        const excluded = pattern ? compilePattern(pattern) : undefined;
        const roots = terms.map((term) => findFile(needText(term), 'files', host)).filter((root) => root !== undefined);
        const entries = new Map<Value | undefined, Dict>();
        for (const entry of roots.filter(isFolder).flatMap((root) => treeEntries(root, excluded))) {
          if (!entries.has(entry.get('path'))) entries.set(entry.get('path'), entry);
        }
        return [...entries.values()];
      },
    ),
  ),
  RANDOM_STRING,
]);
