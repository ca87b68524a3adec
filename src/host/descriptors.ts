// Keeps this process from running out of file descriptors when it has more hosts than it can stay connected to.
import { readdirSync, readFileSync } from 'node:fs';
import type { Channel, Link, SshLink } from '../transport/link';

/** A process takes three pipes, and twice that while it is being started. */
const DESCRIPTORS_PER_START = 6;
/** The rest is left for sources, journals and lookups. */
const SHARE_FOR_CONNECTIONS = 0.7;
/** So few fit under any usable limit, so small runs look nothing up. */
const UNCOUNTED_STARTS = 4;
/** Descriptors come free a moment after their connection is closed, so closing more than is opened keeps ahead. */
const CLOSED_PER_START = 2;
const LIMIT_WHEN_UNKNOWN = 256;

export class Descriptors {
  private started = 0;
  private starting = 0;
  private limit?: number;

  constructor(private readonly closeOneIdle: () => void) {}

  /** The same link, which first makes room for whatever it starts. */
  watch(link: Link): Link {
    return {
      machine: link.machine,
      start: (argv, options) => this.withRoom(() => link.start(argv, options)),
      close: () => link.close(),
      forgetLogin: link.forgetLogin?.bind(link),
    };
  }

  watchSsh(link: SshLink): SshLink {
    return { ...this.watch(link), startSftp: () => this.withRoom(() => link.startSftp()) };
  }

  private async withRoom(start: () => Promise<Channel>): Promise<Channel> {
    this.starting++;
    try {
      if (++this.started > UNCOUNTED_STARTS && this.areScarce()) {
        for (let closed = 0; closed < CLOSED_PER_START; closed++) this.closeOneIdle();
      }
      return await start();
    } finally {
      this.starting--;
    }
  }

  private areScarce(): boolean {
    this.limit ??= descriptorLimit();
    return countOpen() + this.starting * DESCRIPTORS_PER_START > this.limit * SHARE_FOR_CONNECTIONS;
  }
}

function countOpen(): number {
  try {
    return readdirSync('/dev/fd').length;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EMFILE' ? Infinity : 0;
  }
}

function descriptorLimit(): number {
  try {
    if (process.platform === 'linux') {
      return Number(/^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1] ?? Infinity);
    }
    const { execSync } = require('node:child_process') as typeof import('node:child_process');
    return Number(execSync('ulimit -n', { encoding: 'utf8', stdio: 'pipe' })) || Infinity;
  } catch {
    return LIMIT_WHEN_UNKNOWN;
  }
}
