// A rehearsal is a dry run in which most tasks really run, in a throwaway view of their machine.
import { TsibleError } from '../errors/error';
import { Stage } from '../host/rehearsal/stage';
import type { HostPool } from '../host/host-pool';
import type { Target } from '../host/target';
import type { Rehearsed } from './events';

export interface RehearsalOptions {
  /** The most that each view may hold. */
  readonly bytes?: number;
}

export class Rehearsal {
  private readonly stages = new Map<string, Stage>();

  constructor(
    private readonly pool: () => HostPool,
    private readonly options: RehearsalOptions,
  ) {}

  stageOf(target: Target): Stage {
    const { machine } = this.pool().host(target);
    if (!this.stages.has(machine)) this.stages.set(machine, new Stage(this.pool(), this.options.bytes));
    return this.stages.get(machine)!;
  }

  /** `largestDiff` is absent when no diffs are wanted. */
  async changes(largestDiff: number | undefined): Promise<Rehearsed[]> {
    const diffs = largestDiff === undefined ? undefined : { largest: largestDiff };
    const read = async (stage: Stage): Promise<Rehearsed[]> => {
      const hosts = [...stage.names].sort();
      try {
        const files = await stage.changes(diffs);
        return files ? [{ hosts, files }] : [];
      } catch (error) {
        if (!(error instanceof TsibleError)) throw error;
        return [{ hosts, files: [], error: error.message }];
      }
    };
    const all = await Promise.all([...this.stages.values()].map(read));
    return all.flat().sort((left, right) => (left.hosts[0]! < right.hosts[0]! ? -1 : 1));
  }

  async close(): Promise<void> {
    await Promise.all([...this.stages.values()].map((stage) => stage.close()));
  }
}
