// The variables that describe the run, the play, the role and the host.
import { dirname } from 'node:path';
import type { Semantics } from '../../ansible/semantics';
import { playbookPython } from '../../bridge/installation';
import type { InventoryHost } from '../../inventory/inventory';
import { type RoleUse, dependenciesOf, fullRoleName, roleChain } from '../../playbook/model';
import { type Dict, dictOf } from '../../python/values';
import { OMIT } from '../../templating/templar';
import type { PlayRun } from '../play/play-run';
import type { Run } from '../run-state';
import { formulas } from './layers';

/** The release of ansible-core whose behaviour tsible follows, which is what roles mean to ask about. */
function versionVariable({ release }: Semantics): Dict {
  const [major, minor, revision] = release.split('.').map(Number);
  return dictOf({ full: release, major, minor, revision, string: release });
}

export const HOST_VARIABLES = formulas<{ run: Run; host: InventoryHost }>({
  inventory_hostname: ({ host }) => host.name,
  inventory_hostname_short: ({ host }) => (/^[\d.]+$/.test(host.name) ? host.name : host.name.split('.')[0]),
  inventory_file: ({ host }) => host.source,
  inventory_dir: ({ host }) => host.source && dirname(host.source),
  group_names: ({ run, host }) =>
    run.project.inventory
      .groupsOf(host)
      .map((group) => group.name)
      .sort(),
});

export const RUN_VARIABLES = formulas<PlayRun>({
  groups: ({ run }) => run.groupMembers(),
  omit: () => OMIT,
  playbook_dir: ({ play }) => play.folder,
  ansible_playbook_python: playbookPython,
  ansible_config_file: ({ run }) => run.config.file ?? null,
  ansible_version: ({ run }) => versionVariable(run.config.semantics),
  ansible_check_mode: ({ run }) => run.options.check !== 'off',
  ansible_diff_mode: ({ run }) => run.config.get('DIFF_ALWAYS'),
  ansible_forks: ({ run }) => run.config.get('DEFAULT_FORKS'),
  ansible_verbosity: ({ run }) => run.config.get('DEFAULT_VERBOSITY'),
  ansible_inventory_sources: ({ run }) => [...run.project.options.inventory],
  ansible_limit: ({ run }) => run.project.options.limit,
  ansible_run_tags: ({ run }) => [...run.tags.only],
  ansible_skip_tags: ({ run }) => [...run.tags.skip],
});

const playRoleNames = ({ roles }: PlayRun): string[] => roles.map(fullRoleName);
const dependentRoleNames = ({ roles }: PlayRun): string[] => [
  ...new Set(roles.flatMap(dependenciesOf).map(fullRoleName)),
];

export const PLAY_VARIABLES = formulas<PlayRun>({
  ansible_play_name: (play) => play.name,
  ansible_play_hosts_all: (play) => [...play.allHosts],
  ansible_play_hosts: (play) => play.wellHosts(play.allHosts),
  ansible_play_batch: (play) => play.wellHosts(play.batch),
  play_hosts: (play) => play.wellHosts(play.batch),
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

export const ROLE_VARIABLES = formulas<RoleUse>({
  role_name: (role) => role.name,
  role_path: (role) => role.path,
  ansible_role_name: fullRoleName,
  ansible_collection_name: (role) => role.collection ?? null,
  ansible_parent_role_names: (role) => parentsOf(role)?.map(fullRoleName),
  ansible_parent_role_paths: (role) => parentsOf(role)?.map((parent) => parent.path),
});
