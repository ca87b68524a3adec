import type { Link } from '../transport/link';
import type { Destination } from '../transport/ssh/destination';
import type { ReadingAhead, Upcoming } from './ahead/reading-ahead';
import type { Shelf } from './ahead/shelf';
import type { Host } from './host';
import type { WarmCommand } from './warm/warm-pythons';

/** How to reach a machine, from a host's variables and the command line. Unset fields are left to ssh_config. */
export interface Target extends Destination {
  /** Two inventory names never share a connection, so that each behaves as a machine of its own would. */
  readonly name: string;
  readonly connection: 'ssh' | 'openssh' | 'local' | 'docker' | 'podman' | 'sftp';
  readonly platform: 'posix' | 'windows';
  /** Whether to try the resident Python helper. */
  readonly helper: boolean;
  /** `ansible_python_interpreter`, when it names a program. */
  readonly python?: string;
  /** `ansible_shell_executable`: the POSIX shell to use in place of /bin/sh. */
  readonly shell?: string;
  /** How many more times to try a connection that fails. */
  readonly retries?: number;
  /** Where a local connection starts: the playbook's folder, in Ansible. The current one by default. */
  readonly directory?: string;
}

/** Whether it is reached through SFTP alone. */
export function runsNoCommands({ connection, platform }: Target): boolean {
  return connection === 'sftp' || (platform === 'windows' && (connection === 'ssh' || connection === 'openssh'));
}

export const BECOME_METHODS = ['sudo', 'su', 'sudosu', 'runuser', 'doas'] as const;

export interface Become {
  readonly method: (typeof BECOME_METHODS)[number];
  readonly user: string;
  readonly password?: string;
  /** Shell text, such as `sudo su -`. */
  readonly executable?: string;
  /** Replaces the method's default flags. Each is shell text, with its quotes still on. */
  readonly flags?: readonly string[];
  /** Where to be when the method starts. */
  readonly directory?: string;
}

/** Another way to start a target's servers, such as inside a rehearsal's view. */
export interface Entrance {
  readonly name: string;
  readonly link: Link;
}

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
  /** How to have a warm Python start. Nothing unless the helper is already running for that user. */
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
