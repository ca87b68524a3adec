import type { LimitFunction } from 'p-limit';
import type { Play, RoleUse, Task } from '../../playbook/model';
import type { Dict } from '../../python/values';
import type { ForeseenFiles } from '../../templating/templar';
import type { VariableStore } from '../../variables/store';
import type { PlayProgress, PlayView } from '../../variables/view';
import type { Run } from '../run-state';

/** One play, while it runs on one batch of hosts. */
export class PlayRun implements PlayView {
  readonly store: VariableStore;
  readonly foreseenFiles: ForeseenFiles;
  readonly progress: PlayProgress = this;
  /** Roles whose variables every task sees. A public `include_role` adds to them. */
  readonly roles: RoleUse[];
  readonly handlers: (readonly Task[])[];
  /** The hosts that have notified each name or topic since their last flush. */
  readonly notices = new Map<string, Set<string>>();
  /** The hosts that each handler is due on. */
  readonly notified = new Map<Task, Set<string>>();
  /** `host identity` for each role that is done, and so does not run again. */
  readonly finishedRoles = new Set<string>();
  readonly rolesWithWork = new Map<RoleUse, Set<string>>();
  /** The hosts that pass over the rest of a role, since it has run before or since `meta: end_role` ended it. */
  readonly leftRoles = new Map<RoleUse, Map<string, 'done before' | 'ended'>>();
  /** Hosts whose failure `meta: clear_host_errors` has cleared while they were finishing a block. */
  readonly forgiven = new Set<string>();
  /** Hosts that have left the play, as by `meta: end_host`. */
  readonly ended = new Set<string>();
  readonly throttles = new Map<Task, LimitFunction>();
  name = '';
  /** Whether hosts wait for each other at every task. */
  lockstep = true;
  maxFailPercentage?: number;
  /** Tasks before this one are passed over. */
  startTask?: Task;
  /** By `meta: end_batch` or `end_play`. */
  stopped?: 'batch' | 'play';
  /** Too many hosts have failed. Only `always` sections still run, and then the playbook ends, with a banner or without. */
  aborted?: 'announced' | 'silent';

  constructor(
    readonly run: Run,
    readonly play: Play,
    /** The answers to `vars_prompt`. */
    readonly answers: Dict,
    public allHosts: readonly string[] = [],
    public batch: readonly string[] = [],
  ) {
    this.store = run.project.variables;
    this.foreseenFiles = run.machines.foreseenFiles;
    this.roles = [...play.roles];
    this.handlers = [...play.handlers];
  }

  /** A failed host still has a part in `rescue` and `always`, so failure is not asked about here. */
  takesPart(host: string): boolean {
    return !this.stopped && !this.run.interrupted && !this.ended.has(host) && !this.run.stateOf(host).unreachable;
  }

  wellHosts(among: readonly string[]): string[] {
    return among.filter((host) => this.run.stateOf(host).isWell && !this.ended.has(host));
  }
}
