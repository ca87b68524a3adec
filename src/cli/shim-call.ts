// How tsible knows that it was called through a shim, in place of one of Ansible's programs.

/** Each program, and the command of tsible's that does its work. */
export const SHIMMED_PROGRAMS: ReadonlyMap<string, string> = new Map([
  ['ansible-playbook', 'run'],
  ['ansible', 'adhoc'],
  ['ansible-inventory', 'inventory'],
  ['ansible-vault', 'vault'],
]);

/** A shim's first argument, as in `--as-shim ansible-playbook 2.20.3`. Stored shims rely on it in every later release. */
export const SHIM_FLAG = '--as-shim';

export interface Shim {
  readonly program: string;
  /** The release of ansible-core that it stands in for. */
  readonly release: string;
}

export function currentShim(): Shim | undefined {
  const [flag, program = '', release = ''] = process.argv.slice(2);
  return flag === SHIM_FLAG && SHIMMED_PROGRAMS.has(program) ? { program, release } : undefined;
}
