import type { Link } from '../transport/link';
import type { Destination } from '../transport/ssh/destination';

/** How to reach a machine, from a host's variables and the command line. Unset fields are left to ssh_config. */
export interface Target extends Destination {
  /** Two inventory names never share a connection, so that each behaves as a machine of its own would. */
  readonly name: string;
  readonly connection: 'ssh' | 'openssh' | 'local' | 'docker' | 'podman' | 'sftp';
  readonly platform: 'posix' | 'windows';
  /** Whether to try the resident Python helper. */
  readonly helper: boolean;
  /** `ansible_python_interpreter`, when it names a program. */
  readonly python?: string;
  /** `ansible_shell_executable`: the POSIX shell to use in place of /bin/sh. */
  readonly shell?: string;
  /** How many more times to try a connection that fails. */
  readonly retries?: number;
  /** Where a local connection starts: the playbook's folder, in Ansible. The current one by default. */
  readonly directory?: string;
}

/** Whether it is reached through SFTP alone. */
export function runsNoCommands({ connection, platform }: Target): boolean {
  return connection === 'sftp' || (platform === 'windows' && (connection === 'ssh' || connection === 'openssh'));
}

export const BECOME_METHODS = ['sudo', 'su', 'sudosu', 'runuser', 'doas'] as const;

export interface Become {
  readonly method: (typeof BECOME_METHODS)[number];
  readonly user: string;
  readonly password?: string;
  /** Shell text, such as `sudo su -`. */
  readonly executable?: string;
  /** Replaces the method's default flags. Each is shell text, with its quotes still on. */
  readonly flags?: readonly string[];
  /** Where to be when the method starts. */
  readonly directory?: string;
}

/** Another way to start a target's servers, such as inside a rehearsal's view. */
export interface Entrance {
  readonly name: string;
  readonly link: Link;
}
