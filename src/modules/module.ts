import type { ErrorCode } from '../errors/codes';
import { TsibleError } from '../errors/error';
import type { Look } from '../host/ahead/answers';
import type { Dict, Loose, Value } from '../python/values';
import type { ModuleContext } from './context';

export type { ModuleContext };

/** What each option type is coerced to. A `path` has `~` and `$VAR` expanded for the user on the host. */
interface OptionTypes {
  str: string;
  path: string;
  bool: boolean;
  int: number;
  float: number;
  list: Value[];
  strings: string[];
  dict: Dict;
  raw: Value;
}

export type OptionType = keyof OptionTypes;

export interface Option {
  readonly type: OptionType;
  /** One line, for `tsible doc`, the reference and `--help`. */
  readonly summary: string;
  readonly required?: true;
  readonly default?: Loose;
  readonly aliases?: readonly string[];
  readonly choices?: readonly string[];
  /** A null is a value of its own, not the same as leaving the option out. */
  readonly keepsNull?: true;
  /** Ansible gained it after 2.16, so older versions do not list it in a result's `invocation`. */
  readonly recent?: true;
  /** Its value is masked wherever it appears in the result. */
  readonly secret?: true;
  /** It is a secret when the `bool` option of this name is true. Traces and quoted source always hide it. */
  readonly secretWith?: string;
}

export type OptionTable = Readonly<Record<string, Option>>;

type OptionValue<O extends Option> = O extends { type: 'str'; choices: readonly (infer Choice)[] }
  ? Choice
  : OptionTypes[O['type']];

/** An option that is unset or null, and has no default, is `undefined`. */
export type Args<Table extends OptionTable> = {
  readonly [Name in keyof Table]: Table[Name] extends { required: true } | { default: Loose }
    ? OptionValue<Table[Name]>
    : OptionValue<Table[Name]> | undefined;
};

/** One entry of `--diff`, with Ansible's keys. Dicts in `before` and `after` are shown as JSON. */
export type Diff = {
  readonly before?: Loose;
  readonly after?: Loose;
  readonly before_header?: string;
  readonly after_header?: string;
  readonly prepared?: string;
  readonly src_binary?: number;
  readonly dst_binary?: number;
  readonly src_larger?: number;
  readonly dst_larger?: number;
};

/** Keys, types and `msg` equal Ansible's. The runner adds `stdout_lines` and `stderr_lines`. */
export type ModuleResult = {
  readonly changed?: boolean;
  readonly failed?: boolean;
  readonly skipped?: boolean;
  readonly diff?: Diff | readonly Diff[];
  readonly [key: string]: Loose;
};

/** A task whose turn has not come, as far as it can be rendered. */
export interface TaskPreview {
  /** The names of the options that it has. */
  readonly given: readonly string[];
  /** As text, by its own name and not an alias. */
  option(name: string): string | undefined;
  variable(name: string): Value | undefined;
  readonly diff: boolean;
}

export interface ModuleDeclaration<Table extends OptionTable = OptionTable> {
  /** The short name. */
  readonly name: string;
  /** `ansible.builtin` by default. */
  readonly collection?: string;
  /** Other short or full names. */
  readonly aliases?: readonly string[];
  readonly summary: string;
  readonly options: Table;
  /** The option that takes free-form text, as in `command: ls -l`. */
  readonly freeForm?: string;
  /** The `dict` option that gathers every key the table does not name, as in `set_fact`. */
  readonly rest?: string;
  /** Ansible goes on past an option that this module does not have, so that is only a warning. */
  readonly toleratesUnknownOptions?: true;
  /** Its defaults are Ansible's, which refuses a null in place of one. */
  readonly refusesNullForDefault?: true;
  /** Ansible's own message for a missing option, where it is not the usual one. `has` says what was given. */
  readonly missingFailure?: (has: (option: string) => boolean) => { readonly msg: string; readonly exception?: string };
  /** Options that reach `run` as the user wrote them, not rendered. */
  readonly unrendered?: readonly string[];
  /** The arguments that go to `rest` become variables, so text in them keeps its marks. */
  readonly storesArguments?: boolean;
  /** Those variables are the host's own, so later tasks are guessed with them. */
  readonly setsVariables?: true;
  /** The option that names a template file, for a survey to read. */
  readonly rendersFile?: string;
  readonly mutuallyExclusive?: readonly (readonly string[])[];
  readonly requiredOneOf?: readonly (readonly string[])[];
  readonly requiredTogether?: readonly (readonly string[])[];
  /**
   * How it changes a machine, which settles what a dry run and an undo can know.
   * `none`: it only looks. `files`: only through `Host.apply`. `commands`: also by running programs, so it must
   * heed `checkMode` itself.
   */
  readonly effects: 'none' | 'files' | 'commands';
  /** It tells the journal what its programs change, and what cannot be undone. */
  readonly keepsJournal?: true;
  /** It is the user's or Ansible's own, not one of tsible's. */
  readonly bridged?: true;
  /** It imports Ansible's `module_utils`, so a run that uses it has a Python start early on the host. */
  readonly isPython?: boolean;
  /** It acts on services, the kernel or other machines, so a rehearsal has it forecast as in a dry run. */
  readonly actsOnRunningSystem?: true;
  /** It is code of the user's that runs on the controller, where no view contains it. */
  readonly isUsersCode?: true;
  /** It only inspects and changes a few paths, so the items of its loop may share their round trips. */
  readonly batches?: true;
  /** What it will ask its host first, so that this can be read ahead. It must never wait, and act only through hosts. */
  looksAt?(task: TaskPreview): readonly Look[];
  /** Its work ends with a command on its host, so the next tasks' files can be read in the same round trip. */
  readonly endsWithCommand?: true;
  /** It neither waits nor changes any machine, so what was read ahead outlasts it. */
  readonly isInstant?: boolean;
  /** It writes the controller's files, so a run that uses it gets ready for that while it logs in. */
  readonly writesOnController?: true;
  /** It gives the facts that the task's `environment` may use, so one that cannot be rendered yet is left out. */
  readonly gathersFacts?: true;
  /** It never reaches its host, so how to connect is not worked out for it. */
  readonly staysOnController?: true;
  /** The keys of its result when a dry run has to assume that a missing file is there. */
  assumedResult?(args: Args<Table>): ModuleResult;
  /** The code of its failures, where `module-failed` would say too little. */
  readonly failureCode?: ErrorCode;
  /** It runs for the first host only, as `pause` does. */
  readonly oncePerBatch?: true;
  /** It can leave its work running on the host, and so heeds `control.background` itself. */
  readonly detaches?: true;
  /** `false` skips the task in a dry run. */
  readonly supportsCheckMode?: false;
  run(args: Args<Table>, context: ModuleContext): ModuleResult | Promise<ModuleResult>;
}

export function defineModule<const Table extends OptionTable>(
  declaration: ModuleDeclaration<Table>,
): ModuleDeclaration<Table> {
  return declaration;
}

/** The one way for a module to fail. `result` holds further keys, such as `rc`. */
export class ModuleFailure extends TsibleError {
  protected static override readonly usualCode: ErrorCode = 'module-failed';

  constructor(
    message: string,
    readonly result: ModuleResult = {},
    hint?: string,
  ) {
    super(message, { hint });
  }
}

/** What Ansible 2.16 gives as `exception` when the controller refuses a task's arguments. */
export const NO_TRACEBACK = 'NoneType: None\n';

/** A native module met something that only Ansible's own can do. Throw it before changing anything. */
export class NotNative extends ModuleFailure {
  protected static override readonly usualCode: ErrorCode = 'not-native';
}
