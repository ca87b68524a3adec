// How a host is reached and as whom: its variables, then the task's keywords, then the settings.
import { resolve } from 'node:path';
import { parseBoolean } from '../../ansible/booleans';
import type { Config } from '../../config/config';
import { TsibleError } from '../../errors/error';
import { didYouMean } from '../../errors/suggest';
import { type Become, BECOME_METHODS, type Target } from '../../host/target';
import { shortAction } from '../../playbook/keywords';
import { pyStr } from '../../python/repr';
import { shellSplit } from '../../python/shlex';
import { expandHome } from '../../sources/home';
import { OMIT, type Templar } from '../../templating/templar';
import type { Keywords } from '../../variables/keywords';
import type { RunOptions } from '../options';

const CONNECTIONS: ReadonlyMap<string, Target['connection']> = new Map([
  ['ssh', 'ssh'],
  ['smart', 'ssh'],
  ['paramiko', 'ssh'],
  ['paramiko_ssh', 'ssh'],
  ['openssh', 'openssh'],
  ['local', 'local'],
  ['sftp', 'sftp'],
  ['docker', 'docker'],
  ['community.docker.docker', 'docker'],
  ['community.general.docker', 'docker'],
  ['podman', 'podman'],
  ['containers.podman.podman', 'podman'],
]);
/** Whose variables and settings each method reads. */
const BECOME_FAMILIES = { sudo: 'SUDO', sudosu: 'SUDO', su: 'SU', runuser: 'SU', doas: 'DOAS' } as const;
const SHELL_WORD = /(?:\\.|"(?:\\.|[^"\\])*"|'[^']*'|\S)+/gs;

export type VariableReader = Pick<Templar, 'variable'>;

export interface RouteSources {
  readonly config: Config;
  /** Those that were typed or read from a file. A host's own variables win over them. */
  readonly passwords: Pick<RunOptions, 'connectionPassword' | 'becomePassword'>;
  readonly host: string;
  /** Over that host's variables. */
  readonly templar: VariableReader;
  readonly keywords: Keywords;
  readonly playbookFolder: string;
}

/** The first of these variables that is set. */
function firstOf(templar: VariableReader, ...names: string[]): string | undefined {
  for (const name of names) {
    const value = templar.variable(name) ?? null;
    if (value !== null && value !== OMIT && value !== '') return pyStr(value);
  }
  return undefined;
}

export function targetOf(sources: RouteSources): Target {
  const { config, host, templar, keywords } = sources;
  const platform = /^(powershell|cmd)$/.test(firstOf(templar, 'ansible_shell_type') ?? '') ? 'windows' : 'posix';
  const connection = connectionOf(sources, platform);
  const python = firstOf(templar, 'ansible_python_interpreter') ?? config.get('INTERPRETER_PYTHON');
  const helper = firstOf(templar, 'tsible_helper') ?? process.env.TSIBLE_HELPER;
  const common = {
    name: host,
    connection,
    platform,
    helper: parseBoolean(helper ?? true) ?? true,
    python: python.startsWith('auto') ? undefined : python,
    shell: firstOf(templar, 'ansible_shell_executable'),
    timeoutSeconds: numberOf(templar, 'ansible_ssh_timeout', 'ansible_timeout') ?? config.get('DEFAULT_TIMEOUT'),
    hostKeyChecking: true,
  } as const;
  if (connection === 'local') return { ...common, address: 'localhost', args: [], directory: sources.playbookFolder };

  const isContainer = connection === 'docker' || connection === 'podman';
  const family = isContainer ? connection : 'ssh';
  const login = {
    address: firstOf(templar, `ansible_${family}_host`, 'ansible_host') ?? host,
    user:
      firstOf(templar, `ansible_${family}_user`, 'ansible_user') ??
      keywords.text('remote_user') ??
      config.get('DEFAULT_REMOTE_USER'),
    executable: firstOf(templar, `ansible_${family}_executable`),
  };
  if (!isContainer) return { ...common, ...login, ...sshSettings(sources, login.executable) };
  return { ...common, ...login, args: shellSplit(firstOf(templar, `ansible_${family}_extra_args`) ?? '') };
}

