// A file that undo has put back is not yet in use: its service still runs what the handlers made it read.
import { TsibleError, formatPlace } from '../errors/error';
import type { Notice } from '../journal/format';
import type { JournalContents } from '../journal/reader';
import type { UndoOutcome } from '../journal/undo-machine';
import type { Play, Playbook } from '../playbook/model';
import { loadPlaybook } from '../playbook/playbook';
import { findHandlers } from '../project/handlers';
import type { Project } from '../project/project';
import type { SurveyedPlay } from '../project/survey/survey';
import { Surveyor } from '../project/survey/surveyor';
import { foldHosts } from '../report/host-ranges';
import type { Screen } from '../report/screen';

/** The notices of the tasks whose changes were put back, now or `withEarlier` by an earlier undo. */
export function noticesFor(journal: JournalContents, outcomes: readonly UndoOutcome[], withEarlier: boolean): Notice[] {
  const keyOf = (hostName: string | undefined, path: string | undefined): string => `${hostName}\0${path}`;
  const undone = outcomes.filter(
    ({ status }) => status === 'restored' || status === 'partly-undone' || (withEarlier && status === 'unchanged'),
  );
  const paths = new Set(undone.map(({ hostName, path }) => keyOf(hostName, path)));
  const changes = journal.changes.filter(({ origin, path }) => paths.has(keyOf(origin.hostName, path)));
  const assignments = new Set(changes.map(({ origin }) => origin.assignment));
  return journal.notices.filter(({ assignment }) => assignments.has(assignment));
}

export function printNotices(screen: Screen, notices: readonly Notice[]): void {
  const hostsByName = new Map<string, Set<string>>();
  for (const { host, names } of notices) {
    for (const name of names) hostsByName.set(name, (hostsByName.get(name) ?? new Set<string>()).add(host));
  }
  for (const [name, hosts] of hostsByName) screen.line(`handler due: [${foldHosts([...hosts])}] ${name}`, 'warning');
}

/**
 * The playbooks with only the plays that gave notices, each with the handlers and variables of the roles that it may
 * include. Anything wrong is thrown here, so call it before a host is touched.
 */
export function playbooksOfNotices(project: Project, notices: readonly Notice[]): Playbook[] {
  return [...new Set(notices.map(({ playbook }) => playbook))].map((file) => {
    const surveyor = new Surveyor(project, { onFolder: (folder) => project.library.addFolder(folder) });
    surveyor.follow(loadPlaybook(file, project).plays);
    const own = notices.filter(({ playbook }) => playbook === file);
    const playOf = (notice: Notice): SurveyedPlay => checkedPlay(surveyor.survey.plays, notice);
    const plays = [...new Set(own.map(playOf))].map(({ play, roles, handlers }) => ({ ...play, roles, handlers }));
    return { name: file, file, plays };
  });
}

function checkedPlay(plays: readonly SurveyedPlay[], { play: place, names }: Notice): SurveyedPlay {
  const found = plays.find(({ play }) => formatPlace(play.place) === place);
  const lost = names.find((name) => !found || findHandlers(found, name, () => undefined).length === 0);
  if (found && lost === undefined) return found;
  throw new TsibleError(`the handler '${lost}' of the play at ${place} cannot be found, so nothing was undone`, {
    code: 'handler-missing',
    hint: 'The playbook may have changed since the run. Undo without --handlers, and restart the services yourself.',
  });
}

export function noticesOfPlay(notices: readonly Notice[], play: Play): Notice[] {
  return notices.filter((notice) => notice.play === formatPlace(play.place));
}
