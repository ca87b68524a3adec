// What `command` and `shell` share.
import { type Command, HostError } from '../../host/host';
import { textToBytes } from '../../python/surrogates';
import { type Args, type ModuleContext, ModuleFailure, type ModuleResult } from '../module';
import { runShown } from '../programs';
import { errnoNumber, explained, pythonError } from '../python-error';
import { finishedResult } from './finished';
import { guardOptions, holdingGuard } from './guards';
import { startJob } from './jobs';

export const commandLineOptions = {
  ...guardOptions,
  stdin: { type: 'str', summary: "The command's input" },
  stdin_add_newline: { type: 'bool', default: true, summary: 'End the input with a newline' },
  strip_empty_ends: { type: 'bool', default: true, summary: 'Take trailing newlines off stdout and stderr' },
} as const;

type CommandLineArgs = Args<typeof commandLineOptions>;

const CANNOT_START = ['ENOENT', 'ENOEXEC', 'EACCES', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP'];

/** `shown` is the result's `cmd`. */
export async function runCommandLine(
  argv: readonly string[],
  shown: string | readonly string[],
  args: CommandLineArgs,
  context: ModuleContext,
): Promise<ModuleResult> {
  const { host, checkMode, control } = context;
  const idle = { changed: false, cmd: shown, rc: 0, stdout: '', stderr: '', start: null, end: null, delta: null };
  const [folder, guard] = await Promise.all([
    args.chdir ? host.inspect(args.chdir) : undefined,
    holdingGuard(context, args),
  ]);
  // A dry run cannot know that an earlier, skipped command would not have made the folder.
  if (folder && folder.target?.type !== 'directory' && checkMode !== 'predict') {
    const cause = pythonError(folder.target ? 'ENOTDIR' : (folder.obstacle ?? 'ENOENT'), args.chdir!);
    const { message, hint } = explained(context, 'Unable to change directory before execution', cause);
    throw new ModuleFailure(message, { ...idle, rc: null }, hint);
  }
  if (guard) {
    const msg = `${checkMode === 'isolated' ? 'Would' : 'Did'} not run command since '${guard.path}' ${guard.state}`;
    return { ...idle, msg, stdout: `skipped, since ${guard.path} ${guard.state}` };
  }
  if (checkMode !== 'off') {
    const isGuarded = Boolean(args.creates ?? args.removes);
    return {
      ...idle,
      changed: isGuarded,
      skipped: !isGuarded || undefined,
      msg: 'Command would have run if not in check mode',
    };
  }

  const input = args.stdin ? textToBytes(args.stdin + (args.stdin_add_newline ? '\n' : '')) : undefined;
  const command: Command = {
    argv,
    cwd: args.chdir,
    environment: context.environment,
    stdin: input,
    signal: context.signal,
  };
  if (control.background)
    return startJob(host, command, { ...control.background, shown, strip: args.strip_empty_ends });
  const started = Date.now();
  try {
    return finishedResult(await runShown(context, command), {
      shown,
      strip: args.strip_empty_ends,
      started,
      ended: Date.now(),
    });
  } catch (error) {
    if (!(error instanceof HostError) || !CANNOT_START.includes(error.code)) throw error;
    const result = { cmd: argv.join(' '), rc: errnoNumber(error.code), stdout: '', stderr: '' };
    const cause = pythonError(error.code, error.path);
    if (!context.templar.semantics.structuredFailures) throw new ModuleFailure(cause, result);
    throw new ModuleFailure('Error executing command.', result, cause);
  }
}
