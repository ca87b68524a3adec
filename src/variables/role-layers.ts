// Which of the roles' variables a task sees, and in what order.
import { type RoleUse, dependenciesOf } from '../playbook/model';
import type { Dict } from '../python/values';
import type { PlayView } from './view';

export function roleLayers(roles: readonly RoleUse[], kind: 'defaults' | 'vars'): Dict[] {
  return roles.flatMap((role) => [...dependenciesOf(role), role]).flatMap((role) => role[kind]);
}

/** The roles that led to a task's role outrank its dependencies. */
export function ownDefaults(chain: readonly RoleUse[]): Dict[] {
  const own = chain.at(-1);
  return own ? [...roleLayers(own.dependencies, 'defaults'), ...chain.flatMap((role) => role.defaults)] : [];
}

/** The `vars` of a role's entry outrank its `vars` folder for its own tasks, but not for the roles that it leads to. */
export function ownVars(chain: readonly RoleUse[]): Dict[] {
  const own = chain.at(-1);
  if (!own) return [];
  const inherited = chain.slice(0, -1).flatMap((role) => [role.useVars, ...role.vars]);
  return [...inherited, ...roleLayers([own], 'vars'), own.useVars];
}

/** Under `private_role_vars`, only a role that was included or imported with `public: true` shares its variables. */
export function sharedRoles({ store, roles }: PlayView): readonly RoleUse[] {
  return store.sources.config.get('DEFAULT_PRIVATE_ROLE_VARS') ? roles.filter((role) => role.isPublic) : roles;
}
