import { type Directive, parseDirective } from './config';
import { NeedsOpenSsh } from './destination';

export interface SshArguments {
  readonly directives: Directive[];
  readonly configFile?: string;
  readonly operands: string[];
}

const VALUE_FLAGS: Record<string, string> = {
  i: 'identityfile',
  J: 'proxyjump',
  l: 'user',
  p: 'port',
  W: 'stdioforward',
};

/** These, like -S, overrule whatever came before. Flags that change nothing for us have no directive. */
const PLAIN_FLAGS: Record<string, [keyword: string, value: string] | []> = {
  '4': ['addressfamily', 'inet'],
  '6': ['addressfamily', 'inet6'],
  A: ['forwardagent', 'yes'],
  a: ['forwardagent', 'no'],
  C: [],
  k: [],
  M: [],
  q: [],
  T: [],
  t: [],
  v: [],
  x: [],
};

/** Reads ssh's command line as the directives that it stands for. */
export function parseArguments(args: readonly string[]): SshArguments {
  const directives: Directive[] = [];
  const operands: string[] = [];
  let configFile: string | undefined;
  const words = [...args];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (!/^-./s.test(word)) {
      operands.push(word);
      continue;
    }
    const [flag, attached] = [word[1]!, word.slice(2)];
    const plain = PLAIN_FLAGS[flag];
    if (plain) {
      if (plain.length > 0) directives.unshift(single(plain[0]!, plain[1]!));
      if (attached) words.unshift(`-${attached}`);
      continue;
    }
    const value = attached || words.shift();
    const keyword = VALUE_FLAGS[flag];
    if (value === undefined) throw new NeedsOpenSsh(`the option -${flag}`);
    if (flag === 'F') configFile = value;
    else if (flag === 'o') directives.push(parseDirective(value, 'the ssh arguments'));
    else if (flag === 'S') directives.unshift(single('controlpath', value));
    else if (keyword) directives.push(single(keyword, value));
    else throw new NeedsOpenSsh(`the option -${flag}`);
  }
  return { directives, configFile, operands };
}

export function single(keyword: string, value: string): Directive {
  return { keyword, text: value, values: [value], origin: 'the ssh arguments' };
}
