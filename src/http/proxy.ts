// Sending one of this process's requests through an HTTP proxy.
import { request as plainRequest } from 'node:http';
import { type RequestOptions, request as secureRequest } from 'node:https';
import { isIP, type Socket } from 'node:net';
import { connect, type ConnectionOptions } from 'node:tls';
import { basicAuthorization } from './authentication';
import { unescaped } from './urls';

type Options = RequestOptions & ConnectionOptions;

/** A plain request names its whole URL to the proxy, and a secure one goes through a tunnel. */
export async function throughProxy(url: URL, proxy: URL, options: RequestOptions): Promise<RequestOptions> {
  const credentials = { user: unescaped(proxy.username), password: unescaped(proxy.password) };
  const login = proxy.username ? { 'Proxy-Authorization': basicAuthorization(credentials) } : {};
  const port = proxy.port || (proxy.protocol === 'https:' ? 443 : 80);
  const toProxy = { protocol: proxy.protocol, hostname: bare(proxy.hostname), port };
  if (url.protocol === 'http:') {
    const headers = { Host: url.host, ...options.headers, ...login };
    return { ...options, ...toProxy, path: url.origin + url.pathname + url.search, headers };
  }
  const target = `${url.hostname}:${url.port || 443}`;
  const { signal, timeout } = options;
  const headers = { Host: target, ...login };
  const socket = await tunnel({ ...toProxy, method: 'CONNECT', path: target, headers, signal, timeout, agent: false });
  const host = bare(url.hostname);
  const { ca, cert, key, ciphers, rejectUnauthorized } = options as Options;
  const secure = {
    socket,
    host,
    servername: isIP(host) ? undefined : host,
    ca,
    cert,
    key,
    ciphers,
    rejectUnauthorized,
  };
  return { ...options, agent: undefined, defaultPort: 443, createConnection: () => connect(secure) };
}

function tunnel(options: RequestOptions): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const sent = (options.protocol === 'https:' ? secureRequest : plainRequest)(options);
    sent.on('error', reject).on('timeout', () => sent.destroy(new Error('timed out')));
    sent.on('connect', ({ statusCode, statusMessage }, socket) => {
      if (statusCode === 200) return resolve(socket);
      socket.destroy();
      reject(new Error(`Tunnel connection failed: ${statusCode} ${statusMessage}`));
    });
    sent.end();
  });
}

/** Without the brackets of an IPv6 address. */
function bare(hostname: string): string {
  return hostname.replace(/^\[|\]$/g, '');
}
