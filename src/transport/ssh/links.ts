import pLimit from 'p-limit';
import { UnreachableError } from '../../errors/error';
import { KeyedLock } from '../keyed-lock';
import type { Ask, Channel, SshLink, StartOptions } from '../link';
import { BuiltInSsh } from './builtin';
import { ClientChoice } from './choice';
import { ConfigFiles } from './config';
import { argumentsFor, type Destination, NeedsOpenSsh, type Person } from './destination';
import { HostKeys } from './host-key';
import { Keyring } from './keyring';
import { KnownHosts } from './known-hosts';
import { logIn } from './login';
import { OpenSsh, OpenSshContext } from './openssh';
import { LOGINS_AT_ONCE, machineOf, serverOf } from './pacing';
import { resolveSettings, type SshSettings } from './settings';

/** The SSH links of one run, and what they share: keys, known hosts, jump hosts and the pace of logins. */
export class SshLinks {
  private readonly person: Person;
  private readonly configFiles = new ConfigFiles();
  private readonly pacing = new KeyedLock(LOGINS_AT_ONCE);
  private readonly jumpHosts = new Map<string, BuiltInSsh>();
  private readonly hostKeys: HostKeys;
  private readonly keyring: Keyring;
  private readonly choice: ClientChoice;
  private readonly openSshContext: OpenSshContext;

  constructor({ ask, warn }: Person) {
    this.person = { ask: ask && oneAtATime(ask), warn };
    this.hostKeys = new HostKeys(new KnownHosts(), this.person);
    this.keyring = new Keyring(this.person);
    this.choice = new ClientChoice(this.keyring);
    this.openSshContext = new OpenSshContext(this.person);
  }

  linkTo(destination: Destination): SshLink {
    const { address, port = 22, timeoutSeconds, connection, executable, password } = destination;
    let settings: SshSettings | undefined;
    let obstacle: Error | undefined;
    try {
      settings = resolveSettings({ address, args: argumentsFor(destination), timeoutSeconds }, this.configFiles);
      if (settings.beyondUs !== undefined) obstacle = new NeedsOpenSsh(settings.beyondUs);
    } catch (error) {
      obstacle = error as Error;
    }
    const machine = settings ? machineOf(settings) : `${address}:${port}`;
    const server = settings ? serverOf(firstHop(settings)) : machine;
    const openSsh = new OpenSsh(destination, this.openSshContext, {
      hostname: settings?.hostname ?? address,
      control: settings?.control,
      inTurn: (start) => this.pacing.hold(server, start),
    });
    const chosen = connection === 'openssh' || (executable !== undefined && executable !== 'ssh');
    const builtIn = settings && !obstacle && !chosen ? this.builtIn(settings, password) : undefined;
    return new AutomaticLink(machine, openSsh, { builtIn, obstacle });
  }

  close(): void {
    for (const jumpHost of [...this.jumpHosts.values()].reverse()) jumpHost.close();
    this.jumpHosts.clear();
    this.keyring.forget();
    this.openSshContext.close();
  }

  private builtIn(settings: SshSettings, password?: string, isJumpHost = false): BuiltInSsh {
    const { hostKeys, keyring } = this;
    const credentials = { keyring, password, ask: this.person.ask, isJumpHost };
    return new BuiltInSsh(settings, async (signal) => {
      await this.choice.checkBuiltIn(settings);
      if (signal.aborted) throw new UnreachableError('The connection to the host was closed');
      const jumpHost = settings.jump && (await this.jumpHost(settings.jump).connection()).client;
      return new Promise((resolve, reject) => {
        const takeTurn = async (): Promise<void> => {
          const connection = await logIn({ settings, credentials, hostKeys, jumpHost, signal });
          resolve(connection);
          await connection.admitted;
        };
        this.pacing.hold(serverOf(settings), takeTurn).catch(reject);
      });
    });
  }

  private jumpHost(settings: SshSettings): BuiltInSsh {
    const key = JSON.stringify(settings);
    if (!this.jumpHosts.has(key)) this.jumpHosts.set(key, this.builtIn(settings, undefined, true));
    return this.jumpHosts.get(key)!;
  }
}

/** Uses the built-in client until it meets something that only the system's ssh can do. */
class AutomaticLink implements SshLink {
  constructor(
    readonly machine: string,
    private readonly openSsh: OpenSsh,
    private choice: { readonly builtIn?: BuiltInSsh; readonly obstacle?: Error },
  ) {}

  start(argv: readonly string[], options: StartOptions): Promise<Channel> {
    return this.use((client) => client.start(argv, options));
  }

  startSftp(): Promise<Channel> {
    return this.use((client) => client.startSftp());
  }

  close(): void {
    this.choice.builtIn?.close();
    this.openSsh.close();
  }

  async forgetLogin(): Promise<void> {
    if (!this.choice.builtIn) await this.openSsh.stopMaster();
  }

  private async use(start: (client: BuiltInSsh | OpenSsh) => Promise<Channel>): Promise<Channel> {
    try {
      if (this.choice.builtIn) return await start(this.choice.builtIn);
    } catch (error) {
      if (!(error instanceof NeedsOpenSsh)) throw error;
      this.choice = { obstacle: error };
    }
    const { obstacle } = this.choice;
    if (obstacle && !(obstacle instanceof NeedsOpenSsh)) throw obstacle;
    const channel = await start(this.openSsh);
    if (!obstacle) return channel;
    // The only reason that a process gives is that it could not start.
    const why =
      obstacle.cause instanceof UnreachableError ? obstacle.cause.message : `${obstacle.message} needs OpenSSH`;
    return { ...channel, closed: channel.closed.then((reason) => reason && `${why}, and we ${reason}`) };
  }
}

function firstHop(settings: SshSettings): SshSettings {
  return settings.jump ? firstHop(settings.jump) : settings;
}

function oneAtATime(ask: Ask): Ask {
  const inTurn = pLimit(1);
  return (question, options) => inTurn(() => ask(question, options));
}
