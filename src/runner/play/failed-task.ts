// The variable `ansible_failed_task`: every keyword of the task that a `rescue` section follows.
import { asWritten } from '../../ansible/marked';
import type { Written } from '../../playbook/model';
import { writtenArguments } from '../../playbook/task';
import { rolePrefix } from '../../project/task-names';
import { pyStr } from '../../python/repr';
import { type Dict, type Value, dictOf } from '../../python/values';
import { joinVariables } from '../../yaml/places';
import type { Assignment, Outcome } from '../task/outcome';

/** The keywords that hold one value, with what each is when the task does not set it. */
const SINGLE_KEYWORDS = dictOf({
  any_errors_fatal: false,
  async: 0,
  become: false,
  become_exe: null,
  become_flags: null,
  become_method: 'sudo',
  become_user: null,
  check_mode: false,
  connection: 'ssh',
  debugger: null,
  delay: 5,
  delegate_facts: null,
  delegate_to: null,
  diff: false,
  ignore_errors: null,
  ignore_unreachable: null,
  no_log: false,
  poll: 15,
  port: null,
  register: null,
  remote_user: null,
  retries: null,
  run_once: null,
  throttle: 0,
  timeout: 0,
});

/** The arguments are rendered if the module was called with them. Conditions stay as they were written. */
export function describeFailedTask({ task, info }: Assignment, outcome: Outcome): Dict {
  const { scope, own, loop } = task;
  const written = (keyword: string): Value | undefined => (own.get(keyword) ?? scope.keywords.get(keyword))?.value;
  const listed = (keyword: string): Value[] => [written(keyword) ?? []].flat();
  const values = (list: readonly Written[]): Value[] => list.map(({ value }) => value);
  const single = [...SINGLE_KEYWORDS].map(([keyword, unset]): [Value, Value] => [
    keyword,
    written(pyStr(keyword)) ?? unset,
  ]);
  const others = dictOf({
    name: task.name === undefined ? '' : info.name.slice(rolePrefix(task).length),
    action: info.action,
    args: writtenArguments(task),
    changed_when: listed('changed_when'),
    collections: scope.collections,
    environment: values(scope.environment),
    failed_when: listed('failed_when'),
    loop: loop?.items.value ?? null,
    loop_control: loop?.control ?? {},
    loop_with: loop?.lookup ?? null,
    module_defaults: values(scope.moduleDefaults),
    notify: written('notify') === undefined ? null : listed('notify'),
    tags: scope.tags,
    until: listed('until'),
    vars: joinVariables(scope.vars.slice(task.outer.vars.length)),
    when: values(scope.conditions),
  });
  const described = asWritten(new Map([...single, ...others])) as Dict;
  if (outcome.kind === 'ran') described.set('args', outcome.args);
  return outcome.delegate === undefined
    ? described
    : described.set('delegate_to', outcome.delegate.replace(/\(.*\)$/, ''));
}
