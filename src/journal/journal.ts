import type { Host } from '../host/host';
import type { Notice, Origin } from './format';
import { Recorder } from './recorder';
import { recordingHost } from './recording-host';
import { Witness } from './witness';
import { JournalWriter } from './writer';

export type { Origin };

const DEFAULT_MAX_CHANGE_BYTES = 256 * 1024 * 1024;

export interface Journal {
  /** The same host, but each change is written down, and synced, before it is made. */
  record(host: Host, origin: Origin): Host;
  /** Records what `work` does to these paths by running a program. Each directory comes before what it holds. */
  around<Result>(host: Host, origin: Origin, paths: readonly string[], work: () => Promise<Result>): Promise<Result>;
  /** Notes work that `undo` should name as beyond it, such as a command. Call it before the work, or after a change. */
  cannotUndo(origin: Origin, what: string): void;
  /** Notes the handlers that a task notified, so that `undo` can name them. */
  notified(notice: Notice): void;
  close(): void;
}

export interface JournalOptions {
  /** The most old content that one change may need saved. A larger change fails before it is made. */
  readonly maxChangeBytes?: number;
}

/** Creates the file, which must not exist. */
export function openJournal(path: string, options: JournalOptions = {}): Journal {
  const writer = new JournalWriter(path);
  const witness = new Witness();
  const recorder = new Recorder(writer, witness, options.maxChangeBytes ?? DEFAULT_MAX_CHANGE_BYTES);
  return {
    record: (host, origin) =>
      recordingHost(host, withoutExtras(origin), recorder, origin.onlyLooks ? undefined : witness),
    around: (host, origin, paths, work) => recorder.around(host, withoutExtras(origin), paths, work),
    cannotUndo: (origin, what) => writer.append({ record: 'cannot-undo', origin: withoutExtras(origin), what }),
    notified: (notice) => writer.append({ record: 'notice', ...notice }),
    close: () => writer.close(),
  };
}

/** A caller's object may carry more, such as a password. */
function withoutExtras({
  hostName,
  login,
  playbookFolder,
  becomeUser,
  becomeMethod,
  task,
  assignment,
  hidesContent,
}: Origin): Origin {
  const plainLogin = login && { connection: login.connection, user: login.user, port: login.port };
  return {
    hostName,
    login: plainLogin,
    playbookFolder,
    becomeUser,
    becomeMethod,
    task,
    assignment,
    hidesContent: hidesContent || undefined,
  };
}
