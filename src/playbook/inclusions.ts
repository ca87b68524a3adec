// The arguments of import_tasks, include_tasks, import_role and include_role, and where their files are.
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { parseBoolean } from '../ansible/booleans';
import { ParseError } from '../errors/error';
import { LIMITS } from '../errors/limits';
import { didYouMean } from '../errors/suggest';
import { pyStr } from '../python/repr';
import type { Dict, Value } from '../python/values';
import { isFile } from '../sources/files';
import { expandHome } from '../sources/home';
import { OMIT } from '../templating/templar';
import { FREE_FORM } from './action';
import { type RunnerAction, runnerAction } from './keywords';
import type { Task } from './model';
import { MissingSource } from './observer';
import type { EntryFiles, RoleLocation } from './role-files';
import { writtenArguments } from './task';

const ROLE_OPTIONS = [
  ...['name', 'role', 'allow_duplicates', 'public', 'rolespec_validate'],
  ...['tasks_from', 'vars_from', 'defaults_from', 'handlers_from'],
];
const OPTIONS: Partial<Record<RunnerAction, readonly string[]>> = {
  import_tasks: ['file', FREE_FORM],
  include_tasks: ['file', FREE_FORM, 'apply'],
  import_role: ROLE_OPTIONS,
  include_role: [...ROLE_OPTIONS, 'apply'],
};

export interface RoleRequest {
  readonly name: string;
  readonly files: EntryFiles;
  readonly allowDuplicates?: boolean;
  readonly isPublic?: boolean;
  readonly validate: boolean;
}

export function checkInclusion(task: Task): void {
  const action = runnerAction(task.action)!;
  const options = OPTIONS[action];
  if (!options) return;
  const written = writtenArguments(task);
  const unknown = [...written.keys()].map(pyStr).find((key) => !options.includes(key));
  if (unknown !== undefined) {
    const hint = didYouMean(unknown, options) ?? 'Pass variables with the vars keyword.';
    throw new ParseError(`Invalid options for ${action}: ${unknown}`, task.place, hint);
  }
  if (!options.slice(0, 2).some((key) => written.has(key))) {
    throw new ParseError(`'${options[0]}' is a required field for ${action}`, task.place);
  }
  if (task.loop && action.startsWith('import_')) {
    const dynamic = action.replace('import', 'include');
    throw new ParseError(`You cannot use loops on '${action}' statements. You should use '${dynamic}'`, task.place);
  }
}

/** An include's arguments, rendered. One that gives `omit` counts as not given. */
export function includeArguments(task: Task, render: (written: Dict) => Value): Dict {
  const written = writtenArguments(task);
  written.delete('apply');
  return new Map([...(render(written) as Dict)].filter(([, value]) => value !== OMIT));
}

export function includedName(args: Dict): string {
  return pyStr(args.get(FREE_FORM) ?? args.get('file') ?? '');
}

export function roleRequest(args: Dict): RoleRequest {
  const file = (key: string): string | undefined => (args.get(key) ? pyStr(args.get(key)!) : undefined);
  return {
    name: pyStr(args.get('name') ?? args.get('role') ?? ''),
    files: {
      tasks: file('tasks_from'),
      vars: file('vars_from'),
      defaults: file('defaults_from'),
      handlers: file('handlers_from'),
    },
    allowDuplicates: parseBoolean(args.get('allow_duplicates') ?? true),
    isPublic: parseBoolean(args.get('public') ?? null),
    validate: parseBoolean(args.get('rolespec_validate') ?? true) ?? true,
  };
}

/** A task that includes or imports a task file. */
interface Includer extends Pick<Task, 'isHandler' | 'place'> {
  readonly action?: Task['action'];
  readonly scope: { role?: RoleLocation; files: readonly string[]; includeFolder?: string };
}

/** Ansible's order, which a name that is in several of these depends on. An include and an import differ in a role. */
function taskFolders({ action, isHandler, scope }: Includer, playbookFolder: string): string[] {
  const { role, files, includeFolder = '.' } = scope;
  const actual = files.toReversed().map(dirname);
  if (!role) return [resolve(playbookFolder, includeFolder), playbookFolder, ...actual];

  const section = isHandler ? 'handlers' : 'tasks';
  const top = join(role.path, section);
  const inPlaybook = [join(playbookFolder, section), playbookFolder];
  const around = (folder: string): string[] => {
    if (folder === top) return [top, join(role.path, 'tasks'), resolve(section), role.path, ...inPlaybook];
    return [join(folder, section), resolve(section), folder, ...inPlaybook];
  };
  const [written, own] = [resolve(top, includeFolder), actual[0] ?? top];
  const isImport = action !== undefined && runnerAction(action) === 'import_tasks';
  const folders = isImport ? [written, own, top] : [top, written, own];
  return [...folders.flatMap(around), ...actual];
}

export function findTaskFile(name: string, task: Includer, playbookFolder: string): string {
  const folders = taskFolders(task, playbookFolder);
  const wanted = expandHome(name);
  const tried = isAbsolute(wanted) ? [wanted] : [...new Set(folders.map((folder) => resolve(folder, wanted)))];
  const found = tried.find(isFile);
  if (found) return found;
  throw new MissingSource(
    'task file',
    name,
    `Could not find or access '${resolve(playbookFolder, wanted)}' on the Ansible Controller.`,
    {
      place: task.place,
      hint: tried.length > 1 ? `Looked for ${tried.join(', ')}` : undefined,
    },
  );
}

/** A dynamic include may recurse under a condition, so only its depth tells that it will never end. */
export function checkRecursion(file: string, task: Task, isStatic: boolean): void {
  const { files } = task.scope;
  if (isStatic ? !files.includes(file) : files.length < LIMITS.includeDepth.most) return;
  const chain = [...files.slice(Math.max(0, files.lastIndexOf(file))), file].join(' -> ');
  const limit = isStatic ? '' : ` (past the limit of ${LIMITS.includeDepth.most} ${LIMITS.includeDepth.what})`;
  throw new ParseError(`a task file includes itself without end${limit}: ${chain}`, task.place);
}
