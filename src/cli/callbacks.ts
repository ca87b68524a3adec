// The callbacks of Ansible's that tsible has itself, under the names that settings give them.
import type { Config } from '../config/config';
import { adhocReporter } from '../report/adhoc';
import { JsonCallback } from '../report/json-callback';
import { PlaybookReporter } from '../report/playbook';
import type { ResultFormat } from '../report/result-formats';
import type { DisplayOptions } from '../report/results';
import type { Screen } from '../report/screen';
import { profileTasks, timer } from '../report/timing-callbacks';
import type { Listener } from '../runner/events';

/** How a run is shown. */
export type Layout = (screen: Screen, options: DisplayOptions) => Listener;

const playbookIn =
  (resultFormat?: ResultFormat): Layout =>
  (screen, options) =>
    new PlaybookReporter(screen, resultFormat ? { ...options, resultFormat } : options).listener;

export const playbookLayout = playbookIn();

const STDOUT_CALLBACKS = new Map<string, Layout>([
  ['default', playbookLayout],
  ['yaml', playbookIn('yaml-callback')],
  ['debug', playbookIn('debug')],
  ['json', (screen) => new JsonCallback(screen).listener],
  ['minimal', (screen, options) => adhocReporter(screen, options, false)],
  ['oneline', (screen, options) => adhocReporter(screen, options, true)],
]);

const OTHER_CALLBACKS = new Map<string, (screen: Screen, config: Config) => Listener>([
  ['timer', timer],
  [
    'profile_tasks',
    (screen, config) =>
      profileTasks(screen, { order: config.get('PROFILE_TASKS_SORT_ORDER'), limit: config.get('PROFILE_TASKS_LIMIT') }),
  ],
]);

function shortName(name: string): string {
  return name.replace(/^(ansible\.(builtin|legacy|posix)|community\.general)\./, '');
}

export function isNativeCallback(name: string): boolean {
  return STDOUT_CALLBACKS.has(shortName(name)) || OTHER_CALLBACKS.has(shortName(name));
}

/** The layout that `stdout_callback` names, if it is a native one. */
export function nativeLayout(config: Config): Layout | undefined {
  return STDOUT_CALLBACKS.get(shortName(config.get('DEFAULT_STDOUT_CALLBACK')));
}

export function usesJsonCallback(config: Config): boolean {
  return shortName(config.get('DEFAULT_STDOUT_CALLBACK')) === 'json';
}

/** The native ones among `callbacks_enabled`, but for those that the project has its own of. */
export function nativeListeners(screen: Screen, config: Config, replaced: readonly string[]): Listener[] {
  const enabled = config.get('CALLBACKS_ENABLED').filter((name) => !replaced.includes(name));
  const names = new Set(enabled.map(shortName));
  return [...names].flatMap((name) => OTHER_CALLBACKS.get(name)?.(screen, config) ?? []);
}
