// From a run's events to the calls that Ansible makes on a callback plugin. callback_objects.py reads the details.
import { parseBoolean } from '../ansible/booleans';
import type { CallbackCall } from '../bridge/callbacks/process';
import { type Playbook, type Task, tasksIn } from '../playbook/model';
import { writtenArguments } from '../playbook/task';
import type { Project } from '../project/project';
import { pyStr } from '../python/repr';
import { type Dict, type Loose, type Value, dictOf } from '../python/values';
import type { HostResult, Recap, RunEvent, Status, TaskInfo } from '../runner/events';
import { describeForPlugins, describeRole } from '../runner/task-description';
import { declaredModule } from '../runner/task/arguments';

type Event<Type> = Extract<RunEvent, { type: Type }>;

const OUTCOMES: Record<Status, string> = {
  ok: 'ok',
  changed: 'ok',
  skipped: 'skipped',
  failed: 'failed',
  unreachable: 'unreachable',
};

export class CallbackCalls {
  private readonly tasks = new Map<number, Task>();
  private readonly described = new Set<number>();
  private playbooksStarted = 0;
  private isInPlaybook = false;
  private lastTaskId?: number;

  constructor(
    private readonly project: Project,
    private readonly playbooks: readonly Playbook[],
  ) {}

  noteTask(info: TaskInfo, task: Task): void {
    this.tasks.set(info.id, task);
  }

  callsFor(event: RunEvent): CallbackCall[] {
    switch (event.type) {
      case 'play-start':
        return [...this.startPlaybook(), this.startPlay(event)];
      case 'no-hosts-matched':
        return [call('v2_playbook_on_no_hosts_matched')];
      case 'no-hosts-left':
        return [call('v2_playbook_on_no_hosts_remaining')];
      case 'task-start': {
        this.described.delete(event.task.id);
        const method = event.task.isHandler ? 'v2_playbook_on_handler_task_start' : 'v2_playbook_on_task_start';
        return [call(method, this.about(event.task))];
      }
      case 'host-start':
        return [call('v2_runner_on_start', { ...this.about(event.task), host: event.host })];
      case 'item-result': {
        const outcome = event.status === 'unreachable' ? 'failed' : OUTCOMES[event.status];
        return this.resultCalls(`v2_runner_item_on_${outcome}`, event, { _ansible_item_label: event.item });
      }
      case 'host-result':
        return this.resultCalls(`v2_runner_on_${OUTCOMES[event.status]}`, event, {}, event.ignored);
      case 'retry': {
        // Callbacks subtract the one from the other.
        const result = { attempts: 1, retries: 1 + event.retriesLeft, changed: false };
        return [call('v2_runner_retry', { ...this.about(event.task), host: event.host, result })];
      }
      case 'included': {
        const variables = event.item === undefined ? {} : { _ansible_item_label: event.item };
        const details = { taskId: this.lastTaskId, file: event.file, hosts: [...event.hosts], variables };
        return [call('v2_playbook_on_include', details)];
      }
      case 'playbook-end':
      case 'recap':
        return this.endPlaybook(event);
      default:
        return [];
    }
  }

  private startPlaybook(): CallbackCall[] {
    if (this.isInPlaybook) return [];
    this.isInPlaybook = true;
    const playbook = this.playbooks[this.playbooksStarted++];
    return [
      call('v2_playbook_on_start', { file: playbook?.file === undefined ? '__adhoc_playbook__' : playbook.name }),
    ];
  }

