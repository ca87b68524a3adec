import pLimit from 'p-limit';
import { TsibleError } from '../../errors/error';
import { didYouMean } from '../../errors/suggest';
import { shortAction } from '../../playbook/keywords';
import type { Play } from '../../playbook/model';
import { allSettled } from './round';

export interface Strategy {
  /** Whether hosts wait for each other at every task. */
  readonly lockstep: boolean;
  /** `walk` takes some hosts through the whole play together. */
  run(hosts: readonly string[], walk: (hosts: readonly string[]) => Promise<void>, forks: number): Promise<void>;
}

const STRATEGIES: ReadonlyMap<string, Strategy> = new Map(
  Object.entries<Strategy>({
    linear: { lockstep: true, run: (hosts, walk) => walk(hosts) },
    free: { lockstep: false, run: (hosts, walk) => allSettled(hosts.map((host) => walk([host]))) },
    host_pinned: {
      lockstep: false,
      run(hosts, walk, forks) {
        const limit = pLimit(forks);
        return allSettled(hosts.map((host) => limit(() => walk([host]))));
      },
    },
  }),
);

/** Mitogen's strategies only change how Ansible connects. */
export function findStrategy(name: string, play: Play): Strategy {
  const strategy = STRATEGIES.get(shortAction(name).replace(/^mitogen(_|$)/, '') || 'linear');
  if (strategy) return strategy;
  throw new TsibleError(`the strategy '${name}' is not supported`, {
    code: 'unsupported',
    place: play.own.get('strategy')?.place,
    hint: didYouMean(name, STRATEGIES.keys()) ?? 'Use linear, free or host_pinned.',
  });
}
