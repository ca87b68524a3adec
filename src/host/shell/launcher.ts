import { UnreachableError } from '../../errors/error';
import type { Link } from '../../transport/link';
import { withRetries } from '../retries';
import { launch, type Launched, type LaunchOptions } from './launch';

/** The links on which a server has started since their last known loss. */
const connected = new WeakSet<Link>();

/** Starts the servers of one user. No request has been sent at that point, so a failed start may be tried again. */
export class Launcher {
  private helperWorks = true;

  constructor(
    readonly options: LaunchOptions,
    private readonly retries: number,
    private readonly interruption: AbortSignal,
  ) {}

  async launch(): Promise<Launched> {
    const { link, helper } = this.options;
    // The far end may have forgotten the connection that we hold, which costs none of the user's retries.
    const retries = this.retries + (connected.has(link) ? 1 : 0);
    const options = { ...this.options, helper: helper && this.helperWorks };
    try {
      const launched = await withRetries(() => launch(options), retries, this.interruption);
      connected.add(link);
      return launched;
    } catch (error) {
      if (error instanceof UnreachableError) this.noteLoss();
      throw error;
    }
  }

  noteLoss(): void {
    connected.delete(this.options.link);
  }

  giveUpHelper(): void {
    this.helperWorks = false;
  }
}
