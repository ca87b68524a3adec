// A throwaway copy-on-write view of one Linux machine, and the ways into it.
import { UnreachableError, messageOf } from '../../errors/error';
import type { Channel, Link } from '../../transport/link';
import { commandLine } from '../../transport/quote';
import { randomToken } from '../checksums';
import type { Identity } from '../host';
import { launch } from '../shell/launch';
import type { Become, Target } from '../target';
import { within } from '../waiting';
import FIRST_PROCESS from './first-process.sh';
import MOUNTS from './mounts.sh';

/** Where the view's own memory is mounted, in its namespace only. A new folder would be a change to the host. */
export const SCRATCH = '/dev/pts';

const HEARTBEAT_SECONDS = 10;
/** A connection can be lost without either end being told. */
const SILENCE_SECONDS = 300;
const SET_UP_SECONDS = 120;
const CLOSING_SECONDS = 10;
const PROGRAMS = ['unshare', 'nsenter', 'setpriv', 'pivot_root', 'mount', 'timeout', 'find'];
const SYSTEM_PATH = 'PATH=$PATH:/usr/sbin:/usr/bin:/sbin:/bin';

/** Root keeps its powers over files, users and the view's own processes. */
const KEPT_POWERS = [
  ...['chown', 'dac_override', 'fowner', 'fsetid', 'setfcap', 'linux_immutable', 'sys_chroot'],
  ...['setuid', 'setgid', 'setpcap', 'kill', 'net_bind_service', 'sys_resource'],
];
const WITHOUT_POWERS = [
  'setpriv',
  `--bounding-set=-all,${KEPT_POWERS.map((power) => `+${power}`).join(',')}`,
  '--inh-caps=-all',
  '--',
];

/** A process id may have been given to another process since, and entering that would be a real run. */
const IF_TOKEN_MATCHES = `[ "$(cat "$1" 2>/dev/null)" = "$2" ] || { echo "the rehearsal's view is gone"; exit 1; }
shift 2; exec "$@"`;
/** The groups are the view's, since an earlier task may have added one. */
const AS_USER = `groups=$(id -G "$1" 2>/dev/null | tr ' ' ,); uid=$2 gid=$3 known=$4; shift 4
exec setpriv --reuid "$uid" --regid "$gid" --groups "\${groups:-$known}" -- "$@"`;
const IN_FOLDER = 'cd "$1" 2>/dev/null; umask "$2"; PATH=$3; shift 3; exec "$@"';

/** `closed` has no network, `online` has the host's, and `outside` sees the real files beside the view's. */
export type Side = 'closed' | 'online' | 'outside';

/** A login to the machine, and how it gets to be root. */
export interface Login {
  readonly link: Link;
  readonly target: Target;
  readonly identity: Identity;
  readonly root: Become;
}

export function refusal(host: string, reason: string): UnreachableError {
  return new UnreachableError(`${host} cannot be rehearsed, so nothing was run on it: ${reason}`, {
    code: 'rehearsal-refused',
    hint: 'A rehearsal needs Linux, root, namespaces, overlayfs, util-linux and GNU coreutils.',
  });
}

export class View {
  private readonly heartbeat: NodeJS.Timeout;
  private isGone = false;

  private constructor(
    private readonly keeper: Channel,
    private readonly token: string,
    private readonly processes: { readonly outside: string; readonly inside: string },
  ) {
    this.heartbeat = setInterval(() => keeper.stdin.write('.'), HEARTBEAT_SECONDS * 1000).unref();
    void keeper.closed.then(() => (this.isGone = true));
  }

