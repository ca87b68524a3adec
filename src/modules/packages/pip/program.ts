// Finds the pip that a task means, and makes its virtual environment.
import { expandPath } from '../../../host/expand';
import { joinPath } from '../../../python/paths';
import { shellSplit } from '../../../python/shlex';
import { type ModuleContext, ModuleFailure } from '../../module';
import { findProgram, runInSetting, type Setting } from '../../program-setting';
import { missingProgram, type Output, type ProgramOptions, runProgram, when } from '../../programs';
import type { PipArgs } from './options';

const PYTHONS = ['/usr/bin/python3', 'python3', '/usr/libexec/platform-python', 'python'];

export interface PipTask {
  readonly context: ModuleContext;
  readonly args: PipArgs;
  /** `virtualenv`, from where the task starts. */
  readonly environment?: string;
  readonly setting: Setting;
}

export class MissingPip extends ModuleFailure {
  constructor(names: string) {
    super(`Unable to find any of ${names} to use.  pip needs to be installed.`);
  }
}

/** The words that start it. */
export async function findPip({ context, args, environment }: PipTask): Promise<string[]> {
  if (environment === undefined && args.executable === undefined) {
    const python = await findPython(context);
    if (python && (await runProgram(context, [python, '-c', 'import pip'])).rc === 0) return [python, '-m', 'pip'];
  }
  const names = environment
    ? ['pip3', 'pip'].map((name) => joinPath(environment, 'bin', name))
    : [args.executable ?? 'pip3'];
  const found = await findProgram(context, ...names);
  if (found === undefined) throw new MissingPip(names.join(', '));
  return [found];
}

async function findPython(context: ModuleContext): Promise<string | undefined> {
  const chosen = context.connection.route().target.python;
  if (chosen === undefined) return findProgram(context, ...PYTHONS);
  return findProgram(context, await expandPath(context.host, chosen, context.environment));
}

export async function lacksEnvironment({ context, environment }: PipTask): Promise<boolean> {
  return environment !== undefined && !(await context.host.inspect(joinPath(environment, 'bin/activate'))).target;
}

/** The command that makes the environment. */
export async function environmentMaker({ context, args }: PipTask): Promise<string[]> {
  const [name = '', ...words] = shellSplit(args.virtualenv_command);
  const usesVenv = /pyvenv/.test(name) || /(^| )-m ?venv( |$)/.test(words.join(' '));
  if (usesVenv && args.virtualenv_python) {
    const message = 'virtualenv_python should not be used when using the venv module or pyvenv as virtualenv_command';
    throw new ModuleFailure(message).withCode('option-conflict');
  }
  const program = await findProgram(context, name);
  if (program === undefined) throw missingProgram(name);
  const python = usesVenv ? undefined : args.virtualenv_python || (await findPython(context));
  return [
    program,
    ...words,
    ...when(args.virtualenv_site_packages, '--system-site-packages'),
    ...when(python, `-p${python}`),
  ];
}

export async function makeEnvironment(task: PipTask): Promise<{ cmd: string[]; stdout: string; stderr: string }> {
  const argv = [...(await environmentMaker(task)), task.environment!];
  const output = await run(task, argv);
  if (output.rc !== 0) throw pipFailure(argv, output);
  return { cmd: argv, stdout: output.stdout, stderr: output.stderr };
}

export function run({ context, setting }: PipTask, argv: readonly string[], options?: ProgramOptions): Promise<Output> {
  return runInSetting(context, argv, { ...setting, ...options });
}

export function pipFailure(cmd: readonly string[], { stdout, stderr }: Output): ModuleFailure {
  return new ModuleFailure((stdout && `stdout: ${stdout}`) + (stderr && `\n:stderr: ${stderr}`), { cmd });
}

/** A line of `name==version` for each package. */
export async function listPackages(given: PipTask, pip: readonly string[]): Promise<Output & { cmd: string }> {
  // In a dry run, `chdir` may be a folder that an earlier task would only have made.
  const task = { ...given, setting: { ...given.setting, folder: '/' } };
  let argv = [...pip, 'list', '--format=freeze'];
  let output = await run(task, argv);
  if (output.rc !== 0) {
    // Before version 9, pip had no such format.
    argv = [...pip, 'freeze'];
    output = await run(task, argv);
  }
  if (output.rc !== 0) throw pipFailure(argv, output);
  return { ...output, cmd: argv.join(' ') };
}
