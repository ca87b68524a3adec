// The public keys to offer a server. It allows only a few tries, so no key is offered twice in the same way.
import type { AnyAuthMethod, BaseAgent, ParsedKey, SignCallback, SigningRequestOptions } from 'ssh2';
import type { KeyFile, Keyring } from './keyring';
import { ssh2 } from './library';
import type { SshSettings } from './settings';

export interface Offer {
  readonly method: string;
  readonly make: () => Promise<AnyAuthMethod | undefined> | AnyAuthMethod | undefined;
}

export interface KeyOffers {
  /** Unencrypted files, then the agent's keys with those that the user named first. */
  readonly ready: Offer[];
  /** The RSA keys among them once more, for a server that takes no other signature than SHA-512. */
  readonly stronger: Offer[];
  /** Those for which a passphrase must be asked. */
  readonly locked: Offer[];
}

export interface KeySources {
  readonly keyring: Keyring;
  readonly agentKeys: readonly Buffer[];
  /** The agent is asked to sign only with a key that the server accepts. */
  readonly onAgentSigned: () => void;
}

export function keyOffers(settings: SshSettings, { keyring, agentKeys, onAgentSigned }: KeySources): KeyOffers {
  const { user: username, agent, identitiesOnly, mayAsk } = settings;
  const files = settings.identityFiles.map((path) => keyring.file(path));
  const isNamed = (key: Buffer): boolean => files.some((file) => file.publicKey?.equals(key));
  const isNew = firstTimeOnly();
  const isNewFile = (file: KeyFile): boolean => !file.publicKey || isNew(file.publicKey);

  const inFiles = files.filter((file) => file.state === 'ready' && isNewFile(file)).map((file) => file.key!);
  const others = identitiesOnly ? [] : agentKeys.filter((key) => !isNamed(key));
  const inAgent = [...agentKeys.filter(isNamed), ...others].filter(isNew).flatMap(parsed);
  const lockedFiles = files.filter((file) => mayAsk && file.state === 'locked' && isNewFile(file));

  const fromFile = (obtain: () => Promise<ParsedKey | undefined> | ParsedKey): Offer => ({
    method: 'publickey',
    async make() {
      const key = await obtain();
      return key && { type: 'publickey', username, key };
    },
  });
  const fromAgent = (key: ParsedKey, offered: ParsedKey = key): Offer => ({
    method: 'publickey',
    make: () => ({ type: 'agent', username, agent: agentWithOnly(agent!, key, offered, onAgentSigned) }),
  });
  return {
    ready: [...inFiles.map((key) => fromFile(() => key)), ...inAgent.map((key) => fromAgent(key))],
    stronger: [
      ...inFiles.filter(isRsa).map((key) => fromFile(() => withSha512(key))),
      ...inAgent.filter(isRsa).map((key) => fromAgent(key, withSha512(key))),
    ],
    locked: lockedFiles.flatMap(({ path }) => [
      fromFile(() => keyring.unlock(path)),
      fromFile(() => keyring.unlock(path).then((key) => (key && isRsa(key) ? withSha512(key) : undefined))),
    ]),
  };
}

function firstTimeOnly(): (key: Buffer) => boolean {
  const seen: Buffer[] = [];
  return (key) => {
    if (seen.some((earlier) => earlier.equals(key))) return false;
    seen.push(key);
    return true;
  };
}

function parsed(publicKey: Buffer): ParsedKey[] {
  const key = ssh2().parseKey(publicKey);
  return key instanceof Error ? [] : [key];
}

function isRsa(key: ParsedKey): boolean {
  return key.type === 'ssh-rsa';
}

/** ssh2 picks SHA-256 for an RSA key, but takes any other key's type as the name of its algorithm. */
function withSha512(key: ParsedKey): ParsedKey {
  const sign = (data: Buffer): Buffer => key.sign(data, 'sha512');
  return Object.assign(Object.create(key) as ParsedKey, { type: 'rsa-sha2-512', sign });
}

function agentWithOnly(socket: string, key: ParsedKey, offered: ParsedKey, onSigned: () => void): BaseAgent {
  const agent = ssh2().createAgent(socket);
  const sign = agent.sign.bind(agent);
  return Object.assign(agent, {
    getIdentities: (done: (error: null, keys: ParsedKey[]) => void) => done(null, [offered]),
    sign(_: ParsedKey, data: Buffer, options: SigningRequestOptions, done: SignCallback) {
      sign(key, data, offered === key ? options : { hash: 'sha512' }, (error, signature) => {
        if (!error) onSigned();
        done(error, signature);
      });
    },
  });
}
