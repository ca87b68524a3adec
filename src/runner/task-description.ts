// A task as Python plugins see it. `make_task` in the bridge's playbook_objects.py reads this.
import type { ModuleDeclaration } from '../modules/module';
import { type RoleUse, type Task, fullRoleName } from '../playbook/model';
import type { Loose } from '../python/values';
import type { TaskInfo } from './events';

export type TaskDescription = { readonly keywords: Record<string, Loose> } & Record<string, Loose>;

export function describeForPlugins(task: Task, info: TaskInfo, module?: ModuleDeclaration): TaskDescription {
  const { role, tags, collections } = task.scope;
  const prefix = role ? `${fullRoleName(role)} : ` : '';
  const name = info.name.startsWith(prefix) ? info.name.slice(prefix.length) : info.name;
  const owner = module?.collection ?? (module?.bridged ? undefined : 'ansible.builtin');
  return {
    path: `${info.place.file}:${info.place.line}`,
    isHandler: info.isHandler,
    resolvedAction: module && owner ? `${owner}.${module.name}` : info.action,
    role: role && describeRole(role),
    keywords: { name: task.name ? name : '', action: info.action, tags: [...tags], collections: [...collections] },
  };
}

export function describeRole({ name, path, collection }: RoleUse): Record<string, Loose> {
  return { name, path, collection: collection ?? null };
}
