import { statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { parseBoolean } from '../ansible/booleans';
import { unquote } from '../ansible/keyvalue';
import type { Semantics } from '../ansible/semantics';
import { ExitCode, type Place, TsibleError } from '../errors/error';
import { expandVars } from '../python/paths';
import { type Value, fromJs } from '../python/values';
import { decodeSource } from '../sources/decode';
import { isDirectory, isFile, readBytes } from '../sources/files';
import { expandHome } from '../sources/home';
import { type WrittenSetting, parseCfg } from './cfg-file';
import { CONSEQUENTIAL, COSMETIC } from './other-settings';
import { HOME_MARK, SETTINGS, type Setting, type SettingName, type SettingValue } from './settings';
import { type GivenVersion, type VersionChoice, chooseVersion } from './version-choice';

type Environment = Readonly<Record<string, string | undefined>>;
type Converted = string | number | boolean | readonly string[];

export interface Found {
  readonly name: string;
  readonly text: string;
  readonly place?: Place;
}

interface LoadOptions {
  readonly standalone?: boolean;
  readonly version?: GivenVersion;
  /** Counts only when nothing else names a version. */
  readonly fallbackVersion?: GivenVersion;
}

/** Ansible's settings: the command line over the environment, over ansible.cfg, over the defaults. */
export class Config {
  private readonly values = new Map<SettingName, Converted | undefined>();
  private readonly overridden = new Set<SettingName>();

  private constructor(
    readonly file: string | undefined,
    readonly standalone: boolean,
    private readonly entries: ReadonlyMap<string, WrittenSetting>,
    private readonly environment: Environment,
    readonly versionChoice: VersionChoice,
  ) {}

  get semantics(): Semantics {
    return this.versionChoice.semantics;
  }

  /** Stand-alone work belongs to no project, so it reads no ansible.cfg. */
  static load(
    warn: (message: string) => void,
    { standalone = false, version, fallbackVersion }: LoadOptions = {},
  ): Config {
    const environment = process.env;
    const file = standalone ? undefined : findConfigFile(environment, warn);
    const entries = file ? parseCfg(decodeSource(readBytes(file), file), file) : new Map<string, WrittenSetting>();
    const choice = chooseVersion(version, environment, entries.get('tsible.ansible_version'), fallbackVersion);
    const config = new Config(file, standalone, entries, environment, choice);
    // A bad value should stop the run now, not when the setting is first needed.
    for (const name of Object.keys(SETTINGS) as SettingName[]) config.get(name);
    const cosmetic = config.notHonoured(COSMETIC).map(({ name }) => name);
    if (cosmetic.length > 0)
      warn(`These settings change only what Ansible shows, and tsible passes over them: ${cosmetic.join(', ')}`);
    return config;
  }

  get<Name extends SettingName>(name: Name): SettingValue<Name> {
    if (!this.values.has(name)) this.values.set(name, this.read(SETTINGS[name]));
    return this.values.get(name) as SettingValue<Name>;
  }

  /** Takes a value from the command line, if one was given there. */
  override<Name extends SettingName>(name: Name, value: SettingValue<Name> | undefined): void {
    if (value === undefined) return;
    this.values.set(name, value);
    this.overridden.add(name);
  }

  /** The value from the command line, which also wins over the settings of a plugin. */
  overrideOf<Name extends SettingName>(name: Name): SettingValue<Name> | undefined {
    return this.overridden.has(name) ? this.get(name) : undefined;
  }

  /** Where ansible.cfg sets it, unless the environment does. */
  placeOf(name: SettingName): Place | undefined {
    return this.find(SETTINGS[name])?.place;
  }

  /** For the `config` lookup. */
  byName(name: string): Value | undefined {
    if (name === 'CONFIG_FILE') return this.file ?? null;
    if (name.endsWith('_PASSWORD') || !Object.hasOwn(SETTINGS, name)) return undefined;
    return fromJs(this.get(name as SettingName));
  }

  private read(setting: Setting): Converted | undefined {
    const found = this.find(setting);
    if (found) return this.convert(setting, found);
    const text = setting.default?.replace(HOME_MARK, () => this.get('ANSIBLE_HOME'));
    return text === undefined ? undefined : this.convert(setting, { name: '', text });
  }

  private find(setting: Setting): Found | undefined {
    const variable = setting.variables.findLast((name) => this.environment[name] !== undefined);
    if (variable) return { name: variable, text: this.environment[variable]! };
    for (const name of setting.keys.toReversed()) {
      const entry = this.entries.get(name.includes('.') ? name : `defaults.${name}`);
      if (entry) return { name, text: unquote(entry.text), place: entry.place };
    }
    return undefined;
  }

  private convert(setting: Setting, { name, text, place }: Found): Converted {
    const base = place ? dirname(place.file) : process.cwd();
    const toPath = (path: string): string => resolve(base, expandHome(this.expandVariables(path)));
    switch (setting.type) {
      case 'text':
        return text;
      case 'path':
        return toPath(text);
      case 'bool':
        return parseBoolean(text) ?? false;
      case 'list':
        return splitList(text, ',');
      case 'paths':
        return splitList(text, ':').map(toPath);
      case 'pathList':
        return splitList(text, ',').map(toPath);
      case 'int':
        if (/^\s*-?\d+\s*$/.test(text)) return Number(text);
        throw new TsibleError(`the setting ${name} must be a whole number, not '${text}'`, {
          code: 'setting',
          place,
          exitCode: ExitCode.options,
        });
    }
  }

  private expandVariables(text: string): string {
    if (!text.includes('$')) return text;
    const defined = Object.entries(this.environment).filter((pair): pair is [string, string] => pair[1] !== undefined);
    return expandVars(text, new Map(defined));
  }

  /** The settings of a table that are set, to something other than the value under which tsible acts the same. */
  notHonoured(table: Readonly<Record<string, Setting>>): Found[] {
    const ignored = this.get('IGNORED_SETTINGS');
    return Object.values(table).flatMap((setting) => {
      const found = this.find(setting);
      if (!found || [...setting.keys, ...setting.variables].some((name) => ignored.includes(name))) return [];
      const harmless = this.convert(setting, { name: '', text: setting.default! });
      return plainText(this.convert(setting, found)) === plainText(harmless) ? [] : [found];
    });
  }

  /** Call before a host is touched. */
  refuseWhatIsNotHonoured(): void {
    const found = this.notHonoured(CONSEQUENTIAL);
    if (found.length === 0) return;
    const names = found.map(({ name }) => name);
    throw new TsibleError(
      `these settings can change what a run does, and tsible does not honour them: ${names.join(', ')}`,
      {
        code: 'setting',
        place: found[0]!.place,
        hint: `To run all the same, set ignore_settings = ${names.join(',')} under [tsible] in ansible.cfg, or TSIBLE_IGNORE_SETTINGS.`,
        exitCode: ExitCode.options,
      },
    );
  }
}

function plainText(value: Converted): string {
  return String(value).replaceAll('ansible.builtin.', '');
}

function splitList(text: string, separator: string): string[] {
  return text
    .split(separator)
    .map((item) => unquote(item.trim()))
    .filter(Boolean);
}

function findConfigFile(environment: Environment, warn: (message: string) => void): string | undefined {
  if (environment.ANSIBLE_CONFIG) {
    const named = resolve(expandHome(environment.ANSIBLE_CONFIG));
    const file = isDirectory(named) ? join(named, 'ansible.cfg') : named;
    if (isFile(file)) return file;
  }
  const here = resolve('ansible.cfg');
  if (isFile(here)) {
    const anyoneCanWrite = process.platform !== 'win32' && (statSync('.').mode & 0o002) !== 0;
    if (!anyoneCanWrite) return here;
    warn(`Ignoring ${here}, because it is in a world writable directory. Name it in ANSIBLE_CONFIG to use it.`);
  }
  return [expandHome('~/.ansible.cfg'), '/etc/ansible/ansible.cfg'].find(isFile);
}
