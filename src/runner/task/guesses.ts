// Renders parts of a task before its turn, with no effect: no lookup or plugin runs, and nothing is reported.
import type { Task } from '../../playbook/model';
import { pyStr } from '../../python/repr';
import { type Dict, type Value, isDict } from '../../python/values';
import { createTemplar } from '../../templating/create';
import { giveUpGuess, guess } from '../../templating/slow-lookups';
import type { Templar } from '../../templating/templar';
import type { Layer } from '../../variables/layers';
import { variablesFor } from '../../variables/precedence';
import { surroundingsFor } from '../../variables/view';
import type { Assignment } from './outcome';

/** A task to come. */
export interface Expected extends Pick<Assignment, 'play' | 'task' | 'host'> {
  /** What the tasks on the way to it will have set, and the variables of one item of its loop. */
  readonly onTop?: readonly Layer[];
}

/** The variables that the tasks on the way to another will have set. */
export class Assigned implements Layer {
  private readonly written: Dict = new Map();
  private readonly registered = new Set<string>();

  /** The values stay as they were written, and are rendered only if a later guess uses them. */
  noteSet({ args }: Task): void {
    for (const layer of args.filter(isDict)) {
      for (const [name, value] of layer) this.written.set(name, value);
    }
  }

  noteRegistered({ own }: Task): void {
    const name = own.get('register')?.value;
    if (name !== undefined) this.registered.add(pyStr(name));
  }

  get(name: string): Value | undefined {
    return this.registered.has(name) ? giveUpGuess() : this.written.get(name);
  }

  keys(): Iterable<Value> {
    return this.written.keys();
  }
}

/** A fault is left for the task's own turn to report. */
export function ifGuessable<Result>(work: () => Result): Result | undefined {
  try {
    return guess(work);
  } catch {
    return undefined;
  }
}

export function templarAhead({ play, task, host, onTop }: Expected): Templar {
  const real = surroundingsFor(play, task.scope);
  // Even finding a plugin may run its code.
  const plugins = real.plugins && { find: giveUpGuess, overrides: real.plugins.overrides?.bind(real.plugins) };
  const surroundings = { ...real, plugins, warn(): void {} };
  return createTemplar(variablesFor(play, task.scope, host, onTop), surroundings);
}

/** A condition that cannot be judged yet may well hold by the task's turn. */
export function isSkipped(expected: Expected): boolean {
  const { conditions } = expected.task.scope;
  const templar = conditions.length > 0 ? ifGuessable(() => templarAhead(expected)) : undefined;
  return conditions.some(({ value, place }) => ifGuessable(() => templar?.condition(value, place)) === false);
}
