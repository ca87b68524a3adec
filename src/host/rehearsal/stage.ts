// One machine in a rehearsal: its view, the hosts that work in it, and what they wrote.
import { posix } from 'node:path';
import type { Link } from '../../transport/link';
import { delegating } from '../delegate';
import type { Host } from '../host';
import type { HostPool } from '../host-pool';
import { type Become, type Target, runsNoCommands } from '../target';
import { type ChangedFile, readChanges } from './changes';
import { Secrets } from './secrets';
import { type Login, type Side, View, refusal } from './view';

/** How a task reaches the machine, and how its login gets to be root. */
export interface StageRoute {
  readonly target: Target;
  readonly become?: Become;
  readonly root: Become;
}

export class Stage {
  /** The inventory names that led here. */
  readonly names = new Set<string>();
  readonly secrets = new Secrets(() => this.hostOn('outside', this.firstRoute!));
  private readonly writtenByModules = new Set<string>();
  private firstRoute?: StageRoute;
  private view?: Promise<View>;

  constructor(
    private readonly pool: HostPool,
    private readonly bytes: number | undefined,
  ) {}

  /** Makes the view if there is none yet. One that failed, or was lost, is never made again. */
  open(route: StageRoute): Promise<View> {
    this.names.add(route.target.name);
    this.firstRoute ??= route;
    return (this.view ??= this.loginOf(route).then((login) => View.open(login, this.bytes)));
  }

  host(route: StageRoute): Host {
    const closed = this.hostOn('closed', route);
    return {
      ...delegating(closed),
      run: (command) => (command.usesNetwork ? this.hostOn('online', route) : closed).run(command),
      apply: (changes) => {
        for (const { path } of changes) this.writtenByModules.add(posix.normalize(path));
        return closed.apply(changes);
      },
    };
  }

  /** Nothing if the view was refused. */
  async changes(diffs: { readonly largest: number } | undefined): Promise<ChangedFile[] | undefined> {
    if (!(await this.view?.catch(() => undefined))) return undefined;
    const route = this.firstRoute!;
    const inside = this.hostOn('closed', { ...route, become: route.root });
    const { secrets, writtenByModules } = this;
    return readChanges({ outside: this.hostOn('outside', route), inside, secrets, writtenByModules, diffs });
  }

  async close(): Promise<void> {
    await (await this.view?.catch(() => undefined))?.close();
  }

  private hostOn(side: Side, route: StageRoute): Host {
    const { target, become } = route;
    const link: Link = {
      machine: this.pool.host(target).machine,
      start: async (argv, { terminal }) => {
        const view = await this.open(route);
        return view.start(await this.loginOf(route), side, argv, terminal);
      },
      close() {},
    };
    return this.pool.host(target, side === 'outside' ? undefined : become, { name: side, link });
  }

  private async loginOf({ target, root }: StageRoute): Promise<Login> {
    if (runsNoCommands(target)) throw refusal(target.name, 'it runs no commands');
    return { target, root, link: this.pool.lastingLink(target), identity: await this.pool.host(target).identity() };
  }
}
