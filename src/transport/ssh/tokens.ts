// The `%h` and `${NAME}` of ssh_config.
import { hostname as localHostname } from 'node:os';
import { expandHome, localAccount, sshHome } from './config';
import { NeedsOpenSsh } from './destination';

/** By letter, those that depend on the host. */
export type Tokens = Readonly<Record<string, string>>;

const LOCAL_TOKENS: Readonly<Record<string, () => string>> = {
  '%': () => '%',
  d: sshHome,
  i: () => String(process.getuid?.()),
  u: () => localAccount().username,
  l: localHostname,
  L: () => localHostname().split('.')[0]!,
};

export function expandTokens(text: string, tokens: Tokens): string {
  return text.replace(/%(.?)/g, (_, letter: string) => {
    const value = tokens[letter] ?? LOCAL_TOKENS[letter]?.();
    if (value === undefined) throw new NeedsOpenSsh(`the token %${letter}`);
    return value;
  });
}

export function expandPath(text: string, tokens: Tokens): string {
  return expandTokens(expandHome(text), tokens).replace(/\$\{(\w+)\}/g, (_, name: string) => process.env[name] ?? '');
}

/** `%C`. */
export function connectionHash({ h, p, r }: Tokens, ending: string): string {
  const { createHash } = require('node:crypto') as typeof import('node:crypto');
  return createHash('sha1').update([localHostname(), h, p, r, ending].join('')).digest('hex');
}
