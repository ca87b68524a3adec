// From flags to the settings, passwords and project that a command works with.
import { resolve } from 'node:path';
import { warnOfNewerAnsible } from '../bridge/newer-ansible';
import { Config } from '../config/config';
import { describeChoice } from '../config/version-choice';
import { Project } from '../project/project';
import { printWarning } from '../report/places';
import type { Listener } from '../runner/events';
import type { RunOptions } from '../runner/options';
import { readPasswordFile } from '../vault/secrets';
import type { ConnectionFlags, ProjectFlags, RunFlags } from './flags';
import { promptSecret } from './prompt';
import { currentShim } from './shim-call';
import { createScreen } from './terminal';
import { openKeyring } from './vault-passwords';

/** For commands whose only events are warnings. */
export const warningsOnly: Listener = (event) => {
  if (event.type === 'warning') printWarning(createScreen(), event.message, event.place);
};

export function configure(flags: Partial<RunFlags>, { standalone = false } = {}): Config {
  const warn = (message: string): void => warningsOnly({ type: 'warning', message });
  const text = flags.ansibleVersion;
  const version = text === undefined ? undefined : { text, origin: '--ansible-version' };
  const shim = currentShim();
  const fallbackVersion = shim && { text: shim.release, origin: `the shim ${shim.program}` };
  const config = Config.load(warn, { standalone, version, fallbackVersion });
  config.override('DEFAULT_VERBOSITY', flags.verbose || undefined);
  config.override('DIFF_ALWAYS', flags.diff);
  config.override('DEFAULT_FORKS', flags.forks);
  config.override('DEFAULT_TRANSPORT', flags.connection);
  config.override('DEFAULT_REMOTE_USER', flags.user);
  config.override('DEFAULT_PRIVATE_KEY_FILE', flags.privateKey);
  config.override('DEFAULT_TIMEOUT', flags.timeout);
  config.override('SSH_COMMON_ARGS', flags.sshCommonArgs);
  config.override('SSH_EXTRA_ARGS', flags.sshExtraArgs);
  config.override('DEFAULT_BECOME', flags.become);
  config.override('DEFAULT_BECOME_METHOD', flags.becomeMethod);
  config.override('DEFAULT_BECOME_USER', flags.becomeUser);
  const moduleFolders = (flags.modulePath ?? [])
    .flatMap((folders) => folders.split(':'))
    .map((folder) => resolve(folder));
  config.override('DEFAULT_MODULE_PATH', [...moduleFolders, ...config.get('DEFAULT_MODULE_PATH')]);
  if (flags.sftpExtraArgs ?? flags.scpExtraArgs)
    warn('--sftp-extra-args and --scp-extra-args have no effect: tsible runs neither');
  return config;
}

/** Stand-alone work has no templates, so the version means nothing to it. */
export function announceVersion(config: Config, listener: Listener): void {
  if (config.standalone) return;
  warnOfNewerAnsible(config.versionChoice, (message) => listener({ type: 'warning', message }));
  if (config.get('DEFAULT_VERBOSITY') === 0) return;
  const text = describeChoice(config.versionChoice);
  if (config.get('VERBOSE_TO_STDERR')) createScreen(config).errorLine(text);
  else listener({ type: 'message', text });
}

export async function openProject(
  flags: ProjectFlags & Pick<RunFlags, 'check' | 'checkIsolated'>,
  config: Config,
  listener: Listener,
): Promise<Project> {
  return new Project({
    config,
    keyring: await openKeyring(flags, config),
    inventory: flags.inventory ?? [],
    extraVars: flags.extraVars ?? [],
    limit: flags.limit,
    isDryRun: flags.check ?? flags.checkIsolated,
    listener,
  });
}

export async function readPasswords(
  flags: ConnectionFlags,
  config: Config,
): Promise<Pick<RunOptions, 'connectionPassword' | 'becomePassword'>> {
  const fromFile = (file: string | undefined): string | undefined => file && readPasswordFile(file).toString();
  const asksLogin = flags.askPass ?? config.get('DEFAULT_ASK_PASS');
  const connectionPassword = asksLogin
    ? await promptSecret('SSH password: ')
    : fromFile(flags.connectionPasswordFile ?? config.get('CONNECTION_PASSWORD_FILE'));
  if (!(flags.askBecomePass ?? config.get('DEFAULT_BECOME_ASK_PASS'))) {
    return {
      connectionPassword,
      becomePassword: fromFile(flags.becomePasswordFile ?? config.get('BECOME_PASSWORD_FILE')),
    };
  }
  const typed = await promptSecret(asksLogin ? 'BECOME password[defaults to SSH password]: ' : 'BECOME password: ');
  return { connectionPassword, becomePassword: typed || (asksLogin ? connectionPassword : undefined) };
}
