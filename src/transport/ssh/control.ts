// The user's own ControlMaster.
import { existsSync } from 'node:fs';

export interface Control {
  /** Where its socket would be. Versions of OpenSSH differ on `%C`, so there may be two. */
  readonly paths: readonly string[];
  /** Whether ssh would start a master that outlives it. */
  readonly persists: boolean;
}

/** `setting` gives the value of an ssh_config keyword. */
export function controlOf(paths: readonly string[], setting: (keyword: string) => string | undefined): Control {
  const isOn = (keyword: string): boolean => !/^(no|false)$/i.test(setting(keyword) ?? 'no');
  return { paths, persists: paths.length > 0 && isOn('controlmaster') && isOn('controlpersist') };
}

export function usesOwnMaster({ paths, persists }: Control): boolean {
  return persists || paths.some((path) => existsSync(path));
}

/** From what `ssh -G` prints. */
export function printedControl(printed: string): Control {
  const setting = (keyword: string): string | undefined => new RegExp(`^${keyword} (.*)$`, 'm').exec(printed)?.[1];
  const path = setting('controlpath');
  return controlOf(path === undefined ? [] : [path], setting);
}
