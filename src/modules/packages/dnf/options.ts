import type { Args, OptionTable } from '../../module';

const sharedOptions = {
  name: {
    type: 'strings',
    aliases: ['pkg'],
    summary: "Packages, such as foo, foo-1.0, 'foo >= 1.0', @group, a provided path, or an .rpm file or URL.",
  },
  state: {
    type: 'str',
    choices: ['absent', 'installed', 'latest', 'present', 'removed'],
    summary: 'present by default, or absent with autoremove.',
  },
  list: { type: 'str', summary: 'Only list: installed, updates, available, repos, or packages of a name.' },
  update_cache: { type: 'bool', default: false, aliases: ['expire-cache'], summary: 'Refresh the metadata first.' },
  update_only: { type: 'bool', default: false, summary: 'With latest, leave out packages that are not installed.' },
  security: { type: 'bool', default: false, summary: 'With latest, take only security updates.' },
  bugfix: { type: 'bool', default: false, summary: 'With latest, take only bug fixes.' },
  autoremove: { type: 'bool', default: false, summary: 'Remove dependencies that nothing needs any more.' },
  allow_downgrade: { type: 'bool', default: false, summary: 'Allow an older version to replace a newer one.' },
  allowerasing: { type: 'bool', default: false, summary: 'Allow removing packages that are in the way.' },
  skip_broken: { type: 'bool', default: false, summary: 'Leave out packages that are missing or cannot be installed.' },
  best: { type: 'bool', recent: true, summary: 'Take the newest version or fail; the opposite of nobest.' },
  nobest: { type: 'bool', summary: 'Accept a version other than the newest.' },
  install_weak_deps: { type: 'bool', default: true, summary: 'Install recommended packages too.' },
  exclude: { type: 'strings', default: [], summary: 'Packages to keep out of it.' },
  disable_excludes: { type: 'str', summary: 'Ignore the configured excludes of all, main or one repository.' },
  enablerepo: { type: 'strings', default: [], summary: 'Repositories to use for this task.' },
  disablerepo: { type: 'strings', default: [], summary: 'Repositories not to use for this task.' },
  enable_plugin: { type: 'strings', default: [], summary: 'Plugins to use for this task.' },
  disable_plugin: { type: 'strings', default: [], summary: 'Plugins not to use for this task.' },
  disable_gpg_check: { type: 'bool', default: false, summary: 'Do not check signatures.' },
  sslverify: { type: 'bool', default: true, summary: "Check the repositories' certificates." },
  validate_certs: { type: 'bool', default: true, summary: "Check the certificate of a package's URL." },
  cacheonly: { type: 'bool', default: false, summary: 'Use only the metadata that is already there.' },
  download_only: { type: 'bool', default: false, summary: 'Download the packages, and install nothing.' },
  download_dir: { type: 'str', summary: 'Where download_only puts them.' },
  conf_file: { type: 'str', summary: 'Another configuration file.' },
  installroot: { type: 'str', default: '/', summary: 'Another root to install under.' },
  releasever: { type: 'str', summary: 'Another release to install from.' },
  lock_timeout: { type: 'int', default: 30, summary: 'Accepted; dnf itself waits for its lock.' },
} as const satisfies OptionTable;

export const dnf5Options = {
  ...sharedOptions,
  auto_install_module_deps: {
    type: 'bool',
    default: true,
    recent: true,
    summary: 'Accepted; no Python library is needed.',
  },
} as const satisfies OptionTable;

export const dnfOptions = {
  ...sharedOptions,
  install_repoquery: { type: 'bool', default: true, summary: 'Accepted; dnf has repoquery built in.' },
  use_backend: {
    type: 'str',
    default: 'auto',
    choices: ['auto', 'yum', 'yum4', 'dnf', 'dnf4', 'dnf5'],
    summary: "Which generation of the manager. A host that has only yum 3 needs Ansible's own module.",
  },
} as const satisfies OptionTable;

export type DnfArgs = Args<typeof dnfOptions>;
