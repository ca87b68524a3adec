// A request in the words of curl, GNU wget and BusyBox's wget.
import type { Request } from '../../../http/message';

/** Headers that may show in a command line, which is the only way into BusyBox's wget. */
const HARMLESS_HEADER = /^(accept(-\w+)?|cache-control|content-type|if-modified-since|user-agent)$/i;

type Setting = readonly [name: string, value: string | number | boolean | undefined];

export function curlSettings({ url, method, headers, body, connection }: Request): string {
  const sendsLength = body !== undefined || /^(POST|PUT|PATCH)$/.test(method);
  const hasType = headers.some(([name]) => name.toLowerCase() === 'content-type');
  const unwanted = ['Expect:', 'Accept:', ...(hasType ? [] : ['Content-Type:'])];
  const lines = [...headers.map(([name, value]) => (value === '' ? `${name};` : `${name}: ${value}`)), ...unwanted];
  const settings: Setting[] = [
    ['url', url],
    ['globoff', true],
    ['head', method === 'HEAD'],
    ['output', method === 'HEAD' && '/dev/null'],
    ['request', method !== 'HEAD' && url.startsWith('http') && method],
    ['data-binary', sendsLength && '@-'],
    ...lines.map((line): Setting => ['header', line]),
    ['connect-timeout', connection.timeout],
    ['speed-time', connection.timeout],
    ['speed-limit', 1],
    ['insecure', !connection.validate_certs],
    ['cacert', connection.ca_path],
    ['cert', connection.client_cert?.replace(/[\\:]/g, '\\$&')],
    ['key', connection.client_key],
    ['ciphers', connection.ciphers],
    ['unix-socket', connection.unix_socket],
    ['proxy', connection.proxy],
  ];
  return settings
    .filter(([, value]) => value !== undefined && value !== false)
    .map(([name, value]) => (value === true ? name : `${name} = "${String(value).replace(/["\\]/g, '\\$&')}"`))
    .join('\n');
}

export function wgetSettings({ url, method, headers, connection }: Request): string {
  const settings: Setting[] = [
    ['method', url.startsWith('http') ? method : undefined],
    ...headers.map(([name, value]): Setting => ['header', `${name}: ${value}`]),
    ['timeout', connection.timeout],
    ['tries', 1],
    ['max_redirect', 0],
    ['content_on_error', 'on'],
    ['netrc', 'off'],
    ['cookies', 'off'],
    ['hsts', 'off'],
    ['check_certificate', connection.validate_certs ? 'on' : 'off'],
    ['ca_certificate', connection.ca_path],
    ['certificate', connection.client_cert],
    ['private_key', connection.client_key],
  ];
  return settings.flatMap(([name, value]) => (value === undefined ? [] : `${name} = ${value}`)).join('\n');
}

export function busyBoxWords({ url, method, headers, connection }: Request): string[] {
  return [
    ...headers.flatMap(([name, value]) => ['--header', `${name}: ${value}`]),
    ...(method === 'HEAD' ? ['--spider'] : []),
    ...(connection.validate_certs ? [] : ['--no-check-certificate']),
    '--',
    url,
  ];
}

/** What GNU wget cannot do of this request, if anything. */
export function beyondWget({ connection }: Request): string | undefined {
  return (['unix_socket', 'ciphers'] as const).find((option) => connection[option] !== undefined);
}

export function beyondBusyBox(request: Request): string | undefined {
  const { url, method, headers, body, connection } = request;
  const secret = headers.find(([name]) => !HARMLESS_HEADER.test(name));
  if (secret) return `the ${secret[0]} header, which would show in its command line`;
  if (/^\w+:\/\/[^/]*@/.test(url)) return 'a password, which would show in its command line';
  if (body === undefined ? !['GET', 'HEAD'].includes(method) : method !== 'POST') return `this ${method} request`;
  if (Buffer.isBuffer(body) && body.includes(0)) return 'a binary body';
  return (
    beyondWget(request) ?? (['ca_path', 'client_cert'] as const).find((option) => connection[option] !== undefined)
  );
}
