// One request from the host, with whichever client it has, in one round trip.
import { failureFrom, type Head, isSuccess, type Request, RequestFailure, type Response } from '../../../http/message';
import { type ModuleContext, ModuleFailure, NotNative } from '../../module';
import { beyondBusyBox, beyondWget, busyBoxWords, curlSettings, wgetSettings } from './client-settings';
import PYTHON_CLIENT from './request.py';
import SCRIPT from './request.sh';

const LAST_WORD = /^(python|curl|wget|busybox|none) \d+$/;
const STATUS_LINE = /^ *HTTP\/[\d.]+ (\d{3}) ?(.*)/;
const HEADER_LINE = /^ *([\w!#$%&'*+.^`|~-]+): ?(.*)/;
const COMPLAINT = /^(curl|wget|failed|ERROR): /;
const WGET_SUMMARY = /^(https?|ftp):\/\/|^FINISHED|^Downloaded: /;
/** The clients must not choose a proxy for themselves. */
const PROXY_VARIABLES = ['http', 'https', 'ftp', 'all', 'no'].flatMap((name) => [
  `${name}_proxy`,
  `${name.toUpperCase()}_PROXY`,
]);

export async function exchange(context: ModuleContext, request: Request): Promise<Response> {
  const { target } = context.connection.route();
  const { stdout, stderr } = await context.host.run({
    argv: ['/bin/sh', '-c', SCRIPT, 'sh', target.python ?? 'python3', PYTHON_CLIENT],
    environment: new Map([...context.environment, ...variablesFor(request)]),
    stdin: Buffer.isBuffer(request.body) ? request.body : undefined,
    signal: context.signal,
    usesNetwork: request.method === 'GET' || request.method === 'HEAD',
  });
  const said = stderr.toString('latin1').trimEnd().split(/\r?\n/);
  const ending = said.findLastIndex((line) => LAST_WORD.test(line));
  if (ending < 0) throw new ModuleFailure(`could not start the request: ${said.at(-1)}`);
  const [client = '', status] = said[ending]!.split(' ');
  if (client === 'none') {
    if (target.connection === 'local' && !context.rehearsal) return fromThisProcess(request, context.signal);
    throw new ModuleFailure('an HTTP request needs python3, curl or wget on the host');
  }
  const lacking = client === 'busybox' && beyondBusyBox(request);
  const unable = lacking || (client === 'wget' && beyondWget(request));
  if (unable)
    throw new NotNative(`the host has only wget, which cannot be given ${unable}`, {}, 'Install curl or python3.');
  return responseFrom({ client, said: said.slice(0, ending), succeeded: status === '0' }, stdout, request);
}

async function fromThisProcess(request: Request, signal?: AbortSignal): Promise<Response> {
  if (!request.url.startsWith('http')) throw new NotNative('FTP needs python3, curl or wget on this machine');
  return (await import('../../../http/node-client')).exchangeFromHere(request, signal);
}

function variablesFor(request: Request): [string, string][] {
  const { url, method, headers, body, connection, saveTo = '', largest } = request;
  const hasBody = body !== undefined;
  const proxy: [string, string] = [`${url.split(':')[0]}_proxy`, connection.proxy ?? ''];
  return [
    ...PROXY_VARIABLES.map((name): [string, string] => [name, '']),
    proxy,
    ['LC_ALL', 'C'],
    ['REQUEST_JSON', asciiJson({ url, method, headers, hasBody, connection })],
    ['REQUEST_CURL', curlSettings(request)],
    ['REQUEST_WGET', beyondWget(request) ? '' : wgetSettings(request)],
    ['REQUEST_URL', beyondWget(request) ? '' : url],
    ['REQUEST_BUSYBOX', beyondBusyBox(request) ? '' : busyBoxWords(request).join('\n')],
    ['REQUEST_TIMEOUT', String(connection.timeout)],
    ['REQUEST_HAS_BODY', hasBody ? 'yes' : ''],
    ['REQUEST_BODY_FILE', body && 'path' in body ? body.path : ''],
    ['REQUEST_SAVE_TO', saveTo],
    ['REQUEST_CUT_AT', largest === undefined ? '' : String(largest + 1)],
  ];
}

/** Whatever its locale, Python then reads the same text. */
function asciiJson(data: object): string {
  return JSON.stringify(data).replace(/[^\0-~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

interface Attempt {
  readonly client: string;
  readonly said: readonly string[];
  readonly succeeded: boolean;
}

function responseFrom({ client, said, succeeded }: Attempt, body: Buffer, request: Request): Response {
  const wasCutOff = body.length > (request.largest ?? Infinity);
  if (request.connection.validate_certs && said.some((line) => line.includes('validation not implemented'))) {
    throw new RequestFailure("the host has only BusyBox's wget, which cannot check a certificate", {
      hint: 'Install curl or python3.',
    });
  }
  const heads = headsIn(said);
  const last = heads.at(-1) ?? { status: null, reason: '', headers: [] };
  // wget counts any status but success as its own failure.
  const isWget = client === 'wget' || client === 'busybox';
  if (succeeded || wasCutOff || (isWget && !isSuccess(last))) {
    return { ...last, body, passed: client === 'busybox' ? heads.slice(0, -1) : undefined };
  }
  const complaints = said.filter((line) => line.trim() !== '');
  if (client === 'python') throw new RequestFailure(complaints.at(-1) ?? 'Connection failure');
  throw failureFrom(complaints.find((line) => COMPLAINT.test(line)) ?? complaints.at(-1) ?? `${client} failed`);
}

/** There may be several: from a proxy, an interim one, or redirects. */
function headsIn(lines: readonly string[]): Head[] {
  const heads: (Head & { headers: [string, string][] })[] = [];
  for (const line of lines) {
    const [, status, reason = ''] = STATUS_LINE.exec(line) ?? [];
    const [, name, value = ''] = HEADER_LINE.exec(line) ?? [];
    if (status) heads.push({ status: Number(status), reason: reason.trim() || usualReason(status), headers: [] });
    else if (name && !COMPLAINT.test(line) && !WGET_SUMMARY.test(line))
      heads.at(-1)?.headers.push([name, value.trim()]);
  }
  return heads.filter(({ status }) => status !== 100);
}

/** HTTP/2 sends no words. */
function usualReason(status: string): string {
  return (require('node:http') as typeof import('node:http')).STATUS_CODES[status] ?? '';
}
