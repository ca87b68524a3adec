import { usersModule } from '../bridge/modules/javascript';
import type { ModuleCore } from '../modules/context';
import type * as internal from '../modules/module';

/** What a module is given besides its arguments. */
export type ModuleContext = ModuleCore;

export interface Module<
  Table extends internal.OptionTable = internal.OptionTable,
  Result extends internal.ModuleResult = internal.ModuleResult,
> extends Pick<internal.ModuleDeclaration<Table>, 'name' | 'summary' | 'options' | 'effects'> {
  /** To fail, give `failed: true` and a `msg`. */
  run(args: internal.Args<Table>, context: ModuleContext): Result | Promise<Result>;
}

/** Declares a module. The option table checks its arguments, and gives them their types. */
export function defineModule<const Table extends internal.OptionTable, Result extends internal.ModuleResult>(
  module: Module<Table, Result>,
): Module<Table, Result> {
  return module;
}

export function declarationOf(module: Module): internal.ModuleDeclaration {
  return usersModule(module, `the module '${module.name}'`);
}
