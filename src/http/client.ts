// A request as a task or a lookup means it: credentials, cookies and redirects, over as many exchanges as it takes.
import { TsibleError } from '../errors/error';
import { pyStr } from '../python/repr';
import { bytesToText } from '../python/surrogates';
import type { Dict } from '../python/values';
import { answerChallenge, basicAuthorization, type Credentials, netrcCredentials } from './authentication';
import { cookieHeader, CookieJar } from './cookies';
import {
  type Connection,
  CONNECTION_DEFAULTS,
  type Head,
  type Headers,
  headerValues,
  type Request,
  type Response,
  withHeaders,
  without,
} from './message';
import { proxyFor } from './proxy-choice';
import { locationOf, parseUrl, spelling, unescaped } from './urls';

const MOST_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];
const ENDLESS =
  'The HTTP server returned a redirect error that would lead to an infinite loop.\nThe last 30x error message was:\n';

export type Following = 'all' | 'safe' | 'urllib2' | 'none';

export interface Fetch extends Partial<Omit<Request, 'connection'>> {
  readonly url: string;
  readonly following?: Following;
}

export interface Fetched extends Response {
  /** Where the response came from, without credentials. */
  readonly url: string;
  readonly cookies: readonly (readonly [string, string])[];
}

type Hop = Omit<Request, 'connection'>;

/** The machine on which requests start. */
export interface Origin {
  exchange(request: Request): Promise<Response>;
  /** Its environment, which may name a proxy. */
  variables(): Promise<ReadonlyMap<string, string>>;
  netrc(): Promise<Buffer | undefined>;
  /** For a `file:` URL. */
  readFile(path: string, fetch: Fetch): Promise<{ body: Buffer; size: number }>;
}

/** Named as the options of `uri` are. */
export interface ClientOptions extends Partial<Omit<Connection, 'ciphers' | 'proxy'>> {
  readonly url_username?: string;
  readonly url_password?: string;
  readonly force_basic_auth?: boolean;
  readonly use_netrc?: boolean;
  readonly use_proxy?: boolean;
  readonly http_agent?: string;
  readonly headers?: Dict;
  readonly unredirected_headers?: readonly string[];
  readonly ciphers?: readonly string[];
}

/** Reads .netrc at once, so that made beside a module's first look it costs no round trip. */
export class HttpClient {
  private readonly netrc?: Promise<Buffer | undefined>;

  constructor(
    private readonly origin: Origin,
    private readonly args: ClientOptions,
  ) {
    if (args.use_netrc === false || args.url_username) return;
    this.netrc = origin.netrc();
    this.netrc.catch(() => {});
  }

  async fetch({ following = 'urllib2', ...fetch }: Fetch): Promise<Fetched> {
    const start = parseUrl(fetch.url);
    if (start.protocol === 'file:') return this.readFile(start, fetch);
    const credentials = this.credentialsFor(start);
    const headers = await this.firstHeaders(start, fetch.headers ?? [], credentials);
    let hop: Hop = { method: 'GET', ...fetch, url: spelling(fetch.url), headers };
    const jar = new CookieJar();
    for (let redirects = 0; ; redirects++) {
      const url = new URL(hop.url);
      const response = await this.send(hop, jar, url.host === start.host ? credentials : undefined);
      const [first = response] = response.passed ?? [];
      const fetched = { ...response, url: hop.url, cookies: jar.pairs() };
      const next = follows(following, hop.method, first) ? locationOf(first, hop.url) : undefined;
      if (next === undefined) return { ...fetched, ...first };
      if (response.passed?.length) {
        return { ...fetched, url: response.passed.reduce((from, head) => locationOf(head, from) ?? from, hop.url) };
      }
      if (redirects === MOST_REDIRECTS) return { ...fetched, reason: ENDLESS + response.reason };
      hop = this.redirected(hop, next, response, following);
    }
  }

  private credentialsFor({ username, password, protocol }: URL): Credentials | undefined {
    const { url_username, url_password = '' } = this.args;
    if (url_username) return { user: url_username, password: url_password };
    return username && protocol !== 'ftp:' ? { user: unescaped(username), password: unescaped(password) } : undefined;
  }

