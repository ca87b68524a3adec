import { TsibleError } from '../../errors/error';
import { didYouMean } from '../../errors/suggest';
import { type Task, fullRoleName } from '../../playbook/model';
import { UserText } from '../../ansible/marked';
import { pyStr } from '../../python/repr';
import type { Value } from '../../python/values';
import type { Assignment } from '../task/outcome';
import { templarFor } from '../variables/precedence';
import type { PlayRun } from './play-run';

/** A task's notice waits for the flush to find its handlers, since a role that is included until then may add some. */
export function notifyHandlers({ play, task, host }: Assignment, names: readonly string[]): void {
  for (const name of names) {
    const handlers = findHandlers(play, name);
    if (handlers.length === 0) reportMissing(play, name, task);
    else if (task.isHandler) makeDue(play, handlers, host);
    else play.notices.set(name, (play.notices.get(name) ?? new Set<string>()).add(host));
  }
}

export function deliverNotices(play: PlayRun, hosts: readonly string[]): void {
  for (const [name, senders] of play.notices) {
    const handlers = senders.size > 0 ? findHandlers(play, name) : [];
    for (const host of hosts) if (senders.delete(host)) makeDue(play, handlers, host);
  }
}

function makeDue({ notified }: PlayRun, handlers: readonly Task[], host: string): void {
  for (const handler of handlers) notified.set(handler, (notified.get(handler) ?? new Set<string>()).add(host));
}

/** A name means one handler, from the list that was loaded last. A topic means each listener, but a role's only once. */
function findHandlers(play: PlayRun, name: string): Task[] {
  const newestFirst = play.handlers.toReversed().flat();
  const named = newestFirst.find((handler) => namesOf(play, handler).includes(name));
  const listening = newestFirst.filter((handler) => topicsOf(play, handler).includes(name));
  const byOrigin = new Map(listening.toReversed().map((handler) => [originOf(handler), handler]));
  return [...(named ? [named] : []), ...byOrigin.values()];
}

/** Listeners of one name count as one. */
function originOf({ name, place }: Task): string {
  return name === undefined ? `${place.file}:${place.line}` : pyStr(name);
}

function namesOf(play: PlayRun, handler: Task): string[] {
  const { role } = handler.scope;
  const names = rendered(play, handler, handler.name ?? []);
  return role ? names.flatMap((name) => [name, `${role.name} : ${name}`, `${fullRoleName(role)} : ${name}`]) : names;
}

function topicsOf(play: PlayRun, handler: Task): string[] {
  return rendered(play, handler, handler.own.get('listen')?.value ?? []);
}

/** Handlers belong to the play, so their names cannot use a host's variables. */
function rendered(play: PlayRun, handler: Task, written: Value): string[] {
  return [written].flat().flatMap((text) => {
    if (!(text instanceof UserText)) return [pyStr(text)];
    try {
      return [pyStr(templarFor(play, handler.scope).render(text))];
    } catch (error) {
      if (!(error instanceof TsibleError)) throw error;
      if (!handler.own.has('listen'))
        play.run.project.warn(`This handler cannot be notified: ${error.message}`, handler.place);
      return [];
    }
  });
}

function reportMissing(play: PlayRun, name: string, task: Task): void {
  const message = `The requested handler '${name}' was not found in either the main handlers list nor in the listening handlers list`;
  const place = task.scope.keywords.get('notify')?.place;
  if (!play.run.config.get('ERROR_ON_MISSING_HANDLER')) return play.run.project.warn(message, place);
  const known = play.handlers.flat().flatMap((handler) => [...namesOf(play, handler), ...topicsOf(play, handler)]);
  throw new TsibleError(message, { place, hint: didYouMean(name, known) });
}
