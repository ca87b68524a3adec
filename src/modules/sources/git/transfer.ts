// Brings commits from the remote repository.
import { ModuleFailure } from '../../module';
import { valued, when } from '../../programs';
import type { Git } from './client';
import type { Target } from './target';

export const DEPTH_IGNORED =
  'Ignoring depth argument. Shallow clones are only available for HEAD, branches, tags or in combination with refspec.';

function depthOf({ args }: Git): number | undefined {
  return args.depth !== undefined && args.depth > 0 ? args.depth : undefined;
}

/** A shallow history can start only at something that the remote names. */
export function ignoresDepth(git: Git, target: Target): boolean {
  const isNamed = target.kind !== 'revision' || target.name === 'HEAD' || Boolean(git.args.refspec);
  return depthOf(git) !== undefined && !isNamed;
}

export async function clone(git: Git, target: Target): Promise<void> {
  const { bare, remote, version, single_branch, reference, separate_git_dir, refspec } = git.args;
  const depth = ignoresDepth(git, target) ? undefined : depthOf(git);
  const startsAtVersion = (depth !== undefined || single_branch) && version !== 'HEAD' && target.kind !== 'revision';
  const words = [
    ...(bare ? ['--bare'] : ['--origin', remote]),
    ...valued('--depth', depth),
    ...when(single_branch, '--single-branch'),
    ...when(startsAtVersion, '--branch', version),
    ...valued('--reference', reference || undefined),
    ...valued('--separate-git-dir', separate_git_dir),
  ];
  await git.run(['clone', ...words, git.url, git.dest], { folder: '' });
  if (bare && remote !== 'origin') await git.run(['remote', 'add', remote, git.url]);
  if (refspec) await git.run(['fetch', ...valued('--depth', depth), remote, refspec]);
}

export async function fetch(git: Git, target: Target): Promise<void> {
  const { remote, refspec, force } = git.args;
  // FETCH_HEAD, which `version` may name, is whatever comes first.
  const wanted = [...(refspec ? [refspec] : []), ...refspecsFor(git, target)];
  const depth = wanted.length > 0 ? depthOf(git) : undefined;
  const extent = depth === undefined ? ['--tags'] : ['--depth', String(depth)];
  const others = depth === undefined ? await usualRefspecs(git) : [];
  const output = await git.attempt(['fetch', ...when(force, '--force'), ...extent, remote, ...wanted, ...others]);
  if (output.rc === 0) return;
  throw new ModuleFailure(`Failed to download remote objects and refs: ${output.stdout} ${output.stderr}`);
}

/** The target is asked for by name, since a shallow or single-branch clone does not follow other refs. */
function refspecsFor(git: Git, { kind, name }: Target): string[] {
  const { bare, remote } = git.args;
  if (kind === 'branch') return [`+refs/heads/${name}:${bare ? 'refs/heads' : `refs/remotes/${remote}`}/${name}`];
  return when(kind === 'tag' && depthOf(git), `+refs/tags/${name}:refs/tags/${name}`);
}

async function usualRefspecs(git: Git): Promise<string[]> {
  if (git.args.bare) return ['+refs/heads/*:refs/heads/*', '+refs/tags/*:refs/tags/*'];
  return (await git.answer('config', '--get-all', `remote.${git.args.remote}.fetch`))?.split('\n') ?? [];
}
