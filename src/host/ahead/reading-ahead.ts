// A task's host, which answers from what an earlier task read for it, and reads for the tasks after it.
// It never writes ahead. Questions ride behind a request that the task makes anyway, so they cost no round trip.
import { setImmediate as letOthersRun } from 'node:timers/promises';
import { delegating } from '../delegate';
import type { Host, InspectOptions } from '../host';
import type { ShellHost } from '../shell/shell-host';
import { type AccountLook, type Answers, type Look, merged } from './answers';
import type { Shelf } from './shelf';

/** `few` is for after a change, which is likely to be followed by another. */
export type Extent = 'few' | 'stretch';

/** What the runner expects of the tasks after this one. */
export interface Upcoming {
  /** No other host is in the play, so only this one's work can spoil what is read. */
  readonly isAlone: boolean;
  /** Whether the task itself may be given answers that were read for it. */
  readonly takesAnswers: boolean;
  looks(extent: Extent): readonly Look[];
}

export class ReadingAhead {
  readonly host: Host;
  private mayAnswer: boolean;
  private hasAsked = false;
  /** Among several hosts, reading ahead pays off only if none of the others has disturbed this one's last task. */
  private readonly paysOff: boolean;

  constructor(
    private readonly shell: ShellHost,
    private readonly shelf: Shelf,
    private readonly upcoming: Upcoming,
  ) {
    this.mayAnswer = upcoming.takesAnswers;
    this.paysOff = upcoming.isAlone || shelf.current(shell.servers) !== undefined;
    this.host = {
      ...delegating(shell),
      inspect: (path, options = {}) => {
        const known = this.answers()?.inspection(path, options);
        return known ? Promise.resolve(known) : this.afterMiss(shell.inspect(path, options));
      },
      account: (kind, key) => {
        const known = this.answers()?.account(kind, String(key));
        return known ? Promise.resolve(known.found) : shell.account(kind, key);
      },
      apply: (changes) => {
        this.stopAnswering();
        return this.followedBy(shell.apply(changes), 'few');
      },
      run: (command) => {
        this.stopAnswering();
        const result = shell.run(command);
        // Another host's command would spoil it.
        return upcoming.isAlone ? this.followedBy(result, 'stretch') : result;
      },
    };
  }

  /** From a task's first change on, all that it is told is fresh. */
  stopAnswering(): void {
    this.mayAnswer = false;
  }

  private answers(): Answers | undefined {
    return this.mayAnswer ? this.shelf.current(this.shell.servers)?.answers : undefined;
  }

  private afterMiss<Answer>(own: Promise<Answer>): Promise<Answer> {
    if (!this.mayAnswer || this.hasAsked) return own;
    this.hasAsked = true;
    return this.followedBy(own, 'stretch');
  }

  /** The task waits for the answers too, so that its server is idle when it ends. */
  private async followedBy<Answer>(own: Promise<Answer>, extent: Extent): Promise<Answer> {
    const { shell } = this;
    const reading = this.shelf.begin(shell.servers, shell);
    const server = (reading.server = shell.lastSession);
    const outcome = Promise.allSettled([own]);
    // A login, a change or a command takes the host a while, so it leaves first and the guessing is done meanwhile.
    if (!server?.greeted || !this.mayAnswer) await letOthersRun();
    const mayAsk = this.paysOff && server !== undefined && !server.ended && !server.isDriver;
    const asking = this.ask(mayAsk ? this.upcoming.looks(extent) : [], reading.answers);
    const arrival = Promise.allSettled([outcome, ...asking]).then(() => reading.arrive());
    const answer = await own;
    await arrival;
    return answer;
  }

  private ask(looks: readonly Look[], answers: Answers): Promise<void>[] {
    const { paths, accounts } = questionsOf(looks);
    return [
      ...[...paths].map(async ([path, asked]) => {
        const reply = await this.shell.glance(path, asked);
        if (reply.ok) answers.paths.set(path, { asked, reply });
      }),
      ...accounts.map(async ({ kind, name }) => {
        const reply = await this.shell.accountReply(kind, name);
        if (reply?.ok) answers.accounts[kind].set(name, reply);
      }),
    ];
  }
}

function questionsOf(looks: readonly Look[]): { paths: Map<string, InspectOptions>; accounts: AccountLook[] } {
  const paths = new Map<string, InspectOptions>();
  const accounts = new Map<string, AccountLook>();
  for (const look of looks) {
    if ('path' in look) paths.set(look.path, merged(paths.get(look.path) ?? {}, look.options ?? {}));
    else accounts.set(`${look.kind} ${look.name}`, look);
  }
  return { paths, accounts: [...accounts.values()] };
}
