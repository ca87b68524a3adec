import { basename, extname, join } from 'node:path';
import { TsibleError } from '../../errors/error';
import { mergeValues } from '../../ansible/merge';
import { compilePattern } from '../../python/re/pattern';
import type { Dict, Value } from '../../python/values';
import { isDirectory, sortedNames } from '../../sources/files';
import { placesAlong } from '../../sources/search-path';
import { type Args, type ModuleContext, ModuleFailure, defineModule } from '../module';

const options = {
  file: { type: 'str', summary: 'The file, looked for in vars/ and beside the task; may be given free-form' },
  dir: { type: 'str', summary: 'Read every file in this folder instead' },
  name: { type: 'str', summary: 'Put the variables under this one name' },
  depth: { type: 'int', default: 0, summary: 'How many levels of dir to read; 0 is all' },
  files_matching: { type: 'str', summary: 'Read only the files of dir whose name matches this pattern' },
  ignore_files: { type: 'strings', default: [], summary: 'Patterns for the ends of names to leave out' },
  extensions: { type: 'strings', default: ['json', 'yaml', 'yml'], summary: 'The endings that files of dir may have' },
  ignore_unknown_extensions: { type: 'bool', default: false, summary: 'Pass over other files rather than fail' },
  hash_behaviour: { type: 'str', choices: ['replace', 'merge'], summary: 'Merge into dictionaries of the same name' },
} as const;

export const includeVars = defineModule({
  name: 'include_vars',
  summary: 'Read variables from files on the controller',
  effects: 'none',
  options,
  freeForm: 'file',
  mutuallyExclusive: [['file', 'dir']],
  requiredOneOf: [['file', 'dir']],
  run(args, context) {
    const files =
      args.dir === undefined ? [findFile(args.file!, context)] : filesOf(findFolder(args.dir, context), args, 1);
    let variables: Dict = new Map(files.flatMap((file) => [...read(file, context)]));
    if (args.name) variables = new Map([[args.name, variables]]);
    if (args.hash_behaviour === 'merge') {
      const merged = ([name, value]: [Value, Value]): [Value, Value] => [
        name,
        mergeValues(context.templar.variables.get(name as string) ?? null, value),
      ];
      variables = new Map([...variables].map(merged));
    }
    context.control.includeVariables(variables);
    return { changed: false, ansible_facts: variables, ansible_included_var_files: files };
  },
});

function failure(message: string, hint?: string): ModuleFailure {
  return new ModuleFailure(message, { message, ansible_facts: {}, ansible_included_var_files: [] }, hint);
}

function candidates(name: string, { templar }: ModuleContext): string[] {
  return placesAlong(templar.surroundings.searchPath, 'vars', name.replace(/\n+$/, ''));
}

function findFile(name: string, context: ModuleContext): string {
  const tried = candidates(name, context);
  const found = tried.find((path) => context.templar.surroundings.readFile(path));
  if (!found)
    throw failure(`Could not find or access '${name}' on the Ansible Controller.`, `Looked for ${tried.join(', ')}`);
  return found;
}

function findFolder(name: string, context: ModuleContext): string {
  const tried = candidates(name, context);
  const found = tried.find(isDirectory);
  if (!found) throw failure(`${tried.at(-1)} directory does not exist`);
  return found;
}

/** A folder's own files come before those of its subfolders. */
function filesOf(folder: string, args: Args<typeof options>, depth: number): string[] {
  const paths = sortedNames(folder).map((name) => join(folder, name));
  const files = paths.filter((path) => !isDirectory(path) && isWanted(path, args));
  if (depth === args.depth) return files;
  return [...files, ...paths.filter(isDirectory).flatMap((below) => filesOf(below, args, depth + 1))];
}

function isWanted(path: string, args: Args<typeof options>): boolean {
  const name = basename(path);
  if (args.files_matching && !compilePattern(args.files_matching).search(name)) return false;
  if (args.ignore_files.some((ending) => compilePattern(`${ending}$`).search(name))) return false;
  if (args.extensions.includes(extname(name).slice(1))) return true;
  if (args.ignore_unknown_extensions) return false;
  throw failure(`${path} does not have a valid extension: ${args.extensions.join(', ')}`);
}

function read(file: string, { control }: ModuleContext): Dict {
  try {
    return control.loadVariables(file);
  } catch (error) {
    if (!(error instanceof TsibleError)) throw error;
    throw Object.assign(failure(error.message, error.hint), { place: error.place });
  }
}
