// Flags that several commands share, spelled as Ansible spells them.
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Slice } from '../project/slice';

export interface VaultFlags {
  vaultId?: string[];
  vaultPasswordFile?: string[];
  askVaultPass?: boolean;
}

export interface ProjectFlags extends VaultFlags {
  inventory?: string[];
  limit?: string;
  extraVars?: string[];
  ansibleVersion?: string;
  verbose: number;
}

export interface ConnectionFlags {
  forks?: number;
  connection?: string;
  user?: string;
  privateKey?: string;
  timeout?: number;
  sshCommonArgs?: string;
  sshExtraArgs?: string;
  sftpExtraArgs?: string;
  scpExtraArgs?: string;
  askPass?: boolean;
  connectionPasswordFile?: string;
  become?: boolean;
  becomeMethod?: string;
  becomeUser?: string;
  askBecomePass?: boolean;
  becomePasswordFile?: string;
}

export interface OutcomeFlags {
  check?: boolean;
  diff?: boolean;
  failOnChange?: boolean;
  output: 'default' | 'compact' | 'json';
}

export interface RunFlags extends ProjectFlags, ConnectionFlags, OutcomeFlags {
  listHosts?: boolean;
  modulePath?: string[];
  checkIsolated?: boolean;
  stream?: boolean;
  rehearse?: boolean;
  rehearseSize?: number;
  journal?: string;
  journalLimit?: number;
  report?: string;
  junit?: string;
  html?: string;
  slice?: Omit<Slice, 'force'>;
  sliceAnyway?: boolean;
}

const SIZE_UNITS = ['', 'k', 'm', 'g'];

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function wholeNumber(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number.');
}

function byteCount(text: string): number {
  const [, amount, unit] = /^(\d+)([kmg]?)(?:i?b)?$/i.exec(text) ?? [];
  if (amount === undefined) throw new InvalidArgumentError('Give bytes, or a size such as 500M.');
  return Number(amount) * 1024 ** SIZE_UNITS.indexOf(unit!.toLowerCase());
}

function slice(text: string): RunFlags['slice'] {
  const [index = 0, count = 0] = /^\d+\/\d+$/.test(text) ? text.split('/').map(Number) : [];
  if (index < 1 || index > count) throw new InvalidArgumentError('It must be K/N, with K from 1 to N.');
  return { index, count };
}

/** Each other spelling that has been added, with the flag that it stands for. */
export const FLAG_ALIASES = new Map<string, string>();

/** Another spelling of a flag, left out of the help. */
export function addAlias(command: Command, alias: string, name: string): void {
  const original = command.options.find((option) => option.long === name)!;
  const option = new Option(original.flags.replace(/^[^<[]*/, `${alias} `)).hideHelp();
  command.addOption(option);
  FLAG_ALIASES.set(alias, name);
  command.on(`option:${option.name()}`, (value?: string) => {
    const key = original.attributeName();
    command.setOptionValue(key, original.parseArg?.<unknown>(value!, command.getOptionValue(key)) ?? value ?? true);
  });
}

export function addVaultFlags(command: Command): void {
  command
    .option('--vault-id <label@source>', 'a vault password: a file, a script or "prompt"', collect)
    .option('--vault-password-file <file>', 'a file or script that gives a vault password', collect)
    .option('-J, --ask-vault-pass', 'ask for the vault password');
  addAlias(command, '--vault-pass-file', '--vault-password-file');
  addAlias(command, '--ask-vault-password', '--ask-vault-pass');
}

export function addProjectFlags(command: Command): void {
  command
    .option('-i, --inventory <source>', 'an inventory file, folder or script, or hosts separated by commas', collect)
    .option('-l, --limit <pattern>', 'only these hosts')
    .option('-e, --extra-vars <vars>', 'key=value pairs, YAML, JSON or @file', collect)
    .option('--ansible-version <version>', 'the ansible-core to follow, from 2.16 to 2.20 (default: 2.16)')
    .option('-v, --verbose', 'show more; may be repeated', (_value: string, count: number) => count + 1, 0);
  addAlias(command, '--inventory-file', '--inventory');
  addVaultFlags(command);
}

export function addConnectionFlags(command: Command): void {
  command
    .option('-f, --forks <count>', 'how many hosts to work on at once (default: 5)', wholeNumber)
    .option('-c, --connection <type>', 'ssh, openssh, local, sftp, docker or podman')
    .option('-u, --user <name>', 'log in as this user')
    .option('--private-key <file>', 'log in with this key')
    .option('-T, --timeout <seconds>', 'how long to wait for a connection (default: 10)', wholeNumber)
    .option('--ssh-common-args <args>', 'more options for ssh')
    .option('--ssh-extra-args <args>', 'more options for ssh')
    .option('--sftp-extra-args <args>', 'has no effect, and warns: tsible does not run sftp')
    .option('--scp-extra-args <args>', 'has no effect, and warns: tsible does not run scp')
    .option('-k, --ask-pass', 'ask for the login password')
    .option('--connection-password-file <file>', 'a file or script that gives the login password')
    .option('-b, --become', 'run tasks as another user')
    .option('--become-method <method>', 'sudo, su, sudosu, runuser or doas')
    .option('--become-user <name>', 'the user to become (default: root)')
    .option('-K, --ask-become-pass', 'ask for the become password')
    .option('--become-password-file <file>', 'a file or script that gives the become password');
  addAlias(command, '--key-file', '--private-key');
  addAlias(command, '--conn-pass-file', '--connection-password-file');
  addAlias(command, '--become-pass-file', '--become-password-file');
}

export function addOutcomeFlags(command: Command): void {
  const output = new Option('--output <layout>', 'compact shows only changes and failures; json is one event a line');
  command
    .option('-C, --check', 'change nothing; predict what the run would do')
    .option('-D, --diff', 'show what changes in each file')
    .option('--fail-on-change', 'exit 10 if anything changed or would change')
    .addOption(output.choices(['default', 'compact', 'json']).default('default'));
}

export function addJournalFlags(command: Command): void {
  command
    .option('--journal <file>', 'record what is needed to undo the run')
    .option('--journal-limit <size>', 'the most that one change may add to the journal (default: 256M)', byteCount);
}

export function addRunFlags(command: Command): void {
  addProjectFlags(command);
  addOutcomeFlags(command);
  addJournalFlags(command);
  command
    .option('--stream', 'show each line that a command prints, as it is printed')
    .option('--check-isolated', "a dry run as Ansible's, in which each task sees the untouched host")
    .option('--rehearse', 'really run, in a throwaway copy of each host, and list what changed')
    .option(
      '--rehearse-size <size>',
      "the most that a copy may hold (default: half the host's free memory, up to 4G)",
      byteCount,
    )
    .option('--report <file>', 'write the whole run as one JSON document')
    .option('--junit <file>', 'write the run as JUnit XML')
    .option('--html <file>', 'write the run as one web page')
    .option('--slice <K/N>', 'run only the Kth of N even shares of the hosts', slice)
    .option('--slice-anyway', 'slice even a play that uses serial or run_once')
    .option('--flush-cache', "forget the hosts' cached facts first")
    .option('--list-hosts', 'list the hosts that match, and do nothing')
    .option('-M, --module-path <folders>', 'more folders to look for modules in', collect);
  addConnectionFlags(command);
}
