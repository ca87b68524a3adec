import { TsibleError } from '../../errors/error';
import type { Inspection } from '../../host/host';
import { type Fetch, type Fetched, type Following, messageFor } from '../../http/client';
import { cookieHeader } from '../../http/cookies';
import { headerValues, isSuccess, RequestFailure } from '../../http/message';
import { parseJson } from '../../python/json';
import { joinPath } from '../../python/paths';
import { pyRepr } from '../../python/repr';
import { bytesToText } from '../../python/surrogates';
import type { Value } from '../../python/values';
import { describePath } from '../files/common/describe';
import { fileOptions } from '../files/common/options';
import { installFile } from '../files/copy/install';
import { bytesSource } from '../files/copy/source';
import { codecNamed } from '../files/text/encodings';
import {
  type Args,
  defineModule,
  type ModuleContext,
  ModuleFailure,
  type ModuleResult,
  type OptionTable,
} from '../module';
import { bodyOf } from './body';
import { cacheHeaders, type Downloaded, fileNameOf, plainBody, withDownload } from './download';
import { Client } from './http/client';
import { urlOptions } from './options';

/** A server's header must not pass for the task's own verdict, or set facts. */
const RESERVED_KEY =
  /^(_|ansible_|(changed|failed|skipped|unreachable|rc|msg|status|url|json|content|cookies|diff|results|warnings|deprecations|exception|invocation|add_host|add_group)$)/;

const options = {
  ...urlOptions,
  url_username: { ...urlOptions.url_username, aliases: ['user'] },
  timeout: { ...urlOptions.timeout, default: 30 },
  method: { type: 'str', default: 'GET', summary: 'The HTTP method.' },
  body: { type: 'raw', summary: 'What to send.' },
  body_format: {
    type: 'str',
    default: 'raw',
    choices: ['form-urlencoded', 'json', 'raw', 'form-multipart'],
    summary: 'How to encode body.',
  },
  src: { type: 'str', summary: 'A file to send, looked for in files/.' },
  remote_src: { type: 'bool', default: false, summary: "src, and a multipart body's files, are on the host." },
  status_code: { type: 'strings', default: [200], summary: 'The statuses that mean success. -1 is no response.' },
  return_content: { type: 'bool', default: false, summary: 'Return the body as content.' },
  follow_redirects: {
    type: 'str',
    default: 'safe',
    choices: ['all', 'no', 'none', 'safe', 'urllib2', 'yes'],
    summary: 'Which redirects to follow; safe is those of GET and HEAD.',
  },
  dest: { type: 'path', summary: 'A file to save the body in, or a directory for it.' },
  force: { type: 'bool', default: false, summary: 'With dest, do not accept a cached copy.' },
  creates: { type: 'path', summary: 'Do nothing when this path exists.' },
  removes: { type: 'path', summary: 'Do nothing unless this path exists.' },
  ca_path: { type: 'path', summary: 'A PEM file on the host with the authorities to trust.' },
  unix_socket: { type: 'path', summary: 'Connect to this socket, whatever host the URL names.' },
  ...fileOptions,
} as const satisfies OptionTable;

type UriArgs = Args<typeof options>;

export const uri = defineModule({
  name: 'uri',
  summary: 'Make an HTTP request from the host.',
  effects: 'commands',
  supportsCheckMode: false,
  options,
  mutuallyExclusive: [['body', 'src']],
  async run(args, context) {
    const { url, dest, creates, removes } = args;
    const method = args.method.toUpperCase();
    if (!/^[A-Z]+$/.test(method))
      throw new ModuleFailure("Parameter 'method' needs to be a single word in uppercase, like GET or POST.");
    const accepted = args.status_code.map(statusOf);
    const client = new Client(context, args);
    const [made, needed, found] = await Promise.all(
      [creates, removes, dest].map(async (path) => (path ? context.host.inspect(path) : undefined)),
    );
    if (made?.target) return { changed: false, stdout: `skipped, since '${creates}' exists` };
    if (needed && !needed.target) return { changed: false, stdout: `skipped, since '${removes}' does not exist` };

    const { body, type } = await bodyOf(context, args);
    const existing = found?.target?.type === 'file' ? found.target : undefined;
    const headers = [
      ...(type ? [['Content-Type', type] as const] : []),
      ...(dest ? cacheHeaders(args.force, existing) : []),
    ];
    const fetch: Fetch = { url, method, body, headers, following: followingOf(args.follow_redirects) };
    if (!['GET', 'HEAD', 'OPTIONS'].includes(method)) context.journal?.cannotUndo(`a ${method} request`);
    const started = Date.now();
    let result: ModuleResult;
    try {
      result = found
        ? await withDownload(context, client, { ...fetch, decompress: args.decompress }, (downloaded) =>
            save({ context, args, found, accepted }, downloaded),
          )
        : describeResponse(args, await client.fetch(fetch));
    } catch (error) {
      if (!(error instanceof RequestFailure)) throw error;
      result = {
        content: args.return_content ? '' : undefined,
        redirected: false,
        url,
        status: -1,
        msg: error.message,
      };
    }
    result = { changed: false, ...result, elapsed: Math.floor((Date.now() - started) / 1000) };
    const { status, msg } = result as { status: number; msg: string };
    if (accepted.includes(status)) return result;
    throw new ModuleFailure(`Status code was ${status} and not ${pyRepr(accepted)}: ${msg}`, result);
  },
});

