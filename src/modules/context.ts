// What a module is given besides its arguments: a small core, and facets that only some modules need.
import type { Command, CommandResult, Host } from '../host/host';
import type { Become, Target } from '../host/target';
import type { Dict, Value } from '../python/values';
import type { Templar } from '../templating/templar';
import type { Forecasts } from './forecast/forecast';

export interface ModuleCore {
  /** In a dry run it keeps changes in memory, so a file module acts the same either way. */
  readonly host: Host;
  /** `predict`: give the real run's result. `isolated`: give the result of Ansible's check mode. */
  readonly checkMode: 'off' | 'predict' | 'isolated';
  /** Whether a diff is wanted. */
  readonly diff: boolean;
  /** The inventory name that the task is for, even when it is delegated. */
  readonly hostName: string;
  /** The task's `environment`. Pass it to every command. */
  readonly environment: ReadonlyMap<string, string>;
  /** Aborts at the task's `timeout`. Pass it to every command. */
  readonly signal?: AbortSignal;
  /** Goes to stderr with the task's place, once a task. Of those on one `topic`, only the first is given. */
  warn(message: string, topic?: string): void;
}

export interface ModuleContext extends ModuleCore {
  /** The machine that tsible runs on, wrapped as `host` is. */
  readonly controller: Host;
  /** The task's variables, and through `surroundings` its search path. */
  readonly templar: Templar;
  readonly task: TaskFacet;
  readonly vault: VaultFacet;
  readonly connection: ConnectionFacet;
  readonly control: RunControl;
  /** Whether what an earlier task read or started may be used again. */
  readonly shortcuts: boolean;
  /** Present in a dry run, also for a task that `check_mode` takes out of it. Use it through `forecast/doubt.ts`. */
  readonly forecast?: ForecastFacet;
  /** Present when `host` is a rehearsal's view. */
  readonly rehearsal?: RehearsalFacet;
  /** Present when the run keeps a journal. */
  readonly journal?: JournalFacet;
  /** Present when someone watches the run, and `no_log` allows it. Use it through `runShown`. */
  readonly liveOutput?: LiveOutputFacet;
}

export interface LiveOutputFacet {
  /** `run` runs one command, and passes on what it prints. */
  show(run: (onOutput: Command['onOutput']) => Promise<CommandResult>): Promise<CommandResult>;
}

export interface TaskFacet {
  /** The module's name as written. */
  readonly action: string;
  readonly noLog: boolean;
  readonly verbosity: number;
  /** A variable of the host that is reached, which may be a delegate. */
  hostVariable(name: string): string | undefined;
}

export interface VaultFacet {
  /** A vault file's plaintext; other bytes come back as they are. */
  decrypt(bytes: Buffer, path: string): Buffer;
}

export interface ConnectionFacet {
  /** How `host` is reached, and as whom. */
  route(): Route;
  /** Present under `delegate_to`: how the task's own host would have been reached. */
  readonly undelegatedRoute?: () => Route;
  /** `host` as the user who logs in, whatever `become` says. */
  hostWithoutBecome(): Host;
  /** Drops the connection; the next request logs in again. */
  reconnect(): Promise<void>;
}

export interface ForecastFacet {
  readonly machines: Forecasts;
  /** Names the task, with this reason, in the note at the end of the dry run. */
  uncertain(reason: string, isAssumed?: boolean): void;
  /** The task's result may not be the real run's, so a later task that fails on it is unknown and not failed. */
  doubtResult(): void;
}

export interface RehearsalFacet {
  /** The host itself, as a dry run has it. */
  realHost(): Host;
}

/** `cannotUndo` is for a `files` module that changed something else too. */
export interface JournalFacet {
  cannotUndo(what: string): void;
  /** Records what `work` does to these paths on the host, where a program changes them and not `Host.apply`. */
  around<Result>(paths: readonly string[], work: () => Promise<Result>): Promise<Result>;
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
  /** Asks the person at the terminal. Absent when there is none. */
  readonly ask?: (question: string, options: { readonly secret: boolean }) => Promise<string>;
  /** Tells of an edit, made or found needless, so that the run can notice tasks that undo each other. */
  edited(edit: NotedEdit): void;
  /** For `async` with `poll: 0`: the job's id and its time limit in seconds. */
  readonly background?: { readonly id: string; readonly seconds: number };
  /** Background jobs that run on the controller, by id, each with its result once it has one. */
  readonly jobs: ReadonlyMap<string, { readonly result?: Dict }>;
}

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

/** The topic of a warning that an edit never settles. Such a warning is still given, in few words, under `no_log`. */
export const NOT_IDEMPOTENT = 'not idempotent';
