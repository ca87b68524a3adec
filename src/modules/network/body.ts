// The body of a `uri` request, from its options.
import { randomToken } from '../../host/checksums';
import { expandPath } from '../../host/expand';
import type { Inspection } from '../../host/host';
import type { Request } from '../../http/message';
import { dumpJson } from '../../python/json';
import { basename, splitext } from '../../python/paths';
import { pyStr, typeName } from '../../python/repr';
import { textToBytes } from '../../python/surrogates';
import { type Dict, isDict, type Value } from '../../python/values';
import { queryPart } from '../../templating/filters/urls';
import { controllerSource, findSource } from '../files/copy/source';
import { type ModuleContext, ModuleFailure } from '../module';

const FORM = 'application/x-www-form-urlencoded';
const TYPES_BY_EXTENSION = new Map(
  Object.entries({
    '.txt': 'text/plain',
    '.csv': 'text/csv',
    '.html': 'text/html',
    '.json': 'application/json',
    '.xml': 'application/xml',
    '.pdf': 'application/pdf',
    '.zip': 'application/zip',
    '.tar': 'application/x-tar',
    '.png': 'image/png',
    '.gif': 'image/gif',
    '.jpg': 'image/jpeg',
    '.jpeg': 'image/jpeg',
    '.svg': 'image/svg+xml',
  }),
);

export interface BodyArgs {
  readonly body?: Value;
  readonly body_format: 'form-urlencoded' | 'json' | 'raw' | 'form-multipart';
  readonly src?: string;
  readonly remote_src: boolean;
}

export interface Body {
  readonly body?: Request['body'];
  readonly type?: string;
}

export async function bodyOf(context: ModuleContext, args: BodyArgs): Promise<Body> {
  const { body, body_format: format, src } = args;
  const type = format === 'json' ? 'application/json' : FORM;
  if (src && args.remote_src) return { body: { path: (await sourceOnHost(context, src)).realPath }, type };
  if (src) return { body: await sourceOnController(context, src), type };
  if (format === 'form-multipart') return multipart(context, args);
  if (typeof body === 'string') return { body: textToBytes(body), type };
  if (format === 'json') return { body: textToBytes(dumpJson(body ?? null)), type };
  if (body === undefined) return { type: format === 'raw' ? undefined : type };
  if (format === 'form-urlencoded') return { body: Buffer.from(formEncoded(body)), type };
  throw new ModuleFailure(
    `body is a ${typeName(body)}, which body_format: raw cannot send`,
    {},
    'Set body_format: json.',
  );
}

function formEncoded(body: Value): string {
  const pairs = isDict(body) ? [...body] : body;
  const isPair = (pair: Value): pair is [Value, Value] => Array.isArray(pair) && pair.length === 2;
  if (!Array.isArray(pairs) || !pairs.every(isPair)) {
    throw new ModuleFailure('failed to parse body as form_urlencoded: it must be a dictionary or a list of pairs');
  }
  const fields = pairs.flatMap(([name, given]) => {
    const values = (Array.isArray(given) ? given : [given]).filter((value) => value !== null);
    return values.map((value) => `${queryPart(pyStr(name))}=${queryPart(pyStr(value))}`);
  });
  return fields.join('&');
}

async function multipart(context: ModuleContext, { body, remote_src }: BodyArgs): Promise<Body> {
  if (!isDict(body)) throw new ModuleFailure(`body must be mapping, cannot be type ${typeName(body ?? null)}`);
  const read = async (path: string): Promise<Buffer> =>
    remote_src ? (await sourceOnHost(context, path, true)).content! : sourceOnController(context, path);
  const boundary = `===============${randomToken()}==`;
  const pieces: Buffer[] = [];
  for (const name of [...body.keys()].toSorted((one, other) => (pyStr(one) < pyStr(other) ? -1 : 1))) {
    const { headers, content } = await partOf(pyStr(name), body.get(name)!, read);
    pieces.push(textToBytes(`--${boundary}\r\n${headers.join('\r\n')}\r\n\r\n${content}\r\n`));
  }
  pieces.push(Buffer.from(`--${boundary}--\r\n`));
  return { body: Buffer.concat(pieces), type: `multipart/form-data; boundary="${boundary}"` };
}

async function partOf(
  name: string,
  value: Value,
  read: (path: string) => Promise<Buffer>,
): Promise<{ headers: string[]; content: string }> {
  const failure = (reason: string): ModuleFailure =>
    new ModuleFailure(`failed to parse body as form-multipart: ${reason}`);
  if (typeof value !== 'string' && !isDict(value))
    throw failure(`value must be a string, or mapping, cannot be type ${typeName(value)}`);
  const fields: Dict = isDict(value)
    ? value
    : new Map([
        ['content', value],
        ['mime_type', 'text/plain'],
      ]);
  const [filename, content, mimeType] = ['filename', 'content', 'mime_type'].map((key) => pyStr(fields.get(key) ?? ''));
  if (isDict(value) && !filename && !content) throw failure('at least one of filename or content must be provided');

  const quoted = (text: string): string => `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`;
  const type = mimeType || TYPES_BY_EXTENSION.get(splitext(filename!)[1].toLowerCase()) || 'application/octet-stream';
  const named = filename ? `; filename=${quoted(basename(filename))}` : '';
  const headers = [`Content-Type: ${type}`, `Content-Disposition: form-data; name=${quoted(name)}${named}`];
  if (content || !filename) return { headers, content: content! };
  const lines = (await read(filename)).toString('base64').replace(/.{1,76}/g, '$&\r\n');
  return { headers: ['Content-Transfer-Encoding: base64', ...headers], content: lines };
}

async function sourceOnHost(context: ModuleContext, src: string, content = false): Promise<Inspection> {
  const found = await context.host.inspect(await expandPath(context.host, src, context.environment), {
    access: true,
    content,
  });
  if (found.target?.type !== 'file' || !found.access?.readable)
    throw new ModuleFailure(`Unable to open source file ${src}`);
  return found;
}

async function sourceOnController(context: ModuleContext, src: string): Promise<Buffer> {
  const { content } = await controllerSource(context, await findSource(context, 'files', src), false, Infinity);
  return content as Buffer;
}
