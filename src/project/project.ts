import { CachePlugin } from '../bridge/cache-plugin';
import type { VarsPlugin } from '../bridge/vars-plugins';
import type { Config } from '../config/config';
import { ParseError, type Place, TsibleError } from '../errors/error';
import { Inventory, type InventoryHost } from '../inventory/inventory';
import { loadInventory } from '../inventory/load';
import { limitTerms, matchHosts } from '../inventory/patterns';
import type { ModuleDeclaration } from '../modules/module';
import type { LoadingPosition, LoadingTools, PlayVariables } from '../playbook/loading';
import { type LoadingObserver, readPart } from '../playbook/observer';
import { EMPTY_SCOPE } from '../playbook/scope';
import type { TagChoice } from '../playbook/tags';
import type { Dict, Value } from '../python/values';
import { isFile, readBytes } from '../sources/files';
import { TemplateCache } from '../templating/sources';
import type { ForeseenFiles, TemplateSurroundings } from '../templating/templar';
import { type FactCache, openFactCache } from '../variables/fact-cache';
import { templarFor, variablesFor } from '../variables/precedence';
import { type VariableSources, VariableStore } from '../variables/store';
import { viewWhileLoading } from '../variables/view';
import type { Keyring } from '../vault/keyring';
import { DataLoader } from '../yaml/data-loader';
import { readExtraVars } from './extra-vars';
import { ProjectLibrary } from './library';

/** What is needed to read a project. Flags that have a setting are in `config`. */
export interface ProjectOptions {
  readonly config: Config;
  readonly keyring: Keyring;
  readonly inventory: readonly string[];
  /** Each is `key=value` pairs, YAML or JSON, `@file`, or ready values. */
  readonly extraVars: readonly (string | Dict)[];
  readonly limit?: string;
  /** With no inventory named, there is none, instead of the one that the settings name. */
  readonly skipsDefaultInventory?: boolean;
  /** The calling program's own, which win over every other of the same name. */
  readonly modules?: readonly ModuleDeclaration[];
  /** It is read for a dry run, which `ansible_check_mode` says. */
  readonly isDryRun?: boolean;
  readonly listener: (event: { type: 'warning'; message: string; place?: Place }) => void;
}

/** Holds what a run loads to policies, also the files whose names are known only while it runs. */
export interface ProjectGuard {
  /** Is shown each part that is loaded. */
  readonly observer: LoadingObserver;
  /** Throws if what has been loaded so far must not run. */
  check(): void;
}

/** The user's files, settings and inventory: everything that can be known without touching a host. */
export class Project implements LoadingTools, VariableSources {
  readonly config: Config;
  readonly loader: DataLoader;
  readonly library: ProjectLibrary;
  readonly extraVars: readonly Dict[];
  private readonly templates = new TemplateCache();
  readonly variables = new VariableStore(this);
  inventory: Inventory;
  guard?: ProjectGuard;
  private cache?: { readonly opened?: FactCache };
  private readonly warned = new Set<string>();

  constructor(readonly options: ProjectOptions) {
    this.config = options.config;
    this.loader = new DataLoader((vault, subject) => options.keyring.decryptFile(vault, subject), this.onDuplicateKey);
    const run = { secrets: options.keyring.secrets, isDryRun: options.isDryRun ?? false };
    this.library = new ProjectLibrary(this.config, this.warn, options.modules, run);
    this.extraVars = options.extraVars.map((extra) =>
      typeof extra === 'string' ? readExtraVars(extra, this.loader) : extra,
    );
    const hasNone = options.skipsDefaultInventory && options.inventory.length === 0;
    this.inventory = hasNone ? new Inventory() : loadInventory(options.inventory, this);
  }

  get observer(): LoadingObserver | undefined {
    return this.guard?.observer;
  }

  get factCache(): FactCache | undefined {
    const inPython = (name: string): FactCache => new CachePlugin(name, this.library.bridged, this.library.plugins);
    this.cache ??= { opened: this.config.standalone ? undefined : openFactCache(this.config, inPython) };
    return this.cache.opened;
  }

  /** For `--flush-cache`. */
  flushFacts(): void {
    for (const host of ['localhost', ...this.selectHosts(['all']).map(({ name }) => name)])
      this.variables.clearFacts(host);
  }