  private async firstHeaders(url: URL, own: Headers, credentials?: Credentials): Promise<Headers> {
    const { http_agent = CONNECTION_DEFAULTS.agent, force_basic_auth, headers = [] } = this.args;
    const sentAtOnce = credentials ? force_basic_auth && credentials : await this.netrcCredentials(url);
    const usual: Headers = [
      ['Accept-Encoding', 'identity'],
      ['User-Agent', http_agent],
      ...(sentAtOnce ? [['Authorization', basicAuthorization(sentAtOnce)] as const] : []),
    ];
    const given = [...headers].map(([name, value]) => [pyStr(name), pyStr(value)] as const);
    return withHeaders(withHeaders(usual, own), given);
  }

  private async netrcCredentials({ hostname }: URL): Promise<Credentials | undefined> {
    const netrc = await this.netrc;
    return netrc && netrcCredentials(bytesToText(netrc), hostname);
  }

  private async send(hop: Hop, jar: CookieJar, credentials?: Credentials): Promise<Response> {
    const url = new URL(hop.url);
    const { timeout = CONNECTION_DEFAULTS.timeout, validate_certs = true, use_proxy, ciphers } = this.args;
    const { ca_path, client_cert, client_key, unix_socket } = this.args;
    const proxy = use_proxy === false || unix_socket ? undefined : proxyFor(await this.origin.variables(), url);
    const files = { ca_path, client_cert, client_key, unix_socket };
    const connection = { timeout, validate_certs, ...files, ciphers: ciphers?.join(':') || undefined, proxy };
    const attempt = async (headers: Headers): Promise<Response> => {
      const cookies = jar.pairs(url);
      const all = withHeaders(cookies.length > 0 ? [['Cookie', cookieHeader(cookies)]] : [], headers);
      const response = await this.origin.exchange(checked({ ...hop, headers: all, connection }));
      jar.take(url, response);
      return response;
    };
    const response = await attempt(hop.headers);
    if (response.status !== 401 || !credentials || this.args.force_basic_auth) return response;
    const asked = { method: hop.method, target: url.pathname + url.search };
    const answer = answerChallenge(headerValues(response, 'www-authenticate'), credentials, asked);
    return answer ? attempt(withHeaders(hop.headers, [['Authorization', answer]])) : response;
  }

  private redirected(hop: Hop, url: string, { status }: Head, following: Following): Hop {
    const headers = without(hop.headers, this.args.unredirected_headers ?? []);
    if ((status === 307 || status === 308) && following !== 'urllib2') return { ...hop, url, headers };
    const keepsMethod = hop.method === 'HEAD' || (status === 301 && hop.method !== 'POST');
    const method = keepsMethod ? hop.method : 'GET';
    return { ...hop, url, method, body: undefined, headers: without(headers, ['content-type', 'content-length']) };
  }

  private async readFile(url: URL, fetch: Fetch): Promise<Fetched> {
    const { body, size } = await this.origin.readFile(unescaped(url.pathname), fetch);
    return { status: null, reason: '', headers: [['Content-Length', String(size)]], body, url: url.href, cookies: [] };
  }
}

/** Ansible's `msg` for a response. */
export function messageFor(response: Head): string {
  const { status, reason } = response;
  if (status !== null && (status < 200 || status >= 300)) return `HTTP Error ${status}: ${reason}`;
  return `OK (${headerValues(response, 'content-length')[0] ?? 'unknown'} bytes)`;
}

function follows(following: Following, method: string, { status }: Head): boolean {
  if (following === 'none' || !REDIRECTS.includes(status ?? 0)) return false;
  if (following === 'all' || method === 'GET' || method === 'HEAD') return true;
  return following === 'urllib2' && method === 'POST' && status! <= 303;
}

/** Each client takes a line break as the start of another header or setting. */
function checked(request: Request): Request {
  const header = request.headers.find(([name, value]) => !/^[!-9;-~]+$/.test(name) || /[\0\r\n]/.test(value));
  const refused = (message: string): Error => new TsibleError(message, { code: 'option-value' });
  if (header) {
    throw refused(`Invalid header ${JSON.stringify(header[0])}: its name is not a word, or it holds a line break`);
  }
  const setting = Object.entries(request.connection).find(([, value]) => /[\0\r\n]/.test(String(value)));
  if (setting) throw refused(`${setting[0]} must not contain line breaks`);
  return request;
}
