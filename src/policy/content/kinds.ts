// Tells what a folder or a YAML file is, from where it stands and what it holds.
import { basename, dirname, join } from 'node:path';
import { writtenText } from '../../ansible/marked';
import type { Place, TsibleError } from '../../errors/error';
import { isTaskKeyword } from '../../playbook/action';
import { KEYWORDS, TASK_SECTIONS, shortAction } from '../../playbook/keywords';
import { importedPlaybookKey } from '../../playbook/playbook';
import { isWellKnownModule } from '../../project/survey/open-library';
import { pyStr } from '../../python/repr';
import { type Dict, type Value, isDict } from '../../python/values';
import { isDirectory, isFile } from '../../sources/files';
import { DATA_ENDINGS } from '../../yaml/data-loader';

export type Kind = 'playbook' | 'tasks' | 'handlers' | 'variables' | 'inventory';

/** The folders whose name says what their files are. */
export const KIND_OF_FOLDER: ReadonlyMap<string, Kind> = new Map(
  Object.entries<Kind>({
    tasks: 'tasks',
    handlers: 'handlers',
    defaults: 'variables',
    vars: 'variables',
    group_vars: 'variables',
    host_vars: 'variables',
  }),
);

export const ROLE_FOLDERS = ['tasks', 'handlers', 'defaults', 'vars'];

const TAKES_A_WORD = /^(command|shell|raw|script|meta|include.*|import_.*)$/;

export function mainFile(folder: string, name = 'main'): string | undefined {
  return [...DATA_ENDINGS, ''].map((ending) => join(folder, name + ending)).find(isFile);
}

export function isRole(folder: string): boolean {
  const parts = [...ROLE_FOLDERS, 'meta'];
  if (basename(dirname(folder)) === 'roles') return parts.some((part) => isDirectory(join(folder, part)));
  return ['tasks', 'meta'].some((part) => mainFile(join(folder, part)) !== undefined);
}

/** The nearest folder above a file, and below `top`, whose name says what the file is. */
export function tellingFolder(file: string, top: string): string | undefined {
  for (let folder = dirname(file); folder.startsWith(top); folder = dirname(folder)) {
    if (KIND_OF_FOLDER.has(basename(folder))) return folder;
    if (folder === dirname(folder)) break;
  }
  return undefined;
}

/** `expected` is what its folder suggests. A file that the user named gets the benefit of the doubt. */
export function kindOf(value: Value, expected: Kind | undefined, isNamed: boolean): Kind | undefined {
  if (isDict(value)) {
    if (expected === 'variables') return expected;
    if (typeof value.get('plugin') === 'string') return 'inventory';
    return isNamed ? 'variables' : undefined;
  }
  const entries = Array.isArray(value) ? value.filter(isDict) : [];
  if (entries.some(isPlay)) return 'playbook';
  if (entries.length === 0) return undefined;
  if (expected === 'tasks' || expected === 'handlers') return expected;
  const isLikely = entries.some(isSurelyTask) || entries.every(hasShapeOfTask);
  return isLikely || (isNamed && entries.some(mayBeTask)) ? 'tasks' : undefined;
}

/** Well-formed YAML that Ansible refuses, such as a Kubernetes manifest, and that is no broken playbook. */
export function isForeignYaml({ code }: TsibleError, place: Place): boolean {
  const firstLine = /^(?!---|%)[ \t]*([^\s#].*)/m.exec(place.source ?? '')?.[1] ?? '';
  const startsAsPlaybook = /^- +(name|hosts):/.test(firstLine);
  return !startsAsPlaybook && (code === 'yaml-documents' || code === 'yaml-tag');
}

function isPlay(entry: Dict): boolean {
  const hasWork = [...TASK_SECTIONS, 'roles'].some((key) => entry.has(key));
  const isAllKeywords = keysOf(entry).every((key) => KEYWORDS.Play.has(key));
  if (entry.has('hosts')) return hasWork || isAllKeywords;
  const tasks = entry.get('tasks');
  return importedPlaybookKey(entry) !== undefined || (isAllKeywords && Array.isArray(tasks) && tasks.some(isDict));
}

/** Data such as `{name: ann, group: staff}` names a module too, but gives it no arguments. */
function isSurelyTask(entry: Dict): boolean {
  if (Array.isArray(entry.get('block')) || entry.has('local_action')) return true;
  return otherKeys(entry).some((key) => {
    const value = entry.get(key) ?? null;
    const text = writtenText(value);
    const hasArguments =
      text === undefined ? value === null || isDict(value) : text.includes('=') || TAKES_A_WORD.test(shortAction(key));
    return hasArguments && (isWellKnownModule(key) || /^\w+\.\w+\.\w+$/.test(key));
  });
}

function hasShapeOfTask(entry: Dict): boolean {
  const [key, second] = otherKeys(entry);
  return key !== undefined && second === undefined && entry.has('name') && isDict(entry.get(key));
}

/** An entry of requirements.yml has a `src` or a `version`. */
function mayBeTask(entry: Dict): boolean {
  return entry.has('action') || (otherKeys(entry).length === 1 && !entry.has('src') && !entry.has('version'));
}

function otherKeys(entry: Dict): string[] {
  return keysOf(entry).filter((key) => !isTaskKeyword(key));
}

function keysOf(entry: Dict): string[] {
  return [...entry.keys()].map(pyStr);
}
