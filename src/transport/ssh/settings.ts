// From a host's directives to what the built-in client needs to know.
import { existsSync } from 'node:fs';
import { type Algorithms, allowedAlgorithms } from './algorithms';
import { parseArguments, single } from './arguments';
import { type ConfigFiles, type Directive, localAccount } from './config';
import { type Control, controlOf } from './control';
import { NeedsOpenSsh } from './destination';
import { matchesList } from './patterns';
import { jumpOf, type Route } from './route';
import { connectionHash, expandPath, type Tokens } from './tokens';

export interface SshSettings {
  readonly hostname: string;
  readonly port: number;
  readonly user: string;
  /** The name in known_hosts. */
  readonly keyName: string;
  readonly hostKeyChecking: 'yes' | 'no' | 'ask' | 'accept-new';
  readonly userKnownHosts: readonly string[];
  readonly globalKnownHosts: readonly string[];
  readonly hashKnownHosts: boolean;
  readonly identityFiles: readonly string[];
  readonly identitiesOnly: boolean;
  readonly agent?: string;
  readonly forwardAgent: boolean;
  /** Those of `publickey`, `keyboard-interactive` and `password` that may be tried, in order. */
  readonly methods: readonly string[];
  readonly triesKerberos: boolean;
  readonly mayAsk: boolean;
  readonly algorithms: Algorithms;
  readonly family: 0 | 4 | 6;
  readonly timeoutSeconds: number;
  readonly keepalive: { readonly seconds: number; readonly count: number };
  readonly environment: Readonly<Record<string, string>>;
  readonly control: Control;
  readonly jump?: SshSettings;
  readonly proxyCommand?: string;
  /** Set when only the system's ssh can honour these settings. */
  readonly beyondUs?: string;
}

const words = (text: string): Set<string> => new Set(text.toLowerCase().split(/\s+/));

const UNDERSTOOD = words(`AddressFamily BatchMode ChallengeResponseAuthentication ConnectTimeout ForwardAgent
  GlobalKnownHostsFile HashKnownHosts HostKeyAlias HostName IdentitiesOnly IdentityAgent IdentityFile
  KbdInteractiveAuthentication PasswordAuthentication Port PreferredAuthentications ProxyCommand ProxyJump
  PubkeyAuthentication SendEnv ServerAliveCountMax ServerAliveInterval SetEnv StrictHostKeyChecking User
  UserKnownHostsFile Ciphers HostKeyAlgorithms KexAlgorithms MACs ControlMaster ControlPath ControlPersist
  GSSAPIAuthentication`);
/** These bear on neither whom we reach nor how safely. */
const WITHOUT_EFFECT = words(`AddKeysToAgent Compression EscapeChar
  ForwardX11Trusted GSSAPIDelegateCredentials IgnoreUnknown IPQoS LogLevel NumberOfPasswordPrompts
  Protocol RequestTTY TCPKeepAlive UpdateHostKeys UseKeychain UseRoaming VisualHostKey XAuthLocation`);
const WITHOUT_EFFECT_WHEN_OFF = words(`CanonicalizeHostname CheckHostIP ForwardX11 HostbasedAuthentication
  PermitLocalCommand Tunnel VerifyHostKeyDNS`);

const DEFAULT_IDENTITIES = ['id_rsa', 'id_ecdsa', 'id_ecdsa_sk', 'id_ed25519', 'id_ed25519_sk'];
const MOST_JUMPS = 10;

