#!/usr/bin/env node
// The installed command. It starts the bundle from V8's code cache, which spares most of the time spent compiling.
import { accessSync, constants, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { version } from '../../package.json';

/** Set by the build. V8 checks only the length of the source that a cache was made from. */
declare const BUNDLE_HASH: string;

type ModuleWrapper = (module: object, load: NodeJS.Require, file: string, folder: string) => void;

const BUNDLE = join(__dirname, 'cli.js');
const CACHE = join(__dirname, `cli-${BUNDLE_HASH}-${process.versions.v8}-${process.arch}.cache`);
const START_UP_MILLISECONDS = 150;

function launch(args: readonly string[]): void {
  if (args.length === 1 && args[0] === '--version') return void writeFileSync(1, `tsible ${version}\n`);
  const cachedData = readCache();
  const script = new Script(readFileSync(BUNDLE, 'latin1'), { filename: BUNDLE, cachedData });
  // A cache holds only the functions that were called, so it is taken from a run that went well.
  if (!cachedData && args[0] === 'run') process.once('exit', (code) => code === 0 && writeCache(script));
  else setTimeout(tuneForShortRuns, START_UP_MILLISECONDS).unref();
  (script.runInThisContext() as ModuleWrapper)({ exports: {} }, require, BUNDLE, __dirname);
}

/**
 * In a run of a few seconds, Node 20's optimizer takes a third of the CPU time and saves next to none.
 * Changing a flag voids every code cache, Node's own included, so this waits until start-up is over.
 */
function tuneForShortRuns(): void {
  if (!process.versions.v8.startsWith('11.3.')) return;
  const { setFlagsFromString } = require('node:v8') as typeof import('node:v8');
  setFlagsFromString('--interrupt-budget=3000000');
  // The same goes for frequent collections of a small heap, and for the threads that share them.
  setFlagsFromString('--semi-space-growth-factor=16');
  setFlagsFromString('--no-parallel-scavenge');
}

function readCache(): Buffer | undefined {
  try {
    return readFileSync(CACHE);
  } catch {
    return undefined;
  }
}

function writeCache(script: Script): void {
  try {
    accessSync(__dirname, constants.W_OK);
    const unfinished = `${CACHE}.${process.pid}`;
    writeFileSync(unfinished, script.createCachedData(), { mode: 0o644, flush: true });
    renameSync(unfinished, CACHE);
  } catch {
    // An installation that cannot be written to only starts more slowly.
  }
}

launch(process.argv.slice(2));
