import pLimit, { type LimitFunction } from 'p-limit';

/** Makes work with the same key take turns. A key is forgotten as soon as nothing holds or awaits it. */
export class KeyedLock {
  private readonly queues = new Map<string, { readonly inTurn: LimitFunction; users: number }>();

  constructor(private readonly holdersAtOnce = 1) {}

  async hold<T>(key: string, work: () => Promise<T>): Promise<T> {
    const queue = this.queues.get(key) ?? { inTurn: pLimit(this.holdersAtOnce), users: 0 };
    this.queues.set(key, queue);
    queue.users++;
    try {
      return await queue.inTurn(work);
    } finally {
      if (--queue.users === 0) this.queues.delete(key);
    }
  }
}
