import type { ReadingAhead } from '../host/ahead/reading-ahead';
import { Shelf } from '../host/ahead/shelf';
import { withDeadline } from '../host/deadline';
import { delegating } from '../host/delegate';
import type { Host } from '../host/host';
import { dryRunHost } from '../host/memory/dry-run-host';
import { MachineMemory } from '../host/memory/machine-memory';
import { writeThroughHost } from '../host/memory/write-through-host';
import { createHostPool } from '../host/pool';
import type { HostPool, HostPoolOptions } from '../host/host-pool';
import type { Journal, Origin } from '../journal/journal';
import { outsideWork } from '../templating/slow-lookups';
import type { ForeseenFiles } from '../templating/templar';
import { foreseenFiles } from './foreseen-files';
import type { RunOptions } from './options';
import { Rehearsal, type RehearsalOptions } from './rehearsal';

export type CheckMode = RunOptions['check'];

/** The connections of a run, and the layers that make a task's use of them a dry run or a journalled one. */
export class Machines {
  readonly rehearsal?: Rehearsal;
  /** What a dry run would have left on the controller. */
  readonly foreseenFiles: ForeseenFiles;
  /** What was read ahead. */
  readonly shelf = new Shelf(outsideWork);
  private opened?: HostPool;
  private readonly memories = new Map<string, MachineMemory>();

  constructor(
    private readonly runMode: CheckMode,
    private readonly journal: Journal | undefined,
    private readonly poolOptions: HostPoolOptions,
    rehearse?: RehearsalOptions,
  ) {
    this.rehearsal = rehearse && new Rehearsal(() => this.pool, rehearse);
    const controllerMemory = (): MachineMemory | undefined =>
      runMode === 'predict' && this.opened ? this.memories.get(this.opened.controller.machine) : undefined;
    this.foreseenFiles = foreseenFiles(controllerMemory, rehearse !== undefined);
  }

  get pool(): HostPool {
    return (this.opened ??= createHostPool({ ...this.poolOptions, shelf: this.shelf }));
  }

  /** How a task with this `check_mode` keyword runs. */
  modeFor(checkKeyword: boolean | undefined): CheckMode {
    if (checkKeyword === undefined) return this.runMode;
    return checkKeyword ? 'isolated' : 'off';
  }

  /** The host as a task in that mode sees it. In a rehearsal, no real host is written to in any mode. */
  view(host: Host, mode: CheckMode, origin: Origin, signal?: AbortSignal): Host {
    const guarded = signal ? withDeadline(host, signal) : host;
    const predicting = this.runMode === 'predict';
    if (mode === 'off' && !this.rehearsal) {
      const recorded = this.journal?.record(guarded, origin) ?? guarded;
      return predicting ? writeThroughHost(recorded, this.memoryOf(host.machine)) : recorded;
    }
    const foreseen = predicting ? dryRunHost(guarded, this.memoryOf(host.machine)) : guarded;
    return mode === 'isolated' ? dryRunHost(foreseen, new MachineMemory()) : foreseen;
  }

  /** `view` for a task that reads ahead. What a journal saves is read afresh, since it may be the only copy. */
  viewAhead(ahead: ReadingAhead, mode: CheckMode, origin: Origin): Host {
    const view = this.view(ahead.host, mode, origin);
    if (!this.journal || mode !== 'off') return view;
    return {
      ...delegating(view),
      apply(changes) {
        ahead.stopAnswering();
        return view.apply(changes);
      },
      run(command) {
        ahead.stopAnswering();
        return view.run(command);
      },
    };
  }

  async close(): Promise<void> {
    await this.rehearsal?.close();
    await this.opened?.close();
  }

  hasForeseenFiles(machine: string | undefined): boolean {
    return machine !== undefined && this.memories.get(machine)?.hasChanges === true;
  }

  memoryOf(machine: string): MachineMemory {
    let memory = this.memories.get(machine);
    if (!memory) this.memories.set(machine, (memory = new MachineMemory()));
    return memory;
  }
}
