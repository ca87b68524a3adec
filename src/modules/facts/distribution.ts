import { type Facts, type Survey, pairsOf } from './survey';

/** By the ID of os-release: Ansible's name for the system, and its family. */
const SYSTEMS: ReadonlyMap<string, readonly [name: string, family: string]> = new Map(
  Object.entries({
    almalinux: ['AlmaLinux', 'RedHat'],
    alinux: ['Alibaba', 'RedHat'],
    alpine: ['Alpine', 'Alpine'],
    amzn: ['Amazon', 'RedHat'],
    arch: ['Archlinux', 'Archlinux'],
    archarm: ['Archlinux', 'Archlinux'],
    centos: ['CentOS', 'RedHat'],
    cloudlinux: ['CloudLinux', 'RedHat'],
    debian: ['Debian', 'Debian'],
    deepin: ['Deepin', 'Debian'],
    devuan: ['Devuan', 'Debian'],
    eurolinux: ['EuroLinux', 'RedHat'],
    fedora: ['Fedora', 'RedHat'],
    flatcar: ['Flatcar', 'Flatcar'],
    gentoo: ['Gentoo', 'Gentoo'],
    kali: ['Kali', 'Debian'],
    linuxmint: ['Linux Mint', 'Debian'],
    manjaro: ['Archlinux', 'Archlinux'],
    neon: ['KDE neon', 'Debian'],
    ol: ['OracleLinux', 'RedHat'],
    openeuler: ['openEuler', 'RedHat'],
    'opensuse-leap': ['openSUSE Leap', 'Suse'],
    'opensuse-microos': ['openSUSE MicroOS', 'Suse'],
    'opensuse-tumbleweed': ['openSUSE Tumbleweed', 'Suse'],
    openwrt: ['OpenWrt', 'OpenWrt'],
    osmc: ['OSMC', 'Debian'],
    parrot: ['Parrot', 'Debian'],
    pop: ['Pop!_OS', 'Debian'],
    raspbian: ['Debian', 'Debian'],
    rhel: ['RedHat', 'RedHat'],
    rocky: ['Rocky', 'RedHat'],
    scientific: ['Scientific', 'RedHat'],
    sled: ['SLED', 'Suse'],
    sles: ['SLES', 'Suse'],
    ubuntu: ['Ubuntu', 'Debian'],
  } as const),
);

const FAMILY_MANAGERS: Readonly<Record<string, readonly string[]>> = {
  Debian: ['apt-get'],
  RedHat: ['dnf', 'dnf5', 'microdnf', 'yum'],
  Suse: ['zypper'],
};
const MANAGERS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    'apt-get': 'apt',
    dnf: 'dnf',
    dnf5: 'dnf5',
    microdnf: 'dnf',
    yum: 'yum',
    zypper: 'zypper',
    apk: 'apk',
    pacman: 'pacman',
    emerge: 'portage',
    'xbps-install': 'xbps',
    opkg: 'opkg',
    pkg: 'pkgng',
    brew: 'homebrew',
  }),
);

function osRelease(survey: Survey): Map<string, string> {
  return pairsOf(survey.file('/etc/os-release') ?? survey.file('/usr/lib/os-release'), '=');
}

export function distributionFacts(survey: Survey): Facts {
  const [system = '', , kernel = '', , kernelVersion = ''] = survey.lines('uname');
  if (system !== 'Linux') {
    const version = survey.text('macos') || (/^[\d.]+/.exec(kernel)?.[0] ?? kernelVersion);
    return described(system === 'Darwin' ? 'MacOSX' : system, system, version, kernel);
  }
  const release = osRelease(survey);
  const id = release.get('ID')?.toLowerCase() ?? '';
  const [name, family] = namesOf(id, release);
  const version = versionOf(id, release, survey);
  const isRedHat = family === 'RedHat' && survey.file('/etc/redhat-release') !== undefined;
  return {
    ...described(name, family, version, codenameOf(id, release, survey)),
    distribution_minor_version: id === 'debian' || id === 'amzn' ? version.split('.')[1] : undefined,
    distribution_file_parsed: true,
    distribution_file_path: isRedHat ? '/etc/redhat-release' : '/etc/os-release',
    distribution_file_variety: family,
  };
}

function described(distribution: string, family: string, version: string, release: string): Facts {
  return {
    distribution,
    os_family: family,
    distribution_version: version,
    distribution_major_version: version.split('.')[0],
    distribution_release: release,
  };
}

