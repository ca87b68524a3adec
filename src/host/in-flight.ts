import type { Shelf } from './ahead/shelf';

/** Work that has begun and not yet ended. */
export class InFlight {
  private readonly work = new Set<Promise<unknown>>();

  track<T>(promise: Promise<T>): Promise<T> {
    const forget = (): boolean => this.work.delete(promise);
    this.work.add(promise);
    promise.then(forget, forget);
    return promise;
  }

  get idle(): boolean {
    return this.work.size === 0;
  }

  /** Waits for what has begun so far, however it ends. */
  async settled(): Promise<void> {
    await Promise.allSettled([...this.work]);
  }
}

/** What a host tells its pool about the data that it moves. */
export interface Transfers {
  /** What must end before the connection may. */
  readonly writes: InFlight;
  /** Is told of each command and change. */
  readonly shelf?: Shelf;
  /** Aborts when the run is ending. Writes still finish then, but a validator is not waited for long. */
  readonly interruption?: AbortSignal;
  readonly progress?: (progress: { path: string; bytes: number; total: number }) => void;
}
