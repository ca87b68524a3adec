import type { PlainEvent } from '../report/plain-events';
import { type Expectations, FLAG, FUNCTION, SIGNAL, TEXT } from './check-options';

/** What is not given here comes from ansible.cfg and the environment, as on the command line. */
export interface CommonOptions {
  /** Change nothing, and predict what would happen. */
  readonly check?: boolean;
  readonly diff?: boolean;
  readonly user?: string;
  /** The path of a key file. */
  readonly privateKey?: string;
  readonly password?: string;
  readonly become?: boolean;
  readonly becomeUser?: string;
  readonly becomePassword?: string;
  /** A file in which to record what `tsible undo` needs. */
  readonly journal?: string;
  /** Aborting lets writes in flight finish, ends commands, and starts nothing more. */
  readonly signal?: AbortSignal;
  /** Give `onEvent` an `output` event for each line that a command prints, as it is printed. */
  readonly stream?: boolean;
  /** Gets the events that `--output json` prints. */
  readonly onEvent?: (event: PlainEvent) => void;
}

export const COMMON_OPTIONS: Expectations<CommonOptions> = {
  check: FLAG,
  diff: FLAG,
  user: TEXT,
  privateKey: TEXT,
  password: TEXT,
  become: FLAG,
  becomeUser: TEXT,
  becomePassword: TEXT,
  journal: TEXT,
  signal: SIGNAL,
  stream: FLAG,
  onEvent: FUNCTION,
};
