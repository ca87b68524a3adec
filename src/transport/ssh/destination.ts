import { UnreachableError } from '../../errors/error';
import type { Ask } from '../link';

/** What the user said about an SSH host. Unset fields are left to ssh_config. */
export interface Destination {
  readonly connection: string;
  readonly address: string;
  readonly port?: number;
  readonly user?: string;
  readonly password?: string;
  readonly privateKeyFile?: string;
  /** The words of `ansible_ssh_args`, `_common_args` and `_extra_args` (for containers, `_docker_extra_args`). */
  readonly args: readonly string[];
  /** The `ssh`, `docker` or `podman` program, when the user named one. */
  readonly executable?: string;
  readonly hostKeyChecking: boolean;
  readonly timeoutSeconds: number;
}

export interface Person {
  /** Absent when there is no terminal. */
  readonly ask?: Ask;
  readonly warn: (message: string) => void;
}

/** The built-in client cannot do this, and the system's ssh may. The message names what. */
export class NeedsOpenSsh extends Error {}

/** Not worth another try, which could lock the account. */
export class WrongPassword extends UnreachableError {}

/** The arguments for ssh that say the same as a destination, but for its address. */
export function argumentsFor(destination: Destination): string[] {
  const { port, user, privateKeyFile, hostKeyChecking, timeoutSeconds } = destination;
  return [
    ...(port === undefined ? [] : ['-p', String(port)]),
    ...(user === undefined ? [] : ['-l', user]),
    ...(privateKeyFile === undefined ? [] : ['-i', privateKeyFile]),
    ...(hostKeyChecking ? [] : ['-o', 'StrictHostKeyChecking=no']),
    ...destination.args,
    ...['-o', `ConnectTimeout=${Math.ceil(timeoutSeconds)}`],
  ];
}
