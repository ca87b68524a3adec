// Reaches the hosts that a journal names: through today's inventory, and as the user that each task was.
import { TsibleError } from '../errors/error';
import type { Host } from '../host/host';
import type { Origin } from '../journal/journal';
import type { JournalContents, UndoOptions } from '../journal/undo';
import { EMPTY_SCOPE } from '../playbook/scope';
import type { Project } from '../project/project';
import { pyStr } from '../python/repr';
import { dictOf } from '../python/values';
import type { Machines } from '../runner/machines';
import { type RouteSources, becomeOf, targetOf } from '../runner/task/connection';
import { createTemplar } from '../templating/create';
import { Keywords } from '../variables/keywords';
import { variablesFor } from '../variables/precedence';
import { surroundingsFor, viewOfFolder } from '../variables/view';
import type { ConnectionFlags } from './flags';

interface Access {
  readonly project: Project;
  readonly machines: Machines;
  readonly passwords: RouteSources['passwords'];
  readonly flags: ConnectionFlags;
}

/** Gives nothing for a host that `--limit` leaves out. Every host is worked out before any is touched. */
export function hostsOfJournal(journal: JournalContents, access: Access): Pick<UndoOptions, 'hostFor' | 'covers'> {
  const { project, machines } = access;
  const chosen = project.options.limit ? project.selectHosts(['all', 'localhost']) : undefined;
  const names = new Set(chosen?.map((host) => host.name));
  const isChosen = ({ hostName = 'localhost' }: Origin): boolean => !chosen || names.has(hostName);

  const hosts = new Map<string, Host>();
  const keyOf = (origin: Origin): string => JSON.stringify({ ...origin, task: undefined, assignment: undefined });
  for (const { origin } of journal.changes) {
    if (!isChosen(origin) || hosts.has(keyOf(origin))) continue;
    const real = origin.hostName === undefined ? machines.pool.controller : reach(origin.hostName, origin, access);
    hosts.set(keyOf(origin), machines.view(real, machines.modeFor(undefined), origin));
  }
  return { hostFor: (origin) => hosts.get(keyOf(origin)), covers: isChosen };
}

function reach(host: string, origin: Origin, { project, machines, passwords, flags }: Access): Host {
  const { login, becomeUser, becomeMethod, playbookFolder = process.cwd() } = origin;
  if (project.inventory.hosts.size === 0 && !project.inventory.findHost(host)) {
    throw new TsibleError(`the journal names the host ${host}, and there is no inventory`, {
      code: 'usage',
      hint: 'Give the inventory of the run with -i.',
    });
  }
  // What the run used stands in for the play's keywords, so the inventory still wins over it, and so do flags.
  const used = dictOf({
    connection: flags.connection ?? login?.connection,
    remote_user: flags.user ?? login?.user,
    port: login?.port,
  });
  const place = { file: '<journal>', line: 1, column: 1 };
  const written = new Map([...used].map(([name, value]) => [pyStr(name), { value, place }]));
  const becoming = dictOf({
    ansible_become: becomeUser !== undefined,
    ansible_become_user: becomeUser,
    ansible_become_method: becomeMethod,
  });
  const view = viewOfFolder(project.variables, playbookFolder);
  const templar = createTemplar(variablesFor(view, EMPTY_SCOPE, host, [becoming]), surroundingsFor(view, EMPTY_SCOPE));
  const keywords = new Keywords(written, templar);
  const sources = { config: project.config, passwords, host, templar, keywords, playbookFolder };
  return machines.pool.host(targetOf(sources), becomeOf(sources));
}
