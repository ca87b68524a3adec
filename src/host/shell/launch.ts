// Starts a server over a link: gets past banners and become's prompts, and learns which server the host can run.
import { TsibleError, UnreachableError } from '../../errors/error';
import type { Channel, Link } from '../../transport/link';
import { commandLine } from '../../transport/quote';
import { WrongPassword } from '../../transport/ssh/destination';
import { randomToken } from '../checksums';
import { HELPER_LOADER, HELPER_PROGRAM } from '../helper/program';
import type { Become } from '../target';
import { within } from '../waiting';
import { Escalation } from './become';
import { becomeCommand, RESTORE_LANGUAGE } from './become-command';
import driver from './driver.sh';
import { escapeLine } from './wire';

export interface LaunchOptions {
  readonly link: Link;
  readonly become?: Become;
  readonly helper: boolean;
  readonly python?: string;
  readonly shell?: string;
  readonly timeoutSeconds: number;
  /** Shell text to run in place of the `sh` driver. */
  readonly script?: string;
  /** Begin with a terminal, instead of only when become wants one. */
  readonly terminal?: boolean;
}

export interface Launched {
  /** Its stdout is paused. */
  readonly channel: Channel;
  readonly server: 'helper' | 'driver';
  /** The first thing to send. */
  readonly program: string;
  /** Printed when the server's process ends while the connection lives. */
  readonly exitNotice: string;
}

/** The system's own comes first, since one in PATH may be a slow shim. */
const PYTHONS = ['/usr/bin/python3', 'python3', '/usr/libexec/platform-python'];
/** Enough for any error message, however much an rc file prints. */
const KEPT_OUTPUT = 8192;
/** PAM makes a wrong password wait, and a busy host is slow to start a shell. */
const GRACE_SECONDS = 20;
/** The system's ssh may still be asking the user something. */
const LOGIN_SECONDS = 180;
/** Something that an rc file left running may hold a channel open for good. */
const CLOSING_SECONDS = 2;

/** A profile may print something that looks like a question, but then goes on by itself. */
const QUESTION_SECONDS = 3;

/** Its cause is the refusal to report if no terminal can be had. */
class TerminalNeeded extends Error {}

export async function launch(options: LaunchOptions): Promise<Launched> {
  try {
    return await attempt(options, options.terminal ?? false);
  } catch (error) {
    if (!(error instanceof TerminalNeeded)) throw error;
    return attempt(options, true).catch((second: unknown) => {
      if (!(second instanceof UnreachableError)) throw second;
      throw Object.assign(error.cause as TsibleError, { hint: `A try with a terminal failed too: ${second.message}` });
    });
  }
}

async function attempt(options: LaunchOptions, askedForTerminal: boolean): Promise<Launched> {
  const token = randomToken();
  const shell = options.shell ?? '/bin/sh';
  const escalation = options.become && new Escalation(options.become, token);
  const terminal = askedForTerminal || Boolean(escalation?.beginsWithTerminal);
  const server = [shell, '-c', serverScript(options, token), shell];
  const steps = [
    ...(terminal ? ['stty -echo'] : []),
    `echo ${token} begun`,
    `${escalation ? becomeCommand(escalation.become, server, escalation.sudoPrompt) : commandLine(server)} 2>&1`,
    `echo ${token} ended`,
  ];
  const channel = await options.link.start([shell, '-c', steps.join('; ')], { terminal });
  try {
    const kind = await awaitServer(channel, { token, escalation, terminal, seconds: options.timeoutSeconds });
    const program = kind === 'helper' ? HELPER_PROGRAM : `${token} ${escapeLine(options.script ?? driver)}`;
    return { channel, server: kind, program, exitNotice: `${token} ended` };
  } catch (error) {
    channel.close();
    // When a command ends, Dropbear also closes any channel that has not started its own yet, so the next one waits.
    if (error instanceof TerminalNeeded) await within(CLOSING_SECONDS * 1000, channel.closed);
    throw error;
  }
}

