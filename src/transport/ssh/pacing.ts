import type { SshSettings } from './settings';

/** A default sshd starts dropping connections when ten have yet to log in. */
export const LOGINS_AT_ONCE = 8;

/** Address and port, and the way there: the same private address may be another machine behind another bastion. */
export function machineOf({ hostname, port, jump, proxyCommand }: SshSettings): string {
  const via = jump ? machineOf(jump) : proxyCommand;
  return `${hostname}:${port}${via === undefined ? '' : ` via ${via}`}`;
}

/** Where a proxy command leads is unknown, and is usually one bastion for all. */
export function serverOf(settings: SshSettings): string {
  return settings.proxyCommand === undefined ? machineOf(settings) : 'proxy';
}
