import type { ErrorCode } from '../errors/codes';
import { TsibleError } from '../errors/error';
import type { Host } from '../host/host';
import type { Become, Target } from '../host/target';
import type { Dict, Loose, Value } from '../python/values';
import type { Templar } from '../templating/templar';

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
  /** Its value is masked wherever it appears in the result. */
  readonly secret?: true;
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

export interface NotedEdit {
  readonly path: string;
  readonly changed: boolean;
  /** The file's content afterwards. */
  readonly after: Buffer;
  /** What the same edit would make of other content. */
  readonly again: (content: Buffer) => Buffer;
  /** The marker of the block that it manages. */
  readonly marker?: string;
}

export interface Route {
  readonly target: Target;
  readonly become?: Become;
}

export interface ModuleContext {
  /** In a dry run it keeps changes in memory, so a file module acts the same either way. */
  readonly host: Host;
  /** The machine that tsible runs on, wrapped as `host` is. */
  readonly controller: Host;
  /** `predict`: give the real run's result. `isolated`: give the result of Ansible's check mode. */
  readonly checkMode: 'off' | 'predict' | 'isolated';
  /** Whether a diff is wanted. */
  readonly diff: boolean;
  readonly verbosity: number;
  /** The inventory name that the task is for, even when it is delegated. */
  readonly hostName: string;
  /** The task's `environment`. Pass it to every command. */
  readonly environment: ReadonlyMap<string, string>;
  /** The task's variables, and through `surroundings` its search path. */
  readonly templar: Templar;
  /** What the bridge tells a module that runs on the host. */
  readonly task?: {
    /** The module's name as written. */
    readonly action: string;
    readonly noLog: boolean;
    /** A variable of the host that is reached, which may be a delegate. */
    hostVariable(name: string): string | undefined;
  };
  /** Aborts at the task's `timeout`. Pass it to every command. */
  readonly signal?: AbortSignal;
  /** A vault file's plaintext; other bytes come back as they are. */
  decrypt(bytes: Buffer, path: string): Buffer;
  /** Goes to stderr with the task's place, once a task. Of those on one `topic`, only the first is given. */
  warn(message: string, topic?: string): void;
  /** Says that a dry run left something out, such as `validate`, so that its forecast is uncertain. */
  uncertain(reason: string): void;
  /** Whether this dry run has already passed over a task, such as a command or a package, whose work it cannot see. */
  readonly followsUnforeseenWork?: boolean;
  /** This machine's store for `Foreseen`. */
  readonly foreseen?: () => Map<string, unknown>;
  /** Present when the run keeps a journal. `cannotUndo` is for a `files` module that changed something else too. */
  readonly journal?: {
    cannotUndo(what: string): void;
    /** Records what `work` does to these paths on the host, where a program changes them and not `Host.apply`. */
    around<Result>(paths: readonly string[], work: () => Promise<Result>): Promise<Result>;
  };
  /** How `host` is reached, and as whom. */
  reach(): Route;
  /** `host` as the user who logs in, whatever `become` says. */
  hostWithoutBecome(): Host;
  /** Present under `delegate_to`: how the task's own host would have been reached. */
  readonly reachUndelegated?: () => Route;
  /** Tells the runner of an edit, made or found needless, so that it can notice tasks that undo each other. */
  edited(edit: NotedEdit): void;
  readonly control: RunControl;
  /** Drops the connection; the next request logs in again. */
  reconnect(): Promise<void>;
  /** Asks the person at the terminal. Absent when there is none. */
  readonly ask?: (question: string, options: { readonly secret: boolean }) => Promise<string>;
}

/** What a module may ask of the run. Changes to variables and inventory take effect if the task succeeds. */
export interface RunControl {
  setFacts(facts: Dict, options: { readonly cacheable: boolean }): void;
  includeVariables(variables: Dict): void;
  /** This and `joinGroup` give whether the inventory will differ. */
  addHost(name: string, groups: readonly string[], variables: Dict): boolean;
  /** Puts the task's host into a group. */
  joinGroup(group: string, parents: readonly string[]): boolean;
  setStats(data: Dict, options: { readonly perHost: boolean; readonly aggregate: boolean }): void;
  /** A variable file on the controller, whose text may hold templates. */
  loadVariables(path: string): Dict;
  /** Prints a line at once. */
  say(text: string): void;
  /** Has the result printed without `-v`, cut down to the keys that `shows` accepts. */
  showResult(shows?: (key: Value) => boolean): void;
  /** For `async` with `poll: 0`: the job's id and its time limit in seconds. */
  readonly background?: { readonly id: string; readonly seconds: number };
  /** Background jobs that run on the controller, by id, each with its result once it has one. */
  readonly jobs: ReadonlyMap<string, { readonly result?: Dict }>;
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
  /** Options that reach `run` as the user wrote them, not rendered. */
  readonly unrendered?: readonly string[];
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
  /** It only inspects and changes a few paths, so the items of its loop may share their round trips. */
  readonly batches?: true;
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

/** A native module met something that only Ansible's own can do. Throw it before changing anything. */
export class NotNative extends ModuleFailure {
  protected static override readonly usualCode: ErrorCode = 'not-native';
}
