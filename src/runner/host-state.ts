import type { HostStats } from './events';

/** How one inventory name is faring in a run. */
export class HostState {
  /** A Python has been started ahead of its first bridged task. */
  hasWarmedUp = false;
  failed = false;
  unreachable = false;
  /** Another host's fatal error has failed it, which shows only if the playbook goes on. */
  failsInNextPlay = false;
  /** Absent until the host has had a task, since only such hosts are in the recap. */
  stats?: HostStats;

  get isWell(): boolean {
    return !this.failed && !this.unreachable;
  }

  count(...names: (keyof HostStats)[]): void {
    this.stats ??= { ok: 0, changed: 0, unreachable: 0, failed: 0, skipped: 0, rescued: 0, ignored: 0 };
    for (const name of names) this.stats[name]++;
  }
}
