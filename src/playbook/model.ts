// Plays, blocks, tasks and roles as they are after loading. Nothing here changes while a play runs.
import type { Place } from '../errors/error';
import type { Dict, Value } from '../python/values';

/** A keyword's value as the user wrote it. */
export interface Written {
  readonly value: Value;
  readonly place: Place;
}

export interface WrittenKeyword extends Written {
  /** What counts instead when this one is a template that gives `omit`. */
  readonly inherited?: WrittenKeyword;
}

/** What a task has from itself and from the play, roles, blocks and imports around it. Lists run outermost first. */
export interface Scope {
  /** Keywords for which the innermost value wins, such as `become`. */
  readonly keywords: ReadonlyMap<string, WrittenKeyword>;
  readonly conditions: readonly Written[];
  readonly tags: readonly Value[];
  readonly environment: readonly Written[];
  readonly moduleDefaults: readonly Written[];
  readonly collections: readonly string[];
  readonly vars: readonly Dict[];
  /** The `vars` and loop variables of dynamic includes, which beat `set_fact`. */
  readonly includeParams: readonly Dict[];
  readonly role?: RoleUse;
  /** The task files that led here. */
  readonly files: readonly string[];
  /** The folder in the name of the innermost included or imported task file, as it was written. */
  readonly includeFolder?: string;
  /** Secret text may stand on this task's lines, so errors do not show them. */
  readonly noLog: boolean;
}

export interface Loop {
  /** The NAME of `with_NAME`; absent for `loop`. */
  readonly lookup?: string;
  readonly items: Written;
  readonly control: Dict;
}

export interface Task {
  readonly kind: 'task';
  readonly name?: Value;
  /** The module's name as written, which may be a template. */
  readonly action: Value;
  /** Its arguments, the last winning. Each is a dict, or a template that gives one. */
  readonly args: readonly Value[];
  readonly scope: Scope;
  /** The scope around the task, which is all that the tasks of a dynamic include inherit. */
  readonly outer: Scope;
  /** Keywords that are never inherited, such as `register` and `until`. */
  readonly own: ReadonlyMap<string, Written>;
  readonly loop?: Loop;
  readonly isHandler: boolean;
  readonly place: Place;
}

export interface Block {
  readonly kind: 'block';
  readonly body: readonly Step[];
  readonly rescue: readonly Step[];
  readonly always: readonly Step[];
}

/** A role's own tasks, without those of its dependencies. */
export interface RoleSteps {
  readonly kind: 'role';
  readonly use: RoleUse;
  readonly body: readonly Step[];
}

export type Step = Task | Block | RoleSteps;

/** One mention of a role: in `roles`, as a dependency, or by an import or include. */
export interface RoleUse {
  readonly name: string;
  readonly collection?: string;
  readonly path: string;
  readonly defaults: readonly Dict[];
  /** From `vars/`. */
  readonly vars: readonly Dict[];
  /** The `vars` keyword of this mention. */
  readonly useVars: Dict;
  readonly params: Dict;
  readonly dependencies: readonly RoleUse[];
  /** The role that depends on, imports or includes this one. */
  readonly parent?: RoleUse;
  /** It is listed in its parent's `dependencies`. */
  readonly isDependency: boolean;
  /** The `public` option of its include or import, if it was given. */
  readonly isPublic?: boolean;
  /** Mentions with the same identity run once for a host. Absent when duplicates are allowed. */
  readonly identity?: string;
}

export interface Prompt {
  readonly options: Dict;
  readonly place: Place;
}

export interface Play {
  readonly name?: Value;
  readonly hosts: Written;
  /** Keywords that only a play has, such as `serial`. */
  readonly own: ReadonlyMap<string, Written>;
  readonly scope: Scope;
  readonly vars: Dict;
  readonly varsFiles: readonly Written[];
  readonly prompts: readonly Prompt[];
  /** For `validate_argspec`: the `argument_specs` of the `.meta.yml` file beside its playbook. */
  readonly argumentSpecs?: Written;
  /** `pre_tasks`; roles and `tasks`; `post_tasks`. Handlers run after each. */
  readonly sections: readonly (readonly Step[])[];
  /** One list for each role, then the play's own. */
  readonly handlers: readonly (readonly Task[])[];
  /** Roles whose defaults and variables the whole play sees. */
  readonly roles: readonly RoleUse[];
  /** The folder of the file that holds the play. */
  readonly folder: string;
  readonly place: Place;
}

export interface Playbook {
  /** As the user named it. */
  readonly name: string;
  /** Absent for an ad-hoc command. */
  readonly file?: string;
  readonly plays: readonly Play[];
}

export function* tasksIn(steps: readonly Step[]): Generator<Task> {
  for (const step of steps) {
    if (step.kind === 'task') yield step;
    else yield* tasksIn(step.kind === 'role' ? step.body : [...step.body, ...step.rescue, ...step.always]);
  }
}

/** A role and the roles that led to it, outermost first. */
export function roleChain(role: RoleUse | undefined): RoleUse[] {
  return role ? [...roleChain(role.parent), role] : [];
}

/** Everything a role depends on, deepest first. */
export function dependenciesOf(role: RoleUse): RoleUse[] {
  return role.dependencies.flatMap((dependency) => [...dependenciesOf(dependency), dependency]);
}

export function fullRoleName(role: RoleUse): string {
  return role.collection ? `${role.collection}.${role.name}` : role.name;
}
