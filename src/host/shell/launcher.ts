import { UnreachableError } from '../../errors/error';
import type { Link } from '../../transport/link';
import { WrongPassword } from '../../transport/ssh/destination';
import { within } from '../waiting';
import { launch, type Launched, type LaunchOptions } from './launch';

const LONGEST_PAUSE_SECONDS = 30;

/** The links on which a server has started since their last known loss. */
const connected = new WeakSet<Link>();

/** Starts the servers of one user. No request has been sent at that point, so a failed start may be tried again. */
export class Launcher {
  private helperWorks = true;

  constructor(
    readonly options: LaunchOptions,
    private readonly retries = 0,
  ) {}

  /** Stops trying once `unwanted` resolves. */
  async launch(unwanted: Promise<void>): Promise<Launched> {
    const { link, helper } = this.options;
    // The far end may have forgotten the connection that we hold, which costs none of the user's retries.
    const firstTry = connected.has(link) ? -1 : 0;
    for (let tried = firstTry; ; tried++) {
      try {
        const launched = await launch({ ...this.options, helper: helper && this.helperWorks });
        connected.add(link);
        return launched;
      } catch (error) {
        if (!(error instanceof UnreachableError)) throw error;
        this.noteLoss();
        if (tried >= this.retries || error instanceof WrongPassword) throw error;
        const seconds = Math.min(2 ** Math.max(tried, 0) - 1, LONGEST_PAUSE_SECONDS);
        if (await within(seconds * 1000, unwanted)) throw error;
      }
    }
  }

  noteLoss(): void {
    connected.delete(this.options.link);
  }

  giveUpHelper(): void {
    this.helperWorks = false;
  }
}
