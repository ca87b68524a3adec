import { RequestFailure } from '../../http/message';
import { bytesToText, textToBytes } from '../../python/surrogates';
import { givesBenefitOfDoubtAnywhere } from '../forecast/doubt';
import { Foreseen } from '../forecast/foreseen';
import { MissingFile } from '../forecast/missing-file';
import { type Args, defineModule, type ModuleContext, ModuleFailure, type ModuleResult } from '../module';
import { PLAIN_LOCALE, runProgram, runScript } from '../programs';
import { downloadKey } from './keys/download';
import { isArmored, type PublicKey, publicKeysIn } from './keys/openpgp';

/** rpm is given the very bytes that were checked, and reads them only from a file. */
const IMPORT = `file=$(mktemp) || exit
trap 'rm -f "$file"' EXIT
cat >"$file" && rpm --import "$file"`;
/** From version 6, only rpmkeys removes a key. */
const REMOVE = 'rpm --erase --allmatches "gpg-pubkey-$1" || rpmkeys --delete "$1"';

const options = {
  key: { type: 'str', required: true, summary: "A key's URL or its path on the host, or the id of one that rpm has." },
  state: { type: 'str', default: 'present', choices: ['absent', 'present'], summary: 'Whether rpm should trust it.' },
  fingerprint: { type: 'strings', summary: 'Fingerprints, one of which the key must have to be imported.' },
  validate_certs: { type: 'bool', default: true, summary: "Check the certificate of the URL's server." },
} as const;

type KeyArgs = Args<typeof options>;

interface InstalledKey {
  /** The version of the gpg-pubkey package that stands for it. */
  readonly version: string;
  /** With its subkeys. */
  readonly keys: readonly PublicKey[];
}

interface WantedKey {
  readonly id: string;
  /** Absent when only an id was given. */
  readonly content?: Buffer;
}

const foreseenKeys = new Foreseen<readonly InstalledKey[]>('rpm key');

export const rpmKey = defineModule({
  name: 'rpm_key',
  summary: 'Add or remove a key that rpm trusts.',
  // rpm touches only its own database, so a dry run loses sight of no file.
  effects: 'files',
  options,
  async run(args, context) {
    try {
      return await settle(context, args);
    } catch (error) {
      if (!(error instanceof RequestFailure)) throw error;
      if (givesBenefitOfDoubtAnywhere(context, `${args.key} answers with a new key`)) return { changed: true };
      throw new ModuleFailure(`failed to fetch key at ${args.key} , error was: ${error.message}`, {}, error.hint);
    }
  },
});

async function settle(context: ModuleContext, args: KeyArgs): Promise<ModuleResult> {
  const { id, content } = await readWanted(context, args);
  const installed = foreseenKeys.get(context, 'all') ?? (await readInstalled(context));
  const found = installed.find(({ keys }) => keys.some((key) => key.id.endsWith(id) || key.fingerprint === id));
  if ((found !== undefined) === (args.state === 'present')) return { changed: false };

  if (found) {
    await change(context, REMOVE, [found.version]);
    foreseenKeys.set(
      context,
      'all',
      installed.filter((one) => one !== found),
    );
    return { changed: true };
  }
  if (!content) throw new ModuleFailure('When importing a key, a valid file must be given');
  const keys = publicKeysIn(content);
  checkFingerprints(args.fingerprint ?? [], keys);
  await change(context, IMPORT, [], bytesToText(content));
  foreseenKeys.set(context, 'all', [...installed, { version: id, keys }]);
  return { changed: true };
}

async function readWanted(context: ModuleContext, { key, validate_certs }: KeyArgs): Promise<WantedKey> {
  const id = /^(?:0x)?([\da-f]{8,})$/i.exec(key.trim())?.[1];
  if (id !== undefined) return { id: id.toUpperCase() };
  const content = key.includes('://')
    ? await downloadKey(context, key, validate_certs)
    : (await context.host.inspect(key, { content: true })).content;
  if (!content) throw new MissingFile(key, `Not a valid key ${key}`);
  const [first] = publicKeysIn(content);
  if (!first || !isArmored(content))
    throw new ModuleFailure(`Not a public key: ${key}`, {}, 'rpm takes only armored keys.');
  return { id: first.id, content };
}

async function readInstalled(context: ModuleContext): Promise<InstalledKey[]> {
  const argv = ['rpm', '-q', 'gpg-pubkey', '--qf', '\x1e%{VERSION}\n%{DESCRIPTION}\n'];
  const { rc, stdout, stderr } = await runProgram(context, argv, { environment: PLAIN_LOCALE });
  if (rc !== 0 && !stdout.includes('is not installed')) throw new ModuleFailure(stderr);
  const records = stdout.split('\x1e').slice(1);
  return records.map((record) => ({ version: record.split('\n')[0]!, keys: publicKeysIn(textToBytes(record)) }));
}

function checkFingerprints(given: readonly string[], keys: readonly PublicKey[]): void {
  const wanted = given.map((text) => text.replace(/\s/g, '').toUpperCase()).filter(Boolean);
  const held = keys.map(({ fingerprint }) => fingerprint);
  if (wanted.length === 0 || wanted.some((fingerprint) => held.includes(fingerprint))) return;
  const asSet = (items: readonly string[]): string => `'{${items.map((item) => `'${item}'`).join(', ')}}'`;
  throw new ModuleFailure(
    `The specified fingerprint, ${asSet(wanted)}, does not match any key fingerprints in ${asSet(held)}`,
  );
}

async function change(context: ModuleContext, script: string, words: readonly string[], stdin?: string): Promise<void> {
  if (context.checkMode !== 'off') return;
  const { rc, stderr } = await runScript(context, script, words, { stdin, environment: PLAIN_LOCALE });
  if (rc !== 0) throw new ModuleFailure(stderr);
  context.journal?.cannotUndo("a key in rpm's database");
}