export function resolveSettings(route: Route, files: ConfigFiles, jumps = 0): SshSettings {
  if (jumps > MOST_JUMPS) throw new NeedsOpenSsh('a circle of jump hosts');
  const { directives: given, configFile, operands } = parseArguments(route.args);
  if (operands.length > 0) throw new NeedsOpenSsh(`the argument '${operands[0]}'`);
  const at = route.address.lastIndexOf('@');
  const alias = route.address.slice(at + 1);
  if (at > 0) given.push(single('user', route.address.slice(0, at)));
  const options = new Options(files.directivesFor(alias, given, configFile));

  const hostname = (options.text('hostname')?.replaceAll('%h', alias) ?? alias).toLowerCase();
  const port = options.number('port') ?? 22;
  const user = options.text('user') ?? localAccount().username;
  const keyAlias = options.text('hostkeyalias')?.toLowerCase();
  const tokens = { h: hostname, n: alias, p: String(port), r: user, k: keyAlias ?? alias };
  const path = (text: string): string => expandPath(text, tokens);
  const paths = (keyword: string, defaults: readonly string[]): string[] =>
    (options.first(keyword)?.values ?? defaults).filter((value) => value !== 'none').map(path);

  const named = [...new Set(options.all('identityfile'))].filter((value) => value !== 'none');
  const identityFiles = (named.length > 0 ? named : DEFAULT_IDENTITIES.map((name) => `~/.ssh/${name}`)).map(path);
  const timeoutSeconds = options.number('connecttimeout') || route.timeoutSeconds;
  const proxy = options.first('proxyjump', 'proxycommand');
  const way = proxy && jumpOf(proxy, { tokens, configFile, timeoutSeconds });
  const jump = typeof way === 'object' ? resolveSettings(way, files, jumps + 1) : undefined;
  const algorithms = allowedAlgorithms((keyword) => options.text(keyword));
  return {
    algorithms,
    hostname,
    port,
    user,
    keyName: keyAlias ?? (port === 22 ? hostname : `[${hostname}]:${port}`),
    hostKeyChecking: hostKeyChecking(options.text('stricthostkeychecking')),
    userKnownHosts: paths('userknownhostsfile', ['~/.ssh/known_hosts', '~/.ssh/known_hosts2']),
    globalKnownHosts: paths('globalknownhostsfile', ['/etc/ssh/ssh_known_hosts', '/etc/ssh/ssh_known_hosts2']),
    hashKnownHosts: options.flag('hashknownhosts', false),
    identityFiles,
    identitiesOnly: options.flag('identitiesonly', false),
    agent: agentSocket(options.text('identityagent'), path),
    forwardAgent: options.flag('forwardagent', false),
    methods: methodsOf(options),
    triesKerberos: triesKerberos(options),
    mayAsk: !options.flag('batchmode', false),
    family: ({ inet: 4, inet6: 6 } as const)[options.text('addressfamily')?.toLowerCase() ?? ''] ?? 0,
    timeoutSeconds,
    keepalive: {
      seconds: options.number('serveraliveinterval') ?? 15,
      count: options.number('serveralivecountmax') ?? 4,
    },
    environment: environmentOf(options),
    control: controlOf(controlPaths(options.text('controlpath'), tokens, way), (keyword) => options.text(keyword)),
    jump,
    proxyCommand: typeof way === 'string' ? way : undefined,
    beyondUs:
      options.unknown() ??
      unclearProxy(options) ??
      unmetChoice(algorithms) ??
      certificateAmong(identityFiles) ??
      jump?.beyondUs,
  };
}

class Options {
  constructor(private readonly directives: readonly Directive[]) {}

  first(...keywords: string[]): Directive | undefined {
    return this.directives.find((directive) => keywords.includes(directive.keyword));
  }

  all(keyword: string): string[] {
    return this.directives.flatMap((directive) => (directive.keyword === keyword ? directive.values : []));
  }

  text(keyword: string): string | undefined {
    return this.first(keyword)?.values[0];
  }

  number(keyword: string): number | undefined {
    const text = this.text(keyword);
    if (text !== undefined && !/^\d+$/.test(text)) throw new NeedsOpenSsh(describe(this.first(keyword)!));
    return text === undefined ? undefined : Number(text);
  }

  flag(keyword: string, fallback: boolean): boolean {
    const text = this.text(keyword);
    if (text !== undefined && !/^(yes|no|true|false)$/i.test(text))
      throw new NeedsOpenSsh(describe(this.first(keyword)!));
    return text === undefined ? fallback : /^(yes|true)$/i.test(text);
  }