/** As in Ansible, a system that is not listed is a family of its own, whatever it says it is like. */
function namesOf(id: string, release: ReadonlyMap<string, string>): readonly [name: string, family: string] {
  const name = release.get('NAME') ?? 'OtherLinux';
  if (name === 'LMDE') return ['Linux Mint Debian Edition', 'Debian'];
  return SYSTEMS.get(id) ?? [name, name];
}

/** The package managers of the system's family, or of the one that it says it is like. */
function ownManagers(survey: Survey): readonly string[] {
  const release = osRelease(survey);
  const ids = [release.get('ID') ?? '', ...(release.get('ID_LIKE') ?? '').split(' ')];
  const family = ids.map((id) => SYSTEMS.get(id === 'suse' ? 'sles' : id.toLowerCase())?.[1]).find(Boolean);
  return FAMILY_MANAGERS[family ?? ''] ?? [];
}

function versionOf(id: string, release: ReadonlyMap<string, string>, survey: Survey): string {
  const stated = release.get('VERSION_ID');
  const debian = survey.file('/etc/debian_version') ?? '';
  // Testing and unstable state no version, and go by a name such as trixie/sid.
  if (id === 'debian' && (/^\d+\.\d+$/.test(debian) || (debian && !stated))) return debian;
  if (id === 'centos')
    return /release (\d+(?:\.\d+)?)/.exec(survey.file('/etc/centos-release') ?? '')?.[1] ?? stated ?? 'NA';
  if (id === 'alpine') return survey.file('/etc/alpine-release') ?? stated ?? 'NA';
  return stated ?? 'NA';
}

function codenameOf(id: string, release: ReadonlyMap<string, string>, survey: Survey): string {
  if (id === 'centos' && release.get('NAME')?.includes('Stream')) return 'Stream';
  if (id === 'opensuse-leap' || id === 'sles') return release.get('VERSION_ID')?.split('.')[1] ?? '0';
  const stated = release.get('VERSION_CODENAME') ?? release.get('UBUNTU_CODENAME');
  const inBrackets = /\(([^)]+)\)/.exec(release.get('VERSION') ?? survey.file('/etc/redhat-release') ?? '')?.[1];
  return stated ?? inBrackets ?? 'NA';
}

export function lsbFacts(survey: Survey): Facts {
  const printed = pairsOf(survey.text('lsb'), ':');
  const file = pairsOf(survey.file('/etc/lsb-release'), '=');
  const release = printed.get('Release') ?? file.get('DISTRIB_RELEASE');
  const lsb = {
    id: printed.get('Distributor ID') ?? file.get('DISTRIB_ID'),
    description: printed.get('Description') ?? file.get('DISTRIB_DESCRIPTION'),
    codename: printed.get('Codename') ?? file.get('DISTRIB_CODENAME'),
    release,
    major_release: release?.split('.')[0],
  };
  return { lsb };
}

/** A system's own manager comes first, since another family's may be installed as a mere tool. */
export function packageManagerFacts(survey: Survey): Facts {
  if (survey.has('/run/ostree-booted')) return { pkg_mgr: 'atomic_container' };
  const program = [...ownManagers(survey), ...MANAGERS.keys()].find((name) => survey.has(name));
  const manager = program ? MANAGERS.get(program) : 'unknown';
  const isLinkToDnf5 = manager === 'dnf' && survey.text('dnf').endsWith('dnf5');
  return { pkg_mgr: isLinkToDnf5 ? 'dnf5' : manager };
}

export function serviceManagerFacts(survey: Survey): Facts {
  const [system] = survey.lines('uname');
  if (system !== 'Linux') return { service_mgr: system === 'Darwin' ? 'launchd' : 'bsdinit' };
  const first = survey.file('/proc/1/comm') ?? 'init';
  // A plain init, or the shell that a container starts with, says nothing of what manages services.
  if (first !== 'init' && !first.endsWith('sh')) {
    const known = new Map(Object.entries({ procd: 'openwrt_init', 'runit-init': 'runit', 'openrc-init': 'openrc' }));
    return { service_mgr: known.get(first) ?? first };
  }
  if (survey.has('systemctl') && survey.has('/run/systemd/system')) return { service_mgr: 'systemd' };
  if (survey.has('initctl') && survey.has('/etc/init')) return { service_mgr: 'upstart' };
  if (survey.has('openrc')) return { service_mgr: 'openrc' };
  if (survey.has('systemctl') && survey.text('init').endsWith('systemd')) return { service_mgr: 'systemd' };
  return { service_mgr: survey.has('/etc/init.d') ? 'sysvinit' : 'service' };
}
