// Whether to trust the key that a host presents.
import type { ServerHostKeyAlgorithm } from 'ssh2';
import { messageOf, UnreachableError } from '../../errors/error';
import { NeedsOpenSsh, type Person } from './destination';
import { fingerprint, keyType, type KnownHosts, type KnownKey } from './known-hosts';
import type { SshSettings } from './settings';

/** `doubtful` is a changed key that the user chose not to check. As in ssh, such a host gets no password and no agent. */
export type Trust = 'trusted' | 'doubtful';

export class HostKeys {
  /** So that several names for one machine cause one question. */
  private readonly decisions = new Map<string, Promise<Trust>>();

  constructor(
    private readonly knownHosts: KnownHosts,
    private readonly person: Person,
  ) {}

  /** The types that we already know come first, or a known host would present a key that we do not. */
  algorithmsFor(settings: SshSettings): ServerHostKeyAlgorithm[] {
    const named = this.known(settings);
    const known = named.length > 0 ? named : this.knownWithoutPort(settings);
    const authority = known.find(({ marker }) => marker === '@cert-authority');
    if (authority) throw new NeedsOpenSsh(`the certificate authority at ${authority.origin}`);
    const isKnown = (algorithm: string): boolean =>
      known.some(({ marker, type }) => !marker && type === algorithm.replace(/^rsa-.*/, 'ssh-rsa'));
    const allowed = settings.algorithms.serverHostKey;
    return [...allowed.filter(isKnown), ...allowed.filter((algorithm) => !isKnown(algorithm))];
  }

  check(settings: SshSettings, key: Buffer): Promise<Trust> {
    const { keyName, hostKeyChecking, userKnownHosts, globalKnownHosts } = settings;
    const id = JSON.stringify([keyName, hostKeyChecking, userKnownHosts, globalKnownHosts, key.toString('base64')]);
    const decision = this.decisions.get(id) ?? this.decide(settings, key);
    this.decisions.set(id, decision);
    // A later task may make the host known, and try again.
    decision.catch(() => this.decisions.delete(id));
    return decision;
  }

  private known({ keyName, userKnownHosts, globalKnownHosts }: SshSettings): KnownKey[] {
    return this.knownHosts.keysFor(keyName, [...userKnownHosts, ...globalKnownHosts]);
  }

  private knownWithoutPort(settings: SshSettings): KnownKey[] {
    const { keyName, hostname, port } = settings;
    return keyName === `[${hostname}]:${port}` ? this.known({ ...settings, keyName: hostname }) : [];
  }

  private async decide(settings: SshSettings, key: Buffer): Promise<Trust> {
    const { keyName, hostKeyChecking } = settings;
    const presented = `${keyType(key)} ${fingerprint(key)}`;
    const known = this.known(settings);
    const same = known.filter((each) => each.key === key.toString('base64'));
    const revoked = same.find(({ marker }) => marker === '@revoked');
    if (revoked) throw refusal(`The key of ${keyName}, ${presented}, is revoked at ${revoked.origin}.`);
    if (same.some(({ marker }) => !marker)) return 'trusted';

    const others = known.filter(({ marker }) => !marker);
    const expected = others.find(({ type }) => type === keyType(key)) ?? others[0];
    if (expected) {
      const before = `${expected.type} ${fingerprint(Buffer.from(expected.key, 'base64'))}`;
      const change = `The key of ${keyName} has changed: it presents ${presented}, but ${expected.origin} has ${before}.`;
      if (hostKeyChecking !== 'no') throw refusal(change, `If that is expected, run: ssh-keygen -R '${keyName}'`);
      this.person.warn(change);
      return 'doubtful';
    }

    // As in ssh, the bare name can vouch for a key, but a different key there is no change.
    const bare = this.knownWithoutPort(settings).filter((each) => each.key === key.toString('base64'));
    if (bare.length > 0 && bare.every(({ marker }) => !marker)) return 'trusted';

    if (!(await this.acceptsNew(settings, presented))) {
      const hint = 'Log in once with ssh, or pass -o StrictHostKeyChecking=accept-new in ansible_ssh_common_args.';
      throw refusal(`${keyName} is not a known host. It presents ${presented}.`, hint);
    }
    this.remember(settings, key);
    return 'trusted';
  }

  private async acceptsNew({ keyName, hostKeyChecking, mayAsk }: SshSettings, presented: string): Promise<boolean> {
    if (hostKeyChecking !== 'ask') return hostKeyChecking !== 'yes';
    if (!mayAsk || !this.person.ask) return false;
    const question = `${keyName} is not a known host. It presents ${presented}.\nTrust it from now on (yes/no)? `;
    return (await this.person.ask(question, { secret: false })).trim().toLowerCase() === 'yes';
  }

  private remember({ keyName, userKnownHosts: [path], hashKnownHosts }: SshSettings, key: Buffer): void {
    try {
      if (path !== undefined) this.knownHosts.add(path, keyName, key, hashKnownHosts);
    } catch (error) {
      this.person.warn(`Could not add ${keyName} to ${path}: ${messageOf(error)}`);
    }
  }
}

function refusal(reason: string, hint?: string): UnreachableError {
  return new UnreachableError(`Failed to connect to the host via ssh: Host key verification failed. ${reason}`, {
    hint,
  });
}
