import { usersModule } from '../bridge/modules/javascript';
import type { ModuleCore } from '../modules/context';
import type { Json } from '../python/values';
import type * as internal from '../modules/module';

/** What a module is given besides its arguments. */
export type ModuleContext = ModuleCore;

interface Described<Table extends internal.OptionTable> extends Pick<
  internal.ModuleDeclaration<Table>,
  'name' | 'summary' | 'options' | 'effects'
> {
  /** `false` has a dry run skip the module. */
  readonly supportsCheckMode?: boolean;
}

export interface Module<
  Table extends internal.OptionTable = internal.OptionTable,
  Result extends internal.ModuleResult = internal.ModuleResult,
> extends Described<Table> {
  /** To fail, give `failed: true` and a `msg`. */
  run(args: internal.Args<Table>, context: ModuleContext): Result | Promise<Result>;
}

interface PlainTypes {
  list: Json[];
  dict: { [key: string]: Json };
  raw: Json;
}

/** A module's arguments as JSON values: a dict is an object, and a float is a number. */
export type PlainArgs<Table extends internal.OptionTable> = {
  readonly [Name in keyof Table]: Table[Name]['type'] extends keyof PlainTypes
    ? PlainTypes[Table[Name]['type']] | Extract<internal.Args<Table>[Name], undefined>
    : internal.Args<Table>[Name];
};

interface PlainModule<
  Table extends internal.OptionTable,
  Result extends internal.ModuleResult,
> extends Described<Table> {
  readonly plainArguments: true;
  run(args: PlainArgs<Table>, context: ModuleContext): Result | Promise<Result>;
}

/** Declares a module. The option table checks its arguments, and gives them their types. */
export function defineModule<const Table extends internal.OptionTable, Result extends internal.ModuleResult>(
  module: PlainModule<Table, Result>,
): Module<Table, Result>;
export function defineModule<const Table extends internal.OptionTable, Result extends internal.ModuleResult>(
  module: Module<Table, Result>,
): Module<Table, Result>;
export function defineModule(module: object): object {
  return module;
}

export function declarationOf(module: Module): internal.ModuleDeclaration {
  return usersModule(module, `the module '${module.name}'`);
}
