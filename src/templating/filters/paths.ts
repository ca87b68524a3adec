import { posix } from 'node:path';
import { needText, optionalText } from '../../python/functions';
import { basename, dirname, expandVars, joinPath, normpath, splitext } from '../../python/paths';
import { tupleOf, type Value } from '../../python/values';
import { environment, expandUser, glob, isFile, realPath } from '../controller';
import { type Plugin, plugin, varying } from '../plugin';
import { TemplateError } from '../templar';
import { needList } from './arguments';

function pathFilter(name: string, summary: string, run: (path: string) => Value): Plugin {
  return plugin(name, summary, [], (value) => run(needText(value)));
}

function commonPath(paths: string[]): string {
  if (paths.length === 0) throw new TemplateError('commonpath() arg is an empty sequence');
  const roots = new Set(paths.map((path) => (path.startsWith('/') ? '/' : '')));
  if (roots.size > 1) throw new TemplateError("Can't mix absolute and relative paths");
  const [first, ...others] = paths.map((path) => path.split('/').filter((part) => part !== '' && part !== '.'));
  const end = first!.findIndex((part, index) => others.some((other) => other[index] !== part));
  return [...roots].join('') + first!.slice(0, end === -1 ? undefined : end).join('/');
}

/** A drive is `C:` or `\\server\share`. */
function splitDrive(path: string): [string, string] {
  const drive = /^(?:[\\/]{2}[^\\/]*(?:[\\/][^\\/]*)?|[^]:)/.exec(path)?.[0] ?? '';
  return [drive, path.slice(drive.length)];
}

function splitWindows(path: string): { folder: string; name: string } {
  const [drive, rest] = splitDrive(path);
  const cut = Math.max(rest.lastIndexOf('/'), rest.lastIndexOf('\\')) + 1;
  const head = rest.slice(0, cut);
  return { folder: drive + (head.replace(/[\\/]+$/, '') || head), name: rest.slice(cut) };
}

export const PATH_FILTERS = [
  pathFilter('basename', 'Gives the last part of a path.', basename),
  pathFilter('dirname', 'Gives the folder of a path.', dirname),
  pathFilter('splitext', 'Splits a path into its stem and its extension.', (path) => tupleOf(splitext(path))),
  pathFilter('normpath', 'Removes redundant separators and dots from a path.', normpath),
  varying(pathFilter('realpath', 'Resolves the links in a path on the controller.', realPath)),
  pathFilter('expanduser', 'Replaces a leading ~ with a home folder on the controller.', expandUser),
  pathFilter('expandvars', "Replaces $NAME from the controller's environment.", (path) =>
    expandVars(path, environment()),
  ),
  varying(
    pathFilter('fileglob', "Lists the controller's files that match a pattern.", (pattern) =>
      glob(pattern).filter(isFile),
    ),
  ),
  pathFilter('win_basename', 'Gives the last part of a Windows path.', (path) => splitWindows(path).name),
  pathFilter('win_dirname', 'Gives the folder of a Windows path.', (path) => splitWindows(path).folder),
  pathFilter('win_splitdrive', 'Splits a Windows path into its drive and the rest.', (path) =>
    tupleOf(splitDrive(path)),
  ),
  plugin('relpath', 'Makes a path relative to `start`.', ['start?'], (value, { start }) => {
    if (value === '') throw new TemplateError('no path specified');
    return posix.relative(optionalText(start) ?? '.', needText(value)) || '.';
  }),
  plugin('path_join', 'Joins a list of parts into a path.', [], (value) => {
    const [first, ...rest] = typeof value === 'string' ? [value] : needList(value, 'path_join').map(needText);
    if (first === undefined) throw new TemplateError('path_join needs at least one part');
    return joinPath(first, ...rest);
  }),
  plugin('commonpath', 'Gives the longest path that a list of paths share.', [], (value) =>
    commonPath(needList(value, 'commonpath').map(needText)),
  ),
];
