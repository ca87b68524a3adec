import { expandPath } from '../../host/expand';
import { shellSplit } from '../../python/shlex';
import { ModuleFailure, defineModule } from '../module';
import { commandLineOptions, runCommandLine } from './command-line';

export const command = defineModule({
  name: 'command',
  summary: 'Run a program, without a shell',
  effects: 'commands',
  endsWithCommand: true,
  detaches: true,
  freeForm: 'cmd',
  options: {
    cmd: { type: 'str', summary: 'The command line, split as a shell would; may be given free-form' },
    argv: { type: 'strings', summary: 'The program and its arguments, not split' },
    ...commandLineOptions,
    expand_argument_vars: { type: 'bool', default: true, summary: 'Expand ~ and $VAR in the arguments' },
    executable: { type: 'str', summary: 'Has no effect, and warns; use the shell module' },
  },
  async run(args, context) {
    if (args.cmd && args.argv?.length)
      throw new ModuleFailure('only command or argv can be given, not both', { rc: 256 });
    const words = args.argv?.length ? args.argv : shellSplit(args.cmd ?? '');
    if (words.length === 0) throw new ModuleFailure('no command given', { rc: 256 });
    const expand = (word: string): Promise<string> => expandPath(context.host, word, context.environment);
    const argv = args.expand_argument_vars ? await Promise.all(words.map(expand)) : words;
    return { ...(await runCommandLine(argv, words, args, context)), warnings: executableWarnings(args.executable) };
  },
});

function executableWarnings(executable: string | undefined): string[] {
  if (!executable) return [];
  return [
    `As of Ansible 2.4, the parameter 'executable' is no longer supported with the 'command' module. Not using '${executable}'.`,
  ];
}
