// A module in library/ that is a declaration in JavaScript. It runs on the controller, as a native one does.
import { TsibleError, messageOf } from '../../errors/error';
import { didYouMean } from '../../errors/suggest';
import {
  type Args,
  type ModuleDeclaration,
  ModuleFailure,
  type ModuleResult,
  type OptionTable,
  type OptionType,
} from '../../modules/module';
import { toJs } from '../../python/values';
import { loadJavaScript, thrownAt } from '../javascript';

const EFFECTS = ['none', 'files', 'commands'];
const TYPES: readonly OptionType[] = ['str', 'path', 'bool', 'int', 'float', 'list', 'strings', 'dict', 'raw'];

export function declareJavaScript(name: string, file: string): ModuleDeclaration {
  return { ...usersModule(loadJavaScript(file), file), name, bridged: true };
}

/** Checks a declaration that is not ours, and makes whatever it throws a failure of its task. */
export function usersModule(exported: unknown, file: string): ModuleDeclaration {
  const declared = checkDeclaration(exported, file);
  const wantsPlain = 'plainArguments' in declared && declared.plainArguments === true;
  return {
    ...declared,
    // A batch may run a module twice, which only a native one is known to bear.
    batches: undefined,
    isUsersCode: true,
    async run(args, context) {
      try {
        const result: unknown = await declared.run(wantsPlain ? plainArguments(args) : args, context);
        if (isObject(result)) return result as ModuleResult;
      } catch (error) {
        throw error instanceof TsibleError ? error : asFailure(error, file);
      }
      throw new ModuleFailure(`run() in ${file} must return an object, such as { changed: false }`);
    },
  };
}

function plainArguments(args: Args<OptionTable>): Args<OptionTable> {
  const entries = Object.entries(args).map(([name, value]) => [name, value === undefined ? value : toJs(value)]);
  return Object.fromEntries(entries) as Args<OptionTable>;
}

/** A `ModuleFailure` from the public package is another class than the one in this bundle. */
function asFailure(error: unknown, file: string): ModuleFailure {
  const { result, hint } = isObject(error) ? error : ({} as Record<string, unknown>);
  const keys = isObject(result) ? (result as ModuleResult) : {};
  return new ModuleFailure(messageOf(error), keys, typeof hint === 'string' ? hint : thrownAt(file, error));
}

function checkDeclaration(exported: unknown, file: string): ModuleDeclaration {
  const fault = (message: string, hint?: string): TsibleError =>
    new TsibleError(message, { code: 'structure', place: { file, line: 1, column: 1 }, hint });
  if (!isObject(exported) || typeof exported.run !== 'function') {
    const hint = 'A script that is meant to run on the host needs a #! line.';
    throw fault('a JavaScript module must export an object with options, effects and run()', hint);
  }
  if (!EFFECTS.includes(exported.effects as string)) {
    throw fault("a JavaScript module must declare its effects: 'none', 'files' or 'commands'");
  }
  const options = exported.options ?? {};
  if (!isObject(options)) throw fault("a JavaScript module's options must be an object");
  for (const [name, option] of Object.entries(options)) {
    const type = isObject(option) ? String(option.type) : '';
    if (TYPES.includes(type as OptionType)) continue;
    throw fault(`the option '${name}' needs one of these types: ${TYPES.join(', ')}`, didYouMean(type, TYPES));
  }
  return { summary: `The module in ${file}`, ...exported, options } as unknown as ModuleDeclaration;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
