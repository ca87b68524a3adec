// Where vault passwords come from: files, scripts and prompts.
import { readFileSync, statSync } from 'node:fs';
import { basename, extname, resolve } from 'node:path';
import { TsibleError, messageOf } from '../errors/error';
import { expandHome } from '../sources/home';
import type { VaultSecret } from './keyring';

export type AskSecret = (question: string) => Promise<string>;

/** Reads one `--vault-id`: `label@source` or just a source, which is a file, a script or `prompt`. */
export async function readVaultId(id: string, ask: AskSecret, confirm = false): Promise<VaultSecret> {
  const at = id.indexOf('@');
  const label = at < 0 ? 'default' : id.slice(0, at) || 'default';
  const source = id.slice(at + 1);
  const prompted = source === 'prompt' || source === 'prompt_ask_vault_pass';
  const password = prompted ? await askPassword(label, ask, confirm) : readPasswordFile(source, label);
  if (password.length === 0)
    throw new TsibleError(`Invalid vault password was provided from ${source}: it is empty`, { code: 'vault' });
  return { label, password };
}

async function askPassword(label: string, ask: AskSecret, confirm: boolean): Promise<Buffer> {
  const suffix = label === 'default' ? '' : ` (${label})`;
  const password = await ask(`${confirm ? 'New ' : ''}Vault password${suffix}: `);
  if (confirm && password !== (await ask(`Confirm New Vault password${suffix}: `))) {
    throw new TsibleError('Passwords do not match', { code: 'vault' });
  }
  return Buffer.from(password.trim());
}

/** An executable file is run for its output. */
export function readPasswordFile(name: string, label?: string): Buffer {
  const path = name === '-' ? '/dev/stdin' : resolve(expandHome(name));
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw new TsibleError(`The password file ${path} was not found`, { code: 'vault' });
  if (stats.isFile() && stats.mode & 0o111) return runPasswordScript(path, label);
  try {
    return Buffer.from(readFileSync(path, 'latin1').replace(/^[ \t\r\n]+|[ \t\r\n]+$/g, ''), 'latin1');
  } catch (error) {
    throw new TsibleError(`Could not read the password file ${path}: ${messageOf(error)}`, { code: 'vault' });
  }
}

function runPasswordScript(path: string, label?: string): Buffer {
  const { spawnSync } = require('node:child_process') as typeof import('node:child_process');
  // A script named NAME-client serves several ids and is told which one is wanted.
  const isClient = label !== undefined && basename(path, extname(path)).endsWith('-client');
  const result = spawnSync(path, isClient ? ['--vault-id', label] : [], { stdio: ['inherit', 'pipe', 'inherit'] });
  if (result.error) {
    throw new TsibleError(`Problem running the password script ${path}: ${result.error.message}`, {
      code: 'vault',
      hint: 'If this is not a script, remove the executable bit from the file.',
    });
  }
  if (result.status !== 0)
    throw new TsibleError(`The password script ${path} returned ${result.status}`, { code: 'vault' });
  return Buffer.from(result.stdout.toString('latin1').replace(/^[\r\n]+|[\r\n]+$/g, ''), 'latin1');
}

/** The vault ids that the settings name. */
export function configuredVaultIds(identities: readonly string[], passwordFile: string | undefined): string[] {
  return passwordFile ? [...identities, `@${passwordFile}`] : [...identities];
}
