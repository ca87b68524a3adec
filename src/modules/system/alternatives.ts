import { pyStr } from '../../python/repr';
import { isDict, type Loose, type Value } from '../../python/values';
import { givesBenefitOfDoubt } from '../forecast/doubt';
import { type Args, defineModule, type ModuleContext, ModuleFailure, type OptionTable } from '../module';
import { runProgram } from '../programs';
import { badValue, checkFileName } from './checks';
import { journalled } from './journal';
import { foreseeLinkGroup, pathsOfLinkGroup, readLinkGroup } from './link-group-files';
import { type Follower, type LinkGroup, settled, withChoice, withoutChoice } from './text/link-group';

const USUAL_PRIORITY = 50;

const options = {
  name: { type: 'str', required: true, summary: 'The name of the group, such as editor.' },
  path: { type: 'path', required: true, summary: 'The program that the link may lead to.' },
  link: { type: 'path', summary: 'The link. A group that is new needs it.' },
  priority: { type: 'int', summary: 'The highest wins in automatic mode; 50 for a new alternative.' },
  state: {
    type: 'str',
    default: 'selected',
    choices: ['present', 'selected', 'absent', 'auto'],
    summary: 'Offer the program, also choose it, withdraw it, or offer it and let priority choose.',
  },
  subcommands: { type: 'list', aliases: ['slaves'], summary: 'Links that follow it, each with name, link and path.' },
} as const satisfies OptionTable;

type AlternativesArgs = Args<typeof options>;

/** One call of `update-alternatives`. */
interface Step {
  readonly words: readonly string[];
  readonly message: string;
  readonly group: LinkGroup | undefined;
  /** Its part of the diff. */
  readonly after: Record<string, Loose>;
}

export const alternatives = defineModule({
  name: 'alternatives',
  collection: 'community.general',
  summary: 'Choose which program a shared name leads to, with update-alternatives.',
  effects: 'files',
  options,
  missingFailure: (has) => ({
    msg: has('name') ? 'one of the following is required: path, family' : 'missing required arguments: name',
  }),
  async run(args, context) {
    const { name, path } = args;
    checkFileName('name', name);
    const [group, program] = await Promise.all([readLinkGroup(context, name), context.host.inspect(path)]);
    const steps = args.state === 'absent' ? withdrawal(args, group) : offer(args, group);
    const installs = steps[0]?.words[0] === '--install';
    if (installs && !program.target && !givesBenefitOfDoubt(context, `${path} exists`)) {
      throw new ModuleFailure(`Specified path ${path} does not exist`).withCode('path-missing');
    }
    if (steps.length > 0) await carryOut(context, name, group, steps);
    const after = Object.fromEntries(steps.flatMap((step) => Object.entries(step.after)));
    return {
      changed: steps.length > 0,
      diff: context.diff ? { before: described(path, group), after } : { before: {}, after: {} },
      msg: steps.map(({ message }) => message).join(' '),
    };
  },
});

function withdrawal({ name, path }: AlternativesArgs, group: LinkGroup | undefined): Step[] {
  if (!group?.choices.some((choice) => choice.path === path)) return [];
  const message = `Remove alternative '${path}' from '${name}'.`;
  return [{ words: ['--remove', name, path], message, group: withoutChoice(group, path), after: { state: 'absent' } }];
}

function offer(args: AlternativesArgs, before: LinkGroup | undefined): Step[] {
  const { name, path, state } = args;
  const steps = installation(args, before);
  const group = (steps[0]?.group ?? before)!;
  if (state === 'selected' && (before?.current !== path || group.current !== path)) {
    const message = `Set alternative '${path}' for '${name}'.`;
    const chosen: LinkGroup = { ...group, mode: 'manual', current: path };
    steps.push({ words: ['--set', name, path], message, group: chosen, after: { state: 'selected' } });
  }
  if (state === 'auto' && group.mode === 'manual') {
    const message = `Set alternative to auto for '${name}'.`;
    const automatic = settled({ ...group, mode: 'auto' });
    steps.push({ words: ['--auto', name], message, group: automatic, after: { state: 'present' } });
  }
  return steps;
}

function installation(args: AlternativesArgs, group: LinkGroup | undefined): Step[] {
  const { name, path } = args;
  const known = group?.choices.find((choice) => choice.path === path);
  const subcommands = args.subcommands?.length ? args.subcommands.map(followerOf) : undefined;
  const priority = args.priority ?? known?.priority ?? USUAL_PRIORITY;
  const followers = subcommands ?? known?.followers ?? [];
  if (known?.priority === priority && isSameFollowers(known.followers, followers)) return [];
  const link = args.link ?? group?.link;
  if (!link) {
    const message = 'Needed to install the alternative, but unable to do so as we are missing the link';
    throw new ModuleFailure(message).withCode('option-missing');
  }
  const followerWords = followers.flatMap((follower) => ['--slave', follower.link, follower.name, follower.path]);
  return [
    {
      words: ['--install', link, name, path, String(priority), ...followerWords],
      message: `Install alternative '${path}' for '${name}'.`,
      group: withChoice(group, link, { path, priority, followers }),
      after: { state: 'present', path, family: null, priority, link, subcommands },
    },
  ];
}

function followerOf(item: Value): Follower {
  const [name, link, path] = ['name', 'link', 'path'].map((key) => (isDict(item) ? item.get(key) : undefined));
  if (!isDict(item) || item.size !== 3 || !name || !link || !path) {
    throw badValue('each item of subcommands needs name, link and path, and takes nothing else');
  }
  checkFileName("a subcommand's name", pyStr(name));
  return { name: pyStr(name), link: pyStr(link), path: pyStr(path) };
}

function isSameFollowers(some: readonly Follower[], others: readonly Follower[]): boolean {
  const listed = (followers: readonly Follower[]): string =>
    followers
      .map(({ name, link, path }) => `${name} ${link} ${path}`)
      .sort()
      .join('\n');
  return listed(some) === listed(others);
}

async function carryOut(
  context: ModuleContext,
  name: string,
  before: LinkGroup | undefined,
  steps: readonly Step[],
): Promise<void> {
  const after = steps.at(-1)!.group;
  if (context.checkMode === 'isolated') return;
  if (context.checkMode === 'predict') return foreseeLinkGroup(context, name, before, after);
  await journalled(context, pathsOfLinkGroup(name, before, after), async () => {
    for (const { words } of steps) {
      const argv = ['update-alternatives', ...words];
      const output = await runProgram(context, argv);
      if (output.rc !== 0) throw new ModuleFailure(output.stderr.trim(), { cmd: argv.join(' '), ...output });
    }
  });
}

function described(path: string, group: LinkGroup | undefined): Record<string, Loose> {
  if (!group) return {};
  const choice = group.choices.find((known) => known.path === path);
  if (!choice) return { state: 'absent' };
  const state = group.mode === 'manual' && group.current === path ? 'selected' : 'present';
  const subcommands = choice.followers.length > 0 ? choice.followers : undefined;
  return { state, path, priority: choice.priority, link: group.link, subcommands };
}
