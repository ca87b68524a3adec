// The end of a rehearsal: what changed on each machine.
import { posix } from 'node:path';
import type { Rehearsed, RehearsedFile } from '../runner/events';
import { foldHosts } from './host-ranges';
import { type DisplayOptions, printDiffs } from './results';
import type { Screen } from './screen';
import type { Colour } from './style';

const MARKS: Readonly<Record<RehearsedFile['change'], readonly [string, Colour]>> = {
  added: ['+', 'ok'],
  changed: ['~', 'changed'],
  removed: ['-', 'failed'],
};
const WITHHELD = { no_log: 'no diff: no_log', private: 'no diff: private' };
/** A new folder with more in it than this, such as an unpacked archive, is one line. */
const LARGEST_LISTED_TREE = 20;

export function printRehearsal(screen: Screen, machines: readonly Rehearsed[], options: DisplayOptions): void {
  for (const { hosts, files, error } of machines) {
    screen.banner(`REHEARSAL [${foldHosts(hosts)}]`);
    if (error !== undefined) {
      screen.line(`What changed could not be read: ${error}`, 'failed');
      continue;
    }
    const showsAll = options.verbosity > 0;
    const listed = showsAll ? files : files.filter(({ folded }) => folded === undefined);
    printFolders(screen, listed, showsAll ? new Map() : largeTrees(listed), options);
    if (!showsAll) printFolded(screen, files);
    const count = (change: string): number => files.filter((file) => file.change === change && !file.folded).length;
    screen.line(
      `${count('added')} added, ${count('changed')} changed, ${count('removed')} removed. The host itself was not changed.`,
    );
  }
}

function printFolders(
  screen: Screen,
  files: readonly RehearsedFile[],
  trees: ReadonlyMap<string, number>,
  options: DisplayOptions,
): void {
  const tops = [...trees.keys()];
  const byFolder = new Map<string, RehearsedFile[]>();
  for (const file of files.filter(({ path }) => !tops.some((top) => path.startsWith(`${top}/`)))) {
    const folder = posix.dirname(file.path);
    if (!byFolder.has(folder)) byFolder.set(folder, []);
    byFolder.get(folder)!.push(file);
  }
  for (const folder of [...byFolder.keys()].sort()) {
    screen.line(oneLine(folder));
    for (const { path, type, change, details, withheld, diff } of byFolder.get(folder)!) {
      const [mark, colour] = MARKS[change];
      const size = trees.has(path) ? [`${trees.get(path)} entries`] : [];
      const notes = [...details, ...size, ...(withheld ? [WITHHELD[withheld]] : [])].join(', ');
      const name = posix.basename(path) + (type === 'directory' ? '/' : '');
      screen.line(oneLine(`  ${mark} ${name}${notes && `  (${notes})`}`), colour);
      if (diff) printDiffs(screen, [diff], options);
    }
  }
}

/** The topmost new folders that hold many entries, each with their number. */
function largeTrees(files: readonly RehearsedFile[]): Map<string, number> {
  const added = new Set(files.filter(({ change }) => change === 'added').map(({ path }) => path));
  const sizes = new Map<string, number>();
  for (const path of added) {
    let top = path;
    while (added.has(posix.dirname(top))) top = posix.dirname(top);
    if (top !== path) sizes.set(top, (sizes.get(top) ?? 0) + 1);
  }
  return new Map([...sizes].filter(([top, size]) => size > LARGEST_LISTED_TREE && !top.startsWith('/etc/')));
}

function printFolded(screen: Screen, files: readonly RehearsedFile[]): void {
  const counts = new Map<string, number>();
  for (const { folded } of files) {
    const kind = folded?.startsWith('package ') && folded !== 'package database' ? "packages' own files" : folded;
    if (kind) counts.set(kind, (counts.get(kind) ?? 0) + 1);
  }
  if (counts.size === 0) return;
  screen.line(`Listed only under -v: ${[...counts].map(([kind, count]) => `${kind} (${count})`).join(', ')}`, 'quiet');
}

/** A file's name must not pass for another line of the list. */
function oneLine(text: string): string {
  return text.replaceAll('\n', '\\n');
}
