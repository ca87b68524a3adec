// Declares an action plugin, so that the loader can treat it as any other module.
import { type ModuleDeclaration, ModuleFailure, defineModule } from '../../modules/module';
import { readBytes } from '../../sources/files';
import type { PluginFile } from '../plugins/named';

const TAKES_FREE_FORM = /^(command|shell|script|raw|include_vars)$/;

const plugins = new WeakMap<ModuleDeclaration, PluginFile>();

/** `name` is the task's, which a collection may route to a plugin of another name. */
export function declareAction(name: string, collection: string | undefined, plugin: PluginFile): ModuleDeclaration {
  const runsOnce = /^\s*BYPASS_HOST_LOOP\s*=\s*True/m.test(readBytes(plugin.path).toString());
  const declaration = defineModule({
    name,
    collection,
    summary: `The action plugin in ${plugin.path}`,
    options: { _arguments: { type: 'dict', required: true, summary: 'Checked by the plugin itself' } },
    rest: '_arguments',
    freeForm: TAKES_FREE_FORM.test(name) ? '_raw_params' : undefined,
    effects: 'commands',
    keepsJournal: true,
    bridged: true,
    isUsersCode: true,
    detaches: true,
    oncePerBatch: runsOnce || undefined,
    run() {
      throw new ModuleFailure(`${name} is an action plugin, which runs only as a task of a play`);
    },
  });
  plugins.set(declaration, plugin);
  return declaration;
}

export function actionPluginOf(module: ModuleDeclaration): PluginFile | undefined {
  return plugins.get(module);
}
