import { type Command, Option } from 'commander';
import type { Config } from '../config/config';
import { ExitCode, TsibleError } from '../errors/error';
import { exists } from '../sources/files';
import { encryptVault, isVault, vaultLabel } from '../vault/cipher';
import type { Keyring, VaultSecret } from '../vault/keyring';
import { readVaultId } from '../vault/secrets';
import { type VaultFlags, addVaultFlags, collect } from './flags';
import { prompt, promptSecret } from './prompt';
import { configure } from './setup';
import { editText, modeOf, readInput, writeOutput } from './vault-files';
import { labelled, openKeyring } from './vault-passwords';

interface Flags extends VaultFlags {
  output?: string;
  encryptVaultId?: string;
  newVaultId?: string;
  newVaultPasswordFile?: string;
  name?: string[];
  stdinName?: string;
  prompt?: boolean;
  showInput?: boolean;
}

const EXAMPLES = `
Examples:
  tsible vault encrypt secrets.yml --vault-password-file password.txt
  tsible vault view secrets.yml --vault-id prod@prompt
  tsible vault encrypt_string hunter2 --name db_password --ask-vault-pass`;

export function define(vault: Command): void {
  const add = (
    usage: string,
    summary: string,
    action: (operands: string[], flags: Flags) => Promise<void>,
  ): Command => {
    const command = vault.command(usage).description(summary).addHelpText('after', EXAMPLES);
    addVaultFlags(command);
    command.addOption(new Option('-v, --verbose').hideHelp());
    return command.action(() => action(command.args, command.opts<Flags>()));
  };
  const choosing = ['--encrypt-vault-id <label>', 'which of several passwords to encrypt with'] as const;
  const output = ['--output <file>', 'write here instead; - is stdout'] as const;
  vault.addHelpText('after', EXAMPLES);
  add('create <file>', 'write a new encrypted file in $EDITOR', create)
    .option(...choosing)
    .option('--skip-tty-check', 'has no effect: the editor is opened with or without a terminal');
  add('edit <file>', 'change an encrypted file in $EDITOR', edit).option(...choosing);
  add('view <file...>', 'print encrypted files', (files, flags) => decrypt(files, flags, () => '-'));
  add('encrypt [file...]', 'encrypt files in place, or stdin', encrypt)
    .option(...choosing)
    .option(...output);
  add('decrypt [file...]', 'decrypt files in place, or stdin', (files, flags) =>
    decrypt(files, flags, destinations(files, flags)),
  ).option(...output);
  add('encrypt_string [text...]', 'encrypt values for use in YAML', encryptStrings)
    .option(...choosing)
    .option(...output)
    .option('-n, --name <name>', "the variable's name", collect)
    .option('--stdin-name <name>', "the variable's name for the text on stdin")
    .option('-p, --prompt', 'ask for the text')
    .option('--show-input', 'show the text as it is typed');
  add('rekey <file...>', 'change the password of encrypted files', rekey)
    .option(...choosing)
    .option('--new-vault-id <label@source>', 'the new password')
    .option('--new-vault-password-file <file>', 'a file or script that gives the new password');
}

let loaded: Config | undefined;

/** Read once, so that a warning about them comes once. */
function settings(): Config {
  return (loaded ??= configure({}));
}

function keyringFor(flags: Flags, confirm = false): Promise<Keyring> {
  return openKeyring(flags, settings(), { mustHave: true, confirm });
}

function chooseSecret({ secrets }: Keyring, flags: Flags): VaultSecret {
  const label = flags.encryptVaultId ?? settings().get('DEFAULT_VAULT_ENCRYPT_IDENTITY');
  const secret =
    label === undefined && secrets.length === 1 ? secrets[0] : secrets.find((each) => each.label === label);
  if (secret) return secret;
  const labels = secrets.map((each) => each.label).join(',');
  throw new TsibleError(`The vault-ids ${labels} are available to encrypt. Choose one with --encrypt-vault-id`, {
    code: 'vault',
    exitCode: ExitCode.options,
  });
}

function seal(plain: Buffer, { password, label }: VaultSecret): string {
  const salt = settings().get('VAULT_ENCRYPT_SALT');
  return encryptVault(plain, password, { label, salt: salt ? Buffer.from(salt) : undefined });
}

