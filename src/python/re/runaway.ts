// Stops a pattern that backtracks without end. Matching blocks every host, and only `node:vm` can interrupt it.
import type { Context, Script } from 'node:vm';
import { childrenOf, type Node } from './tree';

const BASE_MILLISECONDS = 4000;
const CHARACTERS_PER_EXTRA_MILLISECOND = 1000;
/** Work that is sure to take fewer steps than this is not worth a timer, which costs a thread. */
const FEW_STEPS = 2e7;

let sandbox: { script: Script; context: Context } | undefined;
let timing = false;

export class TimeUp extends Error {
  constructor(readonly seconds: number) {
    super('time is up');
  }
}

/** The length up to which no subject can keep this pattern busy for long. */
export function harmlessLength(root: Node): number {
  let bits = 0;
  // The answer is one less than a power of two, whose exponent is found by halving.
  for (let step = 16; step >= 1; step /= 2) {
    if (isHarmless(root, 2 ** (bits + step) - 1, 1)) bits += step;
  }
  return 2 ** bits - 1;
}

/** Whether searching `count` subjects, none longer than `length`, is sure to take few steps. */
export function isHarmless(root: Node, length: number, count: number): boolean {
  return count * length * Math.min(length, longestPath(root)) * waysToMatch(root, length) < FEW_STEPS;
}

/** An upper bound on the characters that one path through a node looks at. */
function longestPath(node: Node): number {
  if (node.kind === 'reference') return Infinity;
  const once = childrenOf(node).reduce((sum, child) => sum + longestPath(child), 1);
  return node.kind === 'repeat' ? once * Math.max(node.max, 1) : once;
}

/** An upper bound on the paths through a node from one starting place. */
function waysToMatch(node: Node, length: number): number {
  const inner = childrenOf(node).map((child) => waysToMatch(child, length));
  if (node.kind === 'choice' || node.kind === 'conditional') return inner.reduce((sum, ways) => sum + ways);
  const product = inner.reduce((total, ways) => total * ways, 1);
  if (node.kind !== 'repeat') return product;
  const rounds = Math.min(node.max, node.min + length);
  return (rounds - node.min + 1) * product ** rounds;
}

export function isTiming(): boolean {
  return timing;
}

/** Throws `TimeUp` when the work outlasts a budget that grows with the size of its input. */
export function withTimeLimit<Result>(size: number, work: () => Result): Result {
  const vm = require('node:vm') as typeof import('node:vm');
  sandbox ??= { script: new vm.Script('work()'), context: vm.createContext() };
  const timeout = BASE_MILLISECONDS + Math.floor(size / CHARACTERS_PER_EXTRA_MILLISECOND);
  sandbox.context.work = work;
  timing = true;
  try {
    return sandbox.script.runInContext(sandbox.context, { timeout, displayErrors: false }) as Result;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    throw new TimeUp(Math.round(timeout / 1000));
  } finally {
    timing = false;
    sandbox.context.work = undefined;
  }
}
