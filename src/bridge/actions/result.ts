// From what an action plugin returned to its task's result.
import { UserText } from '../../ansible/marked';
import type { ModuleContext, ModuleResult } from '../../modules/module';
import { isTruthy } from '../../python/compare';
import { pyStr } from '../../python/repr';
import { type Dict, type Value, isDict } from '../../python/values';
import { withSlowLookups } from '../../templating/slow-lookups';

export async function finishResult(returned: Dict, context: ModuleContext): Promise<ModuleResult> {
  keepTemplatesInFacts(returned, context);
  const entries = [...withoutInstructions(returned, context)];
  const render = (value: Value): Value => (holdsTemplate(value) ? context.templar.render(value) : value);
  const rendered = (): [string, Value][] => entries.map(([key, value]) => [pyStr(key), render(value)]);
  return Object.fromEntries(await withSlowLookups(rendered, context.signal));
}

/** Facts are never rendered, so those that hold the user's templates are kept as `include_vars` keeps variables. */
function keepTemplatesInFacts(result: Dict, { control }: ModuleContext): void {
  const facts = result.get('ansible_facts') ?? null;
  if (!isDict(facts) || !holdsTemplate(facts)) return;
  control.includeVariables(new Map([...facts].filter(([, value]) => holdsTemplate(value))));
  result.set('ansible_facts', new Map([...facts].filter(([, value]) => !holdsTemplate(value))));
}

function holdsTemplate(value: Value): boolean {
  if (Array.isArray(value)) return value.some(holdsTemplate);
  return isDict(value) ? [...value.values()].some(holdsTemplate) : value instanceof UserText;
}

/** Some keys of a result are instructions to Ansible. They are carried out, and left out of the result. */
function withoutInstructions(result: Dict, { control }: ModuleContext): Dict {
  const texts = (value: Value | undefined): string[] => [value ?? []].flat().map(pyStr);
  const dictAt = (owner: Dict, key: string): Dict => {
    const value = owner.get(key) ?? null;
    return isDict(value) ? value : new Map<Value, Value>();
  };
  if (isTruthy(result.get('_ansible_verbose_always') ?? false)) control.showResult((key) => key !== 'failed');
  const host = dictAt(result, 'add_host');
  if (host.has('host_name')) {
    const isNew = control.addHost(pyStr(host.get('host_name')!), texts(host.get('groups')), dictAt(host, 'host_vars'));
    result.set('changed', isNew);
  }
  const group = result.get('add_group');
  if (group) result.set('changed', control.joinGroup(pyStr(group), texts(result.get('parent_groups'))));
  const stats = dictAt(result, 'ansible_stats');
  if (stats.has('data')) {
    const manner = { perHost: stats.get('per_host') === true, aggregate: stats.get('aggregate') !== false };
    control.setStats(dictAt(stats, 'data'), manner);
  }
  const kept = [...result].filter(([key]) => key !== 'invocation' && !pyStr(key).startsWith('_ansible_'));
  return new Map(kept);
}
