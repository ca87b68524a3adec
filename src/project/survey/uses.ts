// The modules, filters, tests, lookups and template files that the tasks of a survey use.
import { UserText } from '../../ansible/marked';
import { TsibleError, ifKnown, startOf } from '../../errors/error';
import { runnerAction } from '../../playbook/keywords';
import type { Task } from '../../playbook/model';
import { writtenArguments } from '../../playbook/task';
import { pyStr } from '../../python/repr';
import type { Value } from '../../python/values';
import { writtenLayers } from '../../variables/precedence';
import { type PlayView, searchPath } from '../../variables/view';
import { placeOfVariable } from '../../yaml/places';
import type { Project } from '../project';
import { guessFiles, guessNames } from './guesses';
import type { OpenLibrary } from './open-library';
import type { NotFollowed, Survey, SurveyedPlay } from './survey';
import { TextSurvey } from './texts';

export interface Uses {
  readonly modules: { readonly name: string; readonly task: Task }[];
  readonly texts: TextSurvey;
  readonly notFollowed: NotFollowed[];
}

const CONDITION_KEYWORDS = ['changed_when', 'failed_when', 'until'];

export function usesOf(survey: Survey, project: Project): Uses {
  const uses: Uses = { modules: [], texts: new TextSurvey(project), notFollowed: [] };
  for (const surveyed of survey.plays) {
    readPlayTexts(surveyed, uses.texts);
    for (const task of surveyed.tasks) {
      readTaskTexts(surveyed, task, uses.texts);
      if (!runnerAction(task.action)) readModuleCall(surveyed, task, survey.library, uses);
    }
  }
  const folders = [...new Set(survey.plays.map(({ play }) => play.folder))];
  for (const { file, holds } of survey.parts.files.values()) {
    if (holds === 'variables')
      uses.texts.value(
        ifKnown(() => project.loader.load(file)),
        startOf(file),
        folders,
      );
  }
  for (const { vars } of [...project.inventory.groups.values(), ...project.inventory.hosts.values()]) {
    for (const [name, value] of vars)
      uses.texts.value(value, placeOfVariable(vars, name) ?? startOf('<inventory>'), folders);
  }
  return uses;
}

function readPlayTexts(view: SurveyedPlay, texts: TextSurvey): void {
  const { play } = view;
  const keywords = [play.hosts, ...play.own.values(), ...play.varsFiles].map(({ value }) => value);
  for (const value of [play.name, ...keywords, ...writtenLayers(view, play.scope)]) {
    texts.value(value, play.place, [play.folder]);
  }
}

function readTaskTexts(view: PlayView, task: Task, texts: TextSurvey): void {
  const { scope, loop, place } = task;
  const folders = searchPath(view, scope);
  const keywords = [...scope.keywords.values(), ...scope.environment, ...scope.moduleDefaults].map(
    ({ value }) => value,
  );
  const own = [task.name, task.action, ...task.args, loop?.items.value, loop?.control, ...scope.tags];
  for (const value of [...own, ...keywords, ...writtenLayers(view, scope)]) texts.value(value, place, folders);
  for (const condition of scope.conditions) texts.expressions(condition.value, condition.place, folders);
  for (const [keyword, written] of task.own) {
    if (CONDITION_KEYWORDS.includes(keyword)) texts.expressions(written.value, written.place, folders);
    else texts.value(written.value, written.place, folders);
  }
  if (loop?.lookup) texts.plugins.push({ kind: 'lookup', name: loop.lookup, place: loop.items.place });
}

function readModuleCall(view: PlayView, task: Task, library: OpenLibrary, uses: Uses): void {
  const { place, scope } = task;
  const names = guessNames(view, task, task.action);
  if (names.length === 0) uses.notFollowed.push({ what: 'module', name: pyStr(task.action), place, isGuessed: false });
  const args = writtenArguments(task);
  for (const name of names) {
    uses.modules.push({ name, task });
    const module = library.native(name, scope.collections);
    for (const option of module?.unrendered ?? [])
      uses.texts.expressions(args.get(option), place, searchPath(view, scope));
    const source = module?.rendersFile === undefined ? undefined : args.get(module.rendersFile);
    if (source !== undefined) readTemplateFiles(view, task, source, uses);
  }
}

function readTemplateFiles(view: PlayView, task: Task, name: Value, { texts, notFollowed }: Uses): void {
  const files = guessFiles(view, task, name, 'templates');
  if (files.length === 0 || name instanceof UserText) {
    notFollowed.push({ what: 'template', name: pyStr(name), place: task.place, isGuessed: files.length > 0 });
  }
  const hasOwnDelimiters = [...writtenArguments(task).keys()].some((option) => pyStr(option).endsWith('_string'));
  for (const file of files) {
    if (hasOwnDelimiters) texts.passOver(file, new TsibleError('this template has delimiters of its own'), task.place);
    else texts.templateFile(file, searchPath(view, task.scope));
  }
}
