// What a name with a template in it may turn out to be. No lookup or plugin is ever run to find out.
import { join } from 'node:path';
import { UserText } from '../../ansible/marked';
import { ifKnown } from '../../errors/error';
import type { Task } from '../../playbook/model';
import { fnmatch } from '../../python/fnmatch';
import { pyRepr, pyStr } from '../../python/repr';
import type { Dict, Value } from '../../python/values';
import { isDirectory, isFile, sortedNames } from '../../sources/files';
import { placesAlong } from '../../sources/search-path';
import { createTemplar } from '../../templating/create';
import type { Templar } from '../../templating/templar';
import { variablesFor } from '../../variables/precedence';
import { type PlayView, searchPath, surroundingsFor } from '../../variables/view';

/** Hosts mostly agree, so a sample finds the usual answers. A name with a template is reported in any case. */
const MOST_HOSTS_ASKED = 50;

export interface Guess<Rendered> {
  readonly value: Rendered;
  /** The variables of the loop's item that gave it. */
  readonly item?: Dict;
}

/** What `render` gives with no host and with the inventory's hosts, for each item of the task's loop. Each once. */
export function guessesOf<Rendered extends Value>(
  view: PlayView,
  task: Task,
  render: (templar: Templar) => Rendered,
): Guess<Rendered>[] {
  const hosts = [...view.store.sources.inventory.hosts.keys()].slice(0, MOST_HOSTS_ASKED);
  const guesses = new Map<string, Guess<Rendered>>();
  for (const host of [undefined, ...hosts]) {
    const templarWith = (item?: Dict): Templar =>
      createTemplar(variablesFor(view, task.scope, host, item && [item]), surroundingsFor(view, task.scope));
    for (const item of ifKnown(() => loopItems(task, templarWith())) ?? [undefined]) {
      const value = ifKnown(() => render(templarWith(item)));
      if (value !== undefined && !guesses.has(pyRepr(value))) guesses.set(pyRepr(value), { value, item });
    }
  }
  return [...guesses.values()];
}

export function guessNames(view: PlayView, task: Task, name: Value): string[] {
  if (!(name instanceof UserText)) return [pyStr(name)];
  return guessesOf(view, task, (templar) => pyStr(templar.render(name))).map(({ value }) => value);
}

/** The files that an option such as `src` may name, looked for in `subfolder` along the task's search path. */
export function guessFiles(view: PlayView, task: Task, name: Value, subfolder: string): string[] {
  const folders = searchPath(view, task.scope);
  const found = guessNames(view, task, name).flatMap((known) => findAlong(folders, subfolder, known) ?? []);
  if (found.length > 0 || !(name instanceof UserText)) return found;
  return filesLike(name, join(task.scope.role?.path ?? view.play.folder, subfolder));
}

function loopItems({ loop }: Task, templar: Templar): Dict[] | undefined {
  if (!loop || (loop.lookup !== undefined && !['items', 'list'].includes(loop.lookup))) return undefined;
  const items = templar.render(loop.items.value);
  if (!Array.isArray(items)) return undefined;
  const variable = pyStr(loop.control.get('loop_var') ?? 'item');
  return (loop.lookup === 'items' ? items.flat() : items).map((item) => new Map([[variable, item]]));
}

export function findAlong(searchPath: readonly string[], subfolder: string, name: string): string | undefined {
  return placesAlong(searchPath, subfolder, name).find(isFile);
}

/** The files that a name such as `setup-{{ family }}.yml` could stand for. */
export function filesLike(name: UserText, folder: string): string[] {
  const escaped = name.source.split(/\{\{.*?\}\}/s).map((part) => part.replace(/[*?[]/g, '[$&]'));
  const parts = escaped.join('*').split('/');
  // A name that starts with a variable such as `role_path` could lead anywhere.
  if (parts[0] === '' || /^\{\{\s*\w*(path|dir)\b/.test(name.source)) return [];
  let paths = [folder];
  for (const part of parts) {
    paths = paths.filter(isDirectory).flatMap((parent) => {
      const names = part.includes('*') ? sortedNames(parent).filter((child) => fnmatch(child, part)) : [part];
      return names.map((child) => join(parent, child));
    });
  }
  return paths.filter(isFile);
}
