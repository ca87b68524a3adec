import { joinPath } from '../../python/paths';
import { bytesToText } from '../../python/surrogates';
import { givesBenefitOfDoubt } from '../forecast/doubt';
import {
  type Args,
  defineModule,
  type ModuleContext,
  ModuleFailure,
  type ModuleResult,
  type OptionTable,
} from '../module';
import { missingProgram, runIfInstalled, when } from '../programs';
import { checkFileName, requireForState } from './checks';
import { editConfig, fileDiff } from './edit-config';

const options = {
  name: { type: 'str', required: true, summary: "The name of the rule's file." },
  state: { type: 'str', default: 'present', choices: ['present', 'absent'], summary: 'Whether the rule is wanted.' },
  user: { type: 'str', summary: 'The user that the rule is for.' },
  group: { type: 'str', summary: 'The group that the rule is for.' },
  commands: { type: 'strings', summary: 'The commands that it allows, or ALL.' },
  host: { type: 'str', default: 'ALL', summary: 'The host on which it holds.' },
  runas: { type: 'str', summary: 'Whom the commands may run as.' },
  nopassword: { type: 'bool', default: true, summary: 'Ask for no password.' },
  setenv: { type: 'bool', default: false, summary: 'Let the user keep their environment.' },
  noexec: { type: 'bool', default: false, summary: 'Keep the commands from running others.' },
  sudoers_path: { type: 'str', default: '/etc/sudoers.d', summary: 'The folder of the file. It must exist.' },
  validation: {
    type: 'str',
    default: 'detect',
    choices: ['absent', 'detect', 'required'],
    summary: 'Whether visudo checks the rule first: never, if it is installed, or always.',
  },
} as const satisfies OptionTable;

type SudoersArgs = Args<typeof options>;

export const sudoers = defineModule({
  name: 'sudoers',
  collection: 'community.general',
  summary: 'Keep one sudo rule in a file of its own.',
  effects: 'files',
  options,
  mutuallyExclusive: [['user', 'group']],
  async run(args, context) {
    checkFileName('name', args.name);
    const path = joinPath(args.sudoers_path, args.name);
    if (args.state === 'absent') return removeRule(context, path);
    const text = formatRule(args);
    const check = (): Promise<void> => validate(context, args, text);
    // In this mode the edit routine stops before it checks a new file.
    if (context.checkMode === 'isolated') await check();
    if (/\.|~$/.test(args.name)) {
      context.warn(`sudo skips ${path} when it reads the folder, because the name holds a dot or ends in ~.`);
    }
    const { changed, diff } = await editConfig(context, {
      path,
      args: { mode: '0440' },
      edit: () => ({ text }),
      check,
    });
    return { changed, diff };
  },
});

function formatRule(args: SudoersArgs): string {
  requireForState(args, 'commands');
  if (!args.user && !args.group) {
    throw new ModuleFailure('one of the following is required: user, group').withCode('option-missing');
  }
  const owner = args.user || `%${args.group}`;
  const tags = [
    ...when(args.runas, `(${args.runas})`),
    ...when(args.noexec, 'NOEXEC:'),
    ...when(args.nopassword, 'NOPASSWD:'),
    ...when(args.setenv, 'SETENV:'),
  ];
  return `${owner} ${args.host}=${tags.join('')} ${args.commands!.join(', ')}\n`;
}

/** visudo only reads here, so a dry run asks it too. */
async function validate(context: ModuleContext, { validation }: SudoersArgs, rule: string): Promise<void> {
  if (validation === 'absent') return;
  const said = await runIfInstalled(context, ['visudo', '-c', '-f', '-'], { stdin: rule });
  if (!said) {
    if (validation === 'detect' || givesBenefitOfDoubt(context, 'visudo is installed and accepts the rule')) return;
    throw missingProgram('visudo');
  }
  const { rc, stdout, stderr } = said;
  if (rc === 0) return;
  const message = `Failed to validate sudoers rule:\n${stdout || stderr}`;
  throw new ModuleFailure(message, { stdout, stderr }).withCode('validation-failed');
}

async function removeRule(context: ModuleContext, path: string): Promise<ModuleResult> {
  const { entry, content, obstacle } = await context.host.inspect(path, { content: context.diff });
  if (obstacle === 'EACCES') {
    throw new ModuleFailure(`Could not read ${path}: Permission denied`, {}, 'The task may need become.');
  }
  if (!entry) return { changed: false };
  if (entry.type === 'directory') throw new ModuleFailure(`${path} is a directory, not a rule`);
  await context.host.apply([{ kind: 'remove', path }]);
  return { changed: true, diff: content && fileDiff(path, bytesToText(content), '') };
}
