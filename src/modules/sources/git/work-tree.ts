// Moves the files of a checkout, and of its submodules, to a commit.
import { joinPath } from '../../../python/paths';
import { when } from '../../programs';
import type { Git } from './client';
import type { Target } from './target';

export function revisionOf(git: Git, { kind, name }: Target): string {
  if (kind === 'revision') return name;
  if (kind === 'tag') return `refs/tags/${name}`;
  return git.args.bare ? `refs/heads/${name}` : `refs/remotes/${git.args.remote}/${name}`;
}

/** Without `force`, git refuses to write over a file that it does not track. */
export async function switchTo(git: Git, target: Target): Promise<void> {
  const caution = git.args.force ? '--force' : '--no-overwrite-ignore';
  const words = [
    'checkout',
    caution,
    ...when(target.kind === 'branch', '-B', target.name),
    revisionOf(git, target),
    '--',
  ];
  await git.run(words, { message: `Failed to checkout ${git.args.version}` });
}

/** The tips of work that was committed here and that the switch may leave behind. Ask before fetching. */
export async function localCommits(git: Git, target: Target): Promise<string[]> {
  const tips = await Promise.all([
    // A refspec may fetch a commit without giving it a name, and that is no local work.
    git.args.refspec ? undefined : git.answer('rev-list', '-1', 'HEAD', '--not', '--remotes', '--tags', '--'),
    target.kind === 'branch'
      ? git.answer('rev-list', '-1', `refs/heads/${target.name}`, '--not', '--remotes', '--tags', '--')
      : undefined,
  ]);
  return [...new Set(tips)].filter((tip) => tip !== undefined);
}

/** Gives a name to each of these commits that nothing leads to any more, so that git never prunes it. */
export async function keepCommits(git: Git, commits: readonly string[]): Promise<void> {
  for (const commit of commits) {
    if (!(await git.answer('rev-list', '-1', commit, '--not', '--all', '--'))) continue;
    const ref = `refs/tsible/kept/${commit.slice(0, 12)}`;
    await git.run(['update-ref', ref, commit]);
    git.context.warn(`${git.dest} had commits that the remote repository lacks. They are kept as ${ref}.`);
  }
}

export async function hasSubmodules({ args, context, dest }: Git): Promise<boolean> {
  if (!args.recursive || args.bare) return false;
  return (await context.host.inspect(joinPath(dest, '.gitmodules'))).target !== undefined;
}

/** A line for each: a mark, its commit and its path. The mark is `-` for one that is not checked out. */
export async function submoduleStates(git: Git): Promise<string> {
  const status = await git.run(['submodule', 'status', '--recursive']);
  return status.replace(/ \(.*\)$/gm, '');
}

/** Gives whether any of them moved. */
export async function updateSubmodules(git: Git): Promise<boolean> {
  if (!(await hasSubmodules(git))) return false;
  const { track_submodules, force } = git.args;
  const before = await submoduleStates(git);
  await git.run(['submodule', 'sync']);
  const words = ['--init', '--recursive', ...when(track_submodules, '--remote'), ...when(force, '--force')];
  await git.run(['submodule', 'update', ...words], { message: 'Failed to init/update submodules' });
  return before !== (await submoduleStates(git));
}
