// The lookups that find and read files on the controller.
import { needText, optionalText } from '../../python/functions';
import { basename, dirname, joinPath } from '../../python/paths';
import { pyStr } from '../../python/repr';
import { bytesToText } from '../../python/surrogates';
import { lstrip, rstrip } from '../../python/text';
import { isDict, type Value } from '../../python/values';
import { foldersAlong } from '../../sources/search-path';
import { needDict } from '../filters/arguments';
import { filesMatching } from '../foreseen-files';
import { checkDefined, Undefined } from '../language/undefined';
import { inLoop, lookup, type PluginHost, takingUndefined, varying } from '../plugin';
import { TemplateError } from '../templar';
import { textWithoutDelimiters } from '../template-files';
import { booleanOption, findFile, needFile, readFound } from './options';

/** The matches in the first folder of the search that has any. */
function fileGlob(pattern: string, host: PluginHost): string[] {
  const folder = dirname(pattern);
  const folders =
    folder === '' ? foldersAlong(host.surroundings.searchPath, 'files') : [findFile(folder, 'files', host)];
  for (const found of folders.filter((path) => path !== undefined)) {
    const matches = filesMatching(found, basename(pattern), host.surroundings);
    if (matches.length > 0) return matches;
  }
  return [];
}

interface Search {
  readonly files?: Value;
  readonly paths?: Value;
}

/** Names that need a missing variable are passed over. */
function namesIn(value: Value | undefined, separators: RegExp): string[] {
  if (value === undefined || value === null || value instanceof Undefined) return [];
  if (Array.isArray(value)) return value.flatMap((item) => namesIn(item, separators));
  return pyStr(value).split(separators);
}

function searchedNames({ files, paths }: Search): string[] {
  const names = namesIn(files, /[,;]/);
  const folders = namesIn(paths, /[,:;]/);
  return folders.length === 0 ? names : folders.flatMap((folder) => names.map((name) => joinPath(folder, name)));
}

function subfolderFor(action: string | undefined, { semantics }: PluginHost): string {
  if (action === undefined) return semantics.firstFoundSearchesFiles ? 'files' : '';
  if (action.includes('template')) return 'templates';
  return action.includes('var') ? 'vars' : 'files';
}

/** Under the setting `jinja2_native`, the lookup gives text unless its own option of that name is on. */
function givesData(options: { convert_data?: Value; jinja2_native?: Value }, host: PluginHost): boolean {
  if (host.semantics.keepsTypes) return true;
  if (host.surroundings.setting?.('DEFAULT_JINJA2_NATIVE') === true) {
    return booleanOption(options.jinja2_native, 'jinja2_native');
  }
  return booleanOption(options.convert_data, 'convert_data', true);
}

export const FILE_LOOKUPS = [
  varying(
    lookup(
      'file',
      "Gives a file's text, without its trailing whitespace.",
      ['lstrip?', 'rstrip?'],
      (terms, options, host) => {
        return terms.map((term) => {
          const text = bytesToText(readFound(term, host));
          const trimmed = booleanOption(options.rstrip, 'rstrip', true) ? rstrip(text) : text;
          return booleanOption(options.lstrip, 'lstrip') ? lstrip(trimmed) : trimmed;
        });
      },
    ),
  ),
  varying(
    lookup('unvault', "Gives a file's text, decrypted if it is a vault.", [], (terms, _options, host) => {
      return terms.map((term) => bytesToText(readFound(term, host)));
    }),
  ),
  varying(
    lookup('fileglob', 'Lists the files that match a pattern.', [], (terms, _options, host) =>
      terms.flatMap((term) => fileGlob(needText(term), host)),
    ),
  ),
  takingUndefined(
    varying(
      inLoop(
        { action: true },
        lookup(
          'first_found',
          'Gives the first of some files that exists.',
          ['files?', 'paths?', 'skip?', 'action?'],
          (terms, options, host) => {
            let search: Search = options;
            let { skip } = options;
            const names = (terms.length === 0 ? [options.files ?? null] : terms.flat(2)).flatMap((term) => {
              if (!isDict(term)) return searchedNames({ files: term, paths: search.paths });
              search = { files: term.get('files'), paths: term.get('paths') };
              skip = term.get('skip');
              return searchedNames(search);
            });
            const subfolder = subfolderFor(optionalText(options.action), host);
            const found = names
              .filter(Boolean)
              .map((name) => findFile(name, subfolder, host))
              .find(Boolean);
            if (found !== undefined || booleanOption(skip, 'skip')) return found === undefined ? [] : [found];
            if (terms.length === 1) checkDefined(terms[0]!);
            throw new TemplateError('No file was found when using first_found.', {
              hint: `Tried: ${names.join(', ')}`,
            });
          },
        ),
      ),
    ),
  ),
  lookup(
    'template',
    'Renders a template file.',
    [
      'template_vars?',
      'convert_data?',
      'jinja2_native?',
      'trim_blocks?',
      'variable_start_string?',
      'variable_end_string?',
      'comment_start_string?',
      'comment_end_string?',
    ],
    (terms, options, host) => {
      const added = needDict(options.template_vars ?? new Map(), 'template_vars');
      return terms.map((term) => {
        const path = needFile(needText(term), 'templates', host);
        const settings = {
          name: needText(term),
          ownFolderFirst: true,
          variables: added,
          trimBlocks: booleanOption(options.trim_blocks, 'trim_blocks', true),
          variableStart: optionalText(options.variable_start_string),
          variableEnd: optionalText(options.variable_end_string),
          commentStart: optionalText(options.comment_start_string),
          commentEnd: optionalText(options.comment_end_string),
        };
        const plain = textWithoutDelimiters(path, settings, host.surroundings);
        if (givesData(options, host)) return plain ?? host.renderFileAsData(path, settings);
        return host.keepAsText(plain ?? host.renderFile(path, settings));
      });
    },
  ),
];
