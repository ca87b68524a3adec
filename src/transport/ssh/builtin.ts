import type { ClientChannel } from 'ssh2';
import { messageOf, UnreachableError } from '../../errors/error';
import type { Channel, StartOptions } from '../link';
import { commandLine } from '../quote';
import { NeedsOpenSsh } from './destination';
import type { Connection } from './login';
import type { SshSettings } from './settings';

type Opener = (connection: Connection, done: (error: Error | undefined, channel: ClientChannel) => void) => void;

/** A host's connection through ssh2. It logs in a second time only when the server allows no more channels. */
export class BuiltInSsh {
  private current?: Promise<Connection>;
  private readonly connections = new Set<Connection>();
  private closing?: AbortController;

  constructor(
    private readonly settings: SshSettings,
    private readonly logIn: (signal: AbortSignal) => Promise<Connection>,
  ) {}

  connection(): Promise<Connection> {
    if (this.current) return this.current;
    const { signal } = (this.closing ??= new AbortController());
    const current = this.logIn(signal);
    const forget = (): void => {
      if (this.current === current) this.current = undefined;
    };
    // That will not change, and a jump host should not see one failed try for each host behind it.
    const forgetFailure = (error: unknown): void => {
      if (!(error instanceof NeedsOpenSsh)) forget();
    };
    current.then(async (connection) => {
      if (signal.aborted) connection.close();
      this.connections.add(connection);
      await connection.lost;
      this.connections.delete(connection);
      forget();
    }, forgetFailure);
    this.current = current;
    return current;
  }

  start(argv: readonly string[], { terminal }: StartOptions): Promise<Channel> {
    const command = `exec ${commandLine(argv)}`;
    const options = { env: this.settings.environment, ...(terminal && { pty: { term: 'dumb' } }) };
    return this.open(({ client, forwardsAgent }, done) => {
      const withAgent = { ...options, agentForward: forwardsAgent };
      client.exec(command, withAgent, (error, channel) => {
        // A server may forbid forwarding. As in ssh, the command runs all the same.
        if (error?.message.includes('agent forwarding')) client.exec(command, options, done);
        else done(error, channel);
      });
    });
  }

  startSftp(): Promise<Channel> {
    return this.open(({ client }, done) => client.subsys('sftp', done));
  }

  close(): void {
    this.closing?.abort();
    this.closing = this.current = undefined;
    for (const connection of this.connections) connection.close();
  }

  private async open(opener: Opener, mayLogInAgain = true): Promise<Channel> {
    const current = this.connection();
    const connection = await current;
    try {
      return await new Promise<Channel>((resolve, reject) => {
        opener(connection, (error, channel) => (error ? reject(error) : resolve(wrap(channel, connection))));
      });
    } catch (error) {
      if (!mayLogInAgain || !/Channel open failure|Not connected/.test(messageOf(error))) {
        throw new UnreachableError(`Failed to connect to the host via ssh: ${messageOf(error)}`);
      }
      const wasBusy = this.current !== current;
      if (!wasBusy) this.current = undefined;
      return this.open(opener, wasBusy && this.closing !== undefined);
    }
  }
}

function wrap(channel: ClientChannel, connection: Connection): Channel {
  channel.on('error', () => {});
  const closed = new Promise<undefined>((resolve) => channel.once('close', () => resolve(undefined)));
  return {
    stdin: channel,
    stdout: channel,
    stderr: channel.stderr,
    closed: Promise.race([connection.lost, closed]),
    close: () => channel.resume().close(),
  };
}
