// Facts that outlive a run, in the files of Ansible's `jsonfile` and `yaml` caches.
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../config/config';
import { ExitCode, TsibleError, ifKnown, messageOf } from '../errors/error';
import { shortAction } from '../playbook/keywords';
import { dumpJson, parseJson } from '../python/json';
import { type Dict, type Value, dictOf, isDict } from '../python/values';
import { exists, readBytes, statOf } from '../sources/files';
import { dumpYaml } from '../yaml/dump';
import { loadYaml } from '../yaml/load';

export interface FactCache {
  /** Nothing for a host that is not there, or whose facts are too old. */
  read(host: string): Dict | undefined;
  write(host: string, facts: Dict): void;
  delete(host: string): void;
}

interface Format {
  parse(text: string, file: string): Value;
  dump(facts: Dict): string;
}

const JSON_FORMAT: Format = { parse: parseJson, dump: (facts) => dumpJson(facts, { indent: 4, sortKeys: true }) };
const YAML_FORMAT: Format = {
  parse: (text, file) => loadYaml(text, { file, secret: true, trusted: false }),
  dump: dumpYaml,
};
const FORMATS = new Map([
  ['jsonfile', JSON_FORMAT],
  ['yaml', YAML_FORMAT],
  ['community.general.yaml', YAML_FORMAT],
]);
const SCHEMA = 's1_';
const PAYLOAD = '__payload__';

export function isNativeCache(name: string): boolean {
  return FORMATS.has(name);
}

/** Nothing for `memory`, which keeps facts for one run only. */
export function openFactCache(config: Config, inPython: (name: string) => FactCache): FactCache | undefined {
  const plugin = shortAction(config.get('CACHE_PLUGIN'));
  if (plugin === 'memory') return undefined;
  const details = { code: 'setting', exitCode: ExitCode.options } as const;
  const format = FORMATS.get(plugin);
  if (!format) return inPython(plugin);
  const folder = config.get('CACHE_PLUGIN_CONNECTION');
  if (folder === undefined)
    throw new TsibleError(`the fact cache '${plugin}' needs a folder in fact_caching_connection`, details);
  return new FileCache(folder, format, config);
}

class FileCache implements FactCache {
  constructor(
    private readonly folder: string,
    private readonly format: Format,
    private readonly config: Config,
  ) {}

  /** Either version of Ansible may have been the last to write, so the newer of their two files counts. */
  read(host: string): Dict | undefined {
    const files = [false, true].map((isWrapped) => this.fileOf(host, isWrapped));
    const dated = files.map((file) => ({ file, written: statOf(file)?.mtimeMs ?? -Infinity }));
    const { file, written } = dated.sort((left, right) => right.written - left.written)[0]!;
    const timeoutSeconds = this.config.get('CACHE_PLUGIN_TIMEOUT');
    if (written === -Infinity || (timeoutSeconds > 0 && Date.now() - written > timeoutSeconds * 1000)) return undefined;
    const facts = ifKnown(() => unwrapped(this.format.parse(readBytes(file).toString(), file)));
    if (isDict(facts)) return facts;
    // Going on without them could write an empty list where this host belongs.
    throw new TsibleError(`the cached facts in ${file} cannot be read`, {
      code: 'structure',
      hint: 'Delete the file, or run with --flush-cache.',
    });
  }

  write(host: string, facts: Dict): void {
    const { wrapsCachedFacts } = this.config.semantics;
    const file = this.fileOf(host, wrapsCachedFacts);
    const unfinished = join(this.folder, `.tsible-${crypto.randomUUID()}`);
    const text = this.format.dump(wrapsCachedFacts ? dictOf({ [PAYLOAD]: dumpJson(facts) }) : facts);
    try {
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      writeFileSync(unfinished, text, { mode: 0o600, flag: 'wx' });
      renameSync(unfinished, file);
    } catch (error) {
      if (exists(unfinished)) rmSync(unfinished);
      throw new TsibleError(`could not write the cached facts in ${file}: ${messageOf(error)}`, { code: 'output' });
    }
  }

  delete(host: string): void {
    for (const file of [this.fileOf(host, false), this.fileOf(host, true)].filter(exists)) {
      try {
        rmSync(file);
      } catch (error) {
        throw new TsibleError(`could not remove the cached facts in ${file}: ${messageOf(error)}`, { code: 'output' });
      }
    }
  }

  /** A host's name may be anything, and must stay one name inside the folder. */
  private fileOf(host: string, isWrapped: boolean): string {
    const name = host.replace(
      /^\.(?=\.?$)|[/\0]/g,
      (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`,
    );
    return join(this.folder, `${this.config.get('CACHE_PLUGIN_PREFIX')}${isWrapped ? SCHEMA : ''}${name}`);
  }
}

function unwrapped(stored: Value): Value {
  const payload = isDict(stored) ? stored.get(PAYLOAD) : undefined;
  return withoutTags(typeof payload === 'string' ? parseJson(payload) : stored);
}

/** Ansible notes where a value came from, and whether it may be a template. To us no cached text ever is one. */
function withoutTags(value: Value): Value {
  if (Array.isArray(value)) return value.map(withoutTags);
  if (!isDict(value)) return value;
  const tagged = value.has('__ansible_type')
    ? (value.get('value') ?? value.get('iso8601'))
    : value.get('__ansible_unsafe');
  return tagged === undefined
    ? new Map([...value].map(([key, item]) => [key, withoutTags(item)]))
    : withoutTags(tagged);
}
