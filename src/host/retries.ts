import { setTimeout as sleep } from 'node:timers/promises';
import { UnreachableError } from '../errors/error';
import { WrongPassword } from '../transport/ssh/destination';

const LONGEST_PAUSE_SECONDS = 30;

/** Tries a connection again after 0, 1, 3, 7... seconds. It gives up once `signal` aborts. */
export async function withRetries<T>(connect: () => Promise<T>, retries: number, signal?: AbortSignal): Promise<T> {
  for (let tried = 0; ; tried++) {
    try {
      return await connect();
    } catch (error) {
      const mayPass = error instanceof UnreachableError && !(error instanceof WrongPassword);
      if (!mayPass || tried >= retries) throw error;
      const seconds = Math.min(2 ** tried - 1, LONGEST_PAUSE_SECONDS);
      await sleep(seconds * 1000, undefined, { signal }).catch(() => {
        throw error;
      });
    }
  }
}
