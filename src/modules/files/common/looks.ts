// What the file modules will ask their host, judged from a few of their arguments.
import type { Look } from '../../../host/ahead/answers';
import type { InspectOptions } from '../../../host/host';
import { basename, joinPath } from '../../../python/paths';
import { parseBoolean } from '../../../ansible/booleans';
import type { TaskPreview } from '../../module';
import { destinationQuery } from '../copy/placement';

/** For a path, and for the owner and group that it is to have. */
export function looksAtPath(task: TaskPreview, path: string | undefined, options: InspectOptions = {}): Look[] {
  if (path === undefined) return [];
  const looks: Look[] = [{ path, options: { ...options, flags: task.option('attributes') !== undefined } }];
  for (const [kind, name] of [
    ['user', task.option('owner')],
    ['group', task.option('group')],
  ] as const) {
    if (name !== undefined && !/^\d*$/.test(name)) looks.push({ kind, name });
  }
  return looks;
}

export function looksOfEdit(task: TaskPreview): Look[] {
  return looksAtPath(task, task.option('path'), { content: true });
}

export function looksOfInstall(task: TaskPreview): Look[] {
  const dest = task.option('dest');
  const path = dest?.endsWith('/') ? joinPath(dest, basename(task.option('src') ?? '')) : dest;
  const force = parseBoolean(task.option('force') ?? true);
  return looksAtPath(task, path, destinationQuery({ force }, task.diff));
}
