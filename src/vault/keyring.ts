import { type Place, TsibleError } from '../errors/error';
import { decryptVault, isVault, vaultLabel } from './cipher';

export interface VaultSecret {
  readonly label: string;
  readonly password: Buffer;
}

/** The vault passwords of a run. */
export class Keyring {
  private readonly opened = new Map<string, { plain: Buffer; secret: VaultSecret }>();

  constructor(
    readonly secrets: readonly VaultSecret[] = [],
    /** Try only the password whose label the vault names. */
    private readonly matchLabels = false,
  ) {}

  /** A vault's plaintext; other bytes come back as they are. */
  decryptFile(bytes: Buffer, path: string): Buffer {
    return isVault(bytes) ? this.open(bytes.toString('latin1'), path).plain : bytes;
  }

  open(text: string, subject: string, place?: Place): { plain: Buffer; secret: VaultSecret } {
    const known = this.opened.get(text);
    if (known) return known;
    if (this.secrets.length === 0) {
      throw new TsibleError(`Attempting to decrypt ${subject} but no vault secrets found`, {
        code: 'vault',
        place,
        hint: 'Give the password with --ask-vault-pass, --vault-password-file or --vault-id.',
      });
    }
    for (const secret of this.candidates(vaultLabel(text) ?? 'default')) {
      const plain = decryptNamed(text, secret, subject, place);
      if (!plain) continue;
      this.opened.set(text, { plain, secret });
      return { plain, secret };
    }
    throw new TsibleError(`Decryption failed (no vault secrets were found that could decrypt) on ${subject}`, {
      code: 'vault',
      place,
    });
  }

  private candidates(label: string): VaultSecret[] {
    const named = this.secrets.filter((secret) => secret.label === label);
    return this.matchLabels ? named : [...named, ...this.secrets.filter((secret) => secret.label !== label)];
  }
}

function decryptNamed(text: string, secret: VaultSecret, subject: string, place?: Place): Buffer | undefined {
  try {
    return decryptVault(text, secret.password);
  } catch (error) {
    if (error instanceof TsibleError) throw new TsibleError(`${subject}: ${error.message}`, { code: 'vault', place });
    throw error;
  }
}
