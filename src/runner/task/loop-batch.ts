// Runs the items of a file module's loop as one batch, for as long as that gives what one by one would.
import { UnreachableError } from '../../errors/error';
import { Batch, NotBatchable, refuseBatch } from '../../host/batch/batch';
import { Overlap } from '../../host/batch/overlap';
import { LARGEST_BATCHED_FILE, smallFilesOnly } from '../../host/batch/small-files';
import { delegating } from '../../host/delegate';
import type { Host } from '../../host/host';
import { pyStr } from '../../python/repr';
import type { Dict } from '../../python/values';
import { statOf } from '../../sources/files';
import type { Layer } from '../../variables/layers';
import { surroundingsFor } from '../../variables/view';
import { declaredModule } from './arguments';
import { attempt } from './attempt';
import { type Assignment, type Outcome, endsLoop, unreachableResult } from './outcome';
import type { ItemSetting } from './templars';
import { isUntimed } from './time-limit';

export const LARGEST_BATCH = 64;

interface Member {
  readonly outcome?: Outcome;
  /** Paths on the controller that it read. */
  readonly sources: string[];
  /** What it would have told the run, kept until it is known to count. */
  readonly notes: (() => void)[];
}

export function isBatchable(assignment: Assignment): boolean {
  const { task, play } = assignment;
  const module = declaredModule(task, play.run.project.library);
  return module?.batches === true && !task.loop?.control.has('break_when') && isUntimed(assignment);
}

/** Gives the outcomes of as many items, from the first, as could be finished this way. */
export async function runBatch(assignment: Assignment, items: readonly Dict[]): Promise<Outcome[]> {
  const shared = new SharedBatch(assignment);
  let turn: Promise<void> = Promise.resolve();
  const running = items.map((item, index) => {
    const member = shared.runMember(item, index, turn);
    turn = Promise.all([turn, member]).then(([, { outcome }]) => {
      if (!outcome || endsLoop(outcome)) refuseBatch();
    });
    // The members that wait for their turn see the refusal; there may be none.
    turn.catch(() => undefined);
    return member;
  });
  return shared.finish(await Promise.all(running));
}

class SharedBatch {
  private first?: { route: string; batch: Batch };

  constructor(private readonly assignment: Assignment) {}

  async runMember(item: Dict, index: number, turn: Promise<void>): Promise<Member> {
    const member: Member = { sources: [], notes: [] };
    try {
      return { ...member, outcome: await attempt(this.assignment, this.settingFor(member, item, index, turn)) };
    } catch (error) {
      if (error instanceof NotBatchable) return member;
      throw error;
    }
  }

  async finish(members: readonly Member[]): Promise<Outcome[]> {
    if (this.assignment.play.run.interrupted) return [];
    const batch = this.first?.batch;
    const overlap = new Overlap();
    const cut = members.findIndex((member, index) => {
      overlap.add(batch?.changesOf(index - 1) ?? []);
      return !member.outcome || endsLoop(members[index - 1]?.outcome) || overlap.mayAffect(member.sources);
    });
    const count = cut < 0 ? members.length : cut;
    try {
      const done = members.slice(0, (await batch?.commit(count)) ?? count);
      for (const note of done.flatMap((member) => member.notes)) note();
      return done.map((member) => member.outcome!);
    } catch (error) {
      if (!(error instanceof UnreachableError)) throw error;
      // Nobody knows which of the writes were made, so none may be tried again.
      const lost = (member: Member): Outcome => ({
        ...member.outcome!,
        result: unreachableResult(error),
        failure: error,
      });
      const firstWriter = members.findIndex((_, index) => batch!.changesOf(index).length > 0);
      return members.slice(0, count).map((member, index) => (index < firstWriter ? member.outcome! : lost(member)));
    }
  }

  private settingFor({ sources, notes }: Member, item: Dict, index: number, turn: Promise<void>): ItemSetting {
    const { play, task } = this.assignment;
    const surroundings = surroundingsFor(play, task.scope);
    const register = task.own.get('register');
    return {
      onTop: register ? [refusing(pyStr(register.value)), item] : [item],
      surroundings: {
        ...surroundings,
        beforeLookup: refuseBatch,
        readFile(path) {
          sources.push(path);
          return (statOf(path)?.size ?? 0) > LARGEST_BATCHED_FILE ? refuseBatch() : surroundings.readFile(path);
        },
      },
      batch: {
        host: (host, route) => {
          this.first ??= { route, batch: new Batch(host) };
          return route === this.first.route ? this.first.batch.hostFor(index, turn) : refuseBatch();
        },
        controller: (controller) => readOnly(smallFilesOnly(controller), sources),
        later: (note) => notes.push(note),
      },
    };
  }
}

/** An item that uses the previous one's registered result has to wait for the real one. */
function refusing(registered: string): Layer {
  return { get: (name) => (name === registered ? refuseBatch() : undefined), keys: () => [] };
}

function readOnly(controller: Host, sources: string[]): Host {
  return {
    ...delegating(controller),
    inspect(path, options) {
      sources.push(path);
      return controller.inspect(path, options);
    },
    list: refuseBatch,
    apply: refuseBatch,
    run: refuseBatch,
  };
}