function open(keyring: Keyring, file: string): ReturnType<Keyring['open']> & { label?: string } {
  const bytes = readInput(file);
  if (!isVault(bytes))
    throw new TsibleError(`input is not vault encrypted data. ${file} is not a vault encrypted file`, {
      code: 'vault',
    });
  const text = bytes.toString('latin1');
  return { ...keyring.open(text, file), label: vaultLabel(text) };
}

function destinations(files: readonly string[], { output }: Flags): (file: string) => string {
  if (output !== undefined && files.length > 1) {
    throw new TsibleError('At most one input file may be used with the --output option', {
      code: 'vault',
      exitCode: ExitCode.options,
    });
  }
  return (file) => output ?? file;
}

/** Every file is read and converted before any is written, so that one bad file leaves all as they were. */
function convertAll(
  files: readonly string[],
  convert: (file: string) => Buffer | string,
  to: (file: string) => string,
): boolean {
  const converted = (files.length > 0 ? files : ['-']).map((file) => ({ path: to(file), content: convert(file) }));
  for (const { path, content } of converted) writeOutput(path, content);
  return converted.some(({ path }) => path !== '-');
}

function announce(text: string): void {
  process.stderr.write(`${text} successful\n`);
}

async function encrypt(files: string[], flags: Flags): Promise<void> {
  const secret = chooseSecret(await keyringFor(flags, true), flags);
  const convert = (file: string): string => {
    const plain = readInput(file);
    if (isVault(plain)) throw new TsibleError(`input is already encrypted: ${file}`, { code: 'vault' });
    return seal(plain, secret);
  };
  if (convertAll(files, convert, destinations(files, flags))) announce('Encryption');
}

async function decrypt(files: string[], flags: Flags, to: (file: string) => string): Promise<void> {
  const keyring = await keyringFor(flags);
  if (convertAll(files, (file) => open(keyring, file).plain, to)) announce('Decryption');
}

async function rekey(files: string[], flags: Flags): Promise<void> {
  const keyring = await keyringFor(flags);
  const opened = files.map((file) => ({ file, plain: open(keyring, file).plain }));
  const source = flags.newVaultId ?? `${flags.encryptVaultId ?? ''}@${flags.newVaultPasswordFile ?? 'prompt'}`;
  const secret = await readVaultId(labelled(source, settings()), promptSecret, true);
  for (const { file, plain } of opened) writeOutput(file, seal(plain, secret), modeOf(file));
  announce('Rekey');
}

async function create([file]: string[], flags: Flags): Promise<void> {
  if (exists(file!)) throw new TsibleError(`${file} exists, please use 'edit' instead`, { code: 'vault' });
  const secret = chooseSecret(await keyringFor(flags, true), flags);
  writeOutput(file!, seal(editText(Buffer.alloc(0), file!, settings().get('EDITOR')), secret));
}

async function edit([file]: string[], flags: Flags): Promise<void> {
  const keyring = await keyringFor(flags);
  const { plain, secret, label = 'default' } = open(keyring, file!);
  const chosen = flags.encryptVaultId === undefined ? { ...secret, label } : chooseSecret(keyring, flags);
  const edited = editText(plain, file!, settings().get('EDITOR'));
  if (!edited.equals(plain) || chosen.label !== label) writeOutput(file!, seal(edited, chosen), modeOf(file!));
}

async function encryptStrings(texts: string[], flags: Flags): Promise<void> {
  const secret = chooseSecret(await keyringFor(flags, true), flags);
  const names = [...(flags.name ?? [])];
  const values: { name?: string; plain: Buffer }[] = [];
  if (flags.prompt) {
    values.push({
      name: names.shift(),
      plain: Buffer.from(await prompt('String to encrypt: ', { secret: !flags.showInput })),
    });
  } else if (texts.length === 0 || texts.includes('-') || flags.stdinName !== undefined) {
    values.push({ name: flags.stdinName ?? (texts.length === 0 ? names.shift() : undefined), plain: readInput('-') });
  }
  for (const text of texts.filter((each) => each !== '-'))
    values.push({ name: names.shift(), plain: Buffer.from(text) });
  if (values.some(({ plain }) => plain.length === 0)) {
    throw new TsibleError('The plaintext provided was empty, not encrypting', {
      code: 'vault',
      exitCode: ExitCode.options,
    });
  }
  const indented = (text: string): string => text.replace(/^(?=.)/gm, ' '.repeat(10));
  const blocks = values.map(
    ({ name, plain }) => `${name ? `${name}: ` : ''}!vault |\n${indented(seal(plain, secret))}`,
  );
  writeOutput(flags.output ?? '-', blocks.join(''));
}
