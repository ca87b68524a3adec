// ssh_config(5): which directives apply to a host. What is not understood here is left to the system's ssh.
import { existsSync, readdirSync } from 'node:fs';
import { homedir, userInfo } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { NeedsOpenSsh } from './destination';
import { FileCache, linesOf } from '../../sources/file-cache';
import { matchesList } from './patterns';

export interface Directive {
  /** In lower case. */
  readonly keyword: string;
  /** All that follows the keyword, as written. */
  readonly text: string;
  readonly values: readonly string[];
  readonly origin: string;
}

const SYSTEM_FOLDER = '/etc/ssh';
const DEEPEST_INCLUDE = 16;
const WORD = /(?:\\.|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^\s"'\\])+/g;

export function parseDirective(line: string, origin: string): Directive {
  const [, keyword = '', text = ''] = /^\s*([^\s=]*)\s*=?\s*(.*?)\s*$/s.exec(line) ?? [];
  const words = text.match(WORD) ?? [];
  const comment = words.findIndex((word) => word.startsWith('#'));
  const values = (comment < 0 ? words : words.slice(0, comment)).map(unquote);
  return { keyword: keyword.toLowerCase(), text, values, origin };
}

function unquote(word: string): string {
  const unescape = (text: string): string => text.replace(/\\(["'\\ ])/g, '$1');
  return word.replace(/\\.|"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'/g, (all, double?: string, single?: string) =>
    unescape(double ?? single ?? all),
  );
}

export function localAccount(): { username: string; homedir: string } {
  try {
    return userInfo();
  } catch {
    // A container may run under an id that has no account.
    return { username: process.env.USER ?? '', homedir: homedir() };
  }
}

/** OpenSSH goes by the account's home alone. A `$HOME` with a `.ssh` of its own is taken to be meant. */
export function sshHome(): string {
  return existsSync(join(homedir(), '.ssh')) ? homedir() : localAccount().homedir;
}

export function expandHome(path: string): string {
  if (/^~[^/]/.test(path)) throw new NeedsOpenSsh(`the path ${path}`);
  return path.replace(/^~/, sshHome);
}

export class ConfigFiles {
  private readonly files = new FileCache(directivesIn);

  /** Adds the directives for `alias` to those of the command line. As in ssh, the first of a keyword counts. */
  directivesFor(alias: string, given: readonly Directive[], configFile?: string): Directive[] {
    const found = [...given];
    const userFolder = join(sshHome(), '.ssh');
    if (configFile === undefined) {
      this.collect(join(userFolder, 'config'), { alias, found, folder: userFolder, depth: 0 });
      this.collect(join(SYSTEM_FOLDER, 'ssh_config'), { alias, found, folder: SYSTEM_FOLDER, depth: 0 });
    } else if (configFile !== 'none') {
      const path = expandHome(configFile);
      if (!existsSync(path)) throw new NeedsOpenSsh(`the missing configuration file ${path}`);
      this.collect(path, { alias, found, folder: userFolder, depth: 0 });
    }
    return found;
  }

  private collect(path: string, search: Search): void {
    if (search.depth > DEEPEST_INCLUDE) throw new NeedsOpenSsh(`the nested includes of ${path}`);
    let applies = true;
    for (const directive of this.files.get(path)) {
      if (directive.keyword === 'host') applies = matchesList(search.alias, directive.values);
      else if (directive.keyword === 'match') applies = meetsCriteria(directive, search);
      else if (applies && directive.keyword === 'include') this.include(directive, search);
      else if (applies) search.found.push(directive);
    }
  }

  private include({ values, origin }: Directive, search: Search): void {
    for (const value of values.map(expandHome)) {
      if (/[[%$]/.test(value)) throw new NeedsOpenSsh(`the Include at ${origin}`);
      const pattern = isAbsolute(value) ? value : join(search.folder, value);
      for (const path of glob(pattern)) this.collect(path, { ...search, depth: search.depth + 1 });
    }
  }
}

function directivesIn(path: string): Directive[] {
  return linesOf(path).flatMap((line, index) =>
    /^\s*(#|$)/.test(line) ? [] : parseDirective(line, `${path}:${index + 1}`),
  );
}

interface Search {
  readonly alias: string;
  readonly found: Directive[];
  /** What a relative Include starts from. */
  readonly folder: string;
  readonly depth: number;
}

function meetsCriteria({ values, origin }: Directive, { alias, found }: Search): boolean {
  const soFar = (keyword: string): string | undefined => found.find((each) => each.keyword === keyword)?.values[0];
  const subjects = new Map([
    ['host', soFar('hostname')?.replaceAll('%h', alias) ?? alias],
    ['originalhost', alias],
    ['user', soFar('user') ?? localAccount().username],
    ['localuser', localAccount().username],
  ]);
  const words = [...values];
  while (words.length > 0) {
    const word = words.shift()!.toLowerCase();
    if (word === 'all') continue;
    const subject = subjects.get(word.replace(/^!/, ''));
    if (subject === undefined) throw new NeedsOpenSsh(`'Match ${word}' at ${origin}`);
    const folded = (text: string): string => (word.endsWith('host') ? text.toLowerCase() : text);
    if (matchesList(folded(subject), folded(words.shift() ?? '').split(',')) === word.startsWith('!')) return false;
  }
  return true;
}

function glob(pattern: string): string[] {
  let paths = ['/'];
  for (const piece of pattern.split('/')) {
    paths = paths.flatMap((folder) => (/[*?]/.test(piece) ? matching(folder, piece) : join(folder, piece)));
  }
  return paths;
}

function matching(folder: string, pattern: string): string[] {
  try {
    const names = readdirSync(folder).filter((name) => pattern.startsWith('.') || !name.startsWith('.'));
    return names.sort().flatMap((name) => (matchesList(name, [pattern]) ? join(folder, name) : []));
  } catch {
    return [];
  }
}
