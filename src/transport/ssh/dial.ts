// The byte stream to an SSH server: a socket, a proxy command, or a channel of a jump host.
import { Duplex } from 'node:stream';
import type { Client } from 'ssh2';
import { startProcess } from '../process';
import type { SshSettings } from './settings';

const CAUSES: Record<string, string> = {
  ECONNREFUSED: 'Connection refused',
  ECONNRESET: 'Connection reset by peer',
  EHOSTUNREACH: 'No route to host',
  ENETUNREACH: 'Network is unreachable',
  ETIMEDOUT: 'Connection timed out',
  ENOTFOUND: 'Could not resolve hostname',
  EAI_AGAIN: 'Could not resolve hostname',
};

export function causeOf(error: NodeJS.ErrnoException): string {
  return CAUSES[error.code ?? ''] ?? error.message;
}

export function dial(settings: SshSettings, jumpHost: Client | undefined, signal: AbortSignal): Promise<Duplex> {
  const { hostname: host, port, family, proxyCommand } = settings;
  return new Promise((resolve, reject) => {
    signal.addEventListener('abort', () => reject(signal.reason as Error));
    const keep = <T extends Duplex>(stream: T): T => {
      signal.addEventListener('abort', () => stream.destroy());
      if (signal.aborted) stream.destroy();
      return stream.on('error', reject);
    };
    if (jumpHost) {
      jumpHost.forwardOut('127.0.0.1', 0, host, port, (error, stream) =>
        error ? reject(error) : resolve(keep(stream)),
      );
    } else if (proxyCommand !== undefined) {
      resolve(keep(proxyStream(proxyCommand)));
    } else {
      const { connect } = require('node:net') as typeof import('node:net');
      const socket = keep(connect({ host, port, family, noDelay: true }));
      socket.once('connect', () => resolve(gatherWrites(socket)));
    }
  });
}

/** ssh2 writes each packet in three pieces. Gathered, they cost one system call and travel as one segment. */
function gatherWrites(socket: Duplex): Duplex {
  const write = socket.write.bind(socket);
  socket.write = (piece: Buffer): boolean => {
    if (socket.writableCorked === 0) {
      socket.cork();
      process.nextTick(() => socket.uncork());
    }
    return write(piece);
  };
  return socket;
}

function proxyStream(command: string): Duplex {
  const proxy = startProcess([process.env.SHELL || '/bin/sh', '-c', `exec ${command}`], { killOnClose: true });
  let complaints = '';
  const stream = new Duplex({
    read: () => void proxy.stdout.resume(),
    write: (chunk: Buffer, _, done) => void proxy.stdin.write(chunk, () => done()),
    destroy(error, done) {
      proxy.close();
      done(error);
    },
  });
  proxy.stdout.on('data', (chunk: Buffer) => stream.push(chunk) || proxy.stdout.pause());
  proxy.stderr.on('data', (chunk: Buffer) => (complaints = (complaints + chunk.toString()).slice(-2000)));
  void proxy.closed.then(() => stream.destroy(new Error(`the ProxyCommand ended. ${complaints}`.trim())));
  return stream;
}
