// Reads and changes apt's keyrings, with apt-key.
import { Foreseen } from '../../forecast/foreseen';
import { givesBenefitOfDoubt } from '../../forecast/doubt';
import { noteCreation } from '../../forecast/missing-file';
import { type ModuleContext, ModuleFailure } from '../../module';
import { findProgram, programFailure } from '../../program-setting';
import { missingProgram, PLAIN_LOCALE, runProgram, runScript, valued } from '../../programs';

const MAIN_KEYRING = '/etc/apt/trusted.gpg';
const KEYRING_FOLDER = '/etc/apt/trusted.gpg.d';

/** apt-key would make a keyring that is missing, even to list it. */
const LIST = '[ -z "$1" ] || [ -e "$1" ] || exit 0; shift; exec "$@"';

export interface ListedKey {
  /** The long id. */
  readonly id: string;
  readonly isExpired?: boolean;
}

interface KeyChange {
  readonly keyring?: string;
  readonly ids: readonly string[];
  readonly adds: boolean;
}

const foreseenChanges = new Foreseen<readonly KeyChange[]>('apt key');

/** One file, or else all that apt trusts. */
export class AptKeyring {
  constructor(
    private readonly context: ModuleContext,
    private readonly path: string | undefined,
  ) {}

  async list(): Promise<ListedKey[]> {
    let keys = await this.listOnHost();
    for (const { keyring, ids, adds } of foreseenChanges.get(this.context, 'all') ?? []) {
      if (!this.overlaps(keyring, adds)) continue;
      keys = keys.filter(({ id }) => !ids.some((changed) => id.endsWith(changed)));
      if (adds) keys.push(...ids.map((id) => ({ id })));
    }
    return keys;
  }

  foresee(ids: readonly string[], adds: boolean): void {
    const earlier = foreseenChanges.get(this.context, 'all') ?? [];
    foreseenChanges.set(this.context, 'all', [...earlier, { keyring: this.path, ids, adds }]);
    if (adds) noteCreation(this.context, this.path ?? MAIN_KEYRING);
  }

  /** Runs apt-key, with a journal keeping every file that it may write. */
  async change(words: readonly string[], stdin?: string): Promise<void> {
    const { context } = this;
    const work = async (): Promise<void> => {
      const argv = this.command(words);
      const output = await runProgram(context, argv, { stdin, environment: PLAIN_LOCALE });
      if (output.rc !== 0) throw programFailure(argv, output);
    };
    if (!context.journal) return work();
    const withBackups = (await this.files()).flatMap((path) => [path, `${path}~`]);
    return context.journal.around(withBackups, work);
  }

  private command(words: readonly string[]): string[] {
    return ['apt-key', ...valued('--keyring', this.path), ...words];
  }

  private async files(): Promise<string[]> {
    const { host } = this.context;
    if (this.path !== undefined) return [this.path, (await host.inspect(this.path)).realPath];
    const entries = (await host.inspect(KEYRING_FOLDER)).target ? (await host.list(KEYRING_FOLDER)).entries : [];
    const others = entries.filter(({ path }) => /\.(gpg|asc)$/.test(path));
    return [MAIN_KEYRING, ...others.map(({ path }) => `${KEYRING_FOLDER}/${path}`)];
  }

  /** Whether a change made through `other` shows here. With no keyring, a key goes to the main one and leaves all. */
  private overlaps(other: string | undefined, adds: boolean): boolean {
    const isTrusted = (path = MAIN_KEYRING): boolean => path === MAIN_KEYRING || path.startsWith(`${KEYRING_FOLDER}/`);
    if (this.path === undefined) return isTrusted(other);
    return other === undefined && !adds ? isTrusted(this.path) : this.path === (other ?? MAIN_KEYRING);
  }

  private async listOnHost(): Promise<ListedKey[]> {
    const { context } = this;
    const programs = ['apt-key', 'gpg'];
    const found = await Promise.all(programs.map((name) => findProgram(context, name)));
    const missing = programs.find((_, index) => found[index] === undefined);
    if (missing !== undefined) {
      if (givesBenefitOfDoubt(context, `${missing} is installed`)) return [];
      const hint = missing === 'gpg' ? 'Install gnupg.' : 'Newer releases have no apt-key. Use deb822_repository.';
      throw new ModuleFailure(missingProgram(missing).message, {}, hint);
    }
    const argv = this.command(['adv', '--list-public-keys', '--with-colons']);
    const output = await runScript(context, LIST, [this.path ?? '', ...argv], { environment: PLAIN_LOCALE });
    if (output.rc !== 0) throw programFailure(argv, output, 'Unable to list public keys');
    const records = output.stdout.split('\n').map((line) => line.split(':'));
    return records
      .filter(([kind]) => kind === 'pub' || kind === 'sub')
      .map(([, validity, , , id = '']) => ({ id, isExpired: validity === 'e' }));
  }
}
