// Declares a program, so that the runner can treat it as any other module.
import { type ModuleDeclaration, defineModule } from '../../modules/module';
import type { Dict } from '../../python/values';
import type { Program } from './program';

const TAKES_FREE_FORM = /^(win_)?(command|shell)$/;

/** `prepare` does what an action plugin would do to the arguments. */
export function declareProgram(program: Program, prepare: (args: Dict) => Dict = (args) => args): ModuleDeclaration {
  return defineModule({
    name: program.name,
    collection: /^ansible_collections\.(\w+\.\w+)\./.exec(program.importName)?.[1],
    summary: `The module in ${program.path}`,
    options: { _arguments: { type: 'dict', required: true, summary: 'Checked by the module itself' } },
    rest: '_arguments',
    freeForm: TAKES_FREE_FORM.test(program.name) ? '_raw_params' : undefined,
    effects: 'commands',
    bridged: true,
    endsWithCommand: true,
    isPython: program.convention === 'python',
    async run({ _arguments: args }, context) {
      const { runProgram } = await import('./run');
      return runProgram(program, prepare(args), context);
    },
  });
}
