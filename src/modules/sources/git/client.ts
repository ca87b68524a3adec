// Runs git for one task, with its ssh options and umask.
import { dirname } from '../../../python/paths';
import { shellQuote } from '../../../python/shlex';
import type { ModuleContext } from '../../module';
import { programFailure, runInSetting } from '../../program-setting';
import { type Output, PLAIN_LOCALE, when } from '../../programs';
import type { GitArgs } from './options';

const DOWNLOADS = ['clone', 'fetch', 'ls-remote', 'submodule'];

export interface GitSetup {
  readonly program: readonly string[];
  /** Absolute. */
  readonly dest: string;
  readonly url: string;
  readonly umask?: string;
  /** The host's own GIT_SSH_COMMAND, or else plain ssh. */
  readonly ssh: string;
}

export class Git {
  readonly umask?: string;
  readonly dest: string;
  readonly url: string;

  constructor(
    readonly context: ModuleContext,
    readonly args: GitArgs,
    private readonly setup: GitSetup,
  ) {
    this.dest = setup.dest;
    this.url = setup.url;
    this.umask = setup.umask;
  }

  /** In the checkout, unless another folder is given. The empty one is where the task starts. */
  attempt(words: readonly string[], folder = this.dest): Promise<Output> {
    return this.start([...this.setup.program, ...words], folder, DOWNLOADS.includes(words[0]!));
  }

  /** Gives the output. A failure has `message`, or else git's own words. */
  async run(words: readonly string[], { folder = this.dest, message }: RunOptions = {}): Promise<string> {
    const output = await this.attempt(words, folder);
    if (output.rc === 0) return output.stdout;
    const failure = programFailure([...this.setup.program, ...words], output, message);
    if (message !== undefined) failure.hint = output.stderr.trim();
    throw failure;
  }

  /** The answer to a question that may have none. */
  async answer(...words: string[]): Promise<string | undefined> {
    const { rc, stdout } = await this.attempt(words);
    return (rc === 0 && stdout.trim()) || undefined;
  }

  commitOf(revision: string): Promise<string | undefined> {
    return this.answer('rev-parse', '--quiet', '--verify', `${revision}^{commit}`);
  }

  /** Runs a script in the checkout, in which `run_git` is this task's git. */
  script(text: string, words: readonly string[]): Promise<Output> {
    const definition = `run_git() { ${this.setup.program.map(shellQuote).join(' ')} "$@"; }`;
    return this.start(['/bin/sh', '-c', `${definition}\n${text}`, 'sh', ...words], this.dest);
  }

  private start(argv: readonly string[], folder: string, usesNetwork = false): Promise<Output> {
    const environment = {
      ...PLAIN_LOCALE,
      ...this.sshVariables(),
      GIT_TERMINAL_PROMPT: '0',
      // A broken checkout must not lead git to a repository above it.
      GIT_CEILING_DIRECTORIES: dirname(this.dest),
      // Without this, `git status` writes the index.
      GIT_OPTIONAL_LOCKS: '0',
    };
    return runInSetting(this.context, argv, { folder, environment, umask: this.setup.umask, usesNetwork });
  }

  /** With no option for ssh, git's own settings choose how it is run. */
  private sshVariables(): Record<string, string> {
    const { ssh_opts, key_file, accept_hostkey, accept_newhostkey } = this.args;
    const acceptsKeys = accept_hostkey || accept_newhostkey;
    if (!ssh_opts && !key_file && !acceptsKeys) return {};
    const settings = [
      'BatchMode=yes',
      ...when(accept_hostkey, 'StrictHostKeyChecking=no'),
      ...when(accept_newhostkey, 'StrictHostKeyChecking=accept-new'),
      ...when(key_file, 'IdentitiesOnly=yes'),
      // ssh adds an accepted key to the first of these files.
      ...when(acceptsKeys && this.context.checkMode !== 'off', 'UserKnownHostsFile=/dev/null ~/.ssh/known_hosts'),
    ];
    const words = [...settings.flatMap((setting) => ['-o', setting]), ...(key_file ? ['-i', key_file] : [])];
    return { GIT_SSH_COMMAND: [this.setup.ssh, ssh_opts ?? '', ...words.map(shellQuote)].join(' ') };
  }
}

interface RunOptions {
  readonly folder?: string;
  readonly message?: string;
}