  get varsPlugins(): readonly VarsPlugin[] | undefined {
    return this.config.standalone ? undefined : this.library.varsPlugins.list();
  }

  get tags(): TagChoice {
    const only = this.config.get('TAGS_RUN');
    return { only: only.length > 0 ? only : ['all'], skip: this.config.get('TAGS_SKIP') };
  }

  /** Says each thing once. Warnings on one `topic` are given once for a place, however their words differ. */
  readonly warn = (message: string, place?: Place, topic = message): void => {
    const key = `${place?.file}:${place?.line} ${topic}`;
    if (this.warned.has(key)) return;
    this.warned.add(key);
    this.options.listener({ type: 'warning', message, place });
  };

  private readonly onDuplicateKey = (message: string, place?: Place): void => {
    const reaction = this.config.get('DUPLICATE_YAML_DICT_KEY');
    if (reaction === 'error') throw new ParseError(message, place, "'duplicate_dict_key = error' forbids this.");
    if (reaction !== 'ignore') this.warn(message, place);
  };

  reloadInventory(): void {
    this.inventory = loadInventory(this.options.inventory, this);
  }

  /** The hosts of a pattern that `--limit` lets through. */
  selectHosts(patterns: readonly string[]): InventoryHost[] {
    const hosts = matchHosts(this.inventory, patterns, this.onMismatch);
    if (!this.options.limit) return hosts;
    const allowed = new Set(matchHosts(this.inventory, limitTerms(this.options.limit), this.onMismatch));
    return hosts.filter((host) => allowed.has(host));
  }

  /** A limit that leaves nobody is a mistake, as against a play that matches nobody. */
  checkLimit(): void {
    if (this.inventory.hosts.size === 0) {
      if (this.config.get('LOCALHOST_WARNING')) {
        this.warn(
          "provided hosts list is empty, only localhost is available. Note that the implicit localhost does not match 'all'",
        );
      }
    } else if (this.selectHosts(['all']).length === 0) {
      throw new TsibleError('Specified inventory, host pattern and/or --limit leaves us with no hosts to target.', {
        code: 'no-hosts',
      });
    }
  }

  readonly renderEarly = (value: Value, { play, roles, scope }: LoadingPosition): Value => {
    if (typeof value === 'string') return value;
    return templarFor(viewWhileLoading(this.variables, play, roles), scope).render(value);
  };

  readonly readVarsFiles = (play: PlayVariables): void => {
    variablesFor(viewWhileLoading(this.variables, play), EMPTY_SCOPE);
  };

  /** A file of `include_vars`. `bytes` stand in for its content in a dry run. */
  loadVariableFile(file: string, place?: Place, bytes?: Buffer): Dict {
    return this.readGuarded(file, () => this.loader.loadVariables(file, place, bytes));
  }

  loadVarsFile(file: string, place?: Place): Dict {
    return this.readGuarded(file, () => this.loader.loadVarsFile(file, place));
  }

  private readGuarded(file: string, read: () => Dict): Dict {
    const variables = readPart(this, { kind: 'file', file, holds: 'variables' }, read)!;
    this.guard?.check();
    return variables;
  }

  surroundings(searchPath: readonly string[], foreseen?: ForeseenFiles): TemplateSurroundings {
    return {
      searchPath,
      foreseen,
      cache: this.templates,
      semantics: this.config.semantics,
      readFile: (path) => {
        const remembered = foreseen?.contentOf(path);
        if (remembered === null || (!remembered && !isFile(path))) return undefined;
        return this.options.keyring.decryptFile(remembered ?? readBytes(path), path);
      },
      warn: this.warn,
      matchHosts: (pattern) => matchHosts(this.inventory, [pattern]).map((host) => host.name),
      setting: (name) => this.config.byName(name),
      plugins: this.library.plugins,
    };
  }

  private readonly onMismatch = (term: string): void => {
    const message = `Could not match supplied host pattern, ignoring: ${term}`;
    const reaction = this.config.get('HOST_PATTERN_MISMATCH');
    if (reaction === 'error') throw new TsibleError(message, { code: 'no-hosts' });
    if (reaction === 'warning') this.warn(message);
  };
}
