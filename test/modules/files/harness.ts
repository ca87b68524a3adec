// Runs file modules on this machine's real files, without a playbook.
import { createHash } from 'node:crypto';
import { lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { DEFAULT_SEMANTICS } from '../../../src/ansible/semantics';
import { delegating } from '../../../src/host/delegate';
import type { Host } from '../../../src/host/host';
import { createHostPool } from '../../../src/host/pool';
import { Forecasts } from '../../../src/modules/forecast/forecast';
import { attemptModule } from '../../../src/modules/invoke';
import type { ModuleContext } from '../../../src/modules/module';
import { findNativeModule } from '../../../src/modules/registry';
import { dictOf, toJs } from '../../../src/python/values';
import { LOCAL } from '../../support/sshd';

export const local: Host = createHostPool({ warn() {} }).controller;

export type Task = [module: string, args: Record<string, unknown>];

/** `folder` is the playbook's. */
export function runner(folder: string, overrides: Partial<ModuleContext> = {}) {
  const warnings: string[] = [];
  const doubts: string[] = [];
  const forecasts = new Forecasts();
  const context = {
    host: local,
    controller: local,
    checkMode: 'off',
    diff: true,
    task: { verbosity: 0 },
    hostName: 'h1',
    environment: new Map(),
    templar: { semantics: DEFAULT_SEMANTICS, surroundings: { searchPath: [folder] }, variable: () => folder },
    vault: { decrypt: (bytes) => bytes },
    warn: (message) => warnings.push(message),
    forecast: { machines: forecasts, uncertain: (reason) => doubts.push(reason), doubtResult() {} },
    control: { edited() {} },
    connection: { route: () => ({ target: LOCAL }) },
    ...overrides,
  };
  const run = async (...[name, args]: Task) => {
    const module = findNativeModule(name)!;
    return toJs((await attemptModule(module, dictOf(args), context)).result);
  };
  return { run, warnings, doubts, forecasts };
}

/** Counts the times that a host was asked something while nothing else was in flight. */
export function counting(host: Host) {
  const counted = { trips: 0, host: delegating(host) };
  let inFlight = 0;
  for (const method of ['inspect', 'list', 'read', 'apply', 'account', 'run']) {
    counted.host[method] = async (...args) => {
      if (inFlight++ === 0) counted.trips++;
      await new Promise((resolve) => setImmediate(resolve));
      return host[method](...args).finally(() => inFlight--);
    };
  }
  return counted;
}

/** Every path below a folder, with all that a task can change about it. */
export function snapshot(folder: string, below = '', found: Record<string, string> = {}) {
  for (const name of readdirSync(join(folder, below)).sort()) {
    const path = join(below, name);
    const full = join(folder, path);
    const stat = lstatSync(full);
    found[path] = `${stat.mode.toString(8)} ${stat.uid}:${stat.gid}`;
    if (stat.isSymbolicLink()) found[path] += ` -> ${readlinkSync(full)}`;
    if (stat.isDirectory()) snapshot(folder, path, found);
    if (!stat.isFile()) continue;
    const checksum = createHash('sha1').update(readFileSync(full)).digest('hex');
    found[path] += ` links=${stat.nlink} mtime=${Math.floor(stat.mtimeMs / 1000)} ${checksum}`;
  }
  return found;
}
