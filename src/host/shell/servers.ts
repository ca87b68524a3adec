import type { Identity } from '../host';
import { InFlight } from '../in-flight';
import type { Renewal, Resident } from '../renewal';
import type { Launcher } from './launcher';
import { parseIdentity } from './parse';
import { closedError, Session } from './session';

const MOST_SESSIONS = 64;

/** The servers of one user on one host: a single one, unless it is kept busy while someone else needs it. */
export class Servers implements Resident {
  /** The commands that are removing what a timed-out task left. */
  readonly cleanUps = new InFlight();
  private sessions: Session[] = [];
  private known?: Promise<Identity>;
  private closed = false;

  constructor(
    readonly launcher: Launcher,
    readonly renewal: Renewal,
  ) {
    renewal.add(this);
  }

  get machine(): string {
    return this.launcher.options.link.machine;
  }

  get becomeUser(): string | undefined {
    return this.launcher.options.become?.user;
  }

  get isOpen(): boolean {
    return this.live().length > 0;
  }

  get isIdle(): boolean {
    return this.live().every((session) => session.load === 0);
  }

  /** A session that tasks may use, if one has started. */
  get running(): Session | undefined {
    return this.current()[0];
  }

  identity(): Promise<Identity> {
    this.known ??= (this.current()[0] ?? this.start()).greeting.then(parseIdentity, (error: unknown) => {
      this.known = undefined;
      throw error;
    });
    return this.known;
  }

  /**
   * The best session to wait in. A task stays with the one that it `used`, even when that is outdated: it may just have
   * changed the very password or rule that a new one would need.
   */
  any(used?: Session): Session {
    if (used?.isOutdated && !used.ended && !used.occupied) return used;
    const sessions = this.current();
    if (sessions.length < MOST_SESSIONS) return this.free();
    return sessions.reduce((best, session) => (session.load < best.load ? session : best));
  }

  /** A session in which nothing lengthy is ahead. */
  free(): Session {
    return this.current().find((session) => !session.occupied) ?? this.start();
  }

  outdate(): void {
    this.known = undefined;
    for (const session of this.sessions) session.isOutdated = true;
  }

  async leave(): Promise<void> {
    this.outdate();
    await Promise.all(this.idleAndOutdated().map((session) => session.leave()));
  }

  /** Ends every session. The next request starts a new one. */
  reset(): void {
    this.known = undefined;
    this.launcher.noteLoss();
    for (const session of this.sessions.splice(0)) session.end(closedError());
  }

  close(): void {
    this.closed = true;
    this.renewal.remove(this);
    this.reset();
  }

  private live(): Session[] {
    this.sessions = this.sessions.filter((session) => !session.ended);
    return this.sessions;
  }

  private current(): Session[] {
    return this.live().filter((session) => !session.isOutdated);
  }

  private idleAndOutdated(): Session[] {
    return this.live().filter((session) => session.isOutdated && session.load === 0);
  }

  private start(): Session {
    if (this.closed) throw closedError();
    const session = new Session(this.launcher);
    this.sessions.push(session);
    // Not before, since with the system's ssh the connection ends with its last session.
    const endOutdated = (): void => {
      for (const old of this.idleAndOutdated()) if (old !== session) old.end(closedError());
    };
    session.greeting.then(endOutdated, () => {});
    return session;
  }
}
