// The variables that describe the run, the play, the role and the host.
import { dirname } from 'node:path';
import type { Semantics } from '../ansible/semantics';
import { playbookPython } from '../bridge/installation';
import type { Inventory, InventoryHost } from '../inventory/inventory';
import { type RoleUse, dependenciesOf, fullRoleName, roleChain } from '../playbook/model';
import { type Dict, dictOf } from '../python/values';
import { OMIT } from '../templating/templar';
import { formulas } from './layers';
import type { PlayView } from './view';

/** The release of ansible-core whose behaviour tsible follows, which is what roles mean to ask about. */
function versionVariable({ release }: Semantics): Dict {
  const [major, minor, revision] = release.split('.').map(Number);
  return dictOf({ full: release, major, minor, revision, string: release });
}

export const HOST_VARIABLES = formulas<{ inventory: Inventory; host: InventoryHost }>({
  inventory_hostname: ({ host }) => host.name,
  inventory_hostname_short: ({ host }) => (/^[\d.]+$/.test(host.name) ? host.name : host.name.split('.')[0]),
  inventory_file: ({ host }) => host.source,
  inventory_dir: ({ host }) => host.source && dirname(host.source),
  group_names: ({ inventory, host }) =>
    inventory
      .groupsOf(host)
      .map((group) => group.name)
      .sort(),
});

export const RUN_VARIABLES = formulas<PlayView>({
  groups: ({ store }) => store.groupMembers(),
  omit: () => OMIT,
  playbook_dir: ({ play }) => play.folder,
  ansible_playbook_python: playbookPython,
  ansible_config_file: ({ store }) => store.sources.config.file ?? null,
  ansible_version: ({ store }) => versionVariable(store.sources.config.semantics),
  ansible_check_mode: ({ store }) => store.sources.options.isDryRun ?? false,
  ansible_diff_mode: ({ store }) => store.sources.config.get('DIFF_ALWAYS'),
  ansible_forks: ({ store }) => store.sources.config.get('DEFAULT_FORKS'),
  ansible_verbosity: ({ store }) => store.sources.config.get('DEFAULT_VERBOSITY'),
  ansible_inventory_sources: ({ store }) => [...store.sources.options.inventory],
  ansible_limit: ({ store }) => store.sources.options.limit,
  ansible_run_tags: ({ store }) => [...store.sources.tags.only],
  ansible_skip_tags: ({ store }) => [...store.sources.tags.skip],
});

const playRoleNames = ({ roles }: PlayView): string[] => roles.map(fullRoleName);
const dependentRoleNames = ({ roles }: PlayView): string[] => [
  ...new Set(roles.flatMap(dependenciesOf).map(fullRoleName)),
];

export const PLAY_VARIABLES = formulas<PlayView>({
  ansible_play_name: ({ progress }) => progress?.name,
  ansible_play_hosts_all: ({ progress }) => progress && [...progress.allHosts],
  ansible_play_hosts: ({ progress }) => progress?.wellHosts(progress.allHosts),
  ansible_play_batch: ({ progress }) => progress?.wellHosts(progress.batch),
  play_hosts: ({ progress }) => progress?.wellHosts(progress.batch),
  role_names: playRoleNames,
  ansible_play_role_names: playRoleNames,
  ansible_dependent_role_names: dependentRoleNames,
  ansible_role_names: (play) => [...new Set([...dependentRoleNames(play), ...playRoleNames(play)])],
});

/** The roles that imported or included this one, nearest first. One that only depends on it does not count. */
function parentsOf(role: RoleUse): RoleUse[] | undefined {
  const parents = roleChain(role).flatMap(({ parent, isDependency }) => (parent && !isDependency ? [parent] : []));
  return parents.length > 0 ? parents.reverse() : undefined;
}

const roleUuids = new WeakMap<RoleUse, string>();

function uuidOf(role: RoleUse): string {
  if (!roleUuids.has(role)) roleUuids.set(role, crypto.randomUUID());
  return roleUuids.get(role)!;
}

export const ROLE_VARIABLES = formulas<RoleUse>({
  role_name: (role) => role.name,
  role_uuid: uuidOf,
  role_path: (role) => role.path,
  ansible_role_name: fullRoleName,
  ansible_collection_name: (role) => role.collection ?? null,
  ansible_parent_role_names: (role) => parentsOf(role)?.map(fullRoleName),
  ansible_parent_role_paths: (role) => parentsOf(role)?.map((parent) => parent.path),
});
