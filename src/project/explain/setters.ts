// What may give a variable a value while a play runs.
import { UserText } from '../../ansible/marked';
import type { Place } from '../../errors/error';
import { FREE_FORM } from '../../playbook/action';
import { shortAction } from '../../playbook/keywords';
import type { Task } from '../../playbook/model';
import { writtenArguments } from '../../playbook/task';
import { pyStr } from '../../python/repr';
import { type Dict, isDict } from '../../python/values';
import { isDirectory } from '../../sources/files';
import { placesAlong } from '../../sources/search-path';
import { roleLayers } from '../../variables/role-layers';
import { searchPath } from '../../variables/view';
import { variableFilesBelow } from '../../yaml/data-loader';
import { placeOfVariable } from '../../yaml/places';
import { guessFiles, guessNames } from '../survey/guesses';
import type { SurveyedPlay } from '../survey/survey';
import { taskName } from '../task-names';

export interface Setter {
  /** Such as `set_fact` or `register`. */
  readonly how: string;
  readonly place: Place;
  readonly task?: string;
  /** Only a run can tell which names it sets. */
  readonly isGuess?: boolean;
}

type Finding = 'sets' | 'may set' | undefined;

export function settersOf(name: string, surveyed: SurveyedPlay): Setter[] {
  const { play, roles, tasks } = surveyed;
  const prompts = play.prompts.filter(({ options }) => options.get('name') === name);
  const publicRoles = roles.filter((role) => role.isPublic && !play.roles.includes(role));
  const sharedLayers = [...roleLayers(publicRoles, 'defaults'), ...roleLayers(publicRoles, 'vars')];
  const sharedPlaces = sharedLayers.flatMap((layer) => placeOfVariable(layer, name) ?? []);
  return [
    ...prompts.map(({ place }) => ({ how: 'vars_prompt', place })),
    ...tasks.flatMap((task) => settersInTask(name, task, surveyed)),
    ...sharedPlaces.map((place) => ({ how: 'public include_role', place })),
  ];
}

function settersInTask(name: string, task: Task, surveyed: SurveyedPlay): Setter[] {
  const action = shortAction(pyStr(task.action));
  const findings: Record<string, Finding> = {
    set_fact: action === 'set_fact' ? setsFact(name, task) : undefined,
    include_vars: action === 'include_vars' ? includesVariable(name, task, surveyed) : undefined,
    register: task.own.get('register')?.value === name ? 'sets' : undefined,
    loop: loopVariables(task).includes(name) ? 'sets' : undefined,
  };
  return Object.entries(findings)
    .filter(([, finding]) => finding !== undefined)
    .map(([how, finding]) => ({ how, place: task.place, task: taskName(task), isGuess: finding === 'may set' }));
}

function loopVariables({ loop }: Task): string[] {
  if (!loop) return [];
  return [loop.control.get('loop_var') ?? 'item', loop.control.get('index_var') ?? ''].map(pyStr);
}

function setsFact(name: string, task: Task): Finding {
  const args = writtenArguments(task);
  if (args.has(name)) return 'sets';
  const hasComputedName = [...args.keys()].some((key) => key === FREE_FORM || pyStr(key).includes('{{'));
  return hasComputedName || !task.args.every(isDict) ? 'may set' : undefined;
}

function includesVariable(name: string, task: Task, surveyed: SurveyedPlay): Finding {
  const args = writtenArguments(task);
  const under = args.get('name');
  if (under instanceof UserText) return 'may set';
  if (under) return under === name ? 'sets' : undefined;

  const { sources } = surveyed.store;
  const files = includedFiles(args, task, surveyed);
  if (files.some((file) => sources.loadVariableFile(file).has(name))) return 'sets';
  const isComputed = [...args.values()].some((value) => value instanceof UserText);
  return files.length === 0 || isComputed ? 'may set' : undefined;
}

function includedFiles(args: Dict, task: Task, surveyed: SurveyedPlay): string[] {
  const folder = args.get('dir');
  if (folder === undefined) return guessFiles(surveyed, task, args.get('file') ?? args.get(FREE_FORM) ?? '', 'vars');
  return guessNames(surveyed, task, folder).flatMap((guess) => {
    const found = placesAlong(searchPath(surveyed, task.scope), 'vars', guess).find(isDirectory);
    return found === undefined ? [] : variableFilesBelow(found);
  });
}