  unknown(): string | undefined {
    const found = this.directives.find(({ keyword, values }) => {
      if (UNDERSTOOD.has(keyword) || WITHOUT_EFFECT.has(keyword)) return false;
      return !(WITHOUT_EFFECT_WHEN_OFF.has(keyword) && values[0] === 'no');
    });
    return found && describe(found);
  }
}

function describe({ keyword, origin }: Directive): string {
  return `'${keyword}' in ${origin}`;
}

function controlPaths(path: string | undefined, tokens: Tokens, way: Route | string | undefined): string[] {
  if (path === undefined || path.toLowerCase() === 'none') return [];
  // Newer versions of OpenSSH add the jump host to what they hash.
  const endings = typeof way === 'object' ? ['', way.address] : [''];
  return endings.map((ending) => expandPath(path, { ...tokens, C: connectionHash(tokens, ending) }));
}

function triesKerberos(options: Options): boolean {
  const isPreferred = options.text('preferredauthentications')?.includes('gssapi') ?? true;
  return isPreferred && options.flag('gssapiauthentication', false);
}

function hostKeyChecking(text = 'ask'): SshSettings['hostKeyChecking'] {
  const value = text.toLowerCase();
  if (value === 'ask' || value === 'accept-new') return value;
  if (value === 'yes' || value === 'true') return 'yes';
  if (value === 'no' || value === 'false' || value === 'off') return 'no';
  throw new NeedsOpenSsh(`StrictHostKeyChecking=${text}`);
}

function agentSocket(text = 'SSH_AUTH_SOCK', path: (text: string) => string): string | undefined {
  if (text === 'none') return undefined;
  const name = text === 'SSH_AUTH_SOCK' ? text : /^\$(\w+)$/.exec(text)?.[1];
  return name === undefined ? path(text) : process.env[name] || undefined;
}

function methodsOf(options: Options): string[] {
  const interactive = options.first('kbdinteractiveauthentication', 'challengeresponseauthentication');
  const allowed: Record<string, boolean> = {
    publickey: options.flag('pubkeyauthentication', true),
    password: options.flag('passwordauthentication', true),
    'keyboard-interactive': options.flag(interactive?.keyword ?? '', true),
  };
  const order = options.text('preferredauthentications')?.split(',') ?? Object.keys(allowed);
  return order.filter((method) => allowed[method] === true);
}

function environmentOf(options: Options): Record<string, string> {
  let patterns: string[] = [];
  for (const pattern of options.all('sendenv')) {
    // A minus takes back earlier patterns, not variables.
    if (pattern.startsWith('-')) patterns = patterns.filter((earlier) => !matchesList(earlier, [pattern.slice(1)]));
    else patterns.push(pattern);
  }
  const sent = Object.keys(process.env).flatMap((name) =>
    matchesList(name, patterns) ? `${name}=${process.env[name]}` : [],
  );
  const variables = [...sent, ...(options.first('setenv')?.values ?? [])];
  return Object.fromEntries(variables.map((text) => text.split(/=(.*)/s, 2) as [string, string]));
}

/** The manual says that the first of the two counts, but OpenSSH 9.2 still runs such a command. */
function unclearProxy(options: Options): string | undefined {
  const first = options.first('proxyjump', 'proxycommand');
  const command = options.text('proxycommand') ?? 'none';
  const isUnclear = first?.keyword === 'proxyjump' && first.values[0]?.toLowerCase() === 'none' && command !== 'none';
  return isUnclear ? `a ProxyCommand after 'ProxyJump none' in ${first.origin}` : undefined;
}

function unmetChoice({ kex, cipher, hmac, serverHostKey }: Algorithms): string | undefined {
  return [kex, cipher, hmac, serverHostKey].some((list) => list.length === 0) ? 'this choice of algorithms' : undefined;
}

function certificateAmong(identityFiles: readonly string[]): string | undefined {
  const certified = identityFiles.find((path) => existsSync(`${path}-cert.pub`));
  return certified && `the certificate ${certified}-cert.pub`;
}
