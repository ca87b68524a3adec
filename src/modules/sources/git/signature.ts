import { ModuleFailure } from '../../module';
import { when } from '../../programs';
import type { Git } from './client';

/** An annotated tag must be signed itself; for anything else it is the commit. */
export async function verifySignature(git: Git, revision: string): Promise<void> {
  const { version, gpg_allowlist: allowed } = git.args;
  const isTag = (await git.answer('cat-file', '-t', revision)) === 'tag';
  const output = await git.attempt([
    isTag ? 'verify-tag' : 'verify-commit',
    ...when(allowed.length, '--raw'),
    revision,
  ]);
  if (output.rc !== 0) throw new ModuleFailure(`Failed to verify GPG signature of commit/tag "${version}"`, output);
  if (allowed.length === 0) return;
  // The last word of that line is the primary key's fingerprint, also when a subkey signed.
  const signer = /^\[GNUPG:\] VALIDSIG .* (\w+)$/m.exec(output.stderr)?.[1];
  if (allowed.some((fingerprint) => fingerprint.replaceAll(' ', '').toUpperCase() === signer)) return;
  throw new ModuleFailure(`"${version}" is signed by ${signer ?? 'a key'}, which is not in gpg_allowlist`, output);
}
