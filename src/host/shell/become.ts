import type { ErrorCode } from '../../errors/codes';
import { TsibleError } from '../../errors/error';
import type { Become } from '../target';

/** su, doas and PAM word their own prompts, in any language: an unfinished line that ends in a colon. */
const ANY_PROMPT = /(?:^|\n)(?!su:|sudo:|doas:)([^\n]+[:\uff1a]) ?$/;

// The methods are asked to speak English. One that does not still works, and is quoted when it fails.
const WANTS_PASSWORD = /a password is required|(authentication|authorization) (is )?required/i;
const REFUSES_PASSWORD = /authentication fail|incorrect password|su: sorry/i;
const LACKS_USER = /unknown user|user \S+ does not exist|no passwd entry/i;
const REFUSES_ANYWAY = /not in the sudoers|not allowed to|may not|not permitted|not found|expired/i;
const NAMES_TERMINAL = /\btty\b|terminal/i;

/** The account to become is not on the host. */
export class UnknownBecomeUser extends TsibleError {
  protected static override readonly usualCode: ErrorCode = 'become';
}

/** The conversation with sudo, su or their like, up to the moment when our server starts. */
export class Escalation {
  readonly sudoPrompt: string;
  /** The prompt at which the password was typed. */
  private answered?: string;

  constructor(
    readonly become: Become,
    token: string,
  ) {
    this.sudoPrompt = `[${token}] password:`;
  }

  /** doas reads a password from a terminal only. */
  get beginsWithTerminal(): boolean {
    return this.become.method === 'doas' && Boolean(this.become.password);
  }

  /** What to type, given what was printed since we last typed. Fails when the password is missing or wrong. */
  answer(output: string): string | undefined {
    const prompt = this.passwordPromptIn(output);
    if (prompt === undefined) return undefined;
    if (prompt === this.answered) throw this.incorrectPassword();
    if (this.answered !== undefined) return undefined;
    if (!this.become.password) throw this.missingPassword();
    this.answered = prompt;
    return `${this.become.password}\n`;
  }

  /** Whether the output ends in a question that we have no answer to, such as one for a new password. */
  endsInQuestion(output: string): boolean {
    return ANY_PROMPT.test(output);
  }

  /** A terminal is worth a try unless the refusal plainly has another reason. */
  mayWantTerminal(output: string): boolean {
    if (NAMES_TERMINAL.test(output)) return true;
    const hasOtherReason = [WANTS_PASSWORD, LACKS_USER, REFUSES_ANYWAY].some((reason) => reason.test(output));
    return this.answered === undefined && !hasOtherReason;
  }

  /** Why the method did not start the server. */
  failure(output: string): TsibleError {
    const { method, user, password } = this.become;
    if (!password && WANTS_PASSWORD.test(output)) return this.missingPassword();
    if (this.answered !== undefined && REFUSES_PASSWORD.test(output)) return this.incorrectPassword();
    const said = this.quoted(output);
    const message = `Could not become ${user} with ${method}: ${said || 'it ended without a word'}`;
    return LACKS_USER.test(said) ? new UnknownBecomeUser(message) : new TsibleError(message, { code: 'become' });
  }

  /** The output, fit for a message. */
  quoted(output: string): string {
    const { password } = this.become;
    return (password ? output.replaceAll(password, '********') : output).replaceAll('\r', '').trim();
  }

  private passwordPromptIn(output: string): string | undefined {
    const { method } = this.become;
    if (method !== 'sudo' && method !== 'sudosu') return ANY_PROMPT.exec(output)?.[1]?.trim();
    return output.includes(this.sudoPrompt) ? this.sudoPrompt : undefined;
  }

  private incorrectPassword(): TsibleError {
    return new TsibleError(`Incorrect ${this.become.method} password`, { code: 'become' });
  }

  private missingPassword(): TsibleError {
    return new TsibleError(`Missing ${this.become.method} password`, {
      code: 'become',
      hint: 'Give it with --ask-become-pass or ansible_become_password.',
    });
  }
}
