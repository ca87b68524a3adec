// A TCP relay in front of a test server, for counting round trips and for cutting connections.
import { appendFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import type { Sshd } from './sshd';

/**
 * `roundTrips` grows whenever the client speaks after the server has, so counts are exact only for one connection
 * and small requests. What the server sends is held for `delay` milliseconds, so that a request written in pieces
 * is not taken for several.
 */
export async function startRelay(sshd: Sshd, { delay = 0 } = {}) {
  const sockets = new Set<Socket>();
  const counts = { roundTrips: 0, connections: 0, bytesSent: 0, bytesReceived: 0 };
  const forgotten = new Set<Socket>();
  const silenced = new Set<Socket>();
  let allowance = Infinity;
  let silent = false;
  const cut = () => sockets.forEach((socket) => socket.destroy());

  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ port: sshd.port, host: '127.0.0.1', noDelay: true });
    let serverSpokeLast = true;
    const later = (action: () => void) => (delay ? setTimeout(action, delay) : action());
    const pass = (chunk: Buffer, to: Socket) => {
      allowance -= chunk.length;
      if (allowance >= 0) return silenced.has(to) || silent || to.write(chunk);
      allowance = Infinity;
      cut();
    };
    counts.connections++;
    client.on('data', (chunk) => {
      if (forgotten.has(client)) return void client.resetAndDestroy();
      if (serverSpokeLast) counts.roundTrips++;
      serverSpokeLast = false;
      counts.bytesSent += chunk.length;
      pass(chunk, upstream);
    });
    upstream.on('data', (chunk) =>
      later(() => {
        serverSpokeLast = true;
        counts.bytesReceived += chunk.length;
        pass(chunk, client);
      }),
    );
    client.on('close', () => upstream.destroy());
    upstream.on('close', () => later(() => client.end()));
    for (const socket of [client, upstream]) sockets.add(socket.on('error', () => {}));
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address() as AddressInfo;
  appendFileSync(sshd.knownHosts, `[127.0.0.1]:${port} ${sshd.hostPublicKey}`);

  return {
    port,
    counts,
    target: { ...sshd.target, port },
    vars: { ...sshd.vars, ansible_port: port },
    cut,
    /** Cuts every connection once this many more bytes have passed, in either direction. */
    cutAfter: (bytes: number) => void (allowance = bytes),
    /** Drops all traffic without closing anything, as a dead network does. */
    goSilent: () => void (silent = true),
    /** The same, for the connections that are open now. New ones work. */
    freeze: () => sockets.forEach((socket) => silenced.add(socket)),
    /** Resets each open connection when its client next speaks, as a firewall does that has forgotten it. */
    forget: () => sockets.forEach((socket) => forgotten.add(socket)),
    async roundTripsOf(action: () => Promise<unknown>) {
      const before = counts.roundTrips;
      await action();
      return counts.roundTrips - before;
    },
    stop() {
      cut();
      server.close();
    },
  };
}
