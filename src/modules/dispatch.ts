// For `package` and `service`, which pass their task on to the module for the host's manager.
import { pyStr } from '../python/repr';
import { type Dict, isDict } from '../python/values';
import { gatherFacts } from './facts/setup';
import { attemptModule } from './invoke';
import type { ModuleContext, ModuleDeclaration, ModuleResult } from './module';

/** From the gathered facts if they describe the machine that the task reaches, or else from the host. */
export async function managerOf(context: ModuleContext, fact: 'pkg_mgr' | 'service_mgr'): Promise<string> {
  const facts = context.connection.undelegatedRoute ? undefined : context.templar.variable('ansible_facts');
  const known = isDict(facts) ? facts.get(fact) : undefined;
  if (known) return pyStr(known);
  return (await gatherFacts(context, new Set([fact])))[fact] as string;
}

export async function passOn(module: ModuleDeclaration, args: Dict, context: ModuleContext): Promise<ModuleResult> {
  const { result, error } = await attemptModule(module, args, context);
  if (error) throw error;
  return Object.fromEntries([...result].map(([key, value]) => [pyStr(key), value]));
}

/** `apt` for `ansible.builtin.apt`. */
export function shortName(module: string): string {
  return module.slice(module.lastIndexOf('.') + 1);
}
