import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it, onTestFinished, vi } from 'vitest';
import { ConfigFiles } from '../../src/transport/ssh/config';
import { printedControl } from '../../src/transport/ssh/control';
import { resolveSettings } from '../../src/transport/ssh/settings';
import { project } from '../support/cli';
import { needs } from '../support/needs';

const VALUES: Record<string, string[]> = {
  HostName: ['%h.test', 'db', 'Web1.Test'],
  User: ['ann', '"bob"', 'Ann'],
  Port: ['2200', '2201 # note'],
  HostKeyAlias: ['one', 'Two'],
  IdentityFile: ['/keys/a', '"/keys/b c"'],
  IdentitiesOnly: ['yes', 'No'],
  UserKnownHostsFile: ['/known/%h-%p', '/known/a "/known/%r %k"', 'none'],
  StrictHostKeyChecking: ['yes', 'off', 'accept-new', 'ASK'],
  HashKnownHosts: ['yes', 'false'],
  ForwardAgent: ['yes', 'no'],
  BatchMode: ['true', 'no'],
  AddressFamily: ['inet', 'INET6', 'any'],
  PasswordAuthentication: ['yes', 'no'],
  PubkeyAuthentication: ['yes', 'no'],
  KbdInteractiveAuthentication: ['yes', 'no'],
  ChallengeResponseAuthentication: ['yes', 'no'],
  GSSAPIAuthentication: ['yes', 'no'],
  ConnectTimeout: ['7', '8'],
  ServerAliveCountMax: ['2', '9'],
  SendEnv: ['TSIBLE_G_A', 'TSIBLE_G_*', '-TSIBLE_G_A', '-TSIBLE_*'],
  ControlPath: ['/sockets/%r@%h:%p', '/sockets/%C', '/sockets/%L-%i-%n', 'none'],
  ControlMaster: ['auto', 'no'],
  ControlPersist: ['10m', 'yes', 'no'],
  ProxyCommand: ['nc %h %p', 'none'],
  ProxyJump: ['none', 'jim@gate:2022'],
};

/** Keeps the jump host from being its own jump host. */
const GATE = 'Host gate\nHostName gate\nProxyCommand none\nHost *';

const pattern = fc.constantFrom('*', 'web*', 'WEB*', 'web?', '!web1', 'db', 'DB', '*.test', '!*b');
const patterns = fc.array(pattern, { minLength: 1, maxLength: 3 });
const criterion = fc.oneof(
  fc.tuple(fc.constantFrom('host', 'Host', 'originalhost', '!host'), patterns).map(([kind, list]) => `${kind} ${list}`),
  fc.constantFrom('user ann', '!user bob,Ann', 'localuser *'),
);
const directive = fc
  .tuple(fc.constantFrom(...Object.keys(VALUES)), fc.nat(11), fc.constantFrom(' ', '=', ' = ', '\t'), fc.boolean())
  .map(([keyword, choice, gap, isLower]) => {
    return `${isLower ? keyword.toLowerCase() : keyword}${gap}${VALUES[keyword]![choice % VALUES[keyword]!.length]}`;
  });
const header = fc.oneof(
  patterns.map((list) => `Host ${list.join(' ')}`),
  fc.array(criterion, { minLength: 1, maxLength: 2 }).map((criteria) => `Match ${criteria.join(' ')}`),
  fc.constantFrom('Match all', '# Port 1', ''),
);
const lines = fc.array(fc.oneof({ arbitrary: directive, weight: 4 }, header), { maxLength: 30, size: 'max' });
const flag = fc.oneof(
  fc.constantFrom(['-l', 'ann'], ['-p8'], ['-A'], ['-a'], ['-4'], ['-q6'], ['-S', '/sockets/flag']),
  directive.map((text) => ['-o', text]),
);

/** What `ssh -G` prints, in the shape of our settings. */
function theirSettings(printed: string) {
  const all = (keyword: string) =>
    [...printed.matchAll(new RegExp(`^${keyword} (.*)$`, 'gm'))].map((found) => found[1]!);
  const one = (keyword: string) => all(keyword)[0];
  const isOn = (keyword: string) => /^(yes|true)$/.test(one(keyword)!);
  const [hostname, port] = [one('hostname')!, Number(one('port'))];
  const { paths, persists } = printedControl(printed);
  const methods = { publickey: 'pubkey', password: 'password', 'keyboard-interactive': 'kbdinteractive' };
  const sent = ['TSIBLE_G_A', 'TSIBLE_G_B'].filter((name) =>
    all('sendenv').some((each) => [name, 'TSIBLE_G_*'].includes(each)),
  );
  return {
    hostname,
    port,
    user: one('user'),
    keyName: one('hostkeyalias') ?? (port === 22 ? hostname : `[${hostname}]:${port}`),
    identityFiles: all('identityfile').filter((path) => path.startsWith('/keys/')),
    identitiesOnly: isOn('identitiesonly'),
    userKnownHosts: one('userknownhostsfile')!.replace(/^none$/, ''),
    hostKeyChecking: one('stricthostkeychecking')!.replace('true', 'yes').replace('false', 'no'),
    hashKnownHosts: isOn('hashknownhosts'),
    forwardAgent: isOn('forwardagent'),
    mayAsk: !isOn('batchmode'),
    family: { any: 0, inet: 4, inet6: 6 }[one('addressfamily')!],
    methods: Object.entries(methods).flatMap(([method, name]) => (isOn(`${name}authentication`) ? [method] : [])),
    triesKerberos: isOn('gssapiauthentication'),
    timeoutSeconds: Number(one('connecttimeout')!.replace('none', '10')),
    // The default is 3 for ssh and 4 for us.
    keepalive: { count: Number(one('serveralivecountmax')!.replace('3', '4')) },
    environment: sent,
    control: { paths: paths.length > 0 ? expect.arrayContaining(paths) : [], persists },
    jump: one('proxyjump'),
    proxyCommand: one('proxycommand')?.replace('%h %p', `${hostname} ${port}`),
  };
}

it.skipIf(!needs('ssh'))('resolves generated configurations as ssh -G does', () => {
  const dir = project();
  // A home without .ssh leaves us with the account's own, which is where ssh looks.
  for (const [name, value] of Object.entries({ HOME: dir, TSIBLE_G_A: 'a', TSIBLE_G_B: 'b' })) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  const address = fc.constantFrom('web1', 'Web1', 'web22', 'db', 'carl@db');
  const flags = fc.array(flag, { maxLength: 3 });
  const property = fc.property(lines, lines, fc.nat(30), address, flags, (main, included, at, address, flags) => {
    writeFileSync(`${dir}/included`, included.join('\n'));
    writeFileSync(`${dir}/config`, main.toSpliced(at, 0, `Include ${dir}/incl*`).toSpliced(0, 0, GATE).join('\n'));
    const args = ['-F', `${dir}/config`, ...flags.flat()];
    const ours = resolveSettings({ address, args, timeoutSeconds: 10 }, new ConfigFiles());
    fc.pre(ours.beyondUs === undefined);
    expect({
      ...ours,
      jump: ours.jump && `${ours.jump.user}@${ours.jump.hostname}:${ours.jump.port}`,
      identityFiles: ours.identityFiles.filter((path) => path.startsWith('/keys/')),
      userKnownHosts: ours.userKnownHosts.join(' '),
      environment: Object.keys(ours.environment).sort(),
    }).toMatchObject(theirSettings(execFileSync('ssh', ['-G', ...args, address], { stdio: 'pipe' }).toString()));
  });
  fc.assert(property, { seed: 22, numRuns: 120 });
});
