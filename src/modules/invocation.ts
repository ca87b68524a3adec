import type { Semantics } from '../ansible/semantics';
import { type Dict, dictOf, fromJs } from '../python/values';
import { checkArguments, optionNames } from './arguments';
import { isSecret, MASK } from './invoke';
import { type Args, type ModuleDeclaration, ModuleFailure, type OptionTable } from './module';

/** A call as Ansible describes it in a result: the arguments as given, then every other option with its default. */
export function invocationOf(module: ModuleDeclaration, given: Dict, { listsRecentOptions }: Semantics): Dict {
  const args = new Map(given);
  const checked = checkedIfValid(module, given);
  for (const [name, value] of Object.entries(checked)) args.set(name, fromJs(value));
  for (const [name, { recent }] of Object.entries(module.options)) {
    if (recent && !listsRecentOptions && !given.has(name)) args.delete(name);
    else if (!args.has(name)) args.set(name, null);
  }
  for (const [spelling, name] of optionNames(module.options)) {
    const isHidden = isSecret(module.options[name], checked) || name === 'content';
    if (isHidden && args.get(spelling)) args.set(spelling, MASK);
  }
  if (module.freeForm) args.set('_raw_params', args.get(module.freeForm) ?? null);
  return dictOf({ module_args: args });
}

function checkedIfValid(module: ModuleDeclaration, given: Dict): Args<OptionTable> {
  try {
    return checkArguments(module, given);
  } catch (error) {
    if (error instanceof ModuleFailure) return {};
    throw error;
  }
}
