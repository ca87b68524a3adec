import { dirname, extname, join, resolve } from 'node:path';
import type { Config } from '../config/config';
import { SETTINGS } from '../config/settings';
import { ParseError, TsibleError, formatPlace } from '../errors/error';
import { compilePattern } from '../python/re/pattern';
import { type Dict, isDict } from '../python/values';
import { exists, isDirectory, isExecutable, readBytes, sortedNames } from '../sources/files';
import { expandHome } from '../sources/home';
import { isVault } from '../vault/cipher';
import { DATA_ENDINGS, type DataLoader } from '../yaml/data-loader';
import { addHosts, splitPort } from './host-names';
import { readIniSource } from './ini-source';
import { Inventory } from './inventory';
import { readPluginSource, readScriptSource } from './script-source';
import { readYamlSource } from './yaml-source';

export interface InventoryTools {
  readonly config: Config;
  readonly loader: DataLoader;
  readonly extraVars?: readonly Dict[];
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
  const inventory = new Inventory(
    config.get('DEFAULT_HASH_BEHAVIOUR') === 'merge',
    ['always', 'silently'].includes(config.get('TRANSFORM_INVALID_GROUP_CHARS')),
  );
  const sources = named.length > 0 ? named : config.get('DEFAULT_HOST_LIST').filter(isWorthReading);
  const reading: Reading = { config, warn, loader: tools.loader, extraVars: tools.extraVars, earlier: [] };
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
    return attempt(source, tools, () => readHostList(inventory, source, tools.config));
  }
  if (exists(path)) inventory.folders.push(isDirectory(path) ? path : dirname(path));
  return readPath(inventory, path, tools);
}

/** The short names in `enable_plugins`, in their order. */
function enabledPlugins(config: Config): string[] {
  return config.get('INVENTORY_ENABLED').map((name) => name.trim().replace(/^ansible\.(builtin|legacy)\./, ''));
}

function notEnabled(plugin: string): ParseError {
  return new ParseError(`the inventory plugin '${plugin}' is not enabled`, undefined, 'Add it to enable_plugins.');
}

function readHostList(inventory: Inventory, list: string, config: Config): void {
  const plugin = enabledPlugins(config).find((name) => name === 'host_list' || name === 'advanced_host_list');
  if (!plugin) throw notEnabled('host_list');
  for (const written of list.split(',').map((item) => item.trim())) {
    const { name, port } = splitPort(written);
    if (name === '' || inventory.hosts.has(name)) continue;
    if (plugin === 'advanced_host_list') {
      addHosts(inventory, written, inventory.ungrouped);
    } else {
      const host = inventory.addHost(name, inventory.ungrouped);
      if (port !== undefined) host.vars.set('ansible_port', port);
    }
  }
}

function readPath(inventory: Inventory, path: string, tools: Reading): boolean {
  if (!isDirectory(path)) return attempt(path, tools, () => readFile(inventory, path, tools));
  const names = sortedNames(path).filter((name) => !isIgnored(name, tools.config));
  const read = names.filter((name) => readPath(inventory, join(path, name), tools));
  if (read.length === 0 && tools.config.get('INVENTORY_ANY_UNPARSED_IS_FAILED')) {
    throw new TsibleError(`${path} holds no inventory source`, { code: 'inventory' });
  }
  return read.length > 0;
}

/** Says whether the source could be read. */
function attempt(source: string, tools: Reading, read: () => void): boolean {
  try {
    read();
    tools.earlier.push(source);
    return true;
  } catch (error) {
    // Ansible would have read a source that is past a limit, so going on without its hosts would be a different run.
    if (!(error instanceof TsibleError) || error.code === 'limit') throw error;
    const { message, place, hint } = error;
    if (tools.config.get('INVENTORY_ANY_UNPARSED_IS_FAILED')) {
      throw new TsibleError(`Unable to parse ${source} as an inventory source: ${message}`, {
        code: 'inventory',
        place,
        hint,
      });
    }
    const where = place ? formatPlace(place) : source;
    tools.warn(`Unable to parse ${where} as an inventory source: ${message}. ${hint ?? ''}`.trimEnd());
    return false;
  }
}

function ignoredEndings(config: Config): readonly string[] {
  const endings = config.get('INVENTORY_IGNORE_EXTS');
  const isDefault = endings.join() === SETTINGS.INVENTORY_IGNORE_EXTS.default;
  return isDefault && config.semantics.readsIniInFolders ? endings.filter((ending) => ending !== '.ini') : endings;
}

function isIgnored(name: string, config: Config): boolean {
  return (
    name.startsWith('.') ||
    NEVER_SOURCES.includes(name) ||
    ignoredEndings(config).some((ending) => name.endsWith(ending)) ||
    config.get('INVENTORY_IGNORE_PATTERNS').some((pattern) => compilePattern(pattern).search(name))
  );
}

function readFile(inventory: Inventory, file: string, tools: Reading): void {
  const { loader, warn } = tools;
  const enabled = enabledPlugins(tools.config);
  const bytes = readBytes(file);
  if (isExecutable(file) && isProgram(bytes)) {
    if (!enabled.includes('script')) throw notEnabled('script');
    return readScriptSource(inventory, file);
  }
  if (extname(file) === '.toml') throw new ParseError('TOML inventories are not supported');
  const secret = isVault(bytes);
  // Only an INI file may hold bytes that are not UTF-8.
  const text = loader.decode(bytes, file, { keepsStrayBytes: true });
  const data = mayBeYaml(text, file) ? loader.parse(bytes, file) : null;
  if (isDict(data) && data.has('plugin')) return readPluginSource(inventory, { file, settings: data }, tools);
  const plugin = isDict(data) ? 'yaml' : 'ini';
  if (!enabled.includes(plugin)) throw notEnabled(plugin);
  if (isDict(data)) readYamlSource(data, { inventory, file, warn });
  else readIniSource(inventory, text, file, secret);
}

/** A plain inventory is often executable only because of the file system that it came from. */
function isProgram(bytes: Buffer): boolean {
  const start = bytes.toString('latin1', 0, 4);
  return ['#!', '\x7fELF', '\xcf\xfa\xed\xfe', '\xca\xfe\xba\xbe'].some((magic) => start.startsWith(magic));
}

/** A file with no ending may be either YAML or INI; YAML's first line opens a mapping. */
function mayBeYaml(text: string, file: string): boolean {
  const firstLine = /^\s*([^#;\s].*)/m.exec(text)?.[1] ?? '';
  const opensMapping = /^(---|\{|[^\s=[]+:(\s|$))/.test(firstLine);
  const ending = extname(file);
  if (!DATA_ENDINGS.includes(ending) && !(ending === '' && opensMapping)) return false;
  const hasIniHeader = /^\[[\w:-]+\]\s*$/m.test(text);
  return opensMapping || !hasIniHeader;
}
