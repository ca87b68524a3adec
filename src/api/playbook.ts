import { warnOfNewerAnsible } from '../bridge/newer-ansible';
import { loadPlaybook } from '../playbook/playbook';
import type { Json } from '../python/values';
import { type PlainRecap, plainRecap } from '../report/plain-events';
import { runPlaybooks } from '../runner/run';
import {
  COUNT,
  type Expectations,
  OBJECT,
  OBJECTS,
  TEXT,
  TEXTS,
  TEXT_OR_TEXTS,
  checkArgument,
  checkOptions,
} from './check-options';
import { type Module, declarationOf } from './define-module';
import { COMMON_OPTIONS, type CommonOptions } from './options';
import { CallerEvents, openProject, runOptionsOf } from './project';

export interface PlaybookOptions extends CommonOptions {
  /** Files, folders, scripts, or hosts separated by commas. */
  readonly inventory?: string | readonly string[];
  readonly limit?: string;
  /** Data: text in them is never rendered. */
  readonly extraVars?: { readonly [name: string]: Json };
  readonly tags?: readonly string[];
  readonly skipTags?: readonly string[];
  readonly forks?: number;
  /** The ansible-core whose rules templates follow. */
  readonly ansibleVersion?: '2.16' | '2.17' | '2.18' | '2.19' | '2.20';
  readonly vaultPasswords?: readonly string[];
  /** Modules of your own, which tasks can call by name. */
  readonly modules?: readonly Module[];
}

const OPTIONS: Expectations<PlaybookOptions> = {
  ...COMMON_OPTIONS,
  inventory: TEXT_OR_TEXTS,
  limit: TEXT,
  extraVars: OBJECT,
  tags: TEXTS,
  skipTags: TEXTS,
  forks: COUNT,
  vaultPasswords: TEXTS,
  modules: OBJECTS,
  ansibleVersion: TEXT,
};

/** A host that fails shows in the recap. Only a fault that ends the whole run is thrown, as a `TsibleError`. */
export async function runPlaybook(path: string, options: PlaybookOptions = {}): Promise<PlainRecap> {
  checkArgument('runPlaybook', 'the path', path, TEXT);
  checkOptions('runPlaybook', options, OPTIONS);
  const events = new CallerEvents(options.onEvent);
  const sources = {
    inventory: [options.inventory ?? []].flat(),
    version: options.ansibleVersion && { text: options.ansibleVersion, origin: 'the option ansibleVersion' },
    limit: options.limit,
    variables: options.extraVars,
    vaultPasswords: options.vaultPasswords,
    modules: options.modules?.map(declarationOf),
  };
  const project = await openProject(sources, options, events.listener);
  project.config.override('DEFAULT_FORKS', options.forks);
  project.config.override('TAGS_RUN', options.tags);
  project.config.override('TAGS_SKIP', options.skipTags);
  warnOfNewerAnsible(project.config.versionChoice, project.warn);
  project.checkLimit();
  const playbook = loadPlaybook(path, project);

  const runOptions = runOptionsOf(options, events.listener);
  try {
    const recap = await runPlaybooks(project, [playbook], runOptions);
    events.rethrow();
    return plainRecap(recap);
  } finally {
    runOptions.journal?.close();
  }
}
