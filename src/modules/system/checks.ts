// Checks of arguments that these modules share.
import { ModuleFailure } from '../module';

/** Fails unless every one of the options is given. */
export function requireForState<Given extends { readonly state: string }>(
  args: Given,
  ...names: readonly (keyof Given & string)[]
): void {
  const missing = names.filter((name) => args[name] === undefined);
  if (missing.length === 0) return;
  const message = `state is ${args.state} but all of the following are missing: ${missing.join(', ')}`;
  throw new ModuleFailure(message).withCode('option-missing');
}

export function badValue(message: string): ModuleFailure {
  return new ModuleFailure(message).withCode('option-value');
}

/** For a value that becomes one field of a line. A space or a `#` would make it mean something else. */
export function checkWord(option: string, value: string): void {
  if (!/^[^\s#]+$/.test(value)) throw badValue(`${option} must be one word without a #, and '${value}' is not`);
}

/** For a value that names a file in a fixed folder. */
export function checkFileName(option: string, value: string): void {
  if (/^\.{0,2}$|[/\n\0]/.test(value)) throw badValue(`${option} must be a file's name, and '${value}' is not`);
}