  /** `bytes` is the most that the view may hold. By default that is half the host's free memory, up to 4 GiB. */
  static async open(login: Login, bytes: number | undefined): Promise<View> {
    const token = randomToken();
    const words = [SCRATCH, String(bytes ?? 'auto'), token, FIRST_PROCESS, String(SILENCE_SECONDS), ...WITHOUT_POWERS];
    const script = [
      `[ "$(uname -s)" = Linux ] || { echo 'it is not Linux'; exit; }`,
      `[ "$(id -u)" = 0 ] || { echo 'become does not lead to root'; exit; }`,
      `for name in ${PROGRAMS.join(' ')}; do command -v $name >/dev/null || { echo "it has no $name"; exit; }; done`,
      `exec unshare --mount /bin/sh -c ${commandLine([MOUNTS])} sh "$(readlink /proc/self/ns/mnt)" ${commandLine(words)}`,
    ].join('\n');
    const { channel, exitNotice } = await runAsRoot(login, script, false).catch((error: unknown) => {
      throw error instanceof UnreachableError ? error : refusal(login.target.name, messageOf(error));
    });
    const said = await outputUntil(channel, new RegExp(`${token} ready \\d+ \\d+\\r?\\n|${exitNotice}`));
    const [, outside, inside] = new RegExp(`${token} ready (\\d+) (\\d+)`).exec(said) ?? [];
    if (outside && inside) return new View(channel, token, { outside, inside });
    channel.close();
    const reason = said.replace(exitNotice, '').trim().split(/\r?\n/).slice(-3).join('; ');
    const silent = said.includes(exitNotice) ? 'a step of its set-up failed' : 'its view was not ready in time';
    throw refusal(login.target.name, reason || silent);
  }

  /** Starts a command on that side: in the view as the user who logs in, and outside it as root. */
  async start(login: Login, side: Side, argv: readonly string[], terminal: boolean): Promise<Channel> {
    if (this.isGone) throw new UnreachableError("The rehearsal's view was lost with its connection.");
    const entry = side === 'outside' ? this.besideView() : [...this.intoView(side), ...asLoginUser(login.identity)];
    const { channel } = await runAsRoot(login, `exec ${commandLine([...entry, ...argv])}`, terminal);
    // The caller listens before any output can come.
    setImmediate(() => channel.stdout.resume());
    return channel;
  }

  async close(): Promise<void> {
    clearInterval(this.heartbeat);
    // A terminal has no end of input, but an empty line ends the wait too.
    this.keeper.stdin.write('\n');
    await within(CLOSING_SECONDS * 1000, this.keeper.closed);
    this.keeper.close();
  }

  private besideView(): string[] {
    const enter = ['nsenter', '-t', this.processes.outside, '-m', '-r', '-w', '--'];
    return [...enter, ...inShell(IF_TOKEN_MATCHES, `${SCRATCH}/token`, this.token)];
  }

  private intoView(side: Side): string[] {
    const namespaces = ['-m', '-p', '-u', '-i', ...(side === 'closed' ? ['-n'] : [])];
    const enter = ['nsenter', '-t', this.processes.inside, ...namespaces, '-r', '-w', '--'];
    return [...enter, ...WITHOUT_POWERS, ...inShell(IF_TOKEN_MATCHES, '/dev/.tsible/token', this.token)];
  }
}

function inShell(script: string, ...words: string[]): string[] {
  return ['/bin/sh', '-c', script, 'sh', ...words];
}

function asLoginUser({ user, uid, gid, groups, cwd, umask, environment }: Identity): string[] {
  const inFolder = inShell(IN_FOLDER, cwd, umask.toString(8), environment.get('PATH') ?? '/usr/bin:/bin');
  if (uid === 0) return inFolder;
  const variables = [...environment].map(([name, value]) => `${name}=${value}`);
  const asUser = inShell(AS_USER, user, String(uid), String(gid), [gid, ...groups].join(','));
  return [...asUser, 'env', '-i', ...variables, ...inFolder];
}

async function runAsRoot(
  { link, target, identity, root }: Login,
  script: string,
  terminal: boolean,
): Promise<{ channel: Channel; exitNotice: string }> {
  const { channel, program, exitNotice } = await launch({
    link,
    become: identity.uid === 0 ? undefined : root,
    helper: false,
    shell: target.shell,
    timeoutSeconds: target.timeoutSeconds,
    script: `exec 2>&1\nexport ${SYSTEM_PATH}\n${script}`,
    terminal,
  });
  channel.stdin.write(program);
  return { channel, exitNotice };
}

/** What a channel has printed by the time that `end` matches, it closes, or the time for a set-up is over. */
async function outputUntil(channel: Channel, end: RegExp): Promise<string> {
  let said = '';
  const matched = new Promise<void>((resolve) => {
    channel.stdout.on('data', (chunk: Buffer) => {
      said += chunk.toString();
      if (end.test(said)) resolve();
    });
  });
  channel.stdout.resume();
  await within(SET_UP_SECONDS * 1000, Promise.race([matched, channel.closed]));
  return said;
}
