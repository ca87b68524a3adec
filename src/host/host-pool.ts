import type { ReadingAhead, Upcoming } from './ahead/reading-ahead';
import type { Shelf } from './ahead/shelf';
import type { Host } from './host';
import type { WarmCommand } from './warm/warm-pythons';
import type { Link } from '../transport/link';
import type { Become, Entrance, Target } from './target';

/** The connections of one run. */
export interface HostPool {
  /**
   * Connects on first use. One connection a target, and one server on it for each become identity.
   * Each call gives a new `Host` that keeps its own order, and does not wait for the commands of another.
   * Take one for each task: servers are renewed between them.
   */
  host(target: Target, become?: Become, entrance?: Entrance): Host;
  /** `host` for a task that reads ahead. Nothing where that cannot be done, or would save no time. */
  readingAhead(target: Target, become: Become | undefined, upcoming: Upcoming): ReadingAhead | undefined;
  /** How to have a warm Python start. Nothing unless the helper is already running as the login user or root. */
  warmingUp(target: Target, become?: Become): ((command: WarmCommand) => void) | undefined;
  /** A target's link, which from now on stays open until the pool closes. `reset` then only renews its servers. */
  lastingLink(target: Target): Link;
  /** This machine as the current user, for sources and for fetched files. Its `machine` equals a local target's. */
  readonly controller: Host;
  /** Starts the process that writes the controller's files, so that the first write need not wait for it. */
  prepareController(): void;
  /** Ends a target's connection; the next request opens a new one. */
  reset(target: Target): Promise<void>;
  /** Lets writes in flight finish, then ends every connection. */
  close(): Promise<void>;
}

export interface HostPoolOptions {
  /** Asks the person at the terminal. Absent when there is none. */
  readonly ask?: (question: string, options: { readonly secret: boolean }) => Promise<string>;
  readonly warn: (message: string) => void;
  /** Where to keep what is read ahead. */
  readonly shelf?: Shelf;
  /** Aborts on Ctrl-C. */
  readonly interruption?: AbortSignal;
  /** Progress of a long transfer. */
  readonly transferred?: (progress: { name: string; path: string; bytes: number; total: number }) => void;
}
