import { expandPath } from '../../host/expand';
import { joinPath, normpath } from '../../python/paths';
import { shellQuote, shellSplit } from '../../python/shlex';
import { givesBenefitOfDoubt } from '../forecast/doubt';
import { defineModule, type ModuleContext, ModuleFailure, type ModuleResult, NotNative } from '../module';
import { findProgram, parseUmask } from '../program-setting';
import { checkName, missingProgram } from '../programs';
import { archiveFormat, packArchive } from './git/archive';
import { Git, type GitSetup } from './git/client';
import { foreseeClone, foreseenCheckouts, foreseeUpdate, noteClone } from './git/dry-run';
import { type GitArgs, gitOptions } from './git/options';
import { cloneAnew, modificationsMessage, updateCheckout } from './git/real-run';
import { type Checkout, readCheckout, repositoryFolder } from './git/state';

export const git = defineModule({
  name: 'git',
  summary: 'Clone a git repository, or bring a checkout to a branch, tag or commit.',
  effects: 'commands',
  options: gitOptions,
  mutuallyExclusive: [
    ['separate_git_dir', 'bare'],
    ['accept_hostkey', 'accept_newhostkey'],
  ],
  async run(args, context) {
    checkOptions(args);
    const [name = 'git', ...flags] = shellSplit(args.executable ?? '');
    const [program, setup] = await Promise.all([findProgram(context, name), setUp(context, args)]);
    const client = new Git(context, args, { ...setup, program: [program ?? name, ...flags] });
    if (program === undefined) return foreseeWithoutGit(client, name);

    const result = await bringUpToDate(client);
    const hasCheckout = args.clone || result.before !== null;
    if (args.archive === undefined || !hasCheckout) return result;
    const isBehind = context.checkMode !== 'off' && result.before !== result.after;
    return (await packArchive(client, args.archive, isBehind)) ? { ...result, changed: true } : result;
  },
});

function checkOptions({ dest, clone, repo, version, remote, refspec, archive, archive_prefix }: GitArgs): void {
  if (!dest && clone) {
    throw new ModuleFailure('the destination directory must be specified unless clone=no').withCode('option-missing');
  }
  if (archive_prefix !== undefined && archive === undefined) {
    throw new ModuleFailure("missing parameter(s) required by 'archive_prefix': archive").withCode('option-missing');
  }
  if (archive !== undefined) archiveFormat(archive);
  checkName('repository', repo);
  checkName('version', version);
  checkName('remote', remote);
  if (refspec) checkName('refspec', refspec);
}

async function setUp(context: ModuleContext, args: GitArgs): Promise<Omit<GitSetup, 'program'>> {
  const { cwd, environment } = await context.host.identity();
  const variable = (name: string): string | undefined => context.environment.get(name) ?? environment.get(name);
  const repo = args.repo.startsWith('~') ? await expandPath(context.host, args.repo, context.environment) : args.repo;
  return {
    dest: normpath(joinPath(cwd, args.dest ?? '')),
    // git heeds `depth` for a URL, but not for a path.
    url: repo.startsWith('/') ? `file://${repo}` : repo,
    umask: parseUmask(args.umask),
    ssh: variable('GIT_SSH_COMMAND') ?? shellQuote(variable('GIT_SSH') ?? 'ssh'),
  };
}

async function bringUpToDate(client: Git): Promise<ModuleResult> {
  const { context, args } = client;
  const isDry = context.checkMode !== 'off';
  const { checkout, isOnHost = false } = args.dest ? await findCheckout(client) : {};
  // A task that really runs within a dry run makes the host the one to believe again.
  if (!isDry) foreseenCheckouts.set(context, client.dest, { modified: [] });
  if (!checkout) return isDry || !args.clone ? foreseeClone(client) : cloneAnew(client);

  const before = checkout.head ?? null;
  if (!args.update) return { changed: false, before, after: before };
  if (checkout.modified.length > 0 && !args.force) {
    const hint = `Changed there: ${checkout.modified.slice(0, 5).join(', ')}. Set force: true to discard such changes.`;
    throw new ModuleFailure(`${modificationsMessage(client)} (force=no).`, { before }, hint);
  }
  return isDry ? foreseeUpdate(client, checkout, isOnHost) : updateCheckout(client, checkout);
}

async function findCheckout(client: Git): Promise<{ checkout?: Checkout; isOnHost?: boolean }> {
  const { context, args, dest } = client;
  const folder = await repositoryFolder(context, dest, args.bare);
  const [repository, head] = await Promise.all([
    context.host.inspect(folder),
    context.host.inspect(joinPath(folder, 'HEAD')),
  ]);
  const isOnHost = head.entry !== undefined;
  if (isOnHost && args.separate_git_dir) {
    const wanted = await context.host.inspect(args.separate_git_dir);
    if (wanted.realPath !== repository.realPath) throw new NotNative("tsible does not move a checkout's repository");
  }
  const foreseen = repository.target && foreseenCheckouts.get(context, dest);
  return { checkout: foreseen ?? (isOnHost ? await readCheckout(client) : undefined), isOnHost };
}

/** An earlier task of a dry run may have installed git. */
async function foreseeWithoutGit(client: Git, name: string): Promise<ModuleResult> {
  if (!givesBenefitOfDoubt(client.context, 'git is installed, and that the checkout then changes')) {
    throw missingProgram(name);
  }
  if (client.args.clone) await noteClone(client, { url: client.url, modified: [] });
  return { changed: true, before: null, after: null };
}
