// Which keywords each part of a playbook takes.

/** Inherited, with the innermost value winning. */
export const OVERRIDING = [
  'any_errors_fatal',
  'become',
  'become_exe',
  'become_flags',
  'become_method',
  'become_user',
  'check_mode',
  'connection',
  'debugger',
  'delegate_facts',
  'delegate_to',
  'diff',
  'ignore_errors',
  'ignore_unreachable',
  'no_log',
  'notify',
  'port',
  'remote_user',
  'run_once',
  'throttle',
  'timeout',
];

const EVERYWHERE = [...OVERRIDING, 'collections', 'environment', 'module_defaults', 'name', 'tags', 'vars', 'when'];
const without = (keywords: string[], ...left: string[]): string[] => keywords.filter((name) => !left.includes(name));

export const TASK_ONLY = ['async', 'changed_when', 'delay', 'failed_when', 'poll', 'register', 'retries', 'until'];

export const PLAY_ONLY = [
  'fact_path',
  'force_handlers',
  'gather_facts',
  'gather_subset',
  'gather_timeout',
  'max_fail_percentage',
  'order',
  'serial',
  'strategy',
  'validate_argspec',
];

const TASK = [...EVERYWHERE, ...TASK_ONLY, 'action', 'args', 'local_action', 'loop', 'loop_control'];

export const KEYWORDS = {
  Play: new Set([
    ...without(EVERYWHERE, 'delegate_facts', 'delegate_to', 'notify', 'when'),
    ...PLAY_ONLY,
    ...['handlers', 'hosts', 'post_tasks', 'pre_tasks', 'roles', 'tasks', 'user', 'vars_files', 'vars_prompt'],
  ]),
  PlaybookInclude: new Set(without(EVERYWHERE, 'delegate_facts', 'delegate_to', 'notify')),
  Role: new Set([...without(EVERYWHERE, 'notify'), 'role']),
  Block: new Set([...EVERYWHERE, 'always', 'block', 'rescue']),
  Task: new Set(TASK),
  Handler: new Set([...TASK, 'listen']),
  /** A dynamic include is not a task that acts on a host, so most keywords would mean nothing on it. */
  TaskInclude: new Set([
    ...['action', 'args', 'collections', 'debugger', 'ignore_errors', 'listen', 'loop', 'loop_control', 'name'],
    ...['no_log', 'register', 'run_once', 'tags', 'timeout', 'vars', 'when'],
  ]),
};

export const TASK_SECTIONS = ['pre_tasks', 'tasks', 'post_tasks', 'handlers'];
export const BLOCK_SECTIONS = ['block', 'rescue', 'always'];

export const BOOLEAN_KEYWORDS = new Set([
  'any_errors_fatal',
  'become',
  'check_mode',
  'delegate_facts',
  'diff',
  'force_handlers',
  'gather_facts',
  'ignore_errors',
  'ignore_unreachable',
  'no_log',
  'run_once',
]);

export const LOOP_CONTROL = new Set([
  'break_when',
  'extended',
  'extended_allitems',
  'index_var',
  'label',
  'loop_var',
  'pause',
]);

const RUNNER_ACTIONS = [
  'import_playbook',
  'import_role',
  'import_tasks',
  'include_role',
  'include_tasks',
  'meta',
] as const;

export type RunnerAction = (typeof RUNNER_ACTIONS)[number];

export const META_ACTIONS = [
  'clear_facts',
  'clear_host_errors',
  'end_batch',
  'end_host',
  'end_play',
  'end_role',
  'flush_handlers',
  'noop',
  'refresh_inventory',
  'reset_connection',
];

export function shortAction(name: string): string {
  return name.replace(/^ansible\.(builtin|legacy)\./, '');
}

/** The action's short name, if it steers the run rather than calling a module. */
export function runnerAction(name: unknown): RunnerAction | undefined {
  if (typeof name !== 'string') return undefined;
  const short = shortAction(name);
  return RUNNER_ACTIONS.find((action) => action === short);
}

export function runnerActionNames(): readonly string[] {
  return RUNNER_ACTIONS;
}
