// Starts a server over a link: gets past banners and become's prompts, and learns which server the host can run.
import { TsibleError, UnreachableError } from '../../errors/error';
import type { Channel, Link } from '../../transport/link';
import { commandLine } from '../../transport/quote';
import { randomToken } from '../checksums';
import type { Become } from '../target';
import { Escalation } from './become';
import driver from './driver.sh';
import helper from './helper.py';
import { escapeLine } from './wire';

export interface LaunchOptions {
  readonly link: Link;
  readonly become?: Become;
  readonly helper: boolean;
  readonly python?: string;
  readonly shell?: string;
  readonly timeoutSeconds: number;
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

class TerminalNeeded extends Error {}

export async function launch(options: LaunchOptions): Promise<Launched> {
  try {
    return await attempt(options, false);
  } catch (error) {
    if (!(error instanceof TerminalNeeded)) throw error;
    return attempt(options, true);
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
    `${commandLine(escalation?.command(server) ?? server)} 2>&1`,
    `echo ${token} ended`,
  ];
  const channel = await options.link.start([shell, '-c', steps.join('; ')], { terminal });
  try {
    const kind = await awaitServer(channel, { token, escalation, terminal, seconds: options.timeoutSeconds });
    const program = kind === 'helper' ? helper : `${token} ${escapeLine(driver)}`;
    return { channel, server: kind, program, exitNotice: `${token} ended` };
  } catch (error) {
    channel.close();
    if (error instanceof TerminalNeeded) await untilClosed(channel);
    throw error;
  }
}

/** When a command ends, Dropbear also closes any channel that has not started its own yet, so the next one waits. */
async function untilClosed(channel: Channel): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const patience = new Promise((resolve) => (timer = setTimeout(resolve, CLOSING_SECONDS * 1000)));
  await Promise.race([channel.closed, patience]);
  clearTimeout(timer);
}

/** One line, for the sake of csh. It says which server it chose, then reads that server's program from stdin. */
function serverScript(options: LaunchOptions, token: string): string {
  // A raw terminal passes every byte unchanged.
  const steps = ['if [ -t 0 ]; then stty raw -echo -iexten || exit; fi', 'exec 2>/dev/null'];
  if (options.helper) {
    const pythons = commandLine(options.python === undefined ? PYTHONS : [options.python]);
    const loader = `import sys; exec(sys.stdin.buffer.read(${Buffer.byteLength(helper)}))`;
    const start = `echo ${token} helper && exec "$python" -I -S -c "${loader}"`;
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
  let onOutput: (chunk: Buffer) => void;

  const outcome = new Promise<Launched['server']>((resolve, reject) => {
    function read(): void {
      const found = notice.exec(output);
      if (!found) {
        const answer = begun ? escalation?.answer(output) : undefined;
        if (answer !== undefined) channel.stdin.write(answer);
        output = answer === undefined ? output.slice(-KEPT_OUTPUT) : '';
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
      const awaited = escalation ? 'privilege escalation prompt' : 'the shell to start';
      timer = setTimeout(
        () => reject(new TsibleError(`Timeout (${limit}s) waiting for ${awaited}`, { code: 'become' })),
        limit * 1000,
      );
      read();
    }

    function refusal(said: string): Error {
      if (!escalation) return new TsibleError(`The host's shell would not start: ${said.trim()}`, { code: 'become' });
      return !terminal && escalation.wantsTerminal(said) ? new TerminalNeeded() : escalation.failure(said);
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
      reject(new UnreachableError(`Failed to connect to the host: ${said || 'the connection was closed'}`));
    });
  });
  return outcome.finally(() => clearTimeout(timer));
}
