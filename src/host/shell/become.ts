import type { ErrorCode } from '../../errors/codes';
import { TsibleError } from '../../errors/error';
import { commandLine } from '../../transport/quote';
import type { Become } from '../target';

const WANTS_TERMINAL = /must have a tty|must be run from a terminal|a tty is required|a terminal is required/i;
const WANTS_PASSWORD = /a password is required|(authentication|authorization) required/i;
/** su and doas word their own prompt, in the host's language: an unfinished line that ends in a colon. */
const ANY_PROMPT = /(^|\n)(?!su:|doas:)[^\n]+[:\uff1a] ?$/;

const LACKS_USER = /unknown user|user \S+ does not exist|no passwd entry/i;

/** The account to become is not on the host. */
export class UnknownBecomeUser extends TsibleError {
  protected static override readonly usualCode: ErrorCode = 'become';
}

/** The conversation with sudo, su or doas, up to the moment when our server starts. */
export class Escalation {
  private passwordSent = false;
  private readonly sudoPrompt: string;

  constructor(
    private readonly become: Become,
    token: string,
  ) {
    this.sudoPrompt = `[${token}] password:`;
  }

  command(argv: readonly string[]): string[] {
    const { method, user, password, executable = method, flags } = this.become;
    if (method === 'su') return [executable, ...(flags ?? []), user, '-c', `exec ${commandLine(argv)}`];
    if (method === 'doas') return [executable, ...(flags ?? []), ...(password ? [] : ['-n']), '-u', user, ...argv];
    const sudoFlags = flags ?? ['-H', '-S', '-n'];
    const usable = password ? sudoFlags.flatMap(withoutNonInteractive) : sudoFlags;
    // Under -i and -s a shell expands the arguments once more, so the script travels in a form that it leaves alone.
    const command = usable.some(startsShell) ? hiddenFromShell(argv) : argv;
    return [executable, ...usable, '-p', this.sudoPrompt, '-u', user, ...command];
  }

  /** What to type, given what was printed since we last typed. Fails when a prompt cannot be answered. */
  answer(output: string): string | undefined {
    const { method, password } = this.become;
    const prompted = method === 'sudo' ? output.includes(this.sudoPrompt) : ANY_PROMPT.test(output);
    if (!prompted) return undefined;
    if (!password) throw this.missingPassword();
    if (this.passwordSent) throw new TsibleError(`Incorrect ${method} password`, { code: 'become' });
    this.passwordSent = true;
    return `${password}\n`;
  }

  wantsTerminal(output: string): boolean {
    return WANTS_TERMINAL.test(output);
  }

  /** doas reads a password from a terminal only. */
  get beginsWithTerminal(): boolean {
    return this.become.method === 'doas' && Boolean(this.become.password);
  }

  /** Why the method ended without starting the server. */
  failure(output: string): TsibleError {
    const { method, user, password } = this.become;
    if (!password && WANTS_PASSWORD.test(output)) return this.missingPassword();
    if (this.passwordSent && /authentication fail|incorrect password|su: sorry/i.test(output)) {
      return new TsibleError(`Incorrect ${method} password`, { code: 'become' });
    }
    const said = password ? output.replaceAll(password, '********') : output;
    const message = `Could not become ${user} with ${method}: ${said.trim() || 'it ended without a word'}`;
    return LACKS_USER.test(said) ? new UnknownBecomeUser(message) : new TsibleError(message, { code: 'become' });
  }

  private missingPassword(): TsibleError {
    return new TsibleError(`Missing ${this.become.method} password`, {
      code: 'become',
      hint: 'Give it with --ask-become-pass or ansible_become_password.',
    });
  }
}

function withoutNonInteractive(flag: string): string[] {
  if (flag === '--non-interactive') return [];
  const rest = /^-[A-Za-z]+$/.test(flag) ? flag.replace('n', '') : flag;
  return rest === '-' ? [] : [rest];
}

function startsShell(flag: string): boolean {
  return /^(-[A-Za-z]*[is][A-Za-z]*|--login|--shell)$/.test(flag);
}

/** sudo escapes every special character but `$`. */
function hiddenFromShell(argv: readonly string[]): string[] {
  const format = `exec ${commandLine(argv)}`.replace(/[$%\\'`"]/g, (character) => {
    return `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`;
  });
  return [argv[0]!, '-c', `eval "\`printf '${format.replaceAll('\\', '\\\\')}'\`"`];
}
