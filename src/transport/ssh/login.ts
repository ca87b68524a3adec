// One SSH connection through ssh2, from dialling to being logged in.
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, ServerHostKeyAlgorithm } from 'ssh2';
import { TsibleError, UnreachableError } from '../../errors/error';
import { agentKeys } from './agent';
import { Authentication, type Credentials } from './authentication';
import { NeedsOpenSsh } from './destination';
import { causeOf, dial } from './dial';
import type { HostKeys } from './host-key';
import { ssh2 } from './library';
import { quickenLogin } from './quick-login';
import type { SshSettings } from './settings';

export interface Connection {
  readonly client: Client;
  readonly forwardsAgent: boolean;
  /** Resolves when the connection is gone, with the reason if there is one. */
  readonly lost: Promise<string | undefined>;
  /** Resolves when the server next speaks, by which time it no longer counts us as logging in. */
  readonly admitted: Promise<unknown>;
  close(): void;
}

export interface Login {
  readonly settings: SshSettings;
  readonly credentials: Credentials;
  readonly hostKeys: HostKeys;
  readonly jumpHost?: Client;
  /** Gives up a login that is under way. */
  readonly signal: AbortSignal;
}

/** As long as a default sshd waits for us. */
const AUTHENTICATION_SECONDS = 120;
const TRIES = 5;

/** The server hung up before it showed its key, as one does when too many are logging in. */
class TurnedAway extends UnreachableError {}

export async function logIn(login: Login): Promise<Connection> {
  for (let tries = 1; ; tries++) {
    try {
      return await attempt(login);
    } catch (error) {
      if (!(error instanceof TurnedAway) || tries === TRIES) throw error;
      await sleep(50 * 2 ** tries * (0.5 + Math.random()));
    }
  }
}

async function attempt(login: Login): Promise<Connection> {
  const { settings, signal } = login;
  const algorithms = login.hostKeys.algorithmsFor(settings);
  const held = settings.agent === undefined ? [] : await agentKeys(settings.agent, settings.timeoutSeconds);
  const authentication = new Authentication(settings, login.credentials, held);
  const giveUp = new AbortController();
  const cancel = (): void => giveUp.abort(new Error('Connection closed'));
  const timeOut = (): void => giveUp.abort(new Error('Connection timed out'));
  let timer = setTimeout(timeOut, settings.timeoutSeconds * 1000);
  let keySeen = false;
  const onKey = (): void => {
    keySeen = true;
    clearTimeout(timer);
    timer = setTimeout(timeOut, AUTHENTICATION_SECONDS * 1000);
  };
  signal.addEventListener('abort', cancel);
  try {
    if (signal.aborted) throw new Error('Connection closed');
    const stream = await dial(settings, login.jumpHost, giveUp.signal);
    return await handshake(stream, login, { algorithms, authentication, onKey, signal: giveUp.signal });
  } catch (error) {
    cancel();
    throw explain(error as Error, settings, keySeen);
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', cancel);
  }
}

function explain(error: NodeJS.ErrnoException, { hostname, port }: SshSettings, keySeen: boolean): Error {
  if (error instanceof TsibleError || error instanceof NeedsOpenSsh) return error;
  const message = `Failed to connect to the host via ssh: connect to host ${hostname} port ${port}: ${causeOf(error)}`;
  if (/^Handshake failed: no matching/.test(error.message)) {
    return new NeedsOpenSsh("this server's algorithms", { cause: new UnreachableError(message) });
  }
  const hungUp = error.code === 'ECONNRESET' || error.code === 'EPIPE' || /before handshake/.test(error.message);
  return hungUp && !keySeen ? new TurnedAway(message) : new UnreachableError(message);
}

interface Handshake {
  readonly algorithms: ServerHostKeyAlgorithm[];
  readonly authentication: Authentication;
  readonly onKey: () => void;
  readonly signal: AbortSignal;
}

function handshake(sock: Duplex, login: Login, steps: Handshake): Promise<Connection> {
  const { settings, hostKeys } = login;
  const { algorithms, authentication, onKey, signal } = steps;
  return new Promise((resolve, reject) => {
    const client = new (ssh2().Client)();
    let acceptedKey: Buffer | undefined;
    let reason: string | undefined;
    const lost = new Promise<string | undefined>((gone) => client.once('close', () => gone(reason)));
    const close = (): void => {
      client.end();
      sock.uncork();
      sock.destroy();
    };
    signal.addEventListener('abort', () => reject(signal.reason as Error));
    client.on('error', (error) => {
      // After an agent's refusal ssh2 goes on to the next key.
      if (error.level === 'agent') return;
      reason ??= causeOf(error);
      reject(error);
      sock.destroy();
    });
    client.once('close', () => reject(new Error('Connection closed by the server')));
    client.once('ready', () => {
      const forwardsAgent = settings.forwardAgent && settings.agent !== undefined && authentication.sendsSecrets;
      const admitted = new Promise((spoke) => sock.once('data', spoke).once('close', spoke));
      resolve({ client, forwardsAgent, lost, admitted, close });
    });
    client.connect({
      sock,
      username: settings.user,
      agent: settings.forwardAgent ? settings.agent : undefined,
      readyTimeout: 0,
      keepaliveInterval: settings.keepalive.seconds * 1000,
      keepaliveCountMax: settings.keepalive.count,
      algorithms: { ...settings.algorithms, serverHostKey: algorithms },
      // Neither of these two may return a promise: ssh2 would take it for a yes.
      hostVerifier(key: Buffer, verdict: (valid: boolean) => void): void {
        // This is also called at each later key exchange, where a delayed answer corrupts a busy connection.
        if (acceptedKey) return verdict(key.equals(acceptedKey));
        onKey();
        hostKeys
          .check(settings, key)
          .then((trust) => {
            authentication.sendsSecrets = trust === 'trusted';
            acceptedKey = Buffer.from(key);
            verdict(true);
          })
          .catch(reject);
      },
      authHandler(wanted, partialSuccess, next): void {
        authentication.next(wanted, partialSuccess).then(next).catch(reject);
      },
    });
    quickenLogin(client);
  });
}
