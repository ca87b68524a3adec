// Requests that the controller makes itself, as for the `url` lookup.
import { readFile } from 'node:fs/promises';
import { messageOf } from '../errors/error';
import { checkLimit } from '../errors/limits';
import { statOf } from '../sources/files';
import { expandHome } from '../sources/home';
import type { Origin } from './client';
import { couldNotConnect } from './message';
import { exchangeFromHere } from './node-client';

export function thisMachine(signal?: AbortSignal): Origin {
  const variables = new Map(Object.entries(process.env as Record<string, string>));
  return {
    exchange: (request) => exchangeFromHere(request, signal),
    variables: () => Promise.resolve(variables),
    netrc: () => readFile(variables.get('NETRC') || expandHome('~/.netrc')).catch(() => undefined),
    readFile: async (path) => {
      const stats = statOf(path);
      if (stats && !stats.isFile()) throw couldNotConnect(`'${path}' is not a file that can be read`);
      checkLimit('lookedUpFile', stats?.size ?? 0, path);
      const body = await readFile(path).catch((error: unknown) => Promise.reject(couldNotConnect(messageOf(error))));
      return { body, size: body.length };
    },
  };
}
