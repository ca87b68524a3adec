import { FREE_FORM } from '../../playbook/action';
import type { Task } from '../../playbook/model';
import { writtenArguments } from '../../playbook/task';
import { playHosts } from '../../project/play-hosts';
import { pyStr } from '../../python/repr';
import { Keywords } from '../../variables/keywords';
import { templarFor } from '../../variables/precedence';
import type { TaskInfo } from '../events';
import { skipOutcome } from '../task/condition';
import { targetOf } from '../task/connection';
import type { Assignment } from '../task/outcome';
import { publicResult } from '../task/publish';
import { routeSources } from '../task/router';
import { templarOf } from '../task/templars';
import type { PlayRun } from './play-run';

/** The others act on the whole play, and ask the first host's condition only. */
const FOR_EACH_HOST = ['noop', 'end_host', 'end_role', 'flush_handlers', 'reset_connection'];

/** Gives the hosts whose handlers are to run now. */
export async function runMeta(play: PlayRun, task: Task, info: TaskInfo, hosts: readonly string[]): Promise<string[]> {
  const action = pyStr(writtenArguments(task).get(FREE_FORM)!);
  const acting: string[] = [];
  for (const host of FOR_EACH_HOST.includes(action) ? hosts : hosts.slice(0, 1)) {
    const assignment = { play, task, info, host };
    play.run.emit({ type: 'task-start', task: info, hosts: [host] });
    const skipped = action === 'noop' ? undefined : skipOutcome(assignment, templarOf(assignment), { noLog: false });
    if (skipped) {
      play.run.emit({ type: 'host-result', ignored: false, summary: false, ...publicResult(assignment, skipped) });
    } else {
      await ACTIONS[action]?.(assignment, hosts);
      acting.push(host);
    }
  }
  return action === 'flush_handlers' ? acting : [];
}

/** `present` are all the hosts that have reached the task. */
type MetaAction = (assignment: Assignment, present: readonly string[]) => Promise<void> | void;

const ACTIONS: Readonly<Record<string, MetaAction>> = {
  end_role({ play, task, host }) {
    play.leftRoles.get(task.scope.role!)?.set(host, 'ended');
  },
  end_host({ play, host }) {
    play.ended.add(host);
  },
  end_batch({ play }) {
    play.stopped = 'batch';
  },
  end_play({ play }) {
    play.stopped = 'play';
  },
  clear_facts({ play }) {
    for (const host of play.batch) play.store.clearFacts(host);
  },
  clear_host_errors({ play }, present) {
    for (const host of play.batch) {
      const state = play.run.stateOf(host);
      // A host that has dropped out is back for the next play, not for this one.
      if (present.includes(host)) play.forgiven.add(host);
      else if (!state.isWell) play.ended.add(host);
      state.failed = false;
      state.failsInNextPlay = false;
      state.unreachable = false;
    }
  },
  refresh_inventory({ play }) {
    const { project, inventoryChanges } = play.run;
    project.reloadInventory();
    for (const change of inventoryChanges) change();
    project.inventory.reconcile();
    play.allHosts = playHosts(project, play.play, templarFor(play, play.play.scope));
    const gone = play.batch.filter((host) => !project.inventory.findHost(host));
    for (const host of gone) play.ended.add(host);
    play.batch = play.batch.filter((host) => !gone.includes(host));
  },
  async reset_connection(assignment) {
    const { play, task, host } = assignment;
    const templar = templarOf(assignment);
    const keywords = new Keywords(task.scope.keywords, templar);
    await play.run.machines.pool.reset(targetOf(routeSources(play, host, templar, keywords)));
  },
};
