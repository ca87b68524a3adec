// How rsync reaches a host from another machine.
import { type Target, runsNoCommands } from '../../../host/target';
import { shellQuote } from '../../../python/shlex';
import { configOfHome } from '../../../transport/ssh/openssh';
import type { Route } from '../../context';
import { NotNative } from '../../module';
import type { SynchronizeArgs } from './options';

export interface FarEnd {
  readonly flags: readonly string[];
  /** What goes before a path there. */
  readonly prefix: string;
  /** For sshpass. */
  readonly password?: string;
}

/** From the controller it is reached as for any other task. A delegate has SSH files of its own. */
export function farEnd({ target, become }: Route, args: SynchronizeArgs, fromController: boolean): FarEnd {
  const { connection, address, user } = target;
  if (runsNoCommands(target) || connection === 'local') {
    throw new NotNative(`synchronize cannot reach ${target.name} from another machine over a ${connection} connection`);
  }
  if (address.startsWith('-')) throw new NotNative(`'${address}' is not a host name`);
  const isContainer = connection === 'docker' || connection === 'podman';
  const becomes = become && become.user !== user ? become : undefined;
  if (becomes && becomes.method !== 'sudo' && becomes.method !== 'doas' && !args.rsync_path) {
    throw new NotNative(
      `synchronize can become a user with sudo or doas, not with ${becomes.method}`,
      {},
      'Set rsync_path.',
    );
  }
  const escalated = becomes && `${becomes.executable ?? becomes.method} -u ${shellQuote(becomes.user)} rsync`;
  const program = args.rsync_path || escalated;
  const shell = isContainer ? containerShell(target) : sshShell(target, args, fromController);
  const flags = [`--rsh=${shell.map(rsyncQuote).join(' ')}`, ...(program ? [`--rsync-path=${program}`] : [])];
  if (isContainer) return { flags: [...flags, '--blocking-io'], prefix: `${address}:` };
  const login = args.set_remote_user && user ? `${user}@` : '';
  return { flags, prefix: `${login}${address.includes(':') ? `[${address}]` : address}:`, password: target.password };
}

function containerShell({ executable, connection, args, user }: Target): string[] {
  return [executable ?? connection, ...args, 'exec', '-i', ...(user ? ['-u', user] : [])];
}

function sshShell(target: Target, args: SynchronizeArgs, fromController: boolean): string[] {
  const key = args.private_key ?? target.privateKeyFile;
  const port = args.dest_port ?? target.port;
  const verifies = args.verify_host || (fromController && target.hostKeyChecking);
  const options = [
    ...(port === undefined ? [] : [`Port=${port}`]),
    ...(verifies ? [] : ['StrictHostKeyChecking=no', 'UserKnownHostsFile=/dev/null']),
    ...(target.password ? [] : ['BatchMode=yes']),
  ];
  return [
    ...(fromController ? [target.executable ?? 'ssh', ...configOfHome()] : ['ssh']),
    ...(args.ssh_connection_multiplexing ? [] : ['-S', 'none']),
    ...(key ? ['-i', key] : []),
    ...options.flatMap((option) => ['-o', option]),
    // A terminal would rewrite rsync's bytes.
    ...(fromController || args.use_ssh_args ? target.args.filter((word) => !/^-t+$/.test(word)) : []),
  ];
}

/** rsync splits its --rsh itself. It knows no backslash, and takes a doubled quote for a quote. */
function rsyncQuote(word: string): string {
  return /^[^\s'"]+$/.test(word) ? word : `'${word.replaceAll("'", "''")}'`;
}
