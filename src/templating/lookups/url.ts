import { join } from 'node:path';
import { messageOf } from '../../errors/error';
import type { Following } from '../../http/client';
import { type Bound, optionalText } from '../../python/functions';
import { pyStr } from '../../python/repr';
import { bytesToText } from '../../python/surrogates';
import type { Value } from '../../python/values';
import { needDict, oneOf } from '../filters/arguments';
import { toFloat } from '../filters/choices';
import { lookup } from '../plugin';
import { runBlocking } from '../programs';
import { slowAnswer } from '../slow-lookups';
import { TemplateError } from '../templar';
import { booleanOption } from './options';
import type { UrlRequest } from './url-request';

const OPTIONS = [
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
] as const;

const FOLLOWING: Readonly<Record<string, Following>> = {
  urllib2: 'urllib2',
  all: 'all',
  yes: 'all',
  true: 'all',
  safe: 'safe',
  none: 'none',
  no: 'none',
  false: 'none',
};

export const URL_LOOKUP = lookup('url', 'Gives the lines, or the text, at a URL.', OPTIONS, (terms, options) => {
  if (booleanOption(options.use_gssapi, 'use_gssapi')) {
    throw new TemplateError("the url lookup's option 'use_gssapi' is not supported", { code: 'unsupported' });
  }
  return terms.flatMap((url) => {
    const text = fetchText(requestFor(pyStr(url), options));
    if (!booleanOption(options.split_lines, 'split_lines', true)) return [text];
    return text === '' ? [] : text.replace(/\r?\n$/, '').split(/\r\n?|\n/);
  });
});

function requestFor(url: string, given: Bound<typeof OPTIONS>): UrlRequest {
  const text = (value: Value = null): string | undefined => (value === null ? undefined : pyStr(value));
  const texts = (value: Value = null): string[] => [value ?? []].flat().map(pyStr);
  const headers = Array.from(needDict(given.headers ?? new Map(), 'headers'), ([name, value]) => {
    return [pyStr(name), pyStr(value)] as const;
  });
  if (booleanOption(given.force, 'force')) headers.unshift(['Cache-Control', 'no-cache']);
  const following = pyStr(given.follow_redirects ?? 'urllib2').toLowerCase();
  const options = {
    url_username: text(given.username),
    url_password: text(given.password),
    force_basic_auth: booleanOption(given.force_basic_auth, 'force_basic_auth'),
    use_netrc: booleanOption(given.use_netrc, 'use_netrc', true),
    use_proxy: booleanOption(given.use_proxy, 'use_proxy', true),
    validate_certs: booleanOption(given.validate_certs, 'validate_certs', true),
    timeout: toFloat(given.timeout ?? null),
    http_agent: optionalText(given.http_agent),
    ca_path: optionalText(given.ca_path),
    unix_socket: optionalText(given.unix_socket),
    ciphers: texts(given.ciphers),
    unredirected_headers: texts(given.unredirected_headers),
  };
  return { url, following: FOLLOWING[oneOf(following, Object.keys(FOLLOWING), 'follow_redirects')]!, headers, options };
}

function fetchText(request: UrlRequest): string {
  const input = JSON.stringify(request);
  const shown = request.url.replace(/\/\/[^/]*@/, '//');
  const failure = (cause: string): Error => new TemplateError(`Failed lookup url for ${shown} : ${cause}`);

  function block(): string {
    const { status, stdout, stderr } = runBlocking({
      path: process.execPath,
      args: [join(__dirname, 'fetch-url.js')],
      input,
    });
    if (status !== 0) throw failure(stderr.toString());
    return bytesToText(stdout);
  }

  async function wait(signal?: AbortSignal): Promise<string> {
    const { fetchBody } = await import('./url-request');
    return fetchBody(request, signal).then(bytesToText, (error: unknown) => Promise.reject(failure(messageOf(error))));
  }

  return slowAnswer('url lookup', [input], { block, wait }) as string;
}
