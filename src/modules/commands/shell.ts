import { pyStr } from '../../python/repr';
import { shellQuote } from '../../python/shlex';
import { type ModuleContext, ModuleFailure, defineModule } from '../module';
import { commandLineOptions, runCommandLine } from './command-line';

export const shell = defineModule({
  name: 'shell',
  summary: 'Run text in a shell',
  effects: 'commands',
  endsWithCommand: true,
  detaches: true,
  freeForm: 'cmd',
  options: {
    cmd: { type: 'str', summary: 'The text to run; may be given free-form' },
    argv: { type: 'strings', summary: 'Words to run, each quoted for the shell' },
    ...commandLineOptions,
    executable: { type: 'path', summary: 'The shell; /bin/sh by default' },
  },
  run(args, context) {
    const { cmd = '', argv = [] } = args;
    if (cmd && argv.length > 0) throw new ModuleFailure('only command or argv can be given, not both', { rc: 256 });
    const text = cmd || argv.map(shellQuote).join(' ');
    if (!text.trim()) throw new ModuleFailure('no command given', { rc: 256 });
    return runCommandLine([args.executable ?? defaultShell(context), '-c', text], cmd || argv, args, context);
  },
});

export function defaultShell({ templar }: ModuleContext): string {
  return pyStr(
    templar.variable('ansible_shell_executable') ?? templar.surroundings.setting?.('DEFAULT_EXECUTABLE') ?? '/bin/sh',
  );
}
