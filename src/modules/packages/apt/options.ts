import type { Args, OptionTable } from '../../module';

export const retryOptions = {
  update_cache_retries: { type: 'int', default: 5, summary: 'How often to try an update of the lists.' },
  update_cache_retry_max_delay: { type: 'int', default: 12, summary: 'The most seconds between those tries.' },
} as const satisfies OptionTable;

export const aptOptions = {
  package: {
    type: 'strings',
    aliases: ['name', 'pkg'],
    summary: 'Packages, such as foo, foo=1.0, foo>=1.0, foo=1.* or foo-*.',
  },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'build-dep', 'fixed', 'latest', 'present'],
    summary: 'build-dep installs what building them needs; fixed mends broken dependencies.',
  },
  deb: { type: 'path', summary: 'A .deb file on the host, or its URL. Several are separated by commas.' },
  upgrade: {
    type: 'str',
    default: 'no',
    choices: ['dist', 'full', 'no', 'safe', 'yes'],
    summary: 'Upgrade everything. dist and full may remove packages.',
  },
  update_cache: { type: 'bool', aliases: ['update-cache'], summary: 'Update the package lists first.' },
  cache_valid_time: { type: 'int', default: 0, summary: 'Update the lists if they are older than this many seconds.' },
  ...retryOptions,
  purge: { type: 'bool', default: false, summary: 'Remove configuration files too.' },
  autoremove: { type: 'bool', default: false, summary: 'Remove dependencies that nothing needs any more.' },
  autoclean: { type: 'bool', default: false, summary: 'Remove downloaded files that can no longer be had.' },
  clean: { type: 'bool', default: false, summary: 'Remove all downloaded files first.' },
  install_recommends: {
    type: 'bool',
    aliases: ['install-recommends'],
    summary: "Whether to install recommended packages. The host's setting by default.",
  },
  default_release: { type: 'str', aliases: ['default-release'], summary: 'The release to prefer, as with -t.' },
  only_upgrade: { type: 'bool', default: false, summary: 'Leave out packages that are not installed.' },
  fail_on_autoremove: { type: 'bool', default: false, summary: 'Fail if a package would have to be removed.' },
  allow_downgrade: {
    type: 'bool',
    default: false,
    aliases: ['allow-downgrade', 'allow_downgrades', 'allow-downgrades'],
    summary: 'Allow an older version to replace a newer one.',
  },
  allow_unauthenticated: {
    type: 'bool',
    default: false,
    aliases: ['allow-unauthenticated'],
    summary: 'Allow packages whose signature cannot be checked.',
  },
  allow_change_held_packages: { type: 'bool', default: false, summary: 'Allow changes to held packages.' },
  force: { type: 'bool', default: false, summary: "Pass --force-yes, which turns off apt's safeguards." },
  force_apt_get: { type: 'bool', default: false, summary: 'Accepted; apt-get is always used.' },
  auto_install_module_deps: {
    type: 'bool',
    recent: true,
    default: true,
    summary: 'Accepted; nothing has to be installed first.',
  },
  dpkg_options: { type: 'str', default: 'force-confdef,force-confold', summary: 'Options for dpkg, without dashes.' },
  policy_rc_d: { type: 'int', summary: 'What policy-rc.d answers meanwhile; 101 keeps services from starting.' },
  lock_timeout: { type: 'int', default: 60, summary: "Seconds to wait for apt's and dpkg's locks." },
} as const satisfies OptionTable;

export type AptArgs = Args<typeof aptOptions>;
