// A task's options as the flags of dnf 4 or of dnf5.
import { valued, when } from '../../programs';
import type { DnfArgs } from './options';

export function commaList(items: readonly string[]): string[] {
  return items
    .flatMap((item) => item.split(','))
    .map((item) => item.trim())
    .filter(Boolean);
}

function each(flag: string, items: readonly string[]): string[] {
  return commaList(items).map((item) => `${flag}=${item}`);
}

/** How every command starts. */
export function programWords(args: DnfArgs): string[] {
  return [
    ...(args.use_backend === 'dnf5' ? dnf5Words(args) : dnf4Words(args)),
    ...valued('--config', args.conf_file),
    ...when(args.installroot !== '/', '--installroot', args.installroot),
    ...valued('--releasever', args.releasever),
    ...each('--exclude', args.exclude),
    ...when(args.cacheonly, '--cacheonly'),
    ...when(!args.sslverify, '--setopt=*.sslverify=False'),
    ...when(!args.sslverify || !args.validate_certs, '--setopt=sslverify=False'),
  ];
}

function dnf4Words(args: DnfArgs): string[] {
  return [
    ...['dnf', '--color=never'],
    ...each('--disablerepo', args.disablerepo),
    ...each('--enablerepo', args.enablerepo),
    ...each('--disableplugin', args.disable_plugin),
    ...each('--enableplugin', args.enable_plugin),
    ...valued('--disableexcludes', args.disable_excludes),
  ];
}

function dnf5Words(args: DnfArgs): string[] {
  const unexcluded = args.disable_excludes === 'all' ? '*' : args.disable_excludes;
  return [
    'dnf5',
    ...each('--disable-repo', args.disablerepo),
    ...each('--enable-repo', args.enablerepo),
    ...each('--disable-plugin', args.disable_plugin),
    ...each('--enable-plugin', args.enable_plugin),
    ...when(unexcluded, `--setopt=disable_excludes=${unexcluded}`),
  ];
}

/** dnf5 takes some flags only after the verb, and only for a verb that they bear on. */
export function transactionWords(args: DnfArgs, [verb = '', ...rest]: readonly string[]): string[] {
  const isDnf5 = args.use_backend === 'dnf5';
  const takesFlags = !isDnf5 || verb === 'install' || verb === 'upgrade';
  const skipping = isDnf5 ? ['--setopt=skip_broken=True', '--setopt=skip_unavailable=True'] : ['--setopt=strict=False'];
  const destination = isDnf5 ? `--setopt=destdir=${args.download_dir}` : `--destdir=${args.download_dir}`;
  return [
    `--setopt=clean_requirements_on_remove=${args.autoremove}`,
    `--setopt=install_weak_deps=${args.install_weak_deps}`,
    args.disable_gpg_check ? '--nogpgcheck' : '--setopt=localpkg_gpgcheck=True',
    ...when(args.nobest !== undefined, `--setopt=best=${!args.nobest}`),
    ...when(args.skip_broken, ...skipping),
    ...when(args.download_only && args.download_dir !== undefined, destination),
    verb,
    ...when(args.allowerasing && takesFlags, '--allowerasing'),
    // Never left out, or a task that should only download would remove packages.
    ...when(args.download_only, '--downloadonly'),
    ...rest,
  ];
}
