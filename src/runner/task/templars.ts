// The variables that a task, or an item of its loop, is rendered with.
import type { Host } from '../../host/host';
import { createTemplar } from '../../templating/create';
import { withSlowLookups } from '../../templating/slow-lookups';
import type { Templar, TemplateSurroundings } from '../../templating/templar';
import { withConnectionVariables } from '../../variables/connection-variables';
import type { Layer } from '../../variables/layers';
import { variablesFor } from '../../variables/precedence';
import { surroundingsFor } from '../../variables/view';
import { censoredWarning } from './censor';
import { failurePolicy } from './condition';
import type { Assignment } from './outcome';

/** How an item of a loop differs from a task on its own. */
export interface ItemSetting {
  /** The loop's variables. */
  readonly onTop: readonly Layer[];
  readonly batch?: BatchHooks;
  readonly surroundings?: TemplateSurroundings;
}

/** Stands between a module and the world, so that a loop can batch its items' requests. */
export interface BatchHooks {
  /** `route` is the same for calls that reach the same host in the same way. */
  host(host: Host, route: string): Host;
  controller(controller: Host): Host;
  /** Holds back what a call tells the run until it is known to count. */
  later(note: () => void): void;
}

export const NO_ITEM: ItemSetting = { onTop: [] };

export function templarOf(assignment: Assignment, item = NO_ITEM): Templar {
  const { play, task, host } = assignment;
  const variables = variablesFor(play, task.scope, host, layersOnTop(assignment, item));
  return createTemplar(variables, surroundingsOf(assignment, item));
}

function layersOnTop({ unknownReads }: Assignment, { onTop }: ItemSetting): readonly Layer[] {
  return unknownReads ? [...onTop, unknownReads] : onTop;
}

/** A lookup's warning may quote its arguments, so it is as secret as the task. */
function surroundingsOf(assignment: Assignment, item: ItemSetting): TemplateSurroundings {
  const { play, task, host } = assignment;
  const surroundings = item.surroundings ?? surroundingsFor(play, task.scope);
  if (!task.scope.keywords.has('no_log') && !play.run.config.get('DEFAULT_NO_LOG')) return surroundings;
  const warn = (message: string): void => {
    const quiet = createTemplar(variablesFor(play, task.scope, host, item.onTop), { ...surroundings, warn() {} });
    surroundings.warn(failurePolicy(assignment, quiet).noLog ? censoredWarning() : message);
  };
  return { ...surroundings, warn };
}

/** What a task sees once it runs, which is more than its name and its loop do. */
export function runningTemplar(assignment: Assignment, item: ItemSetting): Templar {
  const { play, host } = assignment;
  const { scope } = assignment.task;
  const onTop = layersOnTop(assignment, item);
  const surroundings = surroundingsOf(assignment, item);
  const given = variablesFor(play, scope, host, onTop);
  const templar = (): Templar => createTemplar(given, surroundings);
  return createTemplar(withConnectionVariables({ play, scope, host, onTop, given, templar }), surroundings);
}

/** Runs a step that renders, while other hosts go on if it meets a slow lookup. `step` may be run more than once. */
export function rendering<Result>({ play }: Pick<Assignment, 'play'>, step: () => Result): Promise<Result> {
  return withSlowLookups(step, play.run.options.signal);
}
