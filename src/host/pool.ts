import { setMaxListeners } from 'node:events';
import { TsibleError } from '../errors/error';
import type { Link } from '../transport/link';
import { containerLink, localLink } from '../transport/local';
import { SshLinks } from '../transport/ssh/links';
import { ReadingAhead, type Upcoming } from './ahead/reading-ahead';
import { accountNames } from './controller/accounts';
import { Controller } from './controller/controller';
import { Descriptors } from './descriptors';
import type { Host } from './host';
import { InFlight, type Transfers } from './in-flight';
import { Renewal } from './renewal';
import { SftpHost } from './sftp/sftp-host';
import { Launcher } from './shell/launcher';
import { Servers } from './shell/servers';
import { closedError } from './shell/session';
import { ShellHost } from './shell/shell-host';
import type { HostPool, HostPoolOptions } from './host-pool';
import { type Become, type Entrance, runsNoCommands, type Target } from './target';
import { type WarmCommand, warmPythonsOf } from './warm/warm-pythons';

export function createHostPool(options: HostPoolOptions): HostPool {
  return new Pool(options);
}

interface Connection {
  /** Absent for a local one, which every name shares. */
  readonly name?: string;
  readonly link: Link;
  /** By become identity. */
  readonly servers: Map<string, Servers>;
  readonly sftp?: SftpHost;
  isLasting?: boolean;
}

const CONTROLLER: Target = {
  name: 'localhost',
  connection: 'local',
  address: 'localhost',
  args: [],
  hostKeyChecking: true,
  timeoutSeconds: 10,
  platform: 'posix',
  helper: true,
};

class Pool implements HostPool {
  readonly controller: Host;
  /** The one that was asked for longest ago comes first. */
  private readonly connections = new Map<string, Connection>();
  /** A call asks for its target's connection several times. */
  private readonly keys = new WeakMap<Target, string>();
  private readonly writes = new InFlight();
  private readonly renewals = new Map<string, Renewal>();
  private readonly descriptors = new Descriptors(() => this.closeOneIdle());
  private readonly ending = new AbortController();
  private readonly interrupt = (): void => this.ending.abort(this.options.interruption?.reason ?? closedError());
  private readonly ssh: SshLinks;
  private readonly controllerServers: Servers;
  private closed = false;

  constructor(private readonly options: HostPoolOptions) {
    this.ssh = new SshLinks(options);
    setMaxListeners(0, this.ending.signal);
    options.interruption?.addEventListener('abort', this.interrupt);
    const target = { ...CONTROLLER, helper: process.env.TSIBLE_HELPER !== 'off' };
    this.controllerServers = this.serversFor(target);
    // It reports no progress: what reaches the controller is reported by the host that it comes from.
    const transfers = { writes: this.writes, shelf: options.shelf, interruption: this.ending.signal };
    this.controller = new Controller(new ShellHost(this.controllerServers, transfers), this.writes);
  }

  host(target: Target, become?: Become, entrance?: Entrance): Host {
    if (this.closed) throw closedError();
    const needed = become && become.user !== this.loginUserOf(target) ? become : undefined;
    const { sftp } = this.connectionTo(target);
    if (entrance) return new ShellHost(this.serversFor(target, needed, entrance), this.transfersOf(target));
    if (sftp && needed)
      throw new TsibleError(`Cannot become ${needed.user} over SFTP, which runs no commands`, { code: 'become' });
    return sftp ?? new ShellHost(this.serversFor(target, needed), this.transfersOf(target));
  }

  readingAhead(target: Target, become: Become | undefined, upcoming: Upcoming): ReadingAhead | undefined {
    const { shelf } = this.options;
    if (!shelf?.isOpen || !target.helper || target.connection === 'local') return undefined;
    const host = this.host(target, become);
    return host instanceof ShellHost ? new ReadingAhead(host, shelf, upcoming) : undefined;
  }

  warmingUp(target: Target, become?: Become): ((command: WarmCommand) => void) | undefined {
    // The server of any other user must be idle between tasks, so that it can make way for a change to the account.
    if (become && become.user !== 'root') return undefined;
    const host = this.host(target, become);
    const session = host instanceof ShellHost ? host.servers.running : undefined;
    const pythons = session && warmPythonsOf(session);
    return pythons && ((command) => pythons.warmUp(command));
  }

