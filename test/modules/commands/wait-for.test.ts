import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { playOf, playProject } from '../../support/plays';

it('wait_for counts only the connections that it is asked to drain', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  const client = connect(port, '127.0.0.1');
  onTestFinished(() => {
    client.destroy();
    server.close();
  });
  await once(client, 'connect');
  const filters = ['sleep: 1', 'exclude_hosts: [127.0.0.1]', 'active_connection_states: [SYN_RECV]'];
  const tasks = filters.map(
    (filter) => `- { wait_for: { port: ${port}, state: drained, timeout: 0, ${filter} }, ignore_errors: true }`,
  );
  const { stdout } = await playProject(playOf(tasks.join('\n'))).run();
  expect(stdout.match(/^(ok|fatal):/gm)).toEqual(['fatal:', 'ok:', 'ok:']);
});
