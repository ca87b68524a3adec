import { spawn } from 'node:child_process';
import { expect, it } from 'vitest';
import { systemdFacts } from '../../../src/modules/facts/platform';
import { distributionFacts, packageManagerFacts } from '../../../src/modules/facts/distribution';
import { COLLECTORS } from '../../../src/modules/facts/subsets';
import { Survey } from '../../../src/modules/facts/survey';
import { cleanEnvironment, finished, project, tsible } from '../../support/cli';
import { installBusyBox } from '../../support/hosts';
import { needs } from '../../support/needs';

const STEADY = `architecture distribution distribution_major_version distribution_release distribution_version hostname
  kernel machine memtotal_mb nodename os_family pkg_mgr processor_vcpus service_mgr swaptotal_mb system user_dir user_gid
  user_id user_shell user_uid userspace_bits`
  .split(/\s+/)
  .map((name) => `ansible_${name}`);
const SETUP = ['all', '-i', 'h,', '-c', 'local', '-m', 'setup'];

const factsIn = (printed: string) => JSON.parse(printed.slice(printed.indexOf('{'))).ansible_facts;
const pick = (facts: object, names: string[]) => Object.fromEntries(names.map((name) => [name, facts[name]]));

it.skipIf(!needs('ansible'))("this machine's facts equal Ansible's", async () => {
  const cwd = project();
  const script = `ansible ${SETUP.join(' ')} </dev/null 2>/dev/null | cat`;
  const theirs = factsIn((await finished(spawn('sh', ['-c', script], { cwd, env: cleanEnvironment(cwd) }))).stdout);
  const ours = factsIn((await tsible(SETUP, { cwd })).stdout);
  const compared = [...STEADY, 'ansible_default_ipv4', 'ansible_python_version', 'discovered_interpreter_python'];
  expect(pick(ours, compared)).toEqual(pick(theirs, compared));
});

it.skipIf(!needs('busybox'))('BusyBox alone gives the same facts', async () => {
  const tools = project();
  installBusyBox(tools);
  const compared = STEADY.filter((name) => !/pkg_mgr|service_mgr/.test(name));
  const bare = factsIn((await tsible(SETUP, { env: { PATH: tools, TSIBLE_HELPER: 'off' } })).stdout);
  expect(pick(bare, compared)).toEqual(pick(factsIn((await tsible(SETUP)).stdout), compared));
});

it.each([
  ['ID=ubuntu|VERSION_ID="22.04"|VERSION_CODENAME=jammy', 'apt-get', 'Ubuntu Debian 22.04 22 jammy apt'],
  ['ID="rocky"|VERSION_ID="9.3"|VERSION="9.3 (Blue Onyx)"', 'yum\ndnf', 'Rocky RedHat 9.3 9 Blue Onyx dnf'],
  ['ID="centos"|NAME="CentOS Stream"|VERSION_ID="9"', 'dnf', 'CentOS RedHat 9 9 Stream dnf'],
  ['ID=alpine|VERSION_ID=3.19.1', 'apk', 'Alpine Alpine 3.19.1 3 NA apk'],
  ['ID=other|NAME=Other|ID_LIKE="ubuntu debian"|VERSION_ID=1', 'dnf\napt-get', 'Other Other 1 1 NA apt'],
])('knows a system by its os-release: %s', (release, programs, expected) => {
  const files = release.split('|').map((line) => `/etc/os-release:${line}`);
  const survey = new Survey(
    `\n\x1euname\nLinux\n\x1eprograms\n${programs}\n\x1efiles\n${files.join('\n')}`,
    {} as never,
  );
  const facts = { ...distributionFacts(survey), ...packageManagerFacts(survey) };
  const names = [
    'distribution',
    'os_family',
    'distribution_version',
    'distribution_major_version',
    'distribution_release',
    'pkg_mgr',
  ];
  expect(names.map((name) => facts[name]).join(' ')).toBe(expected);
});

it('reads the version and features of systemd, and gives no fact without it', () => {
  const printed = '\n\x1esystemd\nsystemd 252 (252.39-1~deb12u1)\n+PAM -APPARMOR\n';
  expect(systemdFacts(new Survey(printed, {}))).toEqual({ systemd: { version: 252, features: '+PAM -APPARMOR' } });
  expect(systemdFacts(new Survey('', {}))).toEqual({});
});

it.each([
  ['dnf5', 'dnf5'],
  ['/usr/bin/dnf5', 'dnf5'],
  ['dnf-3', 'dnf'],
])('takes a dnf that is a link to %s for %s', (target, manager) => {
  const printed = `\n\x1eprograms\ndnf\ndnf5\n\x1ednf\n${target}\n\x1efiles\n/etc/os-release:ID=fedora`;
  expect(packageManagerFacts(new Survey(printed, {}))).toEqual({ pkg_mgr: manager });
});

it.each(['Darwin', 'FreeBSD'])('makes up no hardware or network facts for %s', (system) => {
  const survey = new Survey(`\n\x1euname\n${system}`, {});
  expect(['hardware', 'network'].map((subset) => COLLECTORS.get(subset)(survey, {}))).toEqual([{}, {}]);
});
