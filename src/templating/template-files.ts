// Finding template files, and the variables that tell one about itself.
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { checkLimit } from '../errors/limits';
import { PyDate } from '../python/datetime';
import { bracesFormat } from '../python/format-braces';
import { userText } from '../ansible/marked';
import { strftime } from '../python/strftime';
import { bytesToText } from '../python/surrogates';
import type { Value } from '../python/values';
import { statOf } from '../sources/files';
import { foldersAlong } from '../sources/search-path';
import { isVault } from '../vault/cipher';
import { accounts } from './controller';
import { steadyValue } from './slow-lookups';
import type { SourceFile } from './sources';
import { type FileTemplateOptions, TemplateError, type TemplateSurroundings, type Variables } from './templar';

export interface TemplateFile extends SourceFile {
  readonly source: string;
}

export function readTemplate(path: string, surroundings: TemplateSurroundings): TemplateFile | undefined {
  const stats = statOf(path);
  if (stats?.isDirectory()) return undefined;
  checkLimit('lookedUpFile', stats?.size ?? 0, path);
  const bytes = surroundings.readFile(path);
  return bytes && { path, source: bytesToText(bytes), secret: isEncrypted(path) };
}

/** The text of a file that has nothing to render. Rendering it would still rewrite its line ends. */
export function textWithoutDelimiters(
  path: string,
  settings: FileTemplateOptions,
  surroundings: TemplateSurroundings,
): string | undefined {
  const text = readTemplate(path, surroundings)?.source;
  const { blockStart = '{%', variableStart = '{{', commentStart = '{#' } = settings;
  return ['#jinja2:', blockStart, variableStart, commentStart].some((opener) => text?.includes(opener))
    ? undefined
    : text;
}

export function isEncrypted(path: string): boolean {
  try {
    const start = Buffer.alloc(32);
    const descriptor = openSync(path, 'r');
    readSync(descriptor, start);
    closeSync(descriptor);
    return isVault(start);
  } catch {
    return false;
  }
}

/** The first of `names` in a `templates` folder or beside one, along the search path and then by the including file. */
export function findIncluded(
  names: string[],
  surroundings: TemplateSurroundings,
  including: { readonly path?: string; readonly ownFolderFirst?: boolean },
): TemplateFile | undefined {
  const own = including.path ? [dirname(including.path)] : [];
  const folders = foldersAlong([...surroundings.searchPath, ...own], 'templates');
  if (including.ownFolderFirst) folders.unshift(...own);
  for (const name of names.filter((one) => !one.split('/').includes('..'))) {
    for (const folder of folders) {
      const file = readTemplate(join(folder, name), surroundings);
      if (file) return file;
    }
  }
  return undefined;
}

function withVariables(outer: Variables, added: ReadonlyMap<Value, Value>): Variables {
  return {
    get: (name) => (added.has(name) ? added.get(name) : outer.get(name)),
    names: () => new Set([...outer.names(), ...[...added.keys()].filter((key) => typeof key === 'string')]),
  };
}

/** Each is worked out only if the template uses it. */
export function withTemplateVariables(
  outer: Variables,
  path: string,
  options: FileTemplateOptions,
  surroundings: TemplateSurroundings,
): Variables {
  const runDate = steadyValue('template_run_date', [], () => PyDate.at(new Date()));
  const added = new Map<string, () => Value>([
    ['template_host', hostname],
    ['template_path', () => options.name ?? path],
    ['template_fullpath', () => path],
    ['template_destpath', () => options.destination ?? null],
    ['template_uid', () => ownerOf(path)],
    ['template_mtime', () => PyDate.at(statSync(path).mtime)],
    ['template_run_date', () => runDate],
    ['ansible_managed', () => managedText(path, surroundings)],
  ]);
  if (surroundings.semantics?.managedIsVariable && outer.get('ansible_managed') !== undefined) {
    added.delete('ansible_managed');
  }
  const variables: Variables = {
    get: (name) => (added.has(name) ? added.get(name)!() : outer.get(name)),
    names: () => new Set([...outer.names(), ...added.keys()]),
  };
  return options.variables ? withVariables(variables, options.variables) : variables;
}

function managedText(path: string, surroundings: TemplateSurroundings): Value {
  const format = surroundings.setting?.('DEFAULT_MANAGED_STR');
  if (typeof format !== 'string') return 'Ansible managed';
  // The fields become references, so that a file's name is never read as a template.
  const fields = new Map([
    ['host', '{{ template_host }}'],
    ['uid', '{{ template_uid }}'],
    ['file', '{{ template_path }}'],
  ]);
  const text = bracesFormat(format, [], (name) => {
    if (!fields.has(name)) throw new TemplateError(`the setting ansible_managed has an unknown field {${name}}`);
    return fields.get(name);
  });
  return userText(strftime(text, statSync(path).mtime));
}

function ownerOf(path: string): Value {
  const { uid } = statSync(path);
  return accounts().find((account) => account.id === uid)?.name ?? uid;
}