  private startPlay({ name, place, hosts, lockstep }: Event<'play-start'>): CallbackCall {
    const { inventory, options } = this.project;
    const play = this.playbooks.flatMap((playbook) => playbook.plays).find((one) => one.place === place);
    const groupsOf = (host: string): string[] => {
      const found = inventory.hosts.get(host);
      return found ? inventory.groupsOf(found).map((group) => group.name) : [];
    };
    const keywords = {
      name,
      hosts: [play?.hosts.value ?? []].flat().map(pyStr),
      strategy: lockstep ? 'linear' : 'free',
      vars: play?.vars ?? {},
      tags: [...(play?.scope.tags ?? [])],
      check_mode: options.isDryRun ?? false,
    };
    const groups = new Map(hosts.map((host) => [host, groupsOf(host)]));
    const roles = (play?.roles ?? []).map(describeRole);
    // Callbacks count these, to show progress.
    const tasks = [...tasksIn(play?.sections.flat() ?? [])].map((task) => ({
      path: `${task.place.file}:${task.place.line}`,
      resolvedAction: pyStr(task.action),
      keywords: { name: pyStr(task.name ?? ''), action: pyStr(task.action) },
    }));
    return call('v2_playbook_on_play_start', { path: `${place.file}:${place.line}`, keywords, groups, roles, tasks });
  }

  private endPlaybook({ stats, customStats }: Recap): CallbackCall[] {
    const started = this.startPlaybook();
    this.isInPlaybook = false;
    const counts = new Map([...stats].map(([host, counted]) => [host, dictOf({ ...counted })]));
    return [...started, call('v2_playbook_on_stats', { stats: counts, custom: new Map(customStats) })];
  }

  private resultCalls(method: string, event: HostResult, more: Record<string, Loose>, ignored = false): CallbackCall[] {
    const { task, host, shown, diffs } = event;
    const [, delegate, address = delegate] = /^(.+?)(?:\((.+)\))?$/.exec(event.delegate ?? '') ?? [];
    const marks = {
      ...more,
      _ansible_no_log: event.result.has('censored'),
      _ansible_verbose_always: shown && true,
      _ansible_delegated_vars: address === undefined ? undefined : { ansible_host: address },
    };
    const result = new Map<Value, Value>([...event.result, ...dictOf(marks)]);
    // The method's name says these.
    for (const key of ['failed', 'skipped']) result.delete(key);
    const common = { ...this.about(task), host, delegate, ignored };
    const outcome = call(method, { ...common, result });
    if (diffs.length === 0) return [outcome];
    const withDiff = new Map<Value, Value>([...result, ['diff', [...diffs]]]);
    return [call('v2_on_file_diff', { ...common, result: withDiff }), outcome];
  }

  /** Python keeps a task once it has been described. */
  private about(info: TaskInfo): Record<string, Loose> {
    const { config, library, options } = this.project;
    const task = this.tasks.get(info.id)!;
    this.lastTaskId = info.id;
    if (this.described.has(info.id)) return { taskId: info.id };
    this.described.add(info.id);
    const module = declaredModule(task, library);
    const described = describeForPlugins(task, info, module);
    const written = (keyword: string): Value | undefined => task.scope.keywords.get(keyword)?.value;
    const flag = (keyword: string): boolean | undefined => parseBoolean(written(keyword) ?? null) ?? undefined;
    // A `no_log` that is a template may hold for some host.
    const noLog = written('no_log') === undefined ? config.get('DEFAULT_NO_LOG') : flag('no_log') !== false;
    const secrets = Object.entries(module?.options ?? {})
      .filter(([, option]) => option.secret)
      .flatMap(([name, { aliases = [] }]) => [name, ...aliases]);
    const args: Dict = new Map([...writtenArguments(task)].filter(([key]) => !noLog && !secrets.includes(pyStr(key))));
    const keywords = {
      ...described.keywords,
      args,
      no_log: noLog,
      loop: task.loop && (noLog ? ['hidden'] : task.loop.items.value),
      register: task.own.get('register')?.value,
      ignore_errors: flag('ignore_errors'),
      check_mode: flag('check_mode') ?? options.isDryRun ?? false,
      diff: flag('diff') ?? config.get('DIFF_ALWAYS'),
    };
    return { taskId: info.id, task: { ...described, id: info.id, keywords } };
  }
}

function call(method: string, details: Record<string, Loose> = {}): CallbackCall {
  return { method, details: dictOf(details) };
}
