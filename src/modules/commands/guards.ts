// `creates` and `removes`: paths, or globs, that say a command's work is already done.
import { type Host, HostError } from '../../host/host';
import { fnmatch } from '../../python/fnmatch';
import { joinPath } from '../../python/paths';
import { noteCreation } from '../forecast/missing-file';
import type { ModuleContext } from '../module';

export const guardOptions = {
  creates: { type: 'path', summary: 'Do nothing if this path or glob exists' },
  removes: { type: 'path', summary: 'Do nothing unless this path or glob exists' },
  chdir: { type: 'path', summary: 'The folder to run in' },
} as const;

export interface Guards {
  readonly creates?: string;
  readonly removes?: string;
  readonly chdir?: string;
}

const WILDCARD = /[*?[]/;

/** The guard that holds the command back, if one does. */
export async function holdingGuard(
  context: ModuleContext,
  guards: Guards,
): Promise<{ path: string; state: string } | undefined> {
  const { host } = context;
  const { creates, removes, chdir } = guards;
  const found = (pattern: string): Promise<boolean> =>
    anyMatch(host, pattern.startsWith('/') ? '/' : (chdir ?? '.'), pattern.split('/').filter(Boolean));
  if (creates && (await found(creates))) return { path: creates, state: 'exists' };
  if (removes && !(await found(removes))) return { path: removes, state: 'does not exist' };
  if (creates) noteCreation(context, joinPath(chdir ?? '', creates));
  return undefined;
}

async function anyMatch(host: Host, base: string, parts: readonly string[]): Promise<boolean> {
  const at = parts.findIndex((part) => WILDCARD.test(part));
  if (at < 0) return (await host.inspect(joinPath(base, ...parts))).entry !== undefined;
  const folder = joinPath(base, ...parts.slice(0, at));
  const pattern = parts[at]!;
  const matching = (await namesIn(host, folder)).filter(
    (name) => fnmatch(name, pattern) && (pattern.startsWith('.') || !name.startsWith('.')),
  );
  if (at === parts.length - 1) return matching.length > 0;
  const below = await Promise.all(matching.map((name) => anyMatch(host, joinPath(folder, name), parts.slice(at + 1))));
  return below.includes(true);
}

async function namesIn(host: Host, folder: string): Promise<string[]> {
  try {
    return (await host.list(folder, { depth: 1 })).entries.map((entry) => entry.path);
  } catch (error) {
    if (error instanceof HostError) return [];
    throw error;
  }
}