/** One line, for the sake of csh. It says which server it chose, then reads that server's program from stdin. */
function serverScript(options: LaunchOptions, token: string): string {
  // A raw terminal passes every byte unchanged.
  const steps = ['if [ -t 0 ]; then stty raw -echo -iexten || exit; fi', 'exec 2>/dev/null'];
  if (options.become) steps.push(RESTORE_LANGUAGE);
  if (options.helper) {
    const pythons = commandLine(options.python === undefined ? PYTHONS : [options.python]);
    const start = `echo ${token} helper && exec "$python" -I -S -c "${HELPER_LOADER}"`;
    steps.push(`for python in ${pythons}; do command -v "$python" >/dev/null && ${start}; done`);
  }
  // The token keeps a password, typed at something that only looked like a prompt, from being run as the program.
  const load = `read -r word program && [ "$word" = ${token} ] && eval "$(printf %b "$program")"`;
  steps.push(`echo ${token} driver`, load);
  return steps.join('; ');
}

interface Expectation {
  readonly token: string;
  readonly escalation?: Escalation;
  readonly terminal: boolean;
  readonly seconds: number;
}

function awaitServer(
  channel: Channel,
  { token, escalation, terminal, seconds }: Expectation,
): Promise<Launched['server']> {
  const notice = new RegExp(`${token} (begun|helper|driver|ended)\\r*\\n`);
  let output = '';
  let errors = '';
  let begun = false;
  let timer: NodeJS.Timeout | undefined;
  let questionTimer: NodeJS.Timeout | undefined;
  let onOutput: (chunk: Buffer) => void;

  const outcome = new Promise<Launched['server']>((resolve, reject) => {
    function read(): void {
      clearTimeout(questionTimer);
      const found = notice.exec(output);
      if (!found) {
        const answer = begun ? escalation?.answer(output) : undefined;
        if (answer !== undefined) channel.stdin.write(answer);
        output = answer === undefined ? output.slice(-KEPT_OUTPUT) : '';
        if (begun && escalation?.endsInQuestion(output)) {
          questionTimer = setTimeout(() => reject(escalation.failure(output)), QUESTION_SECONDS * 1000);
        }
        return;
      }
      const before = output.slice(0, found.index);
      output = output.slice(found.index + found[0].length);
      if (found[1] === 'ended') throw refusal(before);
      if (found[1] === 'begun') return begin();
      channel.stdout.pause().off('data', onOutput);
      // A Python that cannot start may already have ended.
      if (output) channel.stdout.unshift(Buffer.from(output));
      resolve(found[1] as Launched['server']);
    }

    function begin(): void {
      begun = true;
      clearTimeout(timer);
      const limit = seconds + GRACE_SECONDS;
      timer = setTimeout(() => reject(timedOut(limit)), limit * 1000);
      read();
    }

    function timedOut(limit: number): Error {
      if (!escalation) return new TsibleError(`Timeout (${limit}s) waiting for the shell to start`, { code: 'become' });
      const message = `Timeout (${limit}s) waiting for privilege escalation prompt: ${escalation.quoted(output)}`;
      return new TsibleError(message, { code: 'become' });
    }

    function refusal(said: string): Error {
      if (!escalation) return new TsibleError(`The host's shell would not start: ${said.trim()}`, { code: 'become' });
      const failure = escalation.failure(said);
      return !terminal && escalation.mayWantTerminal(said) ? new TerminalNeeded('', { cause: failure }) : failure;
    }

    onOutput = (chunk) => {
      output += chunk.toString();
      try {
        read();
      } catch (error) {
        reject(error instanceof Error ? error : new Error(String(error)));
      }
    };
    const stuck = (): Error => new UnreachableError(`The login shell did not run our command. ${output}`.trim());
    timer = setTimeout(() => reject(stuck()), (seconds + LOGIN_SECONDS) * 1000);
    channel.stdout.on('data', onOutput);
    channel.stderr.on('data', (chunk: Buffer) => (errors = (errors + chunk.toString()).slice(-KEPT_OUTPUT)));
    void channel.closed.then((reason) => {
      const said = reason ?? `${errors}\n${begun ? '' : output}`.trim();
      const Failure = !begun && channel.wasSentPassword?.() ? WrongPassword : UnreachableError;
      reject(new Failure(`Failed to connect to the host: ${said || 'the connection was closed'}`));
    });
  });
  return outcome.finally(() => {
    clearTimeout(timer);
    clearTimeout(questionTimer);
  });
}
