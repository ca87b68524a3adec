import { shellSplit } from '../../python/shlex';
import { givesBenefitOfDoubt } from '../forecast/doubt';
import { Foreseen } from '../forecast/foreseen';
import { type Args, defineModule, type ModuleContext, ModuleFailure, NotNative, type OptionTable } from '../module';
import { missingProgram, runIfInstalled, surveyHost, when } from '../programs';
import { badValue } from './checks';
import { type BootEdit, kernelName, loadAtBoot, stopLoadingAtBoot, wordsOf } from './modules-at-boot';

/** Argument: a pattern for the module's name. For grep, 1 only says that there is no such line. */
const SURVEY = `section system
uname -s
section loaded
[ "$(uname -s)" != Linux ] || grep "^$1 " /proc/modules || [ $? = 1 ] || exit
section built-in
grep -s "/$1\\.ko$" "/lib/modules/$(uname -r)/modules.builtin"`;

const foreseenModules = new Foreseen<boolean>('kernel module');

const options = {
  name: { type: 'str', required: true, summary: 'The kernel module.' },
  state: { type: 'str', default: 'present', choices: ['absent', 'present'], summary: 'Whether it is loaded now.' },
  params: { type: 'str', default: '', summary: 'Its parameters, used when it is loaded.' },
  persistent: {
    type: 'str',
    default: 'disabled',
    choices: ['disabled', 'present', 'absent'],
    summary: 'Whether it is loaded at boot. disabled leaves that as it is.',
  },
} as const satisfies OptionTable;

type ModprobeArgs = Args<typeof options>;

export const modprobe = defineModule({
  name: 'modprobe',
  collection: 'community.general',
  summary: 'Load or unload a kernel module, now and at boot.',
  effects: 'files',
  actsOnRunningSystem: true,
  options,
  async run(args, context) {
    const { name, params, state } = args;
    if (!/^\w[\w:+-]*$/.test(name)) throw badValue(`'${name}' is not the name of a kernel module`);
    if (/[\r\n]/.test(params.trim())) throw badValue('params must not hold a line break');
    const survey = await surveyHost(context, SURVEY, [name.replace(/[-_]/g, '[-_]')]);
    const system = survey.text('system');
    if (system !== 'Linux') throw new NotNative(`tsible does not manage kernel modules on ${system}`);
    const isOnHost = survey.text('loaded') !== '' || survey.text('built-in') !== '';
    const isLoaded = foreseenModules.get(context, kernelName(name)) ?? isOnHost;
    const switches = isLoaded !== (state === 'present');
    if (switches) await switchModule(context, args, survey.text('built-in') !== '');
    const edits = await editBootFiles(context, args);
    const diffs = edits.flatMap(({ diff }) => diff ?? []);
    const changed = switches || edits.some((edit) => edit.changed);
    return { changed, name, params, state, diff: diffs.length > 0 ? diffs : undefined };
  },
});

async function switchModule(context: ModuleContext, args: ModprobeArgs, isBuiltIn: boolean): Promise<void> {
  const { name, params, state } = args;
  const isDry = context.checkMode !== 'off';
  const words = state === 'present' ? [name, ...shellSplit(params)] : ['-r', name];
  foreseenModules.set(context, kernelName(name), state === 'present');
  // An earlier task of a dry run may have freed the module, so only a removal that can never work is tried.
  if (context.checkMode === 'isolated' || (isDry && state === 'absent' && !isBuiltIn)) return;
  const output = await runIfInstalled(context, ['modprobe', ...when(isDry, '-n'), ...words]);
  if (output?.rc === 0) {
    if (isDry) return;
    context.journal?.cannotUndo('which kernel modules are loaded');
    return;
  }
  if (givesBenefitOfDoubt(context, `modprobe accepts ${name}`)) return;
  foreseenModules.set(context, kernelName(name), state !== 'present');
  if (!output) throw missingProgram('modprobe');
  throw new ModuleFailure(output.stderr, { ...output, name, params, state });
}

async function editBootFiles(context: ModuleContext, { name, params, persistent }: ModprobeArgs): Promise<BootEdit[]> {
  if (persistent === 'disabled') return [];
  return persistent === 'present' ? loadAtBoot(context, name, wordsOf(params)) : stopLoadingAtBoot(context, name);
}
