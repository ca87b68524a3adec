import { ExitCode, TsibleError } from '../errors/error';
import { splitPort } from './host-names';

export interface LoneHost {
  /** An inventory that holds only this host. */
  readonly inventory: readonly string[];
  readonly variables: { readonly [name: string]: string };
}

/** A host named as `[user@]name[:port]`. A plain `localhost` is this machine, without SSH. */
export function loneHost(destination: string): LoneHost {
  const at = destination.lastIndexOf('@');
  const address = destination.slice(at + 1);
  if (at === 0 || !/^[^\s,-][^\s,]*$/.test(splitPort(address).name)) {
    throw new TsibleError(`'${destination}' is not a host`, {
      code: 'usage',
      hint: 'Name one host, as name, user@name or user@name:port.',
      exitCode: ExitCode.usage,
    });
  }
  const inventory = [`${address},`];
  if (at > 0) return { inventory, variables: { ansible_user: destination.slice(0, at) } };
  return { inventory, variables: destination === 'localhost' ? { ansible_connection: 'local' } : {} };
}
