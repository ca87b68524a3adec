import { accountModules } from './accounts/index';
import { commandModules } from './commands/index';
import { controlModules } from './control/index';
import { setup } from './facts/setup';
import { fileModules } from './files/index';
import type { ModuleDeclaration } from './module';
import { networkModules } from './network/index';
import { packageModules } from './packages/index';
import { serviceModules } from './services/index';
import { settingsModules } from './settings/index';
import { sourceModules } from './sources/index';
import { systemModules } from './system/index';
import { windowsModules } from './windows/index';

let byName: Map<string, ModuleDeclaration> | undefined;

export function nativeModules(): ModuleDeclaration[] {
  return [
    ...fileModules,
    ...commandModules,
    ...controlModules,
    ...settingsModules,
    ...networkModules,
    ...windowsModules,
    ...packageModules,
    ...sourceModules,
    ...serviceModules,
    ...accountModules,
    ...systemModules,
    setup,
  ];
}

export function fullModuleName(module: ModuleDeclaration): string {
  return `${module.collection ?? 'ansible.builtin'}.${module.name}`;
}

/** By short name, full name or alias. */
export function findNativeModule(name: string): ModuleDeclaration | undefined {
  byName ??= new Map(nativeModules().flatMap((module) => spellings(module).map((spelling) => [spelling, module])));
  return byName.get(name);
}

/** Ansible routes a short name that has moved to a collection under the built-in prefixes too. */
function spellings(module: ModuleDeclaration): string[] {
  const collections = new Set(['ansible.builtin', 'ansible.legacy', module.collection ?? 'ansible.builtin']);
  return [module.name, ...(module.aliases ?? [])].flatMap((name) =>
    name.includes('.') ? [name] : [name, ...[...collections].map((collection) => `${collection}.${name}`)],
  );
}
