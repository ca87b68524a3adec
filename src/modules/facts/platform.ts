// The small facts that every gathering includes.
import { strftime } from '../../python/strftime';
import type { Dict, Value } from '../../python/values';
import { type Facts, type Survey, pairsOf } from './survey';

export function platformFacts(survey: Survey): Facts {
  const [system, nodename = '', kernel, machine = '', kernelVersion] = survey.lines('uname');
  const fqdn = fullName(survey.text('names'), nodename);
  const bits = survey.text('bits') || (machine.includes('64') ? '64' : '32');
  const isIntel = /^(x86_64|i\d86)$/.test(machine);
  const intelUserspace = bits === '64' ? 'x86_64' : 'i386';
  return {
    system,
    kernel,
    kernel_version: kernelVersion,
    machine,
    architecture: /^i\d86$/.test(machine) ? 'i386' : machine,
    userspace_bits: bits,
    userspace_architecture: isIntel ? intelUserspace : undefined,
    nodename,
    hostname: nodename.split('.')[0],
    fqdn,
    domain: fqdn.split('.').slice(1).join('.'),
    machine_id: survey.file('/etc/machine-id'),
  };
}

/** `entry` is what `getent hosts` prints for the name's address. */
export function fullName(entry: string, nodename: string): string {
  const names = entry.split('\n')[0]!.split(/\s+/).slice(1);
  return names.find((name) => name.includes('.')) ?? names[0] ?? nodename;
}

export function pythonFacts(survey: Survey): Facts {
  const [executable, type, versionInfo] = survey.lines('python');
  if (versionInfo === undefined) return {};
  const info = versionInfo.split(' ').map((part) => (/^\d+$/.test(part) ? Number(part) : part));
  const [major, minor, micro, releaselevel, serial] = info;
  const version = { major, minor, micro, releaselevel, serial };
  return { python: { executable, type, version, version_info: info }, python_version: info.slice(0, 3).join('.') };
}

export function userFacts(survey: Survey): Facts {
  const { uid, gid, user, home } = survey.identity;
  const [name = user, , accountUid = uid, accountGid = gid, gecos = '', dir = home, shell = ''] =
    survey.lines('account')[0]?.split(':') ?? [];
  return {
    user_id: name,
    user_uid: Number(accountUid),
    user_gid: Number(accountGid),
    user_gecos: gecos,
    user_dir: dir,
    user_shell: shell,
    real_user_id: uid,
    effective_user_id: uid,
    real_group_id: gid,
    effective_group_id: gid,
  };
}

export function dateTimeFacts(survey: Survey): Facts {
  const [, epoch = '0', nanoseconds = '', offset = '+0000', zone = 'UTC'] =
    /^(\d+) (\S*) ([-+]\d{4}) (.*)$/.exec(survey.text('date')) ?? [];
  const micro = /^\d{9}$/.test(nanoseconds) ? nanoseconds.slice(0, 6) : '000000';
  const offsetMinutes = (offset.startsWith('-') ? -1 : 1) * (Number(offset.slice(1, 3)) * 60 + Number(offset.slice(3)));
  const utc = (format: string): string => strftime(format, new Date(Number(epoch) * 1000), { utc: true });
  const local = (format: string): string =>
    strftime(format, new Date((Number(epoch) + offsetMinutes * 60) * 1000), { utc: true });
  const formats = {
    year: '%Y',
    month: '%m',
    weekday: '%A',
    weekday_number: '%w',
    weeknumber: '%W',
    day: '%d',
    hour: '%H',
    minute: '%M',
    second: '%S',
    date: '%Y-%m-%d',
    time: '%H:%M:%S',
  };
  const date_time = {
    ...Object.fromEntries(Object.entries(formats).map(([name, format]) => [name, local(format)])),
    epoch,
    epoch_int: epoch,
    iso8601: utc('%Y-%m-%dT%H:%M:%SZ'),
    iso8601_micro: `${utc('%Y-%m-%dT%H:%M:%S')}.${micro}Z`,
    iso8601_basic: local('%Y%m%dT%H%M%S') + micro,
    iso8601_basic_short: local('%Y%m%dT%H%M%S'),
    tz: zone,
    tz_dst: zone,
    tz_offset: offset,
  };
  return { date_time };
}

export function commandLineFacts(survey: Survey): Facts {
  const last: Dict = new Map();
  const every: Dict = new Map();
  for (const word of survey.file('/proc/cmdline')?.match(/(?:"[^"]*"|\S)+/g) ?? []) {
    const [, name = word, value = true] = /^([^=]*)=(.*)$/.exec(word) ?? [];
    last.set(name, value);
    every.set(name, every.has(name) && value !== true ? [every.get(name)!, value].flat() : value);
  }
  return { cmdline: last, proc_cmdline: every };
}

export function dnsFacts(survey: Survey): Facts {
  const dns: { nameservers?: string[]; domain?: string; search?: string[]; sortlist?: string[]; options?: Dict } = {};
  for (const line of (survey.file('/etc/resolv.conf') ?? '').split('\n')) {
    const [keyword, ...words] = line.trim().split(/\s+/);
    if (keyword === 'nameserver') dns.nameservers = [...(dns.nameservers ?? []), ...words];
    else if (keyword === 'domain') dns.domain = words[0];
    else if (keyword === 'search' || keyword === 'sortlist') dns[keyword] = words;
    else if (keyword === 'options')
      dns.options = new Map<Value, Value>(words.map((word) => [word.split(':')[0]!, word.split(':')[1] ?? true]));
  }
  return { dns };
}

export function selinuxFacts(survey: Survey): Facts {
  const enforce = survey.file('/sys/fs/selinux/enforce');
  if (enforce === undefined) return { selinux: { status: 'disabled' }, selinux_python_present: true };
  const config = pairsOf(survey.file('/etc/selinux/config'), '=');
  const selinux = {
    status: 'enabled',
    mode: enforce === '1' ? 'enforcing' : 'permissive',
    config_mode: config.get('SELINUX') ?? 'unknown',
    type: config.get('SELINUXTYPE') ?? 'unknown',
    policyvers: Number(survey.file('/sys/fs/selinux/policyvers') ?? 0),
  };
  return { selinux, selinux_python_present: true };
}

export function hostKeyFacts(survey: Survey): Facts {
  const facts: Facts = {};
  for (const algorithm of survey.namesIn(/^\/etc\/ssh\/ssh_host_(\w+)_key\.pub$/)) {
    const [type, key] = survey.file(`/etc/ssh/ssh_host_${algorithm}_key.pub`)!.split(/\s+/);
    facts[`ssh_host_key_${algorithm}_public`] = key;
    facts[`ssh_host_key_${algorithm}_public_keytype`] = type;
  }
  return facts;
}

export function chrootFacts(survey: Survey): Facts {
  const [own, init] = survey.lines('root').map((line) => parseInt(line, 10));
  return { is_chroot: init !== undefined && own !== init };
}

export function systemdFacts(survey: Survey): Facts {
  const [heading = '', features = ''] = survey.lines('systemd');
  const version = /^systemd (\d+)/.exec(heading)?.[1];
  return version === undefined ? {} : { systemd: { version: Number(version), features } };
}
