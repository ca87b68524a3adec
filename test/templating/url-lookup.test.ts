import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type RequestListener, type Server } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { type AddressInfo, connect } from 'node:net';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { toJs } from '../../src/python/values';
import { withSlowLookups } from '../../src/templating/slow-lookups';
import { project, tsible } from '../support/cli';
import { templarOver } from './render';

const serve: RequestListener = ({ url, headers }, response) => {
  if (url === '/never') return;
  if (url === '/moved') response.writeHead(302, { location: '/text' }).end();
  else if (url === '/locked' && !headers.authorization) response.writeHead(401, { 'www-authenticate': 'Basic' }).end();
  else if (url === '/nope') response.writeHead(404).end();
  else response.end(`a\n${String(headers['x-name'] ?? headers.authorization ?? url)}\n`);
};

async function listening(server: Server) {
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}

async function fetched(args: string, signal?: AbortSignal) {
  const templar = templarOver();
  return toJs(await withSlowLookups(() => templar.evaluate(`query('url', ${args})`), signal));
}

beforeEach(() => {
  for (const name of ['http_proxy', 'https_proxy', 'no_proxy']) vi.stubEnv(name, '');
  vi.stubEnv('NETRC', '/dev/null');
});
afterEach(() => void vi.unstubAllEnvs());

test('reads from a server, follows a redirect, logs in and reports a refusal', async () => {
  const base = `http://${await listening(createServer(serve))}`;
  expect(await fetched(`'${base}/moved', headers={'X-Name': 'b'}`)).toEqual(['a', 'b']);
  expect(await fetched(`'${base}/locked', username='u', password='p', split_lines=false`)).toEqual(['a\nBasic dTpw\n']);
  await expect(fetched(`'${base}/nope'`)).rejects.toThrow('HTTP Error 404');
  await expect(fetched(`'${base}/moved', follow_redirects='none'`)).rejects.toThrow('HTTP Error 302');
  vi.stubEnv('NETRC', join(project({ netrc: 'machine 127.0.0.1 login u password p' }), 'netrc'));
  expect(await fetched(`'${base}/text'`)).toEqual(['a', 'Basic dTpw']);
});

test('goes through the proxy that the environment names, and still checks the certificate', async () => {
  const folder = project();
  const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', 'key', '-out', 'cert'];
  execFileSync('openssl', ['req', '-x509', ...key, ...subject], { cwd: folder, stdio: 'ignore' });
  const pem = { key: readFileSync(join(folder, 'key')), cert: readFileSync(join(folder, 'cert')) };
  const secure = await listening(createSecureServer(pem, serve));
  const tunnels: unknown[] = [];
  const proxy = createServer(serve).on('connect', ({ url }, client) => {
    tunnels.push(url);
    const server = connect(Number(secure.split(':')[1]), '127.0.0.1', () => client.write('HTTP/1.1 200 OK\r\n\r\n'));
    client
      .on('error', () => server.destroy())
      .pipe(server.on('error', () => client.destroy()))
      .pipe(client);
  });
  const address = await listening(proxy);
  vi.stubEnv('http_proxy', address).stubEnv('https_proxy', address);

  expect(await fetched(`'http://${secure}/x'`)).toEqual(['a', `http://${secure}/x`]);
  expect(await fetched(`'https://${secure}/x', ca_path='${folder}/cert'`)).toEqual(['a', '/x']);
  await expect(fetched(`'https://${secure}/x'`)).rejects.toThrow('CERTIFICATE_VERIFY_FAILED');
  expect(tunnels).toEqual([secure, secure]);
});

test('aborting ends a request that gets no answer', async () => {
  const stopper = new AbortController();
  const server = createServer(serve).on('request', () => stopper.abort(new Error('enough')));
  await expect(fetched(`'http://${await listening(server)}/never', timeout=600`, stopper.signal)).rejects.toThrow(
    'enough',
  );
});

test('works while a playbook is being read, where a render cannot be stopped', async () => {
  const base = `http://${await listening(createServer(serve))}`;
  const cwd = project({
    'play.yml': `- import_playbook: "{{ query('url', '${base}/text') | first }}.yml"`,
    'a.yml': '- { name: found, hosts: localhost, gather_facts: false }',
  });
  expect((await tsible(['run', 'play.yml'], { cwd })).stdout).toContain('PLAY [found]');
});
