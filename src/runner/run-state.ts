import { setMaxListeners } from 'node:events';
import { parseBoolean } from '../ansible/booleans';
import type { Config } from '../config/config';
import { ExitCode, TsibleError } from '../errors/error';
import { Forecasts } from '../modules/forecast/forecast';
import type { Task } from '../playbook/model';
import type { Project } from '../project/project';
import type { Dict } from '../python/values';
import { EditWatch } from './edit-watch';
import type { Listener, TaskInfo, Uncertainty } from './events';
import { HostState } from './host-state';
import { Machines } from './machines';
import type { RunOptions } from './options';
import { UnknownValues } from './unknown-values';
import pLimit, { type LimitFunction } from 'p-limit';

export interface BackgroundJob {
  readonly done: Promise<void>;
  result?: Dict;
}

/** Everything that lasts from the first play to the recap. */
export class Run {
  readonly config: Config;
  readonly emit: Listener;
  readonly machines: Machines;
  /** These two are present in a dry run. */
  readonly forecasts?: Forecasts;
  readonly unknownValues?: UnknownValues;
  readonly forks: LimitFunction;
  readonly edits: EditWatch;
  /** Reading ahead, the warm Python and the remembered package database. None changes a result. */
  readonly usesShortcuts = parseBoolean(process.env.TSIBLE_SHORTCUTS ?? true) ?? true;
  readonly hostStates = new Map<string, HostState>();
  readonly customStats = new Map<string, Dict>();
  readonly uncertain = new Map<string, Uncertainty & { hosts: string[] }>();
  readonly jobs = new Map<string, BackgroundJob>();
  /** What `add_host` and `group_by` did, to be done again when the inventory is read anew. */
  readonly inventoryChanges: (() => void)[] = [];
  /** Until `--start-at-task` has found its task. */
  startAt?: string;
  stepping: boolean;
  /** That of the playbook which is running. */
  playbookFile?: string;
  /** A play was stopped because too many of its hosts failed. */
  wasAborted = false;
  /** Until some task has ended on some host, or the run has. */
  awaitsFirstTask = true;
  private readonly taskIds = new WeakMap<Task, number>();
  private tasksSeen = 0;

  constructor(
    readonly project: Project,
    readonly options: RunOptions,
  ) {
    this.config = project.config;
    this.config.refuseWhatIsNotHonoured();
    this.emit = options.listener;
    if (options.check === 'predict') {
      this.forecasts = new Forecasts();
      this.unknownValues = new UnknownValues();
    }
    if (this.config.get('DEFAULT_FORKS') < 1) {
      throw new TsibleError('The number of processes (--forks) must be >= 1', {
        code: 'usage',
        exitCode: ExitCode.usage,
      });
    }
    this.forks = pLimit(this.config.get('DEFAULT_FORKS'));
    this.edits = new EditWatch(project.warn);
    this.startAt = options.startAtTask;
    this.stepping = options.step !== undefined;
    this.machines = new Machines(
      options.check,
      options.journal,
      {
        ask: options.ask,
        warn: project.warn,
        interruption: options.signal,
        transferred: ({ name, ...progress }) => this.emit({ type: 'transfer', host: name, ...progress }),
      },
      options.rehearse,
    );
    // Every running command listens for the interrupt.
    if (options.signal) setMaxListeners(0, options.signal);
  }

  get interrupted(): boolean {
    return this.options.signal?.aborted ?? false;
  }

  get readsAhead(): boolean {
    return this.usesShortcuts && !this.stepping && !this.machines.rehearsal;
  }

  stateOf(host: string): HostState {
    let state = this.hostStates.get(host);
    if (!state) this.hostStates.set(host, (state = new HostState()));
    return state;
  }

  taskId(task: Task): number {
    if (!this.taskIds.has(task)) this.taskIds.set(task, ++this.tasksSeen);
    return this.taskIds.get(task)!;
  }

  noteUncertain(task: TaskInfo, host: string, reason: string, cause: Uncertainty['cause']): void {
    const key = `${task.id} ${reason}`;
    const known = this.uncertain.get(key) ?? { task, reason, cause, hosts: [] };
    if (known.hosts.at(-1) !== host) known.hosts.push(host);
    this.uncertain.set(key, known);
  }
}
