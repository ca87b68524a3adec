// What is in `dest` before the task.
import { joinPath, normpath } from '../../../python/paths';
import { bytesToText } from '../../../python/surrogates';
import { type ModuleContext, ModuleFailure } from '../../module';
import { when } from '../../programs';
import type { Git } from './client';

export interface Checkout {
  /** Absent before the first commit. */
  readonly head?: string;
  /** The branch that it is on, or else the remote's default, if that is known. */
  readonly branch?: string;
  readonly url?: string;
  /** Tracked files that differ from the commit. */
  readonly modified: readonly string[];
}

/** Where the repository of a checkout is, or would be. A `.git` file names another folder. */
export async function repositoryFolder(context: ModuleContext, dest: string, bare: boolean): Promise<string> {
  if (bare) return dest;
  const usual = joinPath(dest, '.git');
  const { content } = await context.host.inspect(usual, { contentUpTo: 8192 });
  if (!content) return usual;
  const named = /^gitdir: (.+)/.exec(bytesToText(content))?.[1];
  if (named === undefined) throw new ModuleFailure(`${usual} is a file that names no repository`);
  return normpath(joinPath(dest, named));
}

export async function readCheckout(git: Git): Promise<Checkout> {
  const { remote, bare, update } = git.args;
  const [head, current, remoteDefault, url, modified] = await Promise.all([
    git.commitOf('HEAD'),
    git.answer('symbolic-ref', '--quiet', 'HEAD'),
    git.answer('symbolic-ref', '--quiet', `refs/remotes/${remote}/HEAD`),
    git.answer('config', '--get', `remote.${remote}.url`),
    bare || !update ? [] : modifiedFiles(git),
    // The questions above take any failure for "none", and git may refuse the whole repository.
    git.run(['rev-parse', '--git-dir']),
  ]);
  const branch = current?.slice('refs/heads/'.length) ?? remoteDefault?.slice(`refs/remotes/${remote}/`.length);
  return { head, branch, url, modified };
}

async function modifiedFiles(git: Git): Promise<string[]> {
  // A tracked submodule is meant to differ from the commit.
  const ignored = when(git.args.track_submodules, '--ignore-submodules=all');
  const status = await git.run(['status', '--porcelain', '-z', '--untracked-files=no', ...ignored]);
  // A renamed or copied file is followed by its old name.
  return [...status.matchAll(/(?:[RC].|.[RC]) ([^\0]+)\0[^\0]+\0|.. ([^\0]+)\0/g)].map(
    ([, moved, path]) => moved ?? path!,
  );
}
