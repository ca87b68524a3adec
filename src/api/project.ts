// From a caller's options to the project and the run that they describe.
import { Config } from '../config/config';
import type { GivenVersion } from '../config/version-choice';
import { TsibleError } from '../errors/error';
import { openJournal } from '../journal/journal';
import type { ModuleDeclaration } from '../modules/module';
import { Project } from '../project/project';
import { type Json, dictOf } from '../python/values';
import { type PlainEvent, plainEvent } from '../report/plain-events';
import type { Listener } from '../runner/events';
import type { RunOptions } from '../runner/options';
import { Keyring, type VaultSecret } from '../vault/keyring';
import { configuredVaultIds, readVaultId } from '../vault/secrets';
import type { CommonOptions } from './options';

interface Sources {
  readonly inventory: readonly string[];
  readonly standalone?: boolean;
  readonly version?: GivenVersion;
  readonly limit?: string;
  readonly variables?: { readonly [name: string]: Json };
  readonly vaultPasswords?: readonly string[];
  readonly modules?: readonly ModuleDeclaration[];
}

/** A listener that throws must not break off a run in the middle of a task, so its error is kept for the end. */
export class CallerEvents {
  private thrown?: { error: unknown };

  constructor(private readonly onEvent?: (event: PlainEvent) => void) {}

  readonly listener: Listener = (event) => {
    const plain = this.onEvent && plainEvent(event);
    try {
      if (plain) this.onEvent?.(plain);
    } catch (error) {
      this.thrown ??= { error };
    }
  };

  rethrow(): void {
    const { thrown } = this;
    this.thrown = undefined;
    if (thrown) throw thrown.error;
  }
}

export async function openProject(sources: Sources, options: CommonOptions, listener: Listener): Promise<Project> {
  const config = Config.load((message) => listener({ type: 'warning', message }), sources);
  config.override('DIFF_ALWAYS', options.diff);
  config.override('DEFAULT_REMOTE_USER', options.user);
  config.override('DEFAULT_PRIVATE_KEY_FILE', options.privateKey);
  config.override('DEFAULT_BECOME', options.become);
  config.override('DEFAULT_BECOME_USER', options.becomeUser);
  return new Project({
    config,
    keyring: await keyringOf(sources.vaultPasswords, config),
    inventory: sources.inventory,
    extraVars: sources.variables ? [dictOf(sources.variables)] : [],
    limit: sources.limit,
    isDryRun: options.check,
    modules: sources.modules,
    listener,
  });
}

async function keyringOf(passwords: readonly string[] = [], config: Config): Promise<Keyring> {
  const secrets: VaultSecret[] = passwords.map((password) => ({ label: 'default', password: Buffer.from(password) }));
  const neverAsk = (): Promise<string> =>
    Promise.reject(
      new TsibleError('the library cannot prompt for a vault password', {
        code: 'usage',
        hint: 'Give vaultPasswords.',
      }),
    );
  const ids = configuredVaultIds(config.get('DEFAULT_VAULT_IDENTITY_LIST'), config.get('DEFAULT_VAULT_PASSWORD_FILE'));
  for (const id of ids) secrets.push(await readVaultId(id, neverAsk, false));
  return new Keyring(secrets, config.get('DEFAULT_VAULT_ID_MATCH'));
}

/** The caller closes the journal. */
export function runOptionsOf(options: CommonOptions, listener: Listener): RunOptions {
  return {
    listener,
    check: options.check ? 'predict' : 'off',
    connectionPassword: options.password,
    becomePassword: options.becomePassword,
    journal: options.journal === undefined ? undefined : openJournal(options.journal, {}),
    signal: options.signal,
    stream: options.stream,
  };
}
