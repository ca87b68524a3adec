import type { Readable, Writable } from 'node:stream';

/** A way to start commands on one machine. It connects on first use, and again after a loss. */
export interface Link {
  /** Names the machine that is really reached. */
  readonly machine: string;
  /** Fails with an `UnreachableError`. */
  start(argv: readonly string[], options: StartOptions): Promise<Channel>;
  /** Does not wait for the other side. */
  close(): void;
  /** Sees to it that the next connection is a new login, where one would otherwise outlive `close`. */
  forgetLogin?(): Promise<void>;
}

export interface SshLink extends Link {
  startSftp(): Promise<Channel>;
}

export interface StartOptions {
  /** Gives the command a terminal, which also merges its stderr into its stdout. */
  readonly terminal: boolean;
}

/** A running command. */
export interface Channel {
  readonly stdin: Writable;
  readonly stdout: Readable;
  readonly stderr: Readable;
  /** Resolves once all output has been read, with the reason when the link knows one. */
  readonly closed: Promise<string | undefined>;
  /** Whether the login that it began with was sent the user's password. */
  readonly wasSentPassword?: () => boolean;
  /** Ends the command's input and lets go of it. */
  close(): void;
}

/** Asks the person at the terminal. */
export type Ask = (question: string, options: { readonly secret: boolean }) => Promise<string>;
