// Which callback plugins a run would load, judged without loading any.
import { readBytes } from '../../sources/files';
import type { Missing } from '../collections';
import { type PluginFile, findPlugin, projectPlugins, usable } from '../plugins/named';
import type { BridgedProject } from '../python/command';

export interface WantedCallback {
  readonly name: string;
  readonly found: PluginFile | Missing;
  readonly role: 'stdout' | 'enabled' | 'self-loading';
}

/** Spares starting Python to ask. */
const WAITS_TO_BE_NAMED = /^\s+(CALLBACK_NEEDS_(ENABLED|WHITELIST)\s*=\s*True\b|CALLBACK_TYPE\s*=\s*.stdout)/m;

/** A native callback is left out, unless the project has its own of that name. */
export function wantedCallbacks(project: BridgedProject, isNative: (name: string) => boolean): WantedCallback[] {
  const { config } = project.folders;
  const own = projectPlugins(project.folders, 'callback');
  const stdout = config.get('DEFAULT_STDOUT_CALLBACK');
  const named = [...new Set([stdout, ...config.get('CALLBACKS_ENABLED')])];
  const chosen = named
    .filter((name) => !isNative(name) || own.some((file) => file.name === name))
    .map((name): WantedCallback => {
      const found = findPlugin(project, 'callback', name);
      return { name, found, role: name === stdout ? 'stdout' : 'enabled' };
    });
  const selfLoading = own
    .filter((file) => !named.includes(file.name) && !named.includes(`ansible.legacy.${file.name}`))
    .filter(({ path }) => {
      const text = readBytes(path).toString();
      return text.includes('CallbackModule') && !WAITS_TO_BE_NAMED.test(text);
    })
    .map((file): WantedCallback => ({ name: file.name, found: usable(file), role: 'self-loading' }));
  return [...chosen, ...selfLoading];
}
