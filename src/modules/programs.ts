// Runs a host's administration programs.
import { type Command, type CommandResult, HostError } from '../host/host';
import { bytesToText, textToBytes } from '../python/surrogates';
import SECTIONS from './facts/sections.sh';
import { Survey } from './facts/survey';
import { type ModuleContext, ModuleFailure } from './module';

const ADMINISTRATION_FOLDERS = ['/sbin', '/usr/sbin', '/usr/local/sbin'];

/** Has programs answer in English, so that what they print can be read. */
export const PLAIN_LOCALE = { LC_ALL: 'C', LANGUAGE: 'C' };

/** With the keys that results have for them. */
export type Output = { readonly rc: number; readonly stdout: string; readonly stderr: string };

export interface ProgramOptions {
  readonly environment?: Readonly<Record<string, string>>;
  readonly stdin?: string;
  /** It only downloads, so a rehearsal lets it use the network. */
  readonly usesNetwork?: boolean;
  /** It does the task's work, so what it prints is shown to whoever watches the run. */
  readonly isShown?: boolean;
}

/** Runs a command whose output is shown to whoever watches the run. */
export function runShown({ host, liveOutput }: ModuleContext, command: Command): Promise<CommandResult> {
  if (!liveOutput) return host.run(command);
  return liveOutput.show((onOutput) => host.run({ ...command, onOutput }));
}

export async function runProgram(
  context: ModuleContext,
  argv: readonly string[],
  options?: ProgramOptions,
): Promise<Output> {
  const output = await runIfInstalled(context, argv, options);
  if (!output) throw missingProgram(argv[0]!);
  return output;
}

export function missingProgram(name: string): ModuleFailure {
  return new ModuleFailure(`Failed to find required executable "${name}"`);
}

/** Also looks in the sbin folders, which a login's PATH often lacks. */
export async function runIfInstalled(
  context: ModuleContext,
  argv: readonly string[],
  options: ProgramOptions = {},
): Promise<Output | undefined> {
  const identity = await context.host.identity();
  const path = context.environment.get('PATH') ?? identity.environment.get('PATH') ?? '/usr/bin:/bin';
  const folders = new Set([...path.split(':'), ...ADMINISTRATION_FOLDERS]);
  const environment = new Map([...context.environment, ...Object.entries(options.environment ?? {})]);
  environment.set('PATH', [...folders].join(':'));
  const stdin = options.stdin === undefined ? undefined : textToBytes(options.stdin);
  const command = { argv, environment, stdin, signal: context.signal, usesNetwork: options.usesNetwork };
  try {
    const { code, stdout, stderr } = await (options.isShown ? runShown(context, command) : context.host.run(command));
    return { rc: code, stdout: bytesToText(stdout), stderr: bytesToText(stderr) };
  } catch (error) {
    if (!(error instanceof HostError) || error.code !== 'ENOENT') throw error;
    return undefined;
  }
}

/** `words` reach the script as its arguments, never as its text. */
export function runScript(
  context: ModuleContext,
  script: string,
  words: readonly string[],
  options?: ProgramOptions,
): Promise<Output> {
  return runProgram(context, ['/bin/sh', '-c', script, 'sh', ...words], options);
}

/** Asks several questions in one request. The script must change nothing, since it also runs in a dry run. */
export async function surveyHost(
  context: ModuleContext,
  script: string,
  words: readonly string[] = [],
): Promise<Survey> {
  const whole = `${SECTIONS}${script}\nsection end`;
  const { stdout, stderr } = await runScript(context, whole, words, { environment: PLAIN_LOCALE });
  const survey = new Survey(stdout, await context.host.identity());
  const isWhole = survey.sections.has('end') && !survey.sections.has('given-up');
  if (!isWhole) throw new ModuleFailure(stderr.trim() || "reading the host's state ended early");
  return survey;
}

/** A program would take such a name for an option, or for two names. */
export function checkName(kind: string, name: string): void {
  if (name === '' || /^-|[\n\0]/.test(name)) throw new ModuleFailure(`'${name}' is not a valid ${kind} name`);
}

/** The words when the condition holds, for spreading into a command line. */
export function when(condition: unknown, ...words: string[]): string[] {
  return condition ? words : [];
}

/** The flag and its value when there is a value, even an empty one. */
export function valued(flag: string, value: string | number | undefined): string[] {
  return value === undefined ? [] : [flag, String(value)];
}
