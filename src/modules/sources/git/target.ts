// What `version` stands for in the remote repository.
import { ModuleFailure } from '../../module';
import type { Git } from './client';

export interface Target {
  /** A `revision` is anything that the remote does not list, such as a hash. */
  readonly kind: 'branch' | 'tag' | 'revision';
  readonly name: string;
  /** Unknown for a revision. */
  readonly commit?: string;
}

/** Commits by the full name of their ref. */
export type RemoteRefs = ReadonlyMap<string, string>;

const BRANCHES = 'refs/heads/';

export async function listRemote(git: Git, source: string, folder: string): Promise<RemoteRefs> {
  const tag = `refs/tags/${git.args.version}`;
  const listing = await git.run(['ls-remote', source, 'HEAD', `${BRANCHES}*`, tag, `${tag}^{}`], { folder });
  return new Map([...listing.matchAll(/^(\w+)\t(.+)$/gm)].map(([, commit, ref]) => [ref!, commit!]));
}

/** `HEAD` means the branch that a checkout is on, and the remote's own choice only where there is none. */
export function findTarget(refs: RemoteRefs, version: string, currentBranch?: string): Target {
  const name = version === 'HEAD' ? (currentBranch ?? defaultBranch(refs)) : version;
  if (name === undefined) return { kind: 'revision', name: version, commit: refs.get('HEAD') };
  if (refs.has(BRANCHES + name)) return { kind: 'branch', name, commit: refs.get(BRANCHES + name) };
  if (version === 'HEAD') {
    const hint = 'The remote repository has no such branch. Name one with version.';
    throw new ModuleFailure(`Failed to checkout branch ${name}`, {}, hint);
  }
  const commit = refs.get(`refs/tags/${name}^{}`) ?? refs.get(`refs/tags/${name}`);
  return { kind: commit ? 'tag' : 'revision', name, commit };
}

function defaultBranch(refs: RemoteRefs): string | undefined {
  const candidates = [`${BRANCHES}main`, `${BRANCHES}master`, ...refs.keys()];
  const found = candidates.find(
    (ref) => ref.startsWith(BRANCHES) && refs.has(ref) && refs.get(ref) === refs.get('HEAD'),
  );
  return found?.slice(BRANCHES.length);
}
