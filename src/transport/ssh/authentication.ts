// What to offer a server as proof of who we are, and in which order.
import type { AnyAuthMethod, Prompt } from 'ssh2';
import { UnreachableError } from '../../errors/error';
import type { Ask } from '../link';
import { WrongPassword } from './destination';
import { keyOffers, type Offer } from './key-offers';
import type { KeyFile, Keyring } from './keyring';
import type { SshSettings } from './settings';

export interface Credentials {
  readonly keyring: Keyring;
  readonly password?: string;
  readonly ask?: Ask;
  /** No option gives a jump host's password, so it is asked for. Any other host's is asked for only as a second factor. */
  readonly isJumpHost: boolean;
}

export class Authentication {
  /** Cleared when the host's key is in doubt. */
  sendsSecrets = true;
  private readonly files: KeyFile[];
  private readonly offers: Offer[];
  private wanted?: readonly string[];
  private secondFactor = false;
  private agentSigned = false;
  private passwordSent = false;

  constructor(
    private readonly settings: SshSettings,
    private readonly credentials: Credentials,
    agentKeys: readonly Buffer[],
  ) {
    this.files = settings.identityFiles.map((path) => credentials.keyring.file(path));
    const { methods } = settings;
    const { ready, stronger, locked } = methods.includes('publickey')
      ? keyOffers(settings, { keyring: credentials.keyring, agentKeys, onAgentSigned: () => (this.agentSigned = true) })
      : { ready: [], stronger: [], locked: [] };
    const preferred = methods.flatMap((method) => (method === 'publickey' ? ready : this.typed(method)));
    const typed = preferred.filter(({ method }) => method !== 'publickey');
    // Nobody is asked for a passphrase while a password that they gave may still do.
    this.offers = credentials.password
      ? [...preferred, ...stronger, ...locked]
      : [...ready, ...stronger, ...locked, ...typed];
  }

  /** The next thing to try, given what the server now wants. Fails when nothing is left. */
  async next(wanted: readonly string[] | null, partialSuccess: boolean | null): Promise<AnyAuthMethod> {
    if (this.agentSigned) {
      // The server took the agent's key and wants more. ssh2 does not pass on what, so we ask again.
      this.agentSigned = false;
      this.secondFactor = true;
      return { type: 'none', username: this.settings.user };
    }
    this.wanted = wanted ?? this.wanted;
    this.secondFactor ||= partialSuccess === true;
    for (;;) {
      // A password is never sent before the server has asked for one.
      const index = this.offers.findIndex(({ method }) => this.wanted?.includes(method) ?? method === 'publickey');
      if (index < 0 && this.wanted) throw this.failure(this.wanted);
      if (index < 0) return { type: 'none', username: this.settings.user };
      const offer = await this.offers.splice(index, 1)[0]!.make();
      if (offer) return offer;
    }
  }

  private typed(method: string): Offer {
    const username = this.settings.user;
    const make = async (): Promise<AnyAuthMethod | undefined> => {
      if (!this.sendsSecrets || !(this.unsentPassword || this.ask)) return undefined;
      if (method === 'password')
        return { type: method, username, password: await this.answer({ prompt: 'Password: ' }) };
      return {
        type: 'keyboard-interactive',
        username,
        prompt: (_name, _instructions, _language, prompts, finish) => void this.answerAll(prompts).then(finish),
      };
    };
    return { method, make };
  }

  /** A wrong password is tried once, not once for each method. */
  private get unsentPassword(): string | undefined {
    return this.passwordSent ? undefined : this.credentials.password;
  }

  private get ask(): Ask | undefined {
    return this.settings.mayAsk && (this.secondFactor || this.credentials.isJumpHost)
      ? this.credentials.ask
      : undefined;
  }

  private async answerAll(prompts: readonly Prompt[]): Promise<string[]> {
    const answers: string[] = [];
    for (const prompt of prompts) answers.push(await this.answer(prompt).catch(() => ''));
    return answers;
  }

  private async answer({ prompt, echo }: Prompt): Promise<string> {
    const password = this.unsentPassword;
    if (password && !echo) {
      this.passwordSent = true;
      return password;
    }
    const { user, hostname, mayAsk } = this.settings;
    const question = `(${user}@${hostname}) ${prompt.replace(/\p{Cc}/gu, ' ')}`;
    return (mayAsk && (await this.credentials.ask?.(question, { secret: !echo }))) || '';
  }

  private failure(wanted: readonly string[]): Error {
    const { user, hostname } = this.settings;
    const denied = `${user}@${hostname}: Permission denied (${wanted.join(',')}).`;
    if (this.passwordSent) return new WrongPassword(`Invalid/incorrect password: ${denied}`);
    return new UnreachableError(`Failed to connect to the host via ssh: ${denied}`, { hint: this.hint(wanted) });
  }

  private hint(wanted: readonly string[]): string | undefined {
    if (!this.sendsSecrets) return 'No password is sent to a host whose key has changed.';
    const locked = this.files.find((file) => file.state === 'locked');
    if (locked) return `${locked.path} needs a passphrase. Without a terminal, add it to an agent with ssh-add.`;
    if (this.files.length === 1 && this.files[0]!.state === 'missing') return `${this.files[0]!.path} cannot be read.`;
    return wanted.includes('password') ? 'To log in with a password, use --ask-pass or ansible_password.' : undefined;
  }
}
