// Turns a project's survey into the findings of `tsible doctor`.
import { join, relative } from 'node:path';
import { wantedCallbacks } from '../bridge/callbacks/wanted';
import { Missing, splitName } from '../bridge/collections';
import { type PluginFile, findPlugin } from '../bridge/plugins/named';
import type { Config } from '../config/config';
import { CONSEQUENTIAL, COSMETIC } from '../config/other-settings';
import type { SettingName } from '../config/settings';
import { type Place, TsibleError, startOf } from '../errors/error';
import { shortAction } from '../playbook/keywords';
import type { Play } from '../playbook/model';
import { MissingSource } from '../playbook/observer';
import type { Project } from '../project/project';
import { describeNotFollowed } from '../project/survey/survey';
import { Surveyor } from '../project/survey/surveyor';
import { usesOf } from '../project/survey/uses';
import { findStrategy } from '../runner/play/strategies';
import { isFile } from '../sources/files';
import { isNativeCache } from '../variables/fact-cache';
import { isNativeCallback } from './callbacks';
import { Findings } from './doctor-findings';

const CALLBACK_SETTINGS = {
  stdout: 'DEFAULT_STDOUT_CALLBACK',
  enabled: 'CALLBACKS_ENABLED',
  'self-loading': undefined,
} as const;

export function examine(project: Project, playbooks: readonly string[]): Findings {
  const findings = new Findings(project.library);
  const surveyor = new Surveyor(project, {
    runsPlugins: true,
    onFolder: (folder) => project.library.addFolder(folder),
  });
  for (const name of playbooks) surveyor.playbook(name);
  surveyor.inventoryVariables();
  const { survey } = surveyor;
  const { modules, texts, notFollowed } = usesOf(survey, project);

  for (const { name, task } of modules) findings.task(name, task);
  for (const { kind, name, place } of texts.plugins) findings.plugin(kind, name, place);
  noteLoadedPlugins(project, findings);
  noteSettings(project.config, findings);
  for (const { play } of survey.plays) checkStrategy(play, findings);
  for (const { error, place } of survey.faults) {
    if (error instanceof MissingSource && error.what === 'role') noteMissingRole(error, place, project, findings);
    else findings.faults.push({ place, text: error.message });
  }
  for (const { name, task } of modules) noteMissingCollection(name, task.place, project, findings);
  for (const { name, place } of texts.plugins) noteMissingCollection(name, place, project, findings);
  for (const name of [...survey.notFollowed, ...notFollowed].filter(({ isGuessed }) => !isGuessed)) {
    findings.unchecked.push({ place: name.place, text: describeNotFollowed(name) });
  }
  for (const { error, place } of texts.faults) findings.unchecked.push({ place, text: error.message });
  findings.installAdvice = requirementsAdvice(survey.plays[0]?.play.folder ?? process.cwd());
  return findings;
}

/** The vars, callback and cache plugins that a run would load. */
function noteLoadedPlugins({ config, library }: Project, findings: Findings): void {
  const note = (kind: string, name: string, setting?: SettingName, found?: PluginFile | Missing): void => {
    const path = found instanceof Missing ? undefined : found?.path;
    const place = (setting && config.placeOf(setting)) ?? startOf(setting ? '<environment>' : (path ?? name));
    const use = { kind, name, place };
    if (!(found instanceof Missing)) findings.present(use, path);
    else findings.missing(use, found.advice ?? `It is in no ${kind}_plugins folder.`);
  };
  for (const { name, found, isEnabled } of library.varsPlugins.wanted()) {
    note('vars', name, isEnabled ? 'VARIABLE_PLUGINS_ENABLED' : undefined, found);
  }
  const callbacks = wantedCallbacks(library.bridged, isNativeCallback);
  for (const { name, found, role } of callbacks) note('callback', name, CALLBACK_SETTINGS[role], found);
  const stdout = config.get('DEFAULT_STDOUT_CALLBACK');
  for (const name of [stdout, ...config.get('CALLBACKS_ENABLED')]) {
    if (name === 'default' || callbacks.some((callback) => callback.name === name)) continue;
    note('callback', name, CALLBACK_SETTINGS[name === stdout ? 'stdout' : 'enabled']);
  }
  const cache = shortAction(config.get('CACHE_PLUGIN'));
  if (cache === 'memory') return;
  note('cache', cache, 'CACHE_PLUGIN', isNativeCache(cache) ? undefined : findPlugin(library.bridged, 'cache', cache));
}

function noteSettings(config: Config, findings: Findings): void {
  const environment = startOf('<environment>');
  for (const { name, place = environment } of config.notHonoured(CONSEQUENTIAL)) {
    const detail = 'It can change what a run does, so a run stops unless ignore_settings under [tsible] names it.';
    findings.missing({ kind: 'setting', name, place }, detail);
  }
  for (const { name, place = environment } of config.notHonoured(COSMETIC)) {
    findings.unchecked.push({ place, text: `the setting ${name} changes only what Ansible shows, and is passed over` });
  }
}

function checkStrategy(play: Play, findings: Findings): void {
  const strategy = play.own.get('strategy');
  if (typeof strategy?.value !== 'string') return;
  try {
    findStrategy(strategy.value, play);
  } catch (error) {
    if (!(error instanceof TsibleError)) throw error;
    findings.missing({ kind: 'strategy', name: strategy.value, place: strategy.place }, error.hint);
  }
}

function noteMissingRole({ wanted, hint }: MissingSource, place: Place, project: Project, findings: Findings): void {
  findings.missing({ kind: 'role', name: wanted, place }, hint);
  noteMissingCollection(wanted, place, project, findings);
}

/** For the full name of a role, module or plugin that tsible does not have itself. */
function noteMissingCollection(fullName: string, place: Place, { library }: Project, findings: Findings): void {
  const collection = splitName(fullName)?.collection;
  if (collection === undefined || /^ansible\.(builtin|legacy)$/.test(collection)) return;
  if (library.findCollection(collection) === undefined) findings.missingCollection(collection, fullName, place);
}

/** How to install what a project lists as its requirements, or that it should list them. */
function requirementsAdvice(playbookFolder: string): string {
  const folders = [playbookFolder, process.cwd()].flatMap((top) =>
    ['', 'roles', 'collections'].map((below) => join(top, below)),
  );
  const candidates = folders.flatMap((folder) =>
    ['requirements.yml', 'requirements.yaml'].map((name) => join(folder, name)),
  );
  const files = [...new Set(candidates)].filter(isFile).map((file) => relative(process.cwd(), file));
  if (files.length === 0)
    return 'List the missing roles and collections in requirements.yml, and run: ansible-galaxy install -r requirements.yml';
  return `To install the project's roles and collections, run: ${files.map((file) => `ansible-galaxy install -r ${file}`).join(' && ')}`;
}
