// A fact cache that is a Python plugin, such as community.general.redis.
import { ExitCode, TsibleError } from '../errors/error';
import { type Dict, type Value, isDict } from '../python/values';
import { Missing } from './collections';
import type { PluginFinder } from './plugins/finder';
import { type PluginFile, findPlugin } from './plugins/named';
import type { BridgedProject } from './python/command';

export class CachePlugin {
  private readonly file: PluginFile;

  constructor(
    name: string,
    project: BridgedProject,
    private readonly finder: PluginFinder,
  ) {
    const found = findPlugin(project, 'cache', name);
    if (found instanceof Missing) {
      const hint = found.advice ?? 'Correct fact_caching.';
      throw new TsibleError(`the fact cache '${name}' was not found`, {
        code: 'setting',
        hint,
        exitCode: ExitCode.options,
      });
    }
    this.file = found;
  }

  read(host: string): Dict | undefined {
    const facts = this.ask('read', host);
    return isDict(facts) ? facts : undefined;
  }

  write(host: string, facts: Dict): void {
    this.ask('write', host, facts);
  }

  delete(host: string): void {
    this.ask('delete', host);
  }

  private ask(what: string, host: string, facts: Value = null): Value {
    return this.finder.python().askPlugin(this.file, { job: 'caches', do: what, host }, { facts });
  }
}
