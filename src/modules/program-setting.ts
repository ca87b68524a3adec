// Runs a program in a folder and under a umask, as `git` and `pip` must.
import { shellQuote } from '../python/shlex';
import type { Value } from '../python/values';
import { type ModuleContext, ModuleFailure } from './module';
import { type Output, type ProgramOptions, runScript } from './programs';

const RUN = '[ -z "$1" ] || cd "$1" || exit; [ -z "$2" ] || umask "$2"; shift 2; exec "$@"';
const FIND = `for name; do
  found=$(command -v -- "$name") && [ -f "$found" ] && [ -x "$found" ] && printf %s "$found" && break
done`;

export interface Setting extends ProgramOptions {
  readonly folder?: string;
  /** In octal. */
  readonly umask?: string;
}

export function runInSetting(context: ModuleContext, argv: readonly string[], setting: Setting): Promise<Output> {
  return runScript(context, RUN, [setting.folder ?? '', setting.umask ?? '', ...argv], setting);
}

/** The path of the first of these programs that the host has. */
export async function findProgram(context: ModuleContext, ...names: string[]): Promise<string | undefined> {
  return (await runScript(context, FIND, names)).stdout || undefined;
}

/** A number is refused, since nothing tells whether it was written in octal. */
export function parseUmask(given: Value | undefined): string | undefined {
  if (given === undefined || given === '') return undefined;
  if (typeof given !== 'string') {
    throw new ModuleFailure('umask must be defined as a quoted octal integer').withCode('option-value');
  }
  const digits = /^\s*(?:0o)?0*([0-7]{1,4})\s*$/.exec(given)?.[1];
  if (digits !== undefined) return digits;
  const details = `invalid literal for int() with base 8: '${given}'`;
  throw new ModuleFailure('umask must be an octal integer', { details }).withCode('option-value');
}

/** The failure of a program that should have worked, with the keys that Ansible gives it. */
export function programFailure(argv: readonly string[], output: Output, message?: string): ModuleFailure {
  const cmd = withoutPasswords(argv.map(shellQuote).join(' '));
  return new ModuleFailure(withoutPasswords(message ?? output.stderr.trimEnd()), { cmd, ...output });
}

function withoutPasswords(text: string): string {
  return text.replace(/(:\/\/[^\s/:@]*):[^\s/]+@/g, '$1:********@');
}
