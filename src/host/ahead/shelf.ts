// Keeps what was read ahead, for all the hosts of a run, and alone decides when it is no longer to be trusted.
import { Answers } from './answers';
import type { Disks } from './disks';

const TRUSTED_MILLISECONDS = 500;

/** One reading. It is on the shelf from the moment that it is asked for, so that no change can slip past it. */
export class Reading {
  readonly answers = new Answers();
  /** The server that was asked. */
  server?: { readonly ended: boolean; readonly isOutdated: boolean; readonly disks?: Disks };
  private arrivedAt = Infinity;

  constructor(
    /** The host that asked, whose requests keep their order. */
    readonly asker: object,
    readonly serial: number,
    readonly outsideWork: number,
  ) {}

  arrive(): void {
    this.arrivedAt = now();
  }

  get isExpired(): boolean {
    return now() - this.arrivedAt > TRUSTED_MILLISECONDS;
  }
}

export class Shelf {
  /** The latest reading of each user on each host, oldest first. */
  private readonly readings = new Map<object, Reading>();
  private serial = 0;
  private closedUntil = 0;

  /** `outsideWork` grows with each piece of work that may have changed a host without passing through it. */
  constructor(private readonly outsideWork: () => number = () => 0) {}

  get isOpen(): boolean {
    return now() >= this.closedUntil;
  }

  /** Nothing once anything may have touched it. So even an empty one tells that all has been quiet. */
  current(servers: object): Reading | undefined {
    const reading = this.readings.get(servers);
    if (!reading || reading.isExpired || reading.outsideWork !== this.outsideWork()) return undefined;
    return reading.server?.ended || reading.server?.isOutdated ? undefined : reading;
  }

  begin(servers: object, asker: object): Reading {
    this.readings.delete(servers);
    for (const [key, oldest] of this.readings) {
      if (!oldest.isExpired) break;
      this.readings.delete(key);
    }
    const reading = new Reading(asker, ++this.serial, this.outsideWork());
    this.readings.set(servers, reading);
    return reading;
  }

  /** For a wait, and for a task that may act other than through its host. */
  clear(): void {
    this.readings.clear();
  }

  /** While a job runs in the background, nothing that was read stays true. */
  closeFor(seconds: number): void {
    this.clear();
    this.closedUntil = Math.max(this.closedUntil, now() + seconds * 1000);
  }

  /**
   * Call it as a command or a change is sent. Call what it gives when that has ended, with the disks if it touched no
   * others. Only what the same host asked after it was read after it.
   */
  beforeEffect(actor: object): (confinedTo?: Disks) => void {
    const serial = ++this.serial;
    return (confinedTo) => {
      for (const [servers, reading] of this.readings) {
        if (reading.asker === actor && reading.serial > serial) continue;
        const kernel = reading.server?.disks?.kernel;
        // Nothing is read ahead from a network's file systems, so another machine's own disks are out of its reach.
        const isElsewhere = confinedTo !== undefined && kernel !== undefined && kernel !== confinedTo.kernel;
        if (!isElsewhere) this.readings.delete(servers);
      }
    };
  }
}

/** In milliseconds. The `performance` global would first load a module. */
function now(): number {
  return process.uptime() * 1000;
}
