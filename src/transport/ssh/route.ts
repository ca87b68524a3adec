// ProxyJump and ProxyCommand.
import { UnreachableError } from '../../errors/error';
import { shellSplit } from '../../python/shlex';
import { parseArguments } from './arguments';
import type { Directive } from './config';
import { NeedsOpenSsh } from './destination';
import { expandTokens, type Tokens } from './tokens';

/** A host as ssh's command line would name it. */
export interface Route {
  readonly address: string;
  readonly args: readonly string[];
  readonly timeoutSeconds: number;
}

interface ProxyContext {
  readonly tokens: Tokens;
  readonly configFile?: string;
  readonly timeoutSeconds: number;
}

const JUMP_HOST = /^(?:ssh:\/\/)?(?:(.+)@)?(?:\[(.+)\]|([^:]+))(?::(\d+))?$/;
const SHELL_SYNTAX = /[;&|<>()$`*?\n]/;

/** The jump host to go through, or the shell command to connect by, or nothing for a direct connection. */
export function jumpOf(proxy: Directive, context: ProxyContext): Route | string | undefined {
  if (proxy.text.toLowerCase() === 'none') return undefined;
  if (proxy.keyword === 'proxyjump') return lastHop(expandTokens(proxy.values[0] ?? '', context.tokens), context);
  const used = [...proxy.text.matchAll(/%(.)/g)].flatMap(([, letter]) => context.tokens[letter!] ?? []);
  const unsafe = used.find((value) => /^-|[^\w.:@%+/-]/.test(value));
  if (unsafe !== undefined) throw new UnreachableError(`'${unsafe}' cannot safely stand in a ProxyCommand`);
  const command = expandTokens(proxy.text, context.tokens);
  return plainForward(command, context) ?? command;
}

function lastHop(chain: string, { configFile, timeoutSeconds }: ProxyContext): Route {
  const hops = chain.split(',');
  const [, user, bracketed, name, port] = JUMP_HOST.exec(hops.pop()!) ?? [];
  const address = bracketed ?? name;
  if (address === undefined) throw new NeedsOpenSsh(`the jump host '${chain}'`);
  const flags = { '-l': user, '-p': port, '-J': hops.join(','), '-F': configFile };
  const args = Object.entries(flags).flatMap(([flag, value]) => (value ? [flag, value] : []));
  return { address, args, timeoutSeconds };
}

/** `ssh -W %h:%p bastion` is a ProxyJump in older words. Read as one, it lets hosts share the bastion's connection. */
function plainForward(command: string, { tokens, timeoutSeconds }: ProxyContext): Route | undefined {
  if (SHELL_SYNTAX.test(command)) return undefined;
  try {
    const [program, ...words] = shellSplit(command);
    const forward = words.indexOf('-W');
    if (program !== 'ssh' || forward < 0) return undefined;
    if (words.splice(forward, 2)[1]?.replace(/[[\]]/g, '') !== `${tokens.h}:${tokens.p}`) return undefined;
    const [address, ...others] = parseArguments(words).operands;
    if (address === undefined || others.length > 0 || words.indexOf(address) !== words.lastIndexOf(address)) {
      return undefined;
    }
    return { address, args: words.filter((word) => word !== address), timeoutSeconds };
  } catch {
    // The shell and ssh will make sense of it, or say why not.
    return undefined;
  }
}
