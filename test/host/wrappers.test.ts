// The contract, on the hosts that wrap another.
import { join } from 'node:path';
import { afterAll, describe, onTestFinished } from 'vitest';
import { Batch, NotBatchable } from '../../src/host/batch/batch';
import { delegating } from '../../src/host/delegate';
import type { Host } from '../../src/host/host';
import { dryRunHost } from '../../src/host/memory/dry-run-host';
import { MachineMemory } from '../../src/host/memory/machine-memory';
import { createHostPool } from '../../src/host/pool';
import { openJournal } from '../../src/journal/journal';
import { project } from '../support/cli';
import { hostContract } from './contract';

const pool = createHostPool({ warn: () => {} });
afterAll(() => pool.close());

function journalled(host: Host) {
  const journal = openJournal(join(project(), 'journal'));
  onTestFinished(() => journal.close());
  return journal.record(host, { task: 'a task' });
}

/** Sends each request as a loop sends an item: in a batch, and on its own if the batch refuses or fails. */
function batched(host: Host) {
  const inBatch = async (method: string, args: unknown[]) => {
    const batch = new Batch(host);
    try {
      const answer = await batch.hostFor(0, Promise.resolve())[method](...args);
      if ((await batch.commit(1)) === 1) return answer;
    } catch (error) {
      if (!(error instanceof NotBatchable)) throw error;
    }
    return host[method](...args);
  };
  const subject = delegating(host);
  let turn: Promise<unknown> = Promise.resolve();
  for (const method of ['inspect', 'list', 'apply', 'account']) {
    subject[method] = (...args: unknown[]) => {
      const answer = turn.then(() => inBatch(method, args));
      turn = answer.catch(() => undefined);
      return answer;
    };
  }
  return subject;
}

describe('a dry run', () =>
  hostContract({ host: () => dryRunHost(pool.controller, new MachineMemory()), onDisk: false }));

describe('a journal', () => hostContract({ host: () => journalled(pool.controller) }));

describe('a batch', () => hostContract({ host: () => batched(pool.controller) }));