  lastingLink(target: Target): Link {
    const connection = this.connectionTo(target);
    connection.isLasting = true;
    return connection.link;
  }

  prepareController(): void {
    // A server that cannot start is reported by the write that needs it.
    this.controllerServers.identity().catch(() => {});
  }

  async reset(target: Target): Promise<void> {
    await this.writes.settled();
    const named = [...this.connections.values()].filter(({ name }) => name === target.name);
    for (const connection of named) disconnect(connection);
    for (const { link, isLasting } of named) if (!isLasting) await link.forgetLogin?.();
  }

  async close(): Promise<void> {
    this.options.interruption?.removeEventListener('abort', this.interrupt);
    this.interrupt();
    while (!this.writes.idle) await this.writes.settled();
    for (const { link, servers, sftp } of this.connections.values()) {
      for (const each of servers.values()) each.close();
      sftp?.close();
      link.close();
    }
    this.ssh.close();
    // They hold passwords, which must not outlive the run even if this pool does.
    this.connections.clear();
    this.renewals.clear();
    this.closed = true;
  }

  private closeOneIdle(): void {
    const idle = [...this.connections.values()].find(isOpenAndIdle);
    if (idle) disconnect(idle);
  }

  /** As in Ansible, nothing is run to become the user who is known to log in. */
  private loginUserOf(target: Target): string | undefined {
    return target.connection === 'local' ? accountNames('user').get(process.geteuid!()) : target.user;
  }

  private transfersOf({ name }: Target): Transfers {
    return {
      writes: this.writes,
      shelf: this.options.shelf,
      interruption: this.ending.signal,
      progress: (progress) => this.options.transferred?.({ name, ...progress }),
    };
  }

  private serversFor(target: Target, become?: Become, entrance?: Entrance): Servers {
    const { helper, python, shell, timeoutSeconds, retries = 0 } = target;
    const { link, servers } = this.connectionTo(target);
    const key = JSON.stringify([helper, python, shell, become, entrance?.name]);
    if (!servers.has(key)) {
      const launcher = new Launcher(
        { link: entrance?.link ?? link, become, helper, python, shell, timeoutSeconds },
        retries,
        this.ending.signal,
      );
      servers.set(key, new Servers(launcher, this.renewalOf(link.machine)));
    }
    return servers.get(key)!;
  }

  private renewalOf(machine: string): Renewal {
    if (!this.renewals.has(machine)) this.renewals.set(machine, new Renewal());
    return this.renewals.get(machine)!;
  }

  private connectionTo(target: Target): Connection {
    if (!this.keys.has(target)) this.keys.set(target, connectionKey(target));
    const key = this.keys.get(target)!;
    const found = this.connections.get(key) ?? this.connect(target);
    this.connections.delete(key);
    this.connections.set(key, found);
    return found;
  }

  private connect(target: Target): Connection {
    const { name, connection } = target;
    const servers = new Map<string, Servers>();
    if (connection === 'local') return { link: localLink(target.directory), servers };
    if (connection === 'docker' || connection === 'podman')
      return { name, link: this.descriptors.watch(containerLink(target)), servers };
    const link = this.descriptors.watchSsh(this.ssh.linkTo(target));
    if (!runsNoCommands(target)) return { name, link, servers };
    return { name, link, servers, sftp: new SftpHost(link, target, this.transfersOf(target)) };
  }
}

/** Local targets are one machine under any name, so a thousand of them need not start a thousand servers. */
function connectionKey(target: Target): string {
  const { name, connection, address, port, user, password, privateKeyFile, args, executable, platform } = target;
  if (connection === 'local') return JSON.stringify([connection, target.directory]);
  const login = [address, port, user, password, privateKeyFile, args, executable, target.hostKeyChecking];
  return JSON.stringify([connection, name, platform, login]);
}

function isOpenAndIdle({ name, servers, sftp, isLasting }: Connection): boolean {
  if (isLasting) return false;
  const users = sftp ? [sftp] : [...servers.values()];
  return name !== undefined && users.some((user) => user.isOpen) && users.every((user) => user.isIdle);
}

/** The next request connects again. */
function disconnect({ servers, sftp, link, isLasting }: Connection): void {
  for (const each of servers.values()) each.reset();
  sftp?.close();
  if (!isLasting) link.close();
}
