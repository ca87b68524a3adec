import { TsibleError, formatPlace } from '../../errors/error';
import type { Task } from '../../playbook/model';
import { findHandlers, nearestHandler } from '../../project/handlers';
import { type Assignment, assignmentName } from '../task/outcome';
import type { PlayRun } from './play-run';

/** A task's notice waits for the flush to find its handlers, since a role that is included until then may add some. */
export function notifyHandlers(assignment: Assignment, names: readonly string[]): void {
  const { play, task, host } = assignment;
  const { playbookFile: playbook, options } = play.run;
  if (names.length > 0 && playbook !== undefined) {
    options.journal?.notified({
      assignment: assignmentName(assignment),
      host,
      names,
      playbook,
      play: formatPlace(play.play.place),
    });
  }
  for (const name of names) {
    const handlers = handlersFor(play, name);
    if (handlers.length === 0) reportMissing(play, name, task);
    else if (task.isHandler) makeDue(play, handlers, host);
    else queueNotices(play, host, [name]);
  }
}

export function queueNotices({ notices }: PlayRun, host: string, names: readonly string[]): void {
  for (const name of names) notices.set(name, (notices.get(name) ?? new Set<string>()).add(host));
}

export function deliverNotices(play: PlayRun, hosts: readonly string[]): void {
  for (const [name, senders] of play.notices) {
    const handlers = senders.size > 0 ? handlersFor(play, name) : [];
    for (const host of hosts) if (senders.delete(host)) makeDue(play, handlers, host);
  }
}

function makeDue({ notified }: PlayRun, handlers: readonly Task[], host: string): void {
  for (const handler of handlers) notified.set(handler, (notified.get(handler) ?? new Set<string>()).add(host));
}

function handlersFor(play: PlayRun, name: string): Task[] {
  return findHandlers(play, name, (handler, error) => {
    if (!handler.own.has('listen'))
      play.run.project.warn(`This handler cannot be notified: ${error.message}`, handler.place);
  });
}

function reportMissing(play: PlayRun, name: string, task: Task): void {
  const message = `The requested handler '${name}' was not found in either the main handlers list nor in the listening handlers list`;
  const place = task.scope.keywords.get('notify')?.place;
  if (!play.run.config.get('ERROR_ON_MISSING_HANDLER')) return play.run.project.warn(message, place);
  throw new TsibleError(message, { code: 'handler-missing', place, hint: nearestHandler(play, name) });
}
