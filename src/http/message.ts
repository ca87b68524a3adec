// One request and its response, as every kind of client takes and gives them.
import type { ErrorCode } from '../errors/codes';
import { TsibleError } from '../errors/error';

export type Headers = readonly (readonly [name: string, value: string])[];

export const CONNECTION_DEFAULTS = { agent: 'ansible-httpget', timeout: 10 } as const;

export interface Connection {
  /** Seconds of silence after which to give up. */
  readonly timeout: number;
  readonly validate_certs: boolean;
  readonly ca_path?: string;
  readonly client_cert?: string;
  readonly client_key?: string;
  readonly ciphers?: string;
  readonly unix_socket?: string;
  readonly proxy?: string;
}

export interface Request {
  readonly url: string;
  readonly method: string;
  readonly headers: Headers;
  /** Bytes, or a file on the host. */
  readonly body?: Buffer | { readonly path: string };
  readonly connection: Connection;
  /** A new file on the host for the body of a success. It is not left behind otherwise. */
  readonly saveTo?: string;
  /** A longer body is cut off after one more byte than this. */
  readonly largest?: number;
}

export interface Head {
  /** FTP and files have none. */
  readonly status: number | null;
  readonly reason: string;
  readonly headers: Headers;
}

export interface Response extends Head {
  readonly body: Buffer;
  /** Redirects that the client followed unasked, as BusyBox's wget does. */
  readonly passed?: readonly Head[];
}

/** No response came. The message is Ansible's for the same cause. */
export class RequestFailure extends TsibleError {
  protected static override readonly usualCode: ErrorCode = 'module-failed';
}

export function couldNotConnect(reason: string): RequestFailure {
  return new RequestFailure(`Request failed: <urlopen error ${reason}>`);
}

function brokeOff(reason: string): RequestFailure {
  return new RequestFailure(`Connection failure: ${reason}`);
}

/** Words another client's complaint as Python would, where playbooks are known to test for that. */
export function failureFrom(complaint: string): RequestFailure {
  if (/refused|Couldn't connect to server|Could not connect to server/i.test(complaint)) {
    return couldNotConnect('[Errno 111] Connection refused');
  }
  if (/resolve|bad address|ENOTFOUND|EAI_AGAIN/i.test(complaint))
    return couldNotConnect('[Errno -2] Name or service not known');
  if (/timed out|too slow/i.test(complaint)) return brokeOff('timed out');
  if (/certificate/i.test(complaint)) return couldNotConnect(`[SSL: CERTIFICATE_VERIFY_FAILED] ${complaint}`);
  return brokeOff(complaint);
}

export function isSuccess({ status }: Head): boolean {
  return status === null || (status >= 200 && status < 300);
}

export function headerValues({ headers }: { headers: Headers }, name: string): string[] {
  return headers.filter(([key]) => key.toLowerCase() === name).map(([, value]) => value);
}

export function without(headers: Headers, names: readonly string[]): Headers {
  return headers.filter(([key]) => !names.some((name) => name.toLowerCase() === key.toLowerCase()));
}

/** A later header replaces an earlier one of the same name. */
export function withHeaders(headers: Headers, added: Headers): Headers {
  return [
    ...without(
      headers,
      added.map(([name]) => name),
    ),
    ...added,
  ];
}
