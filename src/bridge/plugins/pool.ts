// Python workers, each of which does one thing at a time. Starting one is costly, so the pool grows only while callers wait.
import type { Worker } from './worker';

const PATIENCE_MS = 200;

export class WorkerPool {
  private readonly all = new Set<Worker>();
  private readonly idle: Worker[] = [];
  private readonly waiting: ((worker: Worker) => void)[] = [];
  private isGrowing = false;
  private timer?: NodeJS.Timeout;

  /** `ready` settles once a new worker has loaded what it needs. */
  constructor(private readonly start: () => { worker: Worker; ready: Promise<unknown> }) {}

  /** Aborting kills the worker, as does a failure of `work`, which may leave the two sides out of step. */
  async use<Result>(work: (worker: Worker) => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    const worker = await this.take(signal);
    const kill = (): void => worker.kill();
    signal?.addEventListener('abort', kill);
    try {
      signal?.throwIfAborted();
      return await work(worker);
    } catch (error) {
      kill();
      throw error;
    } finally {
      signal?.removeEventListener('abort', kill);
      if (worker.hasEnded) this.all.delete(worker);
      else this.handOn(worker);
      this.planGrowth();
    }
  }

  close(): void {
    for (const worker of this.idle.splice(0)) worker.close();
    for (const worker of this.all) worker.kill();
    this.all.clear();
  }

  private take(signal?: AbortSignal): Promise<Worker> {
    const free = this.idle.pop();
    if (free?.hasEnded) this.all.delete(free);
    if (free) return free.hasEnded ? this.take(signal) : Promise.resolve(free);
    return new Promise((resolve, reject) => {
      const give = (worker: Worker): void => {
        signal?.removeEventListener('abort', giveUp);
        resolve(worker);
      };
      const giveUp = (): void => {
        this.waiting.splice(this.waiting.indexOf(give), 1);
        reject(signal!.reason as Error);
      };
      signal?.addEventListener('abort', giveUp);
      this.waiting.push(give);
      if (this.waiting.length === 1) this.planGrowth();
    });
  }

  private handOn(worker: Worker): void {
    const give = this.waiting.shift();
    if (give) give(worker);
    else this.idle.push(worker);
  }

  private planGrowth(): void {
    clearTimeout(this.timer);
    if (this.waiting.length === 0 || this.isGrowing) return;
    this.timer = setTimeout(() => void this.grow(), this.all.size === 0 ? 0 : PATIENCE_MS);
  }

  /** A worker that could not start is handed on all the same, so that its caller learns of it. */
  private async grow(): Promise<void> {
    if (this.waiting.length === 0) return;
    this.isGrowing = true;
    const { worker, ready } = this.start();
    this.all.add(worker);
    await ready;
    this.isGrowing = false;
    this.handOn(worker);
    this.planGrowth();
  }
}