function statusOf(text: string): number {
  if (!/^\s*-?\d+\s*$/.test(text)) throw new ModuleFailure(`status_code must hold whole numbers, not '${text}'`);
  return Number(text);
}

function followingOf(choice: UriArgs['follow_redirects']): Following {
  if (choice === 'yes') return 'all';
  return choice === 'no' ? 'none' : choice;
}

interface Saving {
  readonly context: ModuleContext;
  readonly args: UriArgs;
  readonly found: Inspection;
  readonly accepted: readonly number[];
}

async function save(
  { context, args, found, accepted }: Saving,
  { response, source }: Downloaded,
): Promise<ModuleResult> {
  const path = found.target?.type === 'directory' ? joinPath(args.dest!, fileNameOf(response)) : args.dest!;
  const needsBody = source && (args.return_content || isJson(response));
  const body = needsBody ? (await context.host.inspect(source.name, { content: true })).content : undefined;
  const described = { ...describeResponse(args, response, body), path };
  if (!accepted.includes(response.status ?? 200) || response.status === 304)
    return { ...described, ...describePath(found.target) };
  const saved = source ?? bytesSource(response.url, plainBody(response, args.decompress));
  const { info } = await installFile(context, {
    dest: path,
    source: saved,
    args: { ...args, force: true },
    noDiff: true,
  });
  return { ...described, changed: true, ...describePath(info) };
}

function describeResponse(args: UriArgs, response: Fetched, body = plainBody(response, args.decompress)): ModuleResult {
  const succeeded = isSuccess(response);
  const headers = new Map<string, string>();
  for (const [name, value] of response.headers) {
    const key = name.toLowerCase().replaceAll('-', '_');
    const earlier = succeeded ? headers.get(key) : undefined;
    if (!RESERVED_KEY.test(key)) headers.set(key, earlier === undefined ? value : `${earlier}, ${value}`);
  }
  const location = headers.get('location');
  if (location && URL.canParse(location, response.url)) headers.set('location', new URL(location, response.url).href);
  const text = args.return_content || isJson(response) ? textOf(response, body) : undefined;
  return {
    ...Object.fromEntries(headers),
    content: args.return_content ? text : undefined,
    redirected: response.url !== args.url,
    url: response.url,
    status: response.status ?? 200,
    ...(succeeded && { cookies_string: cookieHeader(response.cookies), cookies: new Map(response.cookies) }),
    msg: messageFor(response),
    json: isJson(response) ? orNothing(() => parseJson(text!)) : undefined,
  };
}

function isJson(response: Fetched): boolean {
  return headerValues(response, 'content-type').some((type) => /^[^;]*[/+](json|javascript)\s*(;|$)/i.test(type));
}

function textOf(response: Fetched, body: Buffer): string {
  const charset = /charset="?([\w-]+)/i.exec(headerValues(response, 'content-type').join())?.[1] ?? 'utf-8';
  return orNothing(() => codecNamed(charset).decode(body)) ?? bytesToText(body);
}

/** A response that is not what it claims to be is still a response. */
function orNothing<Result extends Value>(parse: () => Result): Result | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof TsibleError) return undefined;
    throw error;
  }
}
