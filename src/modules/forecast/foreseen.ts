import type { ModuleContext } from '../module';
import { forecastOf } from './doubt';

/** What the earlier tasks of a dry run would have made of one kind of thing that is not a file, by name. */
export class Foreseen<State> {
  constructor(private readonly kind: string) {}

  /** Nothing if the host itself must be believed. */
  get(context: ModuleContext, name: string): State | undefined {
    if (context.checkMode === 'off') return undefined;
    return forecastOf(context)?.states.get(`${this.kind} ${name}`) as State | undefined;
  }

  all(context: ModuleContext): [string, State][] {
    const states = context.checkMode === 'off' ? [] : [...(forecastOf(context)?.states ?? [])];
    const own = states.filter(([key]) => key.startsWith(`${this.kind} `));
    return own.map(([key, state]) => [key.slice(this.kind.length + 1), state as State]);
  }

  /** A task that really runs within a dry run has changed the host, so what was foreseen is dropped. */
  set(context: ModuleContext, name: string, state: State): void {
    if (context.checkMode === 'predict') forecastOf(context)?.states.set(`${this.kind} ${name}`, state);
    if (context.checkMode === 'off') forecastOf(context)?.states.delete(`${this.kind} ${name}`);
  }
}
