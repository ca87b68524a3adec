import { TsibleError, UnreachableError } from '../errors/error';
import { expandPath, isExpandable } from '../host/expand';
import { type Dict, type Value, dictOf, isDict } from '../python/values';
import { aliasWarnings, checkArguments, withoutUnknownOptions } from './arguments';
import { forecastDespite } from './forecast/missing-file';
import {
  type Args,
  type ModuleContext,
  type ModuleDeclaration,
  ModuleFailure,
  type Option,
  type OptionTable,
} from './module';
import { namesWindowsPath, withWindowsPaths } from './windows-results';

export const MASK = 'VALUE_SPECIFIED_IN_NO_LOG_PARAMETER';

export interface ModuleOutcome {
  readonly result: Dict;
  /** Why it failed, when it did so by throwing. It holds the place and hint that the result has no keys for. */
  readonly error?: TsibleError;
}

/** Checks the arguments and runs a module. A failure is a result; only an unreachable host is thrown. */
export async function attemptModule(
  module: ModuleDeclaration,
  written: Dict,
  context: ModuleContext,
): Promise<ModuleOutcome> {
  let secrets: string[] = [];
  let checked: Args<OptionTable> | undefined;
  const present = (result: Dict): Dict =>
    maskSecrets(namesWindowsPath(written) ? withWindowsPaths(result) : result, secrets);
  try {
    const warn = (message: string): void => context.warn(message);
    const known = module.toleratesUnknownOptions ? withoutUnknownOptions(module, written, warn) : written;
    const args = checkArguments(module, known, context.templar.semantics);
    checked = args;
    secrets = secretValues(module, args);
    if (context.checkMode !== 'off' && module.supportsCheckMode === false) {
      const msg = `remote module (${module.name}) does not support check mode`;
      return { result: dictOf({ changed: false, skipped: true, msg }) };
    }
    const result = dictOf(await module.run(await expandPaths(module, args, context), context));
    return { result: present(withWarnings(result, module.staysOnController ? [] : aliasWarnings(module, known))) };
  } catch (error) {
    if (!(error instanceof TsibleError) || error instanceof UnreachableError) throw error;
    const forecast = forecastDespite(error, context, checked && module.assumedResult?.(checked));
    if (forecast) return { result: present(dictOf(forecast)) };
    return { result: present(failureResult(error)), error };
  }
}

/** As in Ansible, a result with no warnings lacks the key. */
function withWarnings(result: Dict, first: readonly string[]): Dict {
  const own = result.get('warnings') ?? [];
  if (!Array.isArray(own)) return result;
  if (first.length + own.length > 0) result.set('warnings', [...first, ...own]);
  else result.delete('warnings');
  return result;
}

export function failureResult(error: TsibleError): Dict {
  const extra = error instanceof ModuleFailure ? error.result : {};
  return dictOf({ changed: false, ...extra, failed: true, msg: error.message });
}

async function expandPaths(
  module: ModuleDeclaration,
  args: Args<OptionTable>,
  context: ModuleContext,
): Promise<Args<OptionTable>> {
  const expanded = { ...args };
  for (const [name, value] of Object.entries(args)) {
    if (module.options[name]?.type !== 'path' || typeof value !== 'string') continue;
    if (value.includes('\0')) throw new ModuleFailure(`${name} holds a NUL character, which no path can`);
    if (isExpandable(value)) expanded[name] = await expandPath(context.host, value, context.environment);
  }
  return expanded;
}

export function isSecret(option: Option | undefined, args: Args<OptionTable>): boolean {
  return option?.secret === true || (option?.secretWith !== undefined && args[option.secretWith] === true);
}

function secretValues(module: ModuleDeclaration, args: Args<OptionTable>): string[] {
  return Object.entries(args).flatMap(([name, value]) =>
    isSecret(module.options[name], args) && typeof value === 'string' && value !== '' ? [value] : [],
  );
}

function maskSecrets(result: Dict, secrets: readonly string[]): Dict {
  if (secrets.length === 0) return result;
  const mask = (value: Value): Value => {
    if (Array.isArray(value)) return value.map(mask);
    if (isDict(value)) return maskSecrets(value, secrets);
    if (typeof value !== 'string') return value;
    if (secrets.includes(value)) return MASK;
    return secrets.reduce((text, secret) => text.replaceAll(secret, '********'), value);
  };
  return new Map([...result].map(([key, value]) => [key, mask(value)]));
}
