// The proxy that the environment names for a request.
import { isWithin } from './cookies';

export function proxyFor(variables: ReadonlyMap<string, string>, url: URL): string | undefined {
  const setting = (name: string): string => variables.get(name) ?? variables.get(name.toUpperCase()) ?? '';
  const exempt =
    setting('no_proxy')
      .toLowerCase()
      .match(/[^\s,.][^\s,]*/g) ?? [];
  if (exempt.some((name) => name === '*' || isWithin(url.hostname, name) || isWithin(url.host, name))) return undefined;
  const proxy = setting(url.protocol.replace(':', '_proxy'));
  return proxy === '' || proxy.includes('://') ? proxy || undefined : `http://${proxy}`;
}
