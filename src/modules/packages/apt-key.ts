import { RequestFailure } from '../../http/message';
import { bytesToText, textToBytes } from '../../python/surrogates';
import { givesBenefitOfDoubtAnywhere, noteAssumption } from '../forecast/doubt';
import { MissingFile } from '../forecast/missing-file';
import { type Args, defineModule, type ModuleContext, ModuleFailure, type ModuleResult } from '../module';
import { when } from '../programs';
import { AptKeyring } from './keys/apt-keyring';
import { downloadKey } from './keys/download';
import { type PublicKey, publicKeysIn } from './keys/openpgp';

const options = {
  id: { type: 'str', summary: "The key's fingerprint or id. With it, a key that is there is not fetched." },
  url: { type: 'str', summary: 'Where the host fetches the key.' },
  file: { type: 'path', summary: 'A key file on the host.' },
  data: { type: 'str', summary: "The key's armored text." },
  keyserver: { type: 'str', summary: 'A key server to ask for id.' },
  keyring: { type: 'path', summary: 'The keyring file to use, instead of those that apt trusts.' },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    summary: 'Whether the key should be there.',
  },
  validate_certs: { type: 'bool', default: true, summary: "Check the certificate of url's server." },
} as const;

type KeyArgs = Args<typeof options>;

interface KeyFile {
  readonly content: Buffer;
  readonly keys: readonly PublicKey[];
}

export const aptKey = defineModule({
  name: 'apt_key',
  summary: 'Add or remove a key that apt trusts.',
  // apt-key touches only keyrings, of which the journal and the forecast are told.
  effects: 'files',
  options,
  mutuallyExclusive: [['data', 'file', 'keyserver', 'url']],
  async run(args, context) {
    try {
      return await settle(context, args);
    } catch (error) {
      if (!(error instanceof RequestFailure)) throw error;
      if (givesBenefitOfDoubtAnywhere(context, `${args.url} answers with a new key`))
        return { changed: true, before: [] };
      throw new ModuleFailure(`Failed to download key at ${args.url}: ${error.message}`, {}, error.hint);
    }
  },
});

async function settle(context: ModuleContext, args: KeyArgs): Promise<ModuleResult> {
  if (!args.id && args.keyserver)
    throw new ModuleFailure('Missing key_id, required with keyserver.').withCode('option-missing');
  let file = args.id ? undefined : await readKeyFile(context, args);
  const names = namesOf(args.id || file!.keys[0]!.id);
  const { fp } = names;
  const adds = args.state === 'present';
  const keyring = new AptKeyring(context, args.keyring || undefined);
  // An expired key counts as missing, so that a renewed one replaces it.
  const listIds = async (): Promise<string[]> =>
    (await keyring.list()).filter(({ isExpired }) => !(adds && isExpired)).map(({ id }) => id.slice(-fp.length));
  const found = { ...names, before: await listIds() };
  if (found.before.includes(fp) === adds) return { changed: false, ...found };

  if (adds && !args.keyserver) file ??= await readKeyFile(context, args);
  if (file && !file.keys.some((key) => key.id.endsWith(names.key_id) || key.fingerprint === names.key_id)) {
    const held = file.keys.map(({ fingerprint }) => fingerprint).join(', ');
    throw new ModuleFailure(`The key ${names.key_id} is not among those given, which are ${held}`, found);
  }
  if (context.checkMode !== 'off') {
    if (adds && args.keyserver) noteAssumption(context, 'the key server has the key');
    keyring.foresee(file?.keys.map(({ id }) => id).slice(0, adds ? undefined : 1) ?? [fp], adds);
    return { changed: true, ...found };
  }

  if (!adds) await keyring.change(['del', names.key_id]);
  else if (file) await keyring.change(['add', '-'], bytesToText(file.content));
  else await keyring.change(await receiving(context, args.keyserver!, names.key_id));
  const result = { changed: true, ...found, after: await listIds() };
  if (result.after.includes(fp) === adds) return result;
  const complaint = adds ? 'failed to add the key' : 'the key was not removed';
  const message = `apt-key did not return an error, but ${complaint} (check that the id is correct and *not* a subkey)`;
  throw new ModuleFailure(message, result, adds ? 'The key may have expired.' : undefined);
}

function namesOf(id: string): Record<'id' | 'short_id' | 'fp' | 'key_id', string> {
  const key_id = id.toUpperCase().replace(/^0X/, '');
  if (!/^([\dA-F]{8}|[\dA-F]{16,})$/.test(key_id))
    throw new ModuleFailure('Invalid key_id', { id }).withCode('option-value');
  return { id, short_id: key_id.slice(-8), fp: key_id.slice(-16), key_id };
}

async function readKeyFile(context: ModuleContext, args: KeyArgs): Promise<KeyFile> {
  const content = await contentOf(context, args);
  const keys = publicKeysIn(content);
  if (keys.length === 0) throw new ModuleFailure(`Unable to extract key from '${args.file ?? args.url ?? '-'}'`);
  return { content, keys };
}

async function contentOf(context: ModuleContext, { url, file, data, validate_certs }: KeyArgs): Promise<Buffer> {
  if (url) return downloadKey(context, url, validate_certs);
  if (data) return textToBytes(data);
  if (!file) throw new ModuleFailure('No key to add: give url, file, data or keyserver').withCode('option-missing');
  const { content } = await context.host.inspect(file, { content: true });
  if (!content) throw new MissingFile(file, `Unable to extract key from '${file}'`, {}, 'The file cannot be read.');
  return content;
}

async function receiving(context: ModuleContext, server: string, id: string): Promise<string[]> {
  const { environment } = await context.host.identity();
  const proxy = context.environment.get('http_proxy') ?? environment.get('http_proxy');
  return [
    'adv',
    '--no-tty',
    '--keyserver',
    server,
    ...when(proxy, '--keyserver-options', `http-proxy=${proxy}`),
    '--recv',
    id,
  ];
}
