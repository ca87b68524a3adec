import type { Survey } from '../facts/survey';
import { type Args, defineModule, type ModuleContext, ModuleFailure } from '../module';
import { checkName, runProgram, surveyHost, valued, when } from '../programs';
import { checkPlatform, foreseenGroups, type Group, groupsIn, isEntryFor, loginDefaults, needProgram } from './tools';

/** For getent, 2 only says that there is no such group. */
const GROUP_SCRIPT = `programs getent groupadd groupmod groupdel addgroup delgroup
section system
uname -s
section group
getent group "$1" || [ $? = 2 ] || ! command -v getent >/dev/null || exit 1`;

const options = {
  name: { type: 'str', required: true, summary: 'The group.' },
  state: { type: 'str', default: 'present', choices: ['absent', 'present'], summary: 'Whether it should exist.' },
  gid: { type: 'int', summary: 'Its number.' },
  gid_min: { type: 'int', recent: true, summary: 'The lowest number that a new group may be given.' },
  gid_max: { type: 'int', recent: true, summary: 'The highest number that a new group may be given.' },
  system: { type: 'bool', default: false, summary: 'Give a new group a number from the system range.' },
  non_unique: { type: 'bool', default: false, summary: 'Allow a gid that another group has.' },
  force: { type: 'bool', default: false, summary: "Remove it even if it is a user's primary group." },
  local: { type: 'bool', default: false, summary: "Use libuser's tools. Only through Ansible's own module." },
} as const;

type GroupArgs = Args<typeof options>;

export const group = defineModule({
  name: 'group',
  summary: 'Add, renumber or remove a group.',
  effects: 'commands',
  options,
  async run(args, context) {
    const { name, state } = args;
    checkName('group', name);
    if (args.non_unique && args.gid === undefined) {
      throw new ModuleFailure('non_unique is True but all of the following are missing: gid');
    }
    const { survey, found } = await readGroup(context, args);
    const argv = commandFor(args, survey, found);
    const addsOrRemoves = (state === 'present') !== (found !== undefined);
    if (context.checkMode === 'isolated' && addsOrRemoves) return { changed: true };

    let gid = context.checkMode === 'isolated' ? found?.gid : (args.gid ?? found?.gid);
    let printed = {};
    if (argv && context.checkMode === 'off') {
      const { rc, stdout, stderr } = await runProgram(context, argv);
      if (rc !== 0) throw new ModuleFailure(stderr, { name });
      printed = { stdout: stdout || undefined, stderr: stderr || undefined };
      if (state === 'present') gid ??= (await readGroup(context, args)).found?.gid;
    }
    if (argv) foreseenGroups.set(context, name, state === 'present' ? { name, gid, members: [] } : null);
    return {
      changed: argv !== undefined,
      name,
      state,
      ...printed,
      ...(state === 'present' && { system: args.system, gid }),
    };
  },
});

async function readGroup(
  context: ModuleContext,
  { name, local }: GroupArgs,
): Promise<{ survey: Survey; found?: Group }> {
  const survey = await surveyHost(context, GROUP_SCRIPT, [name]);
  checkPlatform(survey, local);
  const foreseen = foreseenGroups.get(context, name);
  if (foreseen !== undefined) return { survey, found: foreseen ?? undefined };
  return { survey, found: groupsIn(survey, 'group').find((entry) => isEntryFor(name, entry.name)) };
}

function commandFor(args: GroupArgs, survey: Survey, found: Group | undefined): string[] | undefined {
  const { name, gid } = args;
  const range = loginDefaults({ GID_MIN: args.gid_min, GID_MAX: args.gid_max });
  const isBusyBox =
    !survey.has('groupadd') && survey.has('addgroup') && !args.non_unique && !args.force && range.length === 0;
  const number = [...valued('-g', gid), ...when(args.non_unique, '-o')];
  const command = (...argv: string[]): string[] => {
    needProgram(survey, argv[0]!);
    return [...argv, name];
  };
  if (args.state === 'absent') return found && command(isBusyBox ? 'delgroup' : 'groupdel', ...when(args.force, '-f'));
  if (found) return gid === undefined || gid === found.gid ? undefined : command('groupmod', ...number);
  if (isBusyBox) return command('addgroup', ...number, ...when(args.system, '-S'));
  return command('groupadd', ...number, ...range, ...when(args.system, '-r'));
}
