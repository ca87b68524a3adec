import type { Config } from '../config/config';
import type { Place } from '../errors/error';
import type { ModuleDeclaration } from '../modules/module';
import type { Value } from '../python/values';
import type { DataLoader } from '../yaml/data-loader';
import type { Play, RoleUse, Scope, Task } from './model';
import type { LoadingObserver } from './observer';

/** Finds what a project uses besides its own files. */
export interface Library {
  /** Makes the `library/` and plugin folders beside a playbook or in a role known. */
  addFolder(folder: string): void;
  findModule(name: string, collections: readonly string[]): ModuleDeclaration | undefined;
  /** For "did you mean". */
  moduleNames(): Iterable<string>;
  /** Why a name that was not found cannot be used, when more can be said than that it is unknown. */
  explainMissing(name: string, collections: readonly string[]): string | undefined;
  /**
   * Whether Ansible would know a module that was not found here. If so this warns, and a task that may never run is
   * left to fail when it does.
   */
  excusesMissing?(name: string, collections: readonly string[], place: Place): boolean;
  /** For `module_defaults`. */
  isInGroup(module: ModuleDeclaration, group: string): boolean;
  /** The folder of an installed collection, by its `namespace.name`. */
  findCollection(name: string): string | undefined;
}

/** The part of a play that gives variables. It is known before the play's tasks are read. */
export type PlayVariables = Pick<Play, 'folder' | 'vars' | 'varsFiles'>;

/** How far loading has come, which settles the variables that the name of an import can use. */
export interface LoadingPosition {
  readonly play: PlayVariables;
  readonly roles: readonly RoleUse[];
  readonly scope: Scope;
}

export interface LoadingTools {
  readonly config: Config;
  readonly loader: DataLoader;
  readonly library: Library;
  /** Renders the name of something imported, before any host is known. */
  readonly renderEarly: (value: Value, at: LoadingPosition) => Value;
  /** Reads those of a play's `vars_files` whose names are known by now, so that a fault in one shows early. */
  readonly readVarsFiles: (play: PlayVariables) => void;
  readonly observer?: LoadingObserver;
}

/** What loading a play's tasks needs, and what it collects for the play. */
export interface PlayLoading extends LoadingTools {
  readonly folder: string;
  /** `renderEarly` at this point of the play. */
  renderName(name: Value, scope: Scope): Value;
  readonly roles: RoleUse[];
  readonly handlers: Task[][];
}
