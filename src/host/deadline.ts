import { setMaxListeners } from 'node:events';
import { addAbortSignal } from 'node:stream';
import type { Host } from './host';

/** A host that can take back requests which it has already sent. */
export interface Cancellable {
  until(deadline: AbortSignal): Host;
}

/**
 * The host for a task with a time limit. Once `deadline` aborts, requests under way are stopped and later ones refused,
 * all with its reason.
 */
export function withDeadline(unbound: Host & Partial<Cancellable>, deadline: AbortSignal): Host {
  const host = unbound.until?.(deadline) ?? unbound;
  // Each request under way listens to it.
  setMaxListeners(0, deadline);

  /** Nobody needs to wait until a request that changes nothing has stopped. */
  function looking<T>(request: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      deadline.throwIfAborted();
      const giveUp = (): void => reject(deadline.reason as Error);
      deadline.addEventListener('abort', giveUp);
      void request()
        .then(resolve, reject)
        .finally(() => deadline.removeEventListener('abort', giveUp));
    });
  }

  async function acting<T>(request: () => Promise<T>): Promise<T> {
    deadline.throwIfAborted();
    return request();
  }

  return {
    machine: host.machine,
    identity: () => looking(() => host.identity()),
    inspect: (path, options) => looking(() => host.inspect(path, options)),
    list: (path, options) => looking(() => host.list(path, options)),
    account: (kind, key) => looking(() => host.account(kind, key)),
    read: (path) =>
      looking(async () => {
        const stream = await host.read(path);
        // The reader may come later than the error, and still finds it on the stream.
        return addAbortSignal(deadline, stream).on('error', () => {});
      }),
    apply: (changes) => acting(() => host.apply(changes)),
    run: (command) => (command.cleansUp ? host.run(command) : acting(() => host.run(command))),
  };
}
