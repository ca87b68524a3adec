import { parseBoolean } from '../../ansible/booleans';
import { bytesToText, textToBytes } from '../../python/surrogates';
import { editFile } from '../files/common/edit';
import { givesBenefitOfDoubt } from '../forecast/doubt';
import { type Args, defineModule, type ModuleContext, ModuleFailure, type OptionTable } from '../module';
import { Foreseen } from '../forecast/foreseen';
import { refuseParents } from './parents';
import { type Output, PLAIN_LOCALE, missingProgram, runIfInstalled, runProgram } from '../programs';
import { editSysctl, parametersIn } from './text/sysctl';

/** Some versions of sysctl report these and still exit with 0. */
const REFUSED_VALUE = /setting key .*: (Invalid argument|Read-only file system)/;
const UNKNOWN_KEY = /cannot stat|unknown (key|oid)/;

const foreseenValues = new Foreseen<string>('sysctl');

const options = {
  name: { type: 'str', required: true, aliases: ['key'], summary: 'The parameter, such as vm.swappiness.' },
  value: { type: 'str', aliases: ['val'], summary: 'Its value. A boolean becomes 1 or 0.' },
  state: { type: 'str', default: 'present', choices: ['present', 'absent'], summary: 'Whether the file sets it.' },
  sysctl_file: { type: 'path', default: '/etc/sysctl.conf', summary: 'The file to edit.' },
  reload: { type: 'bool', default: true, summary: 'After a change, load the whole file with sysctl -p.' },
  sysctl_set: { type: 'bool', default: false, summary: 'Also set the running value with sysctl -w.' },
  ignoreerrors: { type: 'bool', default: false, summary: 'Accept a parameter that the kernel does not know.' },
} as const satisfies OptionTable;

type SysctlArgs = Args<typeof options>;

export const sysctl = defineModule({
  name: 'sysctl',
  collection: 'ansible.posix',
  summary: 'Keep a kernel parameter in a sysctl file, and apply it.',
  effects: 'files',
  actsOnRunningSystem: true,
  options,
  async run(args, context) {
    const { sysctl_file: path } = args;
    const name = args.name.trim();
    const value = wantedValue(name, args);
    const applies = value !== undefined && (args.sysctl_set || args.reload);
    const asked = applies ? runningValue(context, name) : undefined;
    const differsFrom = (running?: Output): boolean =>
      running !== undefined && (running.rc !== 0 || wordsOf(running.stdout) !== wordsOf(value!));

    // A value that the kernel refuses stays out of the file. Without sysctl_set the two need not wait for each other.
    if (args.sysctl_set && differsFrom(await asked)) {
      await change(context, args, ['-w', `${name}=${value}`], `setting ${name} failed`, await asked);
      foreseenValues.set(context, name, value!);
    }
    const editing = editFile(context, {
      path,
      args: {},
      decide(bytes) {
        const before = bytes ? bytesToText(bytes) : '';
        const after = editSysctl(before, name, value);
        return { after, content: after === before ? undefined : textToBytes(after) };
      },
      prepare: (_, parents) => refuseParents(context, parents, `Failed to write to file ${path}`),
    });
    const [edited, running] = await Promise.all([editing, asked]);
    const changed = edited.changed || differsFrom(running);
    if (changed && args.reload) {
      await change(context, args, ['-p', path], 'Failed to reload sysctl', running);
      for (const [key, loaded] of parametersIn(edited.decision.after)) foreseenValues.set(context, key, loaded);
    }
    return { changed };
  },
});

function wantedValue(name: string, { state, value }: SysctlArgs): string | undefined {
  if (name === '') throw new ModuleFailure('name cannot be blank');
  if (/^[#;]|[=\r\n]/.test(name)) throw new ModuleFailure(`'${name}' is not the name of a kernel parameter`);
  if (state === 'absent') return undefined;
  if (value === undefined) throw new ModuleFailure('state is present but all of the following are missing: value');
  if (value.trim() === '') throw new ModuleFailure('value cannot be blank');
  if (/[\r\n]/.test(value.trim())) throw new ModuleFailure('value must not contain line breaks');
  const flag = parseBoolean(value);
  return flag === undefined ? value.trim() : String(Number(flag));
}

/** The kernel parts the fields of a value with tabs. */
function wordsOf(value: string): string {
  return value.trim().split(/\s+/).join(' ');
}

async function runningValue(context: ModuleContext, name: string): Promise<Output> {
  const stdout = foreseenValues.get(context, name);
  if (stdout !== undefined) return { rc: 0, stdout, stderr: '' };
  const said = await runIfInstalled(context, ['sysctl', '-n', '--', name], { environment: PLAIN_LOCALE });
  if (said) return said;
  if (!givesBenefitOfDoubt(context, 'sysctl is installed')) throw missingProgram('sysctl');
  return { rc: 1, stdout: '', stderr: '' };
}

/** A dry run changes nothing, but fails as the real one will if `running` shows that the kernel lacks the parameter. */
async function change(
  context: ModuleContext,
  args: SysctlArgs,
  words: readonly string[],
  failure: string,
  running?: Output,
): Promise<void> {
  if (context.checkMode === 'isolated') return;
  if (context.checkMode === 'predict') {
    if (args.ignoreerrors || !running || !UNKNOWN_KEY.test(running.stderr)) return;
    if (givesBenefitOfDoubt(context, `the kernel knows ${args.name}`)) return;
    throw new ModuleFailure(`${failure}: ${running.stderr}`);
  }
  context.journal?.cannotUndo('the running values of kernel parameters');
  const said = await runProgram(context, ['sysctl', ...(args.ignoreerrors ? ['-e'] : []), ...words], {
    environment: PLAIN_LOCALE,
  });
  if (said.rc !== 0 || REFUSED_VALUE.test(said.stderr))
    throw new ModuleFailure(`${failure}: ${said.stdout}${said.stderr}`);
}