function sshSettings(
  { config, passwords, templar, keywords }: RouteSources,
  executable?: string,
): Pick<Target, 'args'> & Partial<Target> {
  const keyFile =
    firstOf(templar, 'ansible_ssh_private_key_file', 'ansible_private_key_file') ??
    config.get('DEFAULT_PRIVATE_KEY_FILE');
  const checking = firstOf(templar, 'ansible_ssh_host_key_checking', 'ansible_host_key_checking');
  const args = [
    firstOf(templar, 'ansible_ssh_args') ?? config.get('SSH_ARGS'),
    firstOf(templar, 'ansible_ssh_common_args') ?? config.get('SSH_COMMON_ARGS'),
    firstOf(templar, 'ansible_ssh_extra_args') ?? config.get('SSH_EXTRA_ARGS'),
  ];
  return {
    port:
      numberOf(templar, 'ansible_ssh_port', 'ansible_port') ??
      keywords.number('port') ??
      config.get('DEFAULT_REMOTE_PORT'),
    password:
      firstOf(templar, 'ansible_ssh_password', 'ansible_ssh_pass', 'ansible_password') ?? passwords.connectionPassword,
    privateKeyFile: keyFile && resolve(expandHome(keyFile)),
    args: args.flatMap((text) => shellSplit(text ?? '')),
    executable: executable ?? config.get('SSH_EXECUTABLE'),
    retries: numberOf(templar, 'ansible_ssh_retries') ?? config.get('SSH_RETRIES'),
    hostKeyChecking: parseBoolean(checking ?? config.get('HOST_KEY_CHECKING')) ?? true,
  };
}

function connectionOf({ config, templar, keywords }: RouteSources, platform: Target['platform']): Target['connection'] {
  const named =
    firstOf(templar, 'ansible_connection') ?? keywords.text('connection') ?? config.get('DEFAULT_TRANSPORT');
  const connection = CONNECTIONS.get(shortAction(named));
  if (connection) return platform === 'windows' && connection === 'ssh' ? 'sftp' : connection;
  const hint =
    didYouMean(named, CONNECTIONS.keys()) ?? 'The connections are ssh, openssh, local, sftp, docker and podman.';
  throw new TsibleError(`the connection plugin '${named}' is not supported`, { code: 'unsupported', hint });
}

function numberOf(templar: VariableReader, ...names: string[]): number | undefined {
  const text = firstOf(templar, ...names);
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text)) return Number(text);
  throw new TsibleError(`${names.at(-1)} must be a whole number, not '${text}'`, { code: 'keyword-value' });
}

export function becomeOf(sources: RouteSources): Become | undefined {
  const { config, templar, keywords } = sources;
  const wanted = firstOf(templar, 'ansible_become') ?? keywords.flag('become') ?? config.get('DEFAULT_BECOME');
  const isWanted = parseBoolean(wanted);
  if (isWanted === undefined)
    throw new TsibleError(`ansible_become must be true or false, not '${wanted}'`, { code: 'keyword-value' });
  return isWanted ? becomeSettings(sources) : undefined;
}

/** How the task would become another user, whether it wants to or not. */
export function becomeSettings({ config, passwords, templar, keywords }: RouteSources): Become {
  const named =
    firstOf(templar, 'ansible_become_method') ?? keywords.text('become_method') ?? config.get('DEFAULT_BECOME_METHOD');
  const method = BECOME_METHODS.find(
    (known) => known === named.replace(/^(ansible\.builtin|community\.general)\./, ''),
  );
  if (!method) {
    const hint = `The methods are ${BECOME_METHODS.join(', ')}.`;
    throw new TsibleError(`the become method '${named}' is not supported`, { code: 'unsupported', hint });
  }
  const family = BECOME_FAMILIES[method];
  const setting = (name: string): string | undefined =>
    firstOf(templar, `ansible_${family.toLowerCase()}_${name}`, `ansible_become_${name}`) ??
    keywords.text(`become_${name}`);
  const flags = setting('flags') ?? config.get(`${family}_FLAGS`);
  return {
    method,
    user: setting('user') ?? config.overrideOf('DEFAULT_BECOME_USER') ?? config.get(`${family}_USER`),
    password: setting('pass') ?? setting('password') ?? passwords.becomePassword ?? config.get(`${family}_PASSWORD`),
    executable: (setting('exe') ?? config.get(`${family}_EXE`))?.trim() || undefined,
    flags: flags === undefined ? undefined : (flags.match(SHELL_WORD) ?? []),
    directory: method === 'sudo' ? (firstOf(templar, 'ansible_sudo_chdir') ?? config.get('SUDO_CHDIR')) : undefined,
  };
}
