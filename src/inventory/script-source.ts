// Inventories that a program prints: the user's script, or `ansible-inventory` for a plugin's file.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { withUnsafeMarks } from '../ansible/marked';
import { ansibleCommand } from '../bridge/installation';
import type { Config } from '../config/config';
import { ParseError, TsibleError } from '../errors/error';
import { LIMITS, limitError } from '../errors/limits';
import { isTruthy } from '../python/compare';
import { dumpJson, parseJson } from '../python/json';
import { pyStr } from '../python/repr';
import { type Dict, type Value, isDict } from '../python/values';
import type { DataLoader } from '../yaml/data-loader';
import { markTemplates } from './ini-source';
import type { Inventory, InventoryHost } from './inventory';

export function readScriptSource(inventory: Inventory, script: string): void {
  const listing = runForJson(script, ['--list']);
  addListing(inventory, listing, { file: script, mark: trust }, (host) => runForJson(script, ['--host', host]));
}

interface PluginTools {
  /** The sources read so far, from whose hosts the `constructed` plugin makes its groups. */
  readonly earlier: readonly string[];
  readonly loader: DataLoader;
  readonly config: Config;
  readonly extraVars?: readonly Dict[];
}

export function readPluginSource(
  inventory: Inventory,
  { file, settings }: { file: string; settings: Dict },
  { earlier, loader, config, extraVars = [] }: PluginTools,
): void {
  const plugin = pyStr(settings.get('plugin')!);
  const sources = /(^|\.)constructed$/.test(plugin) ? [...earlier, file] : [file];
  const args = [...sources.flatMap((source) => ['-i', source]), '--list', '--export'];
  // We read group_vars and host_vars ourselves, and may have vault passwords for them that it lacks.
  const environment = {
    ANSIBLE_INVENTORY_ANY_UNPARSED_IS_FAILED: '1',
    ...(isTruthy(settings.get('use_vars_plugins') ?? false) ? {} : { ANSIBLE_VARS_ENABLED: '' }),
  };
  const usesExtraVars = isTruthy(settings.get('use_extra_vars') ?? config.get('INVENTORY_USE_EXTRA_VARS'));
  try {
    const printed = withExtraVarsFlags(usesExtraVars ? extraVars : [], (flags) =>
      run(ansibleCommand('ansible-inventory'), [...args, ...flags], environment),
    );
    const listing = loader.parseText(printed, file, true);
    addListing(inventory, asObject(listing, 'ansible-inventory'), { file, mark: (value) => value }, () => new Map());
  } catch (error) {
    if (!(error instanceof TsibleError) || error.code === 'limit') throw error;
    throw new ParseError(`the inventory plugin '${plugin}' is read through ansible-inventory: ${error.message}`);
  }
}

/** The values go through private files, since any user can read a command line. */
function withExtraVarsFlags(extraVars: readonly Dict[], use: (flags: string[]) => string): string {
  if (extraVars.length === 0) return use([]);
  const folder = mkdtempSync(join(tmpdir(), 'tsible-inventory-'));
  try {
    const flags = extraVars.flatMap((variables, index) => {
      const file = join(folder, `${index}.json`);
      writeFileSync(file, dumpJson(withUnsafeMarks(variables)), { mode: 0o600 });
      return ['-e', `@${file}`];
    });
    return use(flags);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** A script may print nothing for a host, but not for `--list`. */
function runForJson(program: string, args: string[]): Dict {
  const stdout = run(program, args);
  if (stdout.trim() !== '') return asObject(parseJson(stdout), program);
  if (args[0] === '--list') throw new ParseError(`${program} printed nothing`);
  return new Map();
}

function run(program: string, args: string[], environment: Record<string, string> = {}): string {
  const { spawnSync } = require('node:child_process') as typeof import('node:child_process');
  const { error, status, stdout, stderr } = spawnSync(program, args, {
    encoding: 'utf8',
    maxBuffer: LIMITS.capturedOutput.most,
    env: { ...process.env, ANSIBLE_INVENTORY_UNPARSED_FAILED: '1', ...environment },
  });
  if (error && 'code' in error && error.code === 'ENOBUFS')
    throw limitError('capturedOutput', `The output of ${program}`);
  if (error) throw new ParseError(`could not run ${program}: ${error.message}`);
  if (status !== 0) throw new ParseError(`${program} ${args.join(' ')} ended with ${status}: ${stderr.trim()}`);
  return stdout;
}

function asObject(value: Value, program: string): Dict {
  if (!isDict(value)) throw new ParseError(`${program} must print a JSON object`);
  return value;
}

function addListing(
  inventory: Inventory,
  listing: Dict,
  { file, mark }: { file: string; mark: (value: Value) => Value },
  askFor: (host: string) => Dict,
): void {
  const hosts = new Set<InventoryHost>();
  for (const [name, written] of listing) {
    if (name === '_meta') continue;
    const group = inventory.group(pyStr(name));
    const body = groupBody(name, written);
    for (const host of listIn(body, 'hosts')) hosts.add(inventory.addHost(pyStr(host), group, file));
    for (const child of listIn(body, 'children')) inventory.addChild(group, inventory.group(pyStr(child)));
    for (const [key, value] of dictIn(body, 'vars')) inventory.setGroupVariable(group, key, mark(value));
  }
  const meta = dictIn(listing, '_meta');
  for (const host of hosts) {
    const variables = meta.has('hostvars') ? dictIn(dictIn(meta, 'hostvars'), host.name) : askFor(host.name);
    for (const [key, value] of variables) inventory.setVariable(host, key, mark(value));
  }
}

/** A group may be just a list of hosts, or just the variables of a host of the same name. */
function groupBody(name: Value, written: Value): Dict {
  if (!isDict(written)) return new Map([['hosts', written]]);
  if (['hosts', 'vars', 'children'].some((key) => written.has(key))) return written;
  return new Map<Value, Value>([
    ['hosts', [name]],
    ['vars', written],
  ]);
}

function listIn(dict: Dict, key: string): Value[] {
  const value = dict.get(key) ?? [];
  if (!Array.isArray(value)) throw new ParseError(`"${key}" must be a list`);
  return value;
}

function dictIn(dict: Dict, key: string): Dict {
  const value = dict.get(key) ?? new Map();
  if (!isDict(value)) throw new ParseError(`"${key}" must be an object`);
  return value;
}

/** The script is the user's, so its text may hold templates, except where it says otherwise. */
function trust(value: Value): Value {
  if (Array.isArray(value)) return value.map(trust);
  if (!isDict(value)) return markTemplates(value);
  return value.get('__ansible_unsafe') ?? new Map([...value].map(([key, item]) => [key, trust(item)]));
}
