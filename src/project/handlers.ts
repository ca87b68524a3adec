// Which handlers answer a name that a task notifies.
import { UserText } from '../ansible/marked';
import { TsibleError } from '../errors/error';
import { didYouMean } from '../errors/suggest';
import { type Task, fullRoleName } from '../playbook/model';
import { pyStr } from '../python/repr';
import { templarFor } from '../variables/precedence';
import type { PlayView } from '../variables/view';

/** A play's handlers, one list for each role, with the variables that their names may use. */
export interface PlayHandlers extends PlayView {
  readonly handlers: readonly (readonly Task[])[];
}

/** Gets a handler whose name cannot be rendered. */
export type OnUnnamed = (handler: Task, error: TsibleError) => void;

/** A name means one handler, from the list that was loaded last. A topic means each listener, but a role's only once. */
export function findHandlers(play: PlayHandlers, name: string, onUnnamed: OnUnnamed): Task[] {
  const newestFirst = play.handlers.toReversed().flat();
  const named = newestFirst.find((handler) => namesOf(play, handler, onUnnamed).includes(name));
  const listening = newestFirst.filter((handler) => topicsOf(handler).includes(name));
  const byOrigin = new Map(listening.toReversed().map((handler) => [originOf(handler), handler]));
  return [...(named ? [named] : []), ...byOrigin.values()];
}

/** The hint for a name that no handler answers. */
export function nearestHandler(play: PlayHandlers, name: string): string | undefined {
  const known = play.handlers
    .flat()
    .flatMap((handler) => [...namesOf(play, handler, () => undefined), ...topicsOf(handler)]);
  return didYouMean(name, known);
}

/** Listeners of one name count as one. */
function originOf(handler: Task): string | Task {
  return handler.name === undefined ? handler : pyStr(handler.name);
}

/** Handlers belong to the play, so their names cannot use a host's variables. */
function namesOf(view: PlayView, handler: Task, onUnnamed: OnUnnamed): string[] {
  if (handler.name === undefined) return [];
  try {
    const { role } = handler.scope;
    const isTemplate = handler.name instanceof UserText;
    const name = pyStr(isTemplate ? templarFor(view, handler.scope).render(handler.name) : handler.name);
    return role ? [name, `${role.name} : ${name}`, `${fullRoleName(role)} : ${name}`] : [name];
  } catch (error) {
    if (!(error instanceof TsibleError)) throw error;
    onUnnamed(handler, error);
    return [];
  }
}

/** A topic is taken as it is written, even if it looks like a template. */
function topicsOf(handler: Task): string[] {
  return [handler.own.get('listen')?.value ?? []].flat().map(pyStr);
}
