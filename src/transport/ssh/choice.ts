// Whether a login is one for the system's ssh. That is settled beforehand, since servers punish logins that fail.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { agentKeys } from './agent';
import { usesOwnMaster } from './control';
import { NeedsOpenSsh } from './destination';
import type { Keyring } from './keyring';
import { keyType } from './known-hosts';
import type { SshSettings } from './settings';

const PLAIN_KEY = /^(ssh-(rsa|dss|ed25519)|ecdsa-sha2-nistp\d+)$/;

export class ClientChoice {
  private ticket?: Promise<boolean>;

  constructor(private readonly keyring: Keyring) {}

  /** Fails with `NeedsOpenSsh` if, for this host or a jump host, ssh has a way in that the built-in client lacks. */
  async checkBuiltIn(settings: SshSettings): Promise<void> {
    for (let hop: SshSettings | undefined = settings; hop; hop = hop.jump) {
      const reason = await this.reasonFor(hop);
      // Without ssh, what we have is still worth trying.
      if (reason !== undefined && isInstalled('ssh')) throw new NeedsOpenSsh(reason);
    }
  }

  private async reasonFor(settings: SshSettings): Promise<string | undefined> {
    if (usesOwnMaster(settings.control)) return 'a shared connection';
    if (settings.triesKerberos && (await (this.ticket ??= hasKerberosTicket()))) return 'a Kerberos login';
    if (!settings.methods.includes('publickey')) return undefined;
    const foreign = settings.identityFiles.find((path) => this.keyring.file(path).state === 'foreign');
    if (foreign !== undefined) return `the key ${foreign}`;
    const held = settings.agent === undefined ? [] : await agentKeys(settings.agent, settings.timeoutSeconds);
    return held.every((key) => PLAIN_KEY.test(keyType(key))) ? undefined : 'a certificate or security key in the agent';
  }
}

function isInstalled(program: string): boolean {
  return (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, program)));
}

function hasKerberosTicket(): Promise<boolean> {
  if (!isInstalled('klist')) {
    return Promise.resolve(Boolean(process.env.KRB5CCNAME) || existsSync(`/tmp/krb5cc_${process.getuid?.()}`));
  }
  const { execFile } = require('node:child_process') as typeof import('node:child_process');
  return new Promise((resolve) => execFile('klist', ['-s'], { timeout: 5000 }, (error) => resolve(!error)));
}
