// The HTTP client of a task, whose requests start on its host.
import { errnoText } from '../../../host/errno';
import { expandPath } from '../../../host/expand';
import { type Fetch, HttpClient, type Origin } from '../../../http/client';
import { couldNotConnect } from '../../../http/message';
import { type ModuleContext, ModuleFailure, NotNative } from '../../module';
import type { UrlArgs } from '../options';
import { exchange } from './exchange';

export class Client extends HttpClient {
  constructor(context: ModuleContext, args: UrlArgs) {
    if (args.use_gssapi) throw new NotNative('use_gssapi is not supported');
    super(originOf(context), args);
  }
}

function originOf(context: ModuleContext): Origin {
  const { host, environment } = context;
  const variables: Origin['variables'] = async () => new Map([...(await host.identity()).environment, ...environment]);
  return {
    variables,
    exchange: (request) => exchange(context, request),
    netrc: async () => {
      const path = (await variables()).get('NETRC') || (await expandPath(host, '~/.netrc', environment));
      return (await host.inspect(path, { content: true })).content;
    },
    readFile: (path, fetch) => readFile(context, path, fetch),
  };
}

async function readFile(
  context: ModuleContext,
  path: string,
  { saveTo, largest }: Fetch,
): ReturnType<Origin['readFile']> {
  const wanted = saveTo ? {} : { content: largest === undefined, contentUpTo: largest };
  const { target, content, access } = await context.host.inspect(path, { ...wanted, access: true });
  if (!target) throw couldNotConnect(`[Errno 2] ${errnoText('ENOENT')}: '${path}'`);
  if (target.type !== 'file' || !access?.readable) throw couldNotConnect(`'${path}' is not a file that can be read`);
  if (saveTo) await onHost(context, 'umask 077 && set -C && cat <"$1" >"$2"', path, saveTo);
  return { body: content ?? Buffer.alloc(saveTo ? 0 : largest! + 1), size: target.size };
}

/** For temporary files, which are no business of the journal's. */
export async function onHost({ host, signal }: ModuleContext, script: string, ...words: string[]): Promise<void> {
  const { code, stderr } = await host.run({ argv: ['/bin/sh', '-c', script, 'sh', ...words], signal });
  if (code !== 0) throw new ModuleFailure(stderr.toString().trim());
}
