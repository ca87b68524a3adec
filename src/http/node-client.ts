// One request from this process.
import { createWriteStream, existsSync } from 'node:fs';
import { readFile, rm } from 'node:fs/promises';
import { type IncomingMessage, request as plainRequest } from 'node:http';
import { type RequestOptions, request as secureRequest } from 'node:https';
import { pipeline } from 'node:stream/promises';
import { messageOf } from '../errors/error';
import { LIMITS } from '../errors/limits';
import { couldNotConnect, failureFrom, type Head, isSuccess, type Request, type Response } from './message';
import { throughProxy } from './proxy';

const SYSTEM_AUTHORITIES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt'];

export async function exchangeFromHere(request: Request, signal?: AbortSignal): Promise<Response> {
  const { url, saveTo } = request;
  if (!url.startsWith('http')) throw couldNotConnect('FTP is not supported from the controller');
  try {
    const message = await send(request, signal);
    const head = headOf(message);
    if (saveTo === undefined || !isSuccess(head)) return { ...head, body: await bodyOf(message, request.largest) };
    await pipeline(message, createWriteStream(saveTo, { flags: 'wx', mode: 0o600 }));
    return { ...head, body: Buffer.alloc(0) };
  } catch (error) {
    if (saveTo !== undefined) await rm(saveTo, { force: true });
    signal?.throwIfAborted();
    throw failureFrom(messageOf(error) || String((error as NodeJS.ErrnoException).code));
  }
}

async function send(
  { url, method, headers, body, connection }: Request,
  signal?: AbortSignal,
): Promise<IncomingMessage> {
  const contentOf = async (path?: string): Promise<Buffer | undefined> => (path ? readFile(path) : undefined);
  const bytes = body && 'path' in body ? await contentOf(body.path) : body;
  const direct: RequestOptions = {
    method,
    headers: { ...Object.fromEntries(headers), ...(bytes && { 'Content-Length': bytes.length }) },
    signal,
    agent: false,
    timeout: connection.timeout * 1000,
    socketPath: connection.unix_socket,
    rejectUnauthorized: connection.validate_certs,
    ca: await contentOf(connection.ca_path ?? SYSTEM_AUTHORITIES.find((path) => existsSync(path))),
    cert: await contentOf(connection.client_cert),
    key: await contentOf(connection.client_key ?? connection.client_cert),
    ciphers: connection.ciphers,
  };
  const options = connection.proxy ? await throughProxy(new URL(url), new URL(connection.proxy), direct) : direct;
  return new Promise((resolve, reject) => {
    const sent = ((options.protocol ?? url).startsWith('https') ? secureRequest : plainRequest)(url, options, resolve);
    sent.on('error', reject).on('timeout', () => sent.destroy(new Error('timed out')));
    sent.end(bytes);
  });
}

function headOf({ statusCode = 0, statusMessage = '', rawHeaders }: IncomingMessage): Head {
  const headers = rawHeaders.flatMap((name, index) =>
    index % 2 === 0 ? [[name, rawHeaders[index + 1]!] as const] : [],
  );
  return { status: statusCode, reason: statusMessage, headers };
}

async function bodyOf(message: AsyncIterable<Buffer>, largest?: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of message) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > (largest ?? Infinity)) break;
    if (size > LIMITS.capturedOutput.most) throw new Error('the response is too large to hold in memory');
  }
  return Buffer.concat(chunks);
}
