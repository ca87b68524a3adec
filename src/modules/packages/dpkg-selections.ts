import { givesBenefitOfDoubt, noteUncertain } from '../forecast/doubt';
import { Foreseen } from '../forecast/foreseen';
import { defineModule, type ModuleContext, ModuleFailure } from '../module';
import { programFailure } from '../program-setting';
import { checkName, PLAIN_LOCALE, runProgram } from '../programs';
import { readInstalled } from './apt/catalogue';

const foreseenSelections = new Foreseen<string>('dpkg selection');

export const dpkgSelections = defineModule({
  name: 'dpkg_selections',
  summary: 'Hold a Debian package at its version, release it, or mark it for removal.',
  // dpkg touches only its own database, so a dry run loses sight of no file.
  effects: 'files',
  options: {
    name: { type: 'str', required: true, summary: 'A package that dpkg knows.' },
    selection: {
      type: 'str',
      required: true,
      choices: ['install', 'hold', 'deinstall', 'purge'],
      summary: 'What should become of it. Nothing is installed or removed by this task.',
    },
  },
  async run({ name, selection: after }, context) {
    checkName('package', name);
    const before = foreseenSelections.get(context, name) ?? (await readSelection(context, name));
    if (before === undefined) {
      throw new ModuleFailure(`Failed to find package '${name}' to perform selection '${after}'.`);
    }
    if (before === after) return { changed: false, before, after };

    if (context.checkMode === 'off') await select(context, name, after);
    if (before === 'hold') noteUncertain(context, `later tasks of the dry run still find ${name} held`);
    foreseenSelections.set(context, name, after);
    const diff = context.diff ? { before: `${name} ${before}\n`, after: `${name} ${after}\n` } : undefined;
    return { changed: true, before, after, diff };
  },
});

async function readSelection(context: ModuleContext, name: string): Promise<string | undefined> {
  const { stdout } = await runProgram(context, ['dpkg', '--get-selections', name], { environment: PLAIN_LOCALE });
  const selection = /^\S+\s+(\S+)/.exec(stdout)?.[1];
  if (selection !== undefined || context.checkMode !== 'predict') return selection;
  const wouldBeInstalled = (await readInstalled(context)).versionOf(name) !== undefined;
  return wouldBeInstalled || givesBenefitOfDoubt(context, `the package ${name} is installed`) ? 'install' : undefined;
}

async function select(context: ModuleContext, name: string, selection: string): Promise<void> {
  const argv = ['dpkg', '--set-selections'];
  const output = await runProgram(context, argv, { stdin: `${name} ${selection}\n`, environment: PLAIN_LOCALE });
  if (output.rc !== 0) throw programFailure(argv, output);
  // dpkg only warns of a name that it passes over, such as a pattern.
  if (output.stderr.includes('warning: package not in')) throw programFailure(argv, output);
  context.journal?.cannotUndo(`the selection of the package ${name}`);
}
