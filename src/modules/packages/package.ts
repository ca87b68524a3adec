import type { Dict } from '../../python/values';
import { managerOf, passOn, shortName } from '../dispatch';
import { defineModule, type ModuleDeclaration, ModuleFailure, NotNative } from '../module';
import { apk } from './apk';
import { apt } from './apt';
import { dnf, dnf5, yum } from './dnf';

const MANAGERS = new Map<string, ModuleDeclaration>(Object.entries({ apk, apt, dnf, dnf5, yum }));

export const anyPackage = defineModule({
  name: 'package',
  summary: "Install or remove packages, with the host's own package manager.",
  effects: 'commands',
  looksAt: (task) => (task.variable('ansible_pkg_mgr') === 'apt' ? apt.looksAt!(task) : []),
  rest: 'others',
  options: {
    name: { type: 'raw', summary: "One package or a list, as the host's manager spells them." },
    state: { type: 'str', summary: "present, absent, or another state of the manager's module, such as latest." },
    use: { type: 'str', default: 'auto', summary: 'The module to use, such as apt, instead of detecting it.' },
    others: { type: 'dict', summary: "Any other option goes to the manager's module." },
  },
  async run({ name, state, use, others }, context) {
    const manager = use === 'auto' ? await managerOf(context, 'pkg_mgr') : shortName(use);
    if (manager === 'unknown') {
      throw new ModuleFailure('Could not detect which package manager to use. Try setting the "use" option.');
    }
    const args: Dict = new Map(others);
    if (name !== undefined) args.set('name', name);
    if (state !== undefined) args.set('state', state);
    const module = MANAGERS.get(manager);
    if (!module) throw new NotNative(`Could not find a module for ${manager}.`);
    return passOn(module, args, context);
  },
});
