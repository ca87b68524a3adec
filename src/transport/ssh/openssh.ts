// The system's ssh as a transport.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import type { Channel, StartOptions } from '../link';
import { startProcess } from '../process';
import { commandLine } from '../quote';
import { type Answerer, Askpass } from './askpass';
import { localAccount, sshHome } from './config';
import { type Control, printedControl, usesOwnMaster } from './control';
import { argumentsFor, type Destination, type Person } from './destination';

/** A socket's path holds about 100 bytes, and ssh adds 17 of its own. */
const LONGEST_TEMPORARY_FOLDER = 50;
/** We start one command and speak a protocol with it, whatever the configuration does for interactive logins. */
const OVERRIDES = ['EscapeChar=none', 'RemoteCommand=none', 'NumberOfPasswordPrompts=1'];
const DEFAULTS = ['ServerAliveInterval=15', 'ServerAliveCountMax=4'];

/** What the ssh processes of one run share: a private folder, and the answers that the user gave. */
export class OpenSshContext {
  private folder?: string;
  private askpass?: Askpass;
  private sockets = 0;
  private readonly answers = new Map<string, Promise<string>>();

  constructor(readonly person: Person) {}

  newControlPath(): string {
    return join(this.privateFolder(), String(++this.sockets));
  }

  environmentFor(answerer: Answerer): NodeJS.ProcessEnv {
    this.askpass ??= new Askpass(this.privateFolder());
    return this.askpass.environmentFor(answerer);
  }

  /** A key's passphrase and a host's key are asked about once for all hosts. */
  ask(prompt: string): Promise<string> | undefined {
    const confirms = /\(yes\/no/.test(prompt);
    const answer =
      this.answers.get(prompt) ?? this.person.ask?.(prompt.replace(/[^\P{Cc}\n]/gu, ' '), { secret: !confirms });
    if (answer && (confirms || prompt.startsWith('Enter passphrase'))) this.answers.set(prompt, answer);
    return answer;
  }

  close(): void {
    this.askpass?.close();
    this.askpass = undefined;
    this.answers.clear();
    if (this.folder !== undefined) rmSync(this.folder, { recursive: true, force: true });
  }

  private privateFolder(): string {
    this.folder ??= mkdtempSync(join(tmpdir().length > LONGEST_TEMPORARY_FOLDER ? '/tmp' : tmpdir(), 'tsible-'));
    return this.folder;
  }
}

interface Place {
  readonly hostname: string;
  /** Absent when the configuration is beyond us. */
  readonly control?: Control;
  inTurn(logIn: () => Promise<unknown>): Promise<unknown>;
}

/** A host's connection through ssh. Its processes share one login: the user's own master's, or else the first one's. */
export class OpenSsh {
  private controlPath?: string;
  private control?: Promise<Control>;
  private lastLogin: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly destination: Destination,
    private readonly context: OpenSshContext,
    private readonly place: Place,
  ) {}

  start(argv: readonly string[], { terminal }: StartOptions): Promise<Channel> {
    // One with a terminal is killed when it is closed, so nothing else may depend on it.
    const flags = terminal ? ['-tt', '-o', 'ControlMaster=no'] : ['-T'];
    return this.spawn(flags, `exec ${commandLine(argv)}`, terminal);
  }

  startSftp(): Promise<Channel> {
    return this.spawn(['-T', '-s'], 'sftp', false);
  }

  /** The processes end with their input. A later command must not find one of them still there. */
  close(): void {
    this.controlPath = undefined;
  }

  /** Has a master that persists take no more sessions, as Ansible's reset does. */
  async stopMaster(): Promise<void> {
    if ((await this.control)?.persists) await this.query('-O', 'stop');
  }

  private async sharingOptions(): Promise<string[]> {
    const control = await (this.control ??= this.findControl());
    if (usesOwnMaster(control)) return [control.persists ? 'ControlMaster=auto' : 'ControlMaster=no'];
    this.controlPath ??= this.context.newControlPath();
    return ['ControlMaster=auto', `ControlPath="${this.controlPath}"`, 'ControlPersist=no'];
  }

  private async findControl(): Promise<Control> {
    const { executable = 'ssh' } = this.destination;
    // A program that stands in for ssh may not know -G.
    return this.place.control ?? printedControl(basename(executable) === 'ssh' ? await this.query('-G') : '');
  }

  /** What ssh prints for this host with these flags, even if it fails. */
  private query(...flags: string[]): Promise<string> {
    const { execFile } = require('node:child_process') as typeof import('node:child_process');
    const { executable = 'ssh', address, timeoutSeconds } = this.destination;
    const args = [...configOfHome(), ...flags, ...argumentsFor(this.destination), '--', address];
    return new Promise((resolve) => {
      execFile(executable, args, { timeout: timeoutSeconds * 1000 }, (_, printed) => resolve(printed));
    });
  }

  private async spawn(flags: readonly string[], command: string, terminal: boolean): Promise<Channel> {
    const { executable = 'ssh', address, password } = this.destination;
    const asks = Boolean(password || this.context.person.ask);
    const ours = [...(await this.sharingOptions()), ...OVERRIDES];
    const theirs = argumentsFor(this.destination).filter((word) => !/^-(t+|T|M)$/.test(word));
    const argv = [executable, ...configOfHome(), ...flags, ...asOptions(ours), ...theirs];
    argv.push(...asOptions(asks ? DEFAULTS : [...DEFAULTS, 'BatchMode=yes']), '--', address, command);
    return new Promise((resolve, reject) => {
      const logIn = (): Promise<unknown> => {
        let wasSent = false;
        const answerer = this.answerer(() => (wasSent = true));
        const env = asks ? { ...process.env, ...this.context.environmentFor(answerer) } : undefined;
        const channel = startProcess(argv, { env, killOnClose: terminal });
        resolve({ ...channel, wasSentPassword: () => wasSent });
        return Promise.race([channel.closed, new Promise((spoke) => channel.stdout.once('data', spoke))]);
      };
      this.lastLogin = this.lastLogin.then(() => this.place.inTurn(logIn)).catch(reject);
    });
  }

  private answerer(onPassword: () => void): Answerer {
    let { password } = this.destination;
    return async (prompt) => {
      // A jump host's prompt names the jump host, and must not get this host's password.
      const host = /@([^\s')]+)/.exec(prompt)?.[1];
      const ours = host === undefined || host === this.place.hostname || host === this.destination.address;
      if (!ours || !/password/i.test(prompt)) return this.context.ask(prompt);
      const answer = password;
      password = undefined;
      if (answer) onPassword();
      return answer;
    };
  }
}

function asOptions(options: readonly string[]): string[] {
  return options.flatMap((option) => ['-o', option]);
}

/** ssh does not go by `$HOME`. A later `-F` overrules this one. */
export function configOfHome(): string[] {
  const config = join(sshHome(), '.ssh', 'config');
  return sshHome() !== localAccount().homedir && existsSync(config) ? ['-F', config] : [];
}
