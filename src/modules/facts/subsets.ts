// What `gather_subset` can name, and which facts each name brings.
import { didYouMean } from '../../errors/suggest';
import { type ModuleContext, ModuleFailure } from '../module';
import { distributionFacts, lsbFacts, packageManagerFacts, serviceManagerFacts } from './distribution';
import { hardwareFacts } from './hardware';
import { localFacts } from './local';
import { networkFacts } from './network';
import * as platform from './platform';
import type { Facts, Survey } from './survey';
import { virtualFacts } from './virtual';

type Collector = (survey: Survey, context: ModuleContext) => Facts;

const MINIMAL: Readonly<Record<string, Collector>> = {
  apparmor: (survey) => ({
    apparmor: { status: survey.has('/sys/kernel/security/apparmor') ? 'enabled' : 'disabled' },
  }),
  cmdline: platform.commandLineFacts,
  date_time: platform.dateTimeFacts,
  distribution: distributionFacts,
  dns: platform.dnsFacts,
  env: (survey, { environment }) => ({ env: new Map([...survey.identity.environment, ...environment]) }),
  fips: (survey) => ({ fips: survey.file('/proc/sys/crypto/fips_enabled') === '1' }),
  local: (survey, context) => localFacts(survey, (message) => context.warn(message)),
  lsb: lsbFacts,
  pkg_mgr: packageManagerFacts,
  platform: platform.platformFacts,
  python: platform.pythonFacts,
  selinux: platform.selinuxFacts,
  service_mgr: serviceManagerFacts,
  ssh_pub_keys: platform.hostKeyFacts,
  user: platform.userFacts,
};

/** These are read from /proc and /sys. Elsewhere an undefined fact is safer than no memory and no addresses. */
function onLinux(collect: Collector): Collector {
  return (survey, context) => (survey.lines('uname')[0] === 'Linux' ? collect(survey, context) : {});
}

export const COLLECTORS: ReadonlyMap<string, Collector> = new Map(
  Object.entries({
    network: onLinux(networkFacts),
    ...MINIMAL,
    chroot: platform.chrootFacts,
    hardware: onLinux((survey, { templar }) => hardwareFacts(survey, templar.semantics)),
    systemd: platform.systemdFacts,
    virtual: virtualFacts,
  }),
);

/** Names of single facts, which stand for the subset that has them. */
const ALIASES: readonly (readonly [RegExp, string])[] = [
  [/^(all_ipv[46]_addresses|default_ipv[46]|interfaces)$/, 'network'],
  [/^(processor(_cores|_count)?|mounts|devices|loadavg)$/, 'hardware'],
  [/^virtualization_(type|role|tech_guest|tech_host)$/, 'virtual'],
  [/^(distribution_(major_version|release|version)|os_family)$/, 'distribution'],
  [/^(architecture|kernel|kernel_version|machine|machine_id|system)$/, 'platform'],
  [/^(user_\w+|(real|effective)_(user|group)_ids?)$/, 'user'],
  [/^ssh_host_(key_\w+|pub_keys)$/, 'ssh_pub_keys'],
  [/^python_version$/, 'python'],
  [/^is_chroot$/, 'chroot'],
];
const NOT_GATHERED = /^(facter|ohai|caps|system_capabilities\w*|iscsi|nvme|fibre_channel_wwn)$/;

/** `min` comes along unless it is left out by name; nothing else does unless it is named, or `all` is. */
export function chooseSubsets(written: readonly string[], warn: (message: string) => void): Set<string> {
  const names = written.map((name) => name.trim());
  const wanted = names.filter((name) => !name.startsWith('!'));
  const unwanted = names
    .filter((name) => name.startsWith('!') && name !== '!all')
    .flatMap((name) => subsetsFor(name.slice(1)));
  for (const name of wanted.filter((each) => subsetsFor(each).length === 0)) {
    if (!NOT_GATHERED.test(name))
      throw new ModuleFailure(`Bad subset '${name}' given to setup`, {}, didYouMean(name, COLLECTORS.keys()));
    warn(`tsible does not gather the facts of the subset '${name}'`);
  }
  const isEverything = wanted.includes('all') || names.length === 0;
  const implied = subsetsFor(isEverything ? 'all' : 'min').filter((name) => !unwanted.includes(name));
  return new Set([...implied, ...wanted.filter((name) => name !== 'all' && name !== 'min').flatMap(subsetsFor)]);
}

function subsetsFor(name: string): string[] {
  if (name === 'all') return [...COLLECTORS.keys()];
  if (name === 'min') return Object.keys(MINIMAL);
  return COLLECTORS.has(name) ? [name] : ALIASES.filter(([pattern]) => pattern.test(name)).map(([, subset]) => subset);
}
