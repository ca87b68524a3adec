import { dirname, extname, join, resolve } from 'node:path';
import type { Config } from '../config/config';
import { ParseError, TsibleError, formatPlace } from '../errors/error';
import { compilePattern } from '../python/re/pattern';
import { type Value, isDict } from '../python/values';
import { exists, isDirectory, isExecutable, readBytes, sortedNames } from '../sources/files';
import { expandHome } from '../sources/home';
import { isVault } from '../vault/cipher';
import { DATA_ENDINGS, type DataLoader } from '../yaml/data-loader';
import { splitPort } from './host-names';
import { readIniSource } from './ini-source';
import { Inventory } from './inventory';
import { readPluginSource, readScriptSource } from './script-source';
import { readYamlSource } from './yaml-source';

export interface InventoryTools {
  readonly config: Config;
  readonly loader: DataLoader;
  readonly warn: (message: string) => void;
}

interface Reading extends InventoryTools {
  /** The files and host lists that have been read. */
  readonly earlier: string[];
}

const NEVER_SOURCES = ['group_vars', 'host_vars', 'vars_plugins'];

/** As in Ansible, a source that cannot be read is a warning, and the run goes on without it. */
export function loadInventory(named: readonly string[], tools: InventoryTools): Inventory {
  const { config, warn } = tools;
  const inventory = new Inventory(config.get('DEFAULT_HASH_BEHAVIOUR') === 'merge');
  const sources = named.length > 0 ? named : config.get('DEFAULT_HOST_LIST').filter(isWorthReading);
  const reading: Reading = { config, warn, loader: tools.loader, earlier: [] };
  const read = sources.filter((source) => readSource(inventory, source, reading));
  if (read.length === 0) {
    if (config.get('INVENTORY_UNPARSED_IS_FAILED'))
      throw new TsibleError('No inventory was parsed', { code: 'inventory' });
    if (config.get('LOCALHOST_WARNING')) warn('No inventory was parsed, only implicit localhost is available');
  }
  inventory.reconcile();
  return inventory;
}

function isWorthReading(source: string): boolean {
  return source !== '/etc/ansible/hosts' || exists(source);
}

function readSource(inventory: Inventory, source: string, tools: Reading): boolean {
  const path = resolve(expandHome(source));
  if (source.includes(',') && !exists(path)) {
    readHostList(inventory, source);
    tools.earlier.push(source);
    return true;
  }
  if (exists(path)) inventory.folders.push(isDirectory(path) ? path : dirname(path));
  return readPath(inventory, path, tools);
}

function readHostList(inventory: Inventory, list: string): void {
  for (const written of list.split(',')) {
    const { name, port } = splitPort(written.trim());
    if (name === '' || inventory.hosts.has(name)) continue;
    const host = inventory.addHost(name, inventory.ungrouped);
    if (port !== undefined) host.vars.set('ansible_port', port);
  }
}

function readPath(inventory: Inventory, path: string, tools: Reading): boolean {
  if (isDirectory(path)) {
    const names = sortedNames(path).filter((name) => !isIgnored(name, tools.config));
    return names.filter((name) => readPath(inventory, join(path, name), tools)).length > 0;
  }
  try {
    readFile(inventory, path, tools);
    tools.earlier.push(path);
    return true;
  } catch (error) {
    if (!(error instanceof TsibleError) || tools.config.get('INVENTORY_ANY_UNPARSED_IS_FAILED')) throw error;
    // Ansible would have read it, so going on without its hosts would be a different run.
    if (error.code === 'limit') throw error;
    const where = error.place ? formatPlace(error.place) : path;
    tools.warn(`Unable to parse ${where} as an inventory source: ${error.message}. ${error.hint ?? ''}`.trimEnd());
    return false;
  }
}

function isIgnored(name: string, config: Config): boolean {
  return (
    name.startsWith('.') ||
    NEVER_SOURCES.includes(name) ||
    config.get('INVENTORY_IGNORE_EXTS').some((ending) => name.endsWith(ending)) ||
    config.get('INVENTORY_IGNORE_PATTERNS').some((pattern) => compilePattern(pattern).search(name))
  );
}

function readFile(inventory: Inventory, file: string, { loader, warn, earlier }: Reading): void {
  const bytes = readBytes(file);
  if (isExecutable(file) && isProgram(bytes)) return readScriptSource(inventory, file);
  if (extname(file) === '.toml') throw new ParseError('TOML inventories are not supported');
  const text = loader.decode(bytes, file);
  const data = parseIfYaml(text, file, isVault(bytes), loader);
  if (!isDict(data)) return readIniSource(inventory, text, file, isVault(bytes));
  if (data.has('plugin')) return readPluginSource(inventory, { file, settings: data }, { earlier, loader });
  readYamlSource(data, { inventory, file, warn });
}

/** A plain inventory is often executable only because of the file system that it came from. */
function isProgram(bytes: Buffer): boolean {
  const start = bytes.toString('latin1', 0, 4);
  return ['#!', '\x7fELF', '\xcf\xfa\xed\xfe', '\xca\xfe\xba\xbe'].some((magic) => start.startsWith(magic));
}

/** A file with no ending may be either YAML or INI; YAML's first line opens a mapping. */
function parseIfYaml(text: string, file: string, secret: boolean, loader: DataLoader): Value {
  const firstLine = /^\s*([^#;\s].*)/m.exec(text)?.[1] ?? '';
  const opensMapping = /^(---|\{|[^\s=[]+:(\s|$))/.test(firstLine);
  const ending = extname(file);
  if (!DATA_ENDINGS.includes(ending) && !(ending === '' && opensMapping)) return null;
  if (!opensMapping && /^\[[\w:-]+\]\s*$/m.test(text)) return null;
  return loader.parseText(text, file, secret);
}
