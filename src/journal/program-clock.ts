// When the run first started a program that may change files, by each machine's own clock.
// A program on any host counts, since two hosts may be one machine, or share files.
import { type Host, HostError } from '../host/host';
import { remembered } from './remembered';

/** The kernel stamps files from a clock that may be one tick behind. */
const TICK_SECONDS = 0.02;
/** Some file systems round times down to two seconds. */
const COARSE_SECONDS = 2;

export class ProgramClock {
  private startedAt?: number;
  /** By machine: its time less `now()`, never too high. */
  private readonly offsets = new Map<string, Promise<number>>();

  get hasStarted(): boolean {
    return this.startedAt !== undefined;
  }

  start(): void {
    this.startedAt ??= now();
  }

  /** Tells whether a time that was read from this host before this call is from before the first program. */
  async ageTest(host: Host): Promise<(time: number) => boolean> {
    if (this.startedAt === undefined) return (time) => !Number.isNaN(time);
    const start = this.startedAt + (await this.offsetOf(host));
    return (time) => time + (Number.isInteger(time) ? COARSE_SECONDS : TICK_SECONDS) < start;
  }

  /** Call it before a program too, which may set the clock. */
  offsetOf(host: Host): Promise<number> {
    return remembered(this.offsets, host.machine, () => readOffset(host));
  }
}

function now(): number {
  return performance.now() / 1000;
}

async function readOffset(host: Host): Promise<number> {
  try {
    // A date without %N prints something else after the dot, which leaves the whole seconds.
    const { stdout } = await host.run({ argv: ['date', '+%s.%N'] });
    const time = /^\d+(\.\d{9})?/.exec(stdout.toString())?.[0];
    return time === undefined ? -Infinity : Number(time) - now();
  } catch (error) {
    if (!(error instanceof HostError)) throw error;
    // No program has changed a host that cannot run any.
    return error.code === 'ENOTSUP' ? Infinity : -Infinity;
  }
}
