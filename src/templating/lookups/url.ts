import { optionalText } from '../../python/functions';
import { pyStr } from '../../python/repr';
import { bytesToText } from '../../python/surrogates';
import { rstrip } from '../../python/text';
import { needDict, oneOf } from '../filters/arguments';
import { toFloat } from '../filters/choices';
import { lookup } from '../plugin';
import { type ProgramResult, runAwaited, runBlocking } from '../programs';
import { slowAnswer } from '../slow-lookups';
import { TemplateError } from '../templar';
import { booleanOption } from './options';

interface Request {
  readonly url: string;
  readonly headers: Record<string, string>;
  readonly auth?: string;
  readonly timeout: number;
  readonly redirects: number;
  readonly rejectUnauthorized: boolean;
  readonly caPath?: string;
  readonly socketPath?: string;
}

/** Runs in a second Node process, which lets a synchronous render wait. The request, with its secrets, comes on stdin. */
const FETCH = `
const fs = require('node:fs');
const { url, redirects, caPath, ...given } = JSON.parse(fs.readFileSync(0, 'utf8'));
process.on('uncaughtException', (error) => {
  fs.writeSync(2, error.message || error.code);
  process.exit(1);
});
function get(address, options, redirectsLeft) {
  if (address.protocol === 'file:') return fs.createReadStream(address).pipe(process.stdout);
  const client = require(address.protocol === 'https:' ? 'node:https' : 'node:http');
  const request = client.get(address, options, (response) => {
    const { statusCode, statusMessage, headers } = response;
    if (statusCode < 300) return response.on('error', (error) => { throw error; }).pipe(process.stdout);
    if (statusCode >= 400 || !headers.location || redirectsLeft === 0) throw new Error('HTTP Error ' + statusCode + ': ' + statusMessage);
    const next = new URL(headers.location, address);
    if (!/^https?:$/.test(next.protocol)) throw new Error('refused a redirect to ' + next.protocol);
    const { authorization, cookie, ...harmless } = options.headers;
    response.resume();
    get(next, next.origin === address.origin ? options : { ...options, auth: undefined, headers: harmless }, redirectsLeft - 1);
  });
  request.on('timeout', () => { throw new Error('timed out'); });
}
get(new URL(url), { ...given, ca: caPath && fs.readFileSync(caPath) }, redirects);
`;

const MOST_REDIRECTS = 10;
const UNSUPPORTED = ['use_gssapi', 'ciphers', 'unredirected_headers'] as const;

function fetchText(request: Request): string {
  const program = { path: process.execPath, args: ['-e', FETCH], input: JSON.stringify(request) };
  const shown = request.url.replace(/\/\/[^/]*@/, '//');
  const checked = ({ status, stdout, stderr }: ProgramResult): string => {
    if (status !== 0) throw new TemplateError(`Failed lookup url for ${shown} : ${rstrip(stderr.toString())}`);
    return bytesToText(stdout);
  };
  return slowAnswer('url lookup', [program.input], {
    block: () => checked(runBlocking(program)),
    wait: (signal) => runAwaited(program, signal).then(checked),
  }) as string;
}

/** The proxy that the environment names for a URL, unless `no_proxy` exempts its host. */
function proxyVariable(url: string): string | undefined {
  const [, scheme = '', host = ''] = /^(https?):\/\/(?:[^/]*@)?([^/:?#]*)/i.exec(url) ?? [];
  const setting = (name: string): string => process.env[name] ?? process.env[name.toUpperCase()] ?? '';
  const exempt = setting('no_proxy')
    .split(',')
    .map((entry) => entry.trim().replace(/^\./, ''));
  if (exempt.some((entry) => entry === '*' || entry === host || (entry !== '' && host.endsWith(`.${entry}`))))
    return undefined;
  const name = `${scheme.toLowerCase()}_proxy`;
  return setting(name) === '' ? undefined : name;
}

export const URL_LOOKUP = lookup(
  'url',
  'Gives the lines, or the text, at a URL.',
  [
    'split_lines?',
    'validate_certs?',
    'ca_path?',
    'headers?',
    'username?',
    'password?',
    'force_basic_auth?',
    'force?',
    'timeout?',
    'http_agent?',
    'follow_redirects?',
    'unix_socket?',
    'use_proxy?',
    'use_netrc?',
    'use_gssapi?',
    'ciphers?',
    'unredirected_headers?',
  ],
  (terms, options) => {
    const unsupported = UNSUPPORTED.find((name) => options[name]);
    if (unsupported) throw new TemplateError(`the url lookup's option '${unsupported}' is not supported`);
    const headers: Record<string, string> = { 'user-agent': optionalText(options.http_agent) ?? 'ansible-httpget' };
    if (booleanOption(options.force, 'force')) headers['cache-control'] = 'no-cache';
    for (const [name, value] of needDict(options.headers ?? new Map(), 'headers'))
      headers[pyStr(name).toLowerCase()] = pyStr(value);
    const following = pyStr(options.follow_redirects ?? 'all').toLowerCase();
    oneOf(following, ['urllib2', 'all', 'yes', 'true', 'safe', 'none', 'no', 'false'], 'follow_redirects');
    return terms.map(pyStr).flatMap((url) => {
      const proxy = booleanOption(options.use_proxy, 'use_proxy', true) ? proxyVariable(url) : undefined;
      if (proxy)
        throw new TemplateError(`the url lookup does not support the proxy in ${proxy}`, {
          hint: 'Give use_proxy=false to connect directly.',
        });
      const text = fetchText({
        url,
        headers,
        auth: options.username ? `${pyStr(options.username)}:${pyStr(options.password ?? '')}` : undefined,
        timeout: (toFloat(options.timeout ?? null) ?? 10) * 1000,
        redirects: ['none', 'no', 'false'].includes(following) ? 0 : MOST_REDIRECTS,
        rejectUnauthorized: booleanOption(options.validate_certs, 'validate_certs', true),
        caPath: optionalText(options.ca_path),
        socketPath: optionalText(options.unix_socket),
      });
      if (!booleanOption(options.split_lines, 'split_lines', true)) return [text];
      return text === '' ? [] : text.replace(/\r?\n$/, '').split(/\r\n?|\n/);
    });
  },
);
