import { Tainted } from '../ansible/marked';
import { pyStr } from '../python/repr';
import type { Dict, Value } from '../python/values';
import type { Layer } from './layers';

/** A host must not be able to change how, or as whom, it is reached, or what runs on the controller. */
const CONNECTION_VARIABLE = new RegExp(
  '^(ansible_(connection|host|port|user|password|become.*|sudo.*|su_.*|ssh_(?!host_key_).*|paramiko_.*|docker_.*|podman_.*' +
    '|shell_.*|private_key_file|host_key_checking|timeout|rsync_path|.*_interpreter)|tsible_helper)$',
);

/** By this, Ansible's `gathering = smart` knows that it need not gather again. */
const GATHERED_MARK = '_ansible_facts_gathered';

/** What modules have reported about one host. All of it is the host's word, and so is tainted. */
export class Facts implements Layer {
  private readonly reported: Dict = new Map();
  private namespaced?: Tainted;

  constructor(
    private readonly injectAsVariables: boolean,
    cached?: Dict,
  ) {
    if (cached) this.add(cached);
    this.reported.delete(GATHERED_MARK);
  }

  forCache(): Dict {
    return this.gathered ? new Map(this.reported).set(GATHERED_MARK, true) : this.reported;
  }

  get gathered(): boolean {
    return this.reported.has('module_setup');
  }

  /** Gives the names that were refused. */
  add(facts: Dict): string[] {
    const refused: string[] = [];
    for (const [key, value] of facts) {
      if (CONNECTION_VARIABLE.test(pyStr(key))) refused.push(pyStr(key));
      else this.reported.set(key, value);
    }
    this.namespaced = undefined;
    return refused;
  }

  clear(): void {
    this.reported.clear();
    this.namespaced = undefined;
  }

  get(name: string): Value | undefined {
    if (name === 'ansible_facts') return (this.namespaced ??= new Tainted(this.withoutPrefixes()));
    const value = this.injectAsVariables || name === 'ansible_local' ? this.reported.get(name) : undefined;
    return value === undefined ? undefined : new Tainted(value);
  }

  keys(): Value[] {
    return ['ansible_facts', ...(this.injectAsVariables ? this.reported.keys() : [])];
  }

  private withoutPrefixes(): Dict {
    return new Map([...this.reported].map(([key, value]) => [pyStr(key).replace(/^ansible_(?!local$)/, ''), value]));
  }
}
