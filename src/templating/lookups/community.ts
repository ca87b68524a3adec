// The lookups of community.general that public roles use most.
import { readdirSync, readlinkSync, type Stats } from 'node:fs';
import { checkLimit } from '../../errors/limits';
import { needText, optionalText } from '../../python/functions';
import { joinPath } from '../../python/paths';
import { Random } from '../../python/random';
import { type Dict, dictOf, Float, type Value } from '../../python/values';
import { statOf } from '../../sources/files';
import { accounts, isFolder } from '../controller';
import { flatten } from '../filters/lists';
import { inCollection, inLoop, lookup, varying } from '../plugin';
import { TemplateError } from '../templar';
import { cartesian } from './lists';
import { booleanOption, findFile, integerOption } from './options';
import { CHARACTER_SETS } from './password';

/** Paths below `root`: a folder's folders, then its files, then what is in those folders. */
function pathsBelow(root: string, folder = ''): string[] {
  const paths = readdirSync(joinPath(root, folder))
    .sort()
    .map((name) => joinPath(folder, name));
  const folders = new Set(paths.filter((path) => isFolder(joinPath(root, path))));
  const entered = [...folders].filter((path) => statOf(joinPath(root, path), { follow: false })?.isDirectory());
  return [
    ...folders,
    ...paths.filter((path) => !folders.has(path)),
    ...entered.flatMap((path) => pathsBelow(root, path)),
  ];
}

function kindOf(path: string, stats: Stats): Record<string, string> | undefined {
  if (stats.isSymbolicLink()) return { state: 'link', src: readlinkSync(path) };
  if (stats.isFile()) return { state: 'file', src: path };
  return stats.isDirectory() ? { state: 'directory' } : undefined;
}

function treeEntries(root: string): Dict[] {
  const namesIn = (file: string): Map<number, string> => new Map(accounts(file).map(({ id, name }) => [id, name]));
  const [users, groups] = [namesIn('/etc/passwd'), namesIn('/etc/group')];
  return pathsBelow(root).flatMap((path) => {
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
      [],
      (terms, _options, host) => {
        const roots = terms.map((term) => findFile(needText(term), 'files', host)).filter((root) => root !== undefined);
        const entries = new Map<Value | undefined, Dict>();
        for (const entry of roots.filter(isFolder).flatMap(treeEntries)) {
          if (!entries.has(entry.get('path'))) entries.set(entry.get('path'), entry);
        }
        return [...entries.values()];
      },
    ),
  ),
  varying(
    lookup(
      'random_string',
      'Gives a random string.',
      [
        'length?',
        'upper?',
        'lower?',
        'numbers?',
        'special?',
        'min_upper?',
        'min_lower?',
        'min_numeric?',
        'min_special?',
        'override_special?',
        'override_all?',
        'base64?',
      ],
      (_terms, options) => {
        const special = optionalText(options.override_special) || CHARACTER_SETS.get('punctuation')!;
        const kinds = [
          { name: 'upper', least: options.min_upper, characters: CHARACTER_SETS.get('ascii_uppercase')! },
          { name: 'lower', least: options.min_lower, characters: CHARACTER_SETS.get('ascii_lowercase')! },
          { name: 'numbers', least: options.min_numeric, characters: CHARACTER_SETS.get('digits')! },
          { name: 'special', least: options.min_special, characters: special },
        ] as const;
        const random = new Random(null);
        const drawn = (characters: string, length: number): string[] => {
          checkLimit('range', length, 'this random string');
          if (characters === '' && length > 0)
            throw new TemplateError('random_string has no characters to choose from');
          return Array.from({ length }, () => random.choice([...characters]));
        };
        const only = optionalText(options.override_all);
        const required = only
          ? []
          : kinds.flatMap(({ name, least, characters }) => drawn(characters, integerOption(least, name, 0)));
        const allowed = kinds
          .filter(({ name }) => booleanOption(options[name], name, true))
          .map(({ characters }) => characters);
        const rest = drawn(only || allowed.join(''), integerOption(options.length, 'length', 8) - required.length);
        const text = random.shuffled([...required, ...rest]).join('');
        return [booleanOption(options.base64, 'base64') ? Buffer.from(text).toString('base64') : text];
      },
    ),
  ),
]);
