import { dirname } from 'node:path';
import type { PlayVariables } from '../playbook/loading';
import { type Play, type RoleUse, type Scope, roleChain } from '../playbook/model';
import type { Dict } from '../python/values';
import type { ForeseenFiles, TemplateSurroundings } from '../templating/templar';
import type { VariableStore } from './store';

/** A play as its variables see it. A running play is one, and so is a play that is only being loaded or listed. */
export interface PlayView {
  readonly store: VariableStore;
  readonly play: PlayVariables;
  /** The roles whose variables every task may see. */
  readonly roles: readonly RoleUse[];
  /** The answers to `vars_prompt`. */
  readonly answers?: Dict;
  /** While a play is loaded, a `vars_files` name may still come out wrong, so a missing file is no error yet. */
  readonly isLoading?: boolean;
  /** What a dry run would have left on the controller. */
  readonly foreseenFiles?: ForeseenFiles;
  /** Absent unless the play is running. */
  readonly progress?: PlayProgress;
  /** `vars_files`, once read, if their names are the same for every host. */
  fixedVarsFiles?: Dict[];
}

export interface PlayProgress {
  readonly name: string;
  readonly allHosts: readonly string[];
  readonly batch: readonly string[];
  /** Those that have neither failed nor left the play. */
  wellHosts(among: readonly string[]): string[];
}

/** The view of a play that is not running. */
export function viewOfPlay(store: VariableStore, play: Play): PlayView {
  return { store, play, roles: play.roles };
}

export function viewWhileLoading(store: VariableStore, play: PlayVariables, roles: readonly RoleUse[] = []): PlayView {
  return { store, play, roles, isLoading: true };
}

/** The view from a folder, outside any play. */
export function viewOfFolder(store: VariableStore, folder: string): PlayView {
  return { store, play: { folder, vars: new Map(), varsFiles: [] }, roles: [] };
}

/** Where relative sources are looked for: the role and those that led to it, the task's file, the playbook. */
export function searchPath({ play }: PlayView, scope: Scope): string[] {
  const roles = roleChain(scope.role).map((role) => role.path);
  const taskFile = scope.files.at(-1);
  return [...new Set([...roles.reverse(), ...(taskFile ? [dirname(taskFile)] : []), play.folder])];
}

export function surroundingsFor(view: PlayView, scope: Scope): TemplateSurroundings {
  return view.store.sources.surroundings(searchPath(view, scope), view.foreseenFiles);
}
