// When a process that stays on a host between tasks must make way for a new one.
//
// Ansible starts afresh for each task, so a task sees the groups, limits and profile that the one before it left, and
// no process of an earlier task keeps an account in use. Whatever tsible keeps running must give the same result.
import { posix } from 'node:path';
import type { Change } from './host';

/** What shapes a new process. A folder in /etc stands for its files too. A relative path is in a user's home. */
export const START_UP_PATHS: readonly string[] = [
  ...['passwd', 'group', 'nsswitch.conf', 'login.defs', 'login.conf', 'pam.d', 'sudoers', 'sudoers.d', 'doas.conf'],
  ...['security/limits.conf', 'security/limits.d', 'security/pam_env.conf', 'security/group.conf'],
  ...['environment', 'default/locale', 'locale.conf', 'profile', 'profile.d', 'bash.bashrc', 'bashrc', 'zsh', 'zshenv'],
]
  .map((name) => `/etc/${name}`)
  .concat(['.profile', '.bash_profile', '.bash_login', '.bashrc', '.zshenv', '.zprofile', '.cshrc', '.tcshrc'])
  .concat(['.config/fish/config.fish', '.pam_environment', '.ssh/environment', 'bin', '.local/bin']);

/** Processes that are kept for one user. */
export interface Resident {
  /** The user that they became, if they did. */
  readonly becomeUser?: string;
  /** Whether any of them is running. */
  readonly isOpen: boolean;
  /** Lets the task that is using them finish, and gives the next task new ones. */
  outdate(): void;
  /** Outdates them, ends the idle ones, and waits until those are gone from the host. */
  leave(): Promise<void>;
}

/** The residents of one machine. */
export class Renewal {
  private readonly residents = new Set<Resident>();

  add(resident: Resident): void {
    this.residents.add(resident);
  }

  remove(resident: Resident): void {
    this.residents.delete(resident);
  }

  /**
   * Any command may remove or alter another user's account, which fails while that user has a process.
   * Gives what the command must wait for, if anything. The others stay until its own process is `ready`, since with
   * the system's ssh the connection would end with them.
   */
  beforeCommand(runner: Resident, ready: Promise<unknown>): Promise<unknown> | undefined {
    const others = [...this.residents].filter(({ becomeUser, isOpen }) => {
      return isOpen && becomeUser !== undefined && becomeUser !== 'root' && becomeUser !== runner.becomeUser;
    });
    if (others.length === 0) return undefined;
    return Promise.allSettled([ready.then(() => Promise.all(others.map((other) => other.leave())))]);
  }

  /** Takes what the command's server saw of `START_UP_PATHS` when it started, and what it sees now. */
  afterCommand(atStart: string, now: string): void {
    if (now !== atStart) this.outdateAll();
  }

  afterChanges(changes: readonly Change[]): void {
    if (changes.some(bearsOnStartUp)) this.outdateAll();
  }

  private outdateAll(): void {
    for (const resident of this.residents) resident.outdate();
  }
}

function bearsOnStartUp({ kind, path: written }: Change): boolean {
  const path = posix.resolve('/', written);
  const removes = kind === 'remove';
  if (removes && /\/python[\d.]*$/.test(path)) return true;
  return START_UP_PATHS.some((watched) => {
    if (!watched.startsWith('/')) return path.endsWith(`/${watched}`);
    return path === watched || path.startsWith(`${watched}/`) || (removes && watched.startsWith(`${path}/`));
  });
}
