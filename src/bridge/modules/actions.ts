// ansible-core's modules that have an action plugin, which works on the controller first.
import { ModuleFailure } from '../../modules/module';
import { parseBoolean } from '../../ansible/booleans';
import type { Dict } from '../../python/values';

/** The action plugin does everything, and no module of that name ever runs. */
const ALL_ACTION = new Set([
  ...['add_host', 'assert', 'async_status', 'debug', 'fail', 'fetch', 'gather_facts', 'group_by', 'include_vars'],
  ...['package', 'pause', 'raw', 'reboot', 'script', 'set_fact', 'set_stats', 'shell', 'template'],
  ...['validate_argument_spec', 'wait_for_connection'],
]);

interface PartAction {
  /** Whether the module can do these arguments alone. Given a controller's path, it would use the host's file. */
  readonly suffices?: (args: Dict) => boolean;
  /** Options that only the action plugin knows. */
  readonly consumes?: readonly string[];
}

const isRemote = (args: Dict, byDefault = false): boolean => parseBoolean(args.get('remote_src') ?? byDefault) === true;

const PART_ACTION = new Map<string, PartAction>([
  ['assemble', { suffices: (args) => isRemote(args, true), consumes: ['decrypt'] }],
  ['command', {}],
  ['copy', { suffices: (args) => isRemote(args) && !args.has('content'), consumes: ['decrypt'] }],
  ['dnf', { consumes: ['use', 'use_backend'] }],
  ['service', { consumes: ['use'] }],
  ['unarchive', { suffices: (args) => isRemote(args) && !args.has('creates'), consumes: ['decrypt'] }],
  ['uri', { suffices: (args) => isRemote(args) || (!args.get('src') && args.get('body_format') !== 'form-multipart') }],
  ['yum', { consumes: ['use', 'use_backend'] }],
]);

export function isAllAction(name: string): boolean {
  return ALL_ACTION.has(name);
}

export function isPartAction(name: string): boolean {
  return PART_ACTION.has(name);
}

export function moduleSuffices(name: string, args: Dict): boolean {
  return PART_ACTION.get(name)?.suffices?.(args) ?? true;
}

/** The arguments as the module of that name expects them. */
export function withoutAction(name: string, args: Dict): Dict {
  if (!moduleSuffices(name, args)) {
    throw new ModuleFailure(`with these arguments ${name} needs Ansible's action plugin, which tsible cannot run`);
  }
  const consumed: readonly unknown[] = PART_ACTION.get(name)?.consumes ?? [];
  return new Map([...args].filter(([key]) => !consumed.includes(key)));
}
