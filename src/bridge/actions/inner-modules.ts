// The modules that a plugin runs. A native module is Ansible's action and module in one, so a plugin that calls just
// the module has its arguments translated.
import type { Host } from '../../host/host';
import { type ModuleDeclaration, ModuleFailure } from '../../modules/module';
import { findNativeModule } from '../../modules/registry';
import { isTruthy } from '../../python/compare';
import { joinPath } from '../../python/paths';
import { pyStr } from '../../python/repr';
import type { Dict } from '../../python/values';
import { Missing } from '../collections';
import type { ActionTask } from './task';

/** Their action plugin has already put the source on the host. */
const TAKE_SOURCE_ON_HOST = ['copy', 'unarchive'];

interface Chosen {
  readonly module: ModuleDeclaration;
  readonly args: Dict;
}

/** `isAction` means that the plugin called Ansible's action of that name, whose sources are on the controller. */
export async function chooseModule(task: ActionTask, name: string, given: Dict, isAction: boolean): Promise<Chosen> {
  const found = task.modules.findBehindAction(name, task.collections);
  if (found instanceof Missing) {
    throw new ModuleFailure(`The module ${name} was not found in configured module paths`, {}, found.advice);
  }
  if (found.module.bridged) return { module: found.module, args: given };

  const args = new Map(given);
  const usesShell = found.module.name === 'command' && isTruthy(take(args, '_uses_shell') ?? false);
  const module = usesShell ? findNativeModule('shell')! : found.module;
  const freeForm = take(args, '_raw_params');
  if (freeForm !== undefined) args.set(module.freeForm ?? '_raw_params', freeForm);
  if (!isAction && TAKE_SOURCE_ON_HOST.includes(module.name)) {
    args.set('remote_src', true);
    args.delete('content');
    args.delete('copy');
  }
  await nameFileInFolder(args, task.context.host);
  return { module, args };
}

/** A file that was sent under a temporary name keeps its own when its destination is a folder. */
async function nameFileInFolder(args: Dict, host: Host): Promise<void> {
  const name = take(args, '_original_basename');
  const key = ['dest', 'path', 'name'].find((option) => args.has(option));
  if (!name || key === undefined) return;
  const destination = pyStr(args.get(key)!);
  const isFolder = destination.endsWith('/') || (await host.inspect(destination)).target?.type === 'directory';
  if (isFolder && args.get('state') !== 'directory' && args.get('state') !== 'absent') {
    args.set(key, joinPath(destination, pyStr(name)));
  }
}

function take(args: Dict, key: string): ReturnType<Dict['get']> {
  const value = args.get(key);
  args.delete(key);
  return value ?? undefined;
}
