import { delegating } from '../delegate';
import type { Host } from '../host';
import { refuseBatch } from './refusal';

/** A batch holds all its files at once. Past this size, sending a file costs more than the round trips do. */
export const LARGEST_BATCHED_FILE = 256 * 1024;

/** A host that ends the batch sooner than hold the content of a large file. */
export function smallFilesOnly(host: Host): Host {
  return {
    ...delegating(host),
    async inspect(path, options = {}) {
      const wanted = options.content ? Infinity : (options.contentUpTo ?? -1);
      if (wanted <= LARGEST_BATCHED_FILE) return host.inspect(path, options);
      const found = await host.inspect(path, { ...options, content: undefined, contentUpTo: LARGEST_BATCHED_FILE });
      const size = found.target?.type === 'file' ? found.target.size : 0;
      return size > LARGEST_BATCHED_FILE && size <= wanted ? refuseBatch() : found;
    },
  };
}
