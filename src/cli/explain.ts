import type { Command } from 'commander';
import { ExitCode, TsibleError } from '../errors/error';
import { shortPlace } from '../errors/shown-path';
import { didYouMean } from '../errors/suggest';
import type { Task } from '../playbook/model';
import { type AnswerOptions, Answerer, type Point } from '../project/explain/answer';
import { settersOf } from '../project/explain/setters';
import { taskGroupsOf } from '../project/explain/viewpoints';
import { playHosts } from '../project/play-hosts';
import type { Project } from '../project/project';
import { type Survey, type SurveyedPlay, describeNotFollowed } from '../project/survey/survey';
import { Surveyor } from '../project/survey/surveyor';
import { playName, taskName } from '../project/task-names';
import { foldHosts } from '../report/host-ranges';
import type { Screen } from '../report/screen';
import { templarFor, variablesFor } from '../variables/precedence';
import { viewOfPlay } from '../variables/view';
import { answerLines, setterLines } from './explain-lines';
import { type ProjectFlags, addProjectFlags } from './flags';
import { configure, openProject, warningsOnly } from './setup';
import { createScreen } from './terminal';

const EXAMPLES = `
Shows a variable's value as each play starts, the definition that wins, those that it overrides, the variables that its
template uses, and the tasks that may change it. No host is touched.

Examples:
  tsible explain http_port site.yml -i hosts
  tsible explain http_port site.yml -i hosts --limit web1
  tsible explain db_password site.yml -i hosts --ask-vault-pass --show-secrets`;

export function define(command: Command): void {
  command
    .argument('<variable>')
    .argument('<playbook...>')
    .option('--show-secrets', 'show values that come from a vault')
    .option('--run-lookups', 'run the lookups that the value needs, which may run commands and write files');
  addProjectFlags(command);
  command.addHelpText('after', EXAMPLES).action(explain);
}

async function explain(name: string, playbooks: string[], flags: ProjectFlags & AnswerOptions): Promise<void> {
  checkName(name);
  const config = configure(flags);
  const project = await openProject(flags, config, warningsOnly);
  try {
    const surveyor = new Surveyor(project, {
      runsPlugins: flags.runLookups,
      onFolder: (folder) => project.library.addFolder(folder),
    });
    for (const playbook of playbooks) surveyor.playbook(playbook);
    const { survey } = surveyor;
    const [fault] = survey.faults;
    if (fault && survey.plays.length === 0) throw fault.error;
    project.checkLimit();
    const explanation = new Explanation(name, project, new Answerer(flags), createScreen(config));
    try {
      explanation.print(survey.plays);
    } finally {
      warnOfGaps(survey, project);
    }
  } finally {
    project.library.close();
  }
}

function checkName(name: string): void {
  const start = /^[^.[\s/]*/.exec(name)![0];
  if (name !== '' && start === name) return;
  const isPlaybook = /\.ya?ml$/.test(name) || start === '';
  throw new TsibleError(`'${name}' is not the name of a variable`, {
    code: 'usage',
    exitCode: ExitCode.options,
    hint: isPlaybook ? 'Name the variable first, and then the playbook.' : `Ask for the whole of '${start}'.`,
  });
}

/** What could not be read may define the variable too. */
function warnOfGaps({ faults, notFollowed }: Survey, project: Project): void {
  for (const { error, place } of faults) project.warn(`the answer may be incomplete: ${error.message}`, place);
  for (const gap of notFollowed.filter(({ isGuessed, what }) => !isGuessed && what !== 'variable file'))
    project.warn(`the answer may be incomplete: ${describeNotFollowed(gap)}`, gap.place);
  if (faults.length > 0) process.exitCode = ExitCode.error;
}

/** The hosts that have each answer, by its text. */
type HostsByAnswer = Map<string, string[]>;

class Explanation {
  /** The variable that was asked for, and those that its value uses. */
  private readonly names: Set<string>;
  private readonly otherNames = new Set<string>();
  private readonly winningLayers = new Set<string | undefined>();

  constructor(
    private readonly name: string,
    private readonly project: Project,
    private readonly answerer: Answerer,
    private readonly screen: Screen,
  ) {
    this.names = new Set([name]);
  }

  print(plays: readonly SurveyedPlay[]): void {
    const played = plays.filter((play) => this.printPlay(play));
    if (played.length === 0) throw new TsibleError('no play has a host to explain', { code: 'no-hosts' });
    const setters = [...this.names].flatMap((name) =>
      played.flatMap((play) => settersOf(name, play)).map((setter) => ({ ...setter, name })),
    );
    if (setters.length > 0) this.screen.line(['May be set during the run:', ...setterLines(setters)].join('\n'));
    const isSetLater = setters.some(({ name }) => name === this.name);
    const isAlways = (layer?: string): boolean => this.winningLayers.size === 1 && this.winningLayers.has(layer);
    if (isSetLater && isAlways('extra vars'))
      this.screen.line(`Only a loop can change ${this.name} itself, since extra vars win over the rest.`);
    const suggestion = isAlways(undefined) && !isSetLater && didYouMean(this.name, this.otherNames);
    if (suggestion) this.screen.line(suggestion);
  }

  /** Says whether the play has any host. */
  private printPlay(surveyed: SurveyedPlay): boolean {
    const { play } = surveyed;
    const view = viewOfPlay(this.project.variables, play);
    const templar = templarFor(view, play.scope);
    const hosts = playHosts(this.project, play, templar);
    if (hosts.length === 0) return false;
    for (const name of variablesFor(view, play.scope, hosts[0]).names()) this.otherNames.add(name);

    const atStart: HostsByAnswer = new Map();
    const inTasks = new Map<string, { tasks: Task[]; text: string; hosts: string[] }>();
    const groups = taskGroupsOf(surveyed);
    for (const host of hosts) {
      const usual = this.answerText({ view, scope: play.scope, host });
      if (!atStart.has(usual)) atStart.set(usual, []);
      atStart.get(usual)!.push(host);

      const tasksByAnswer = new Map<string, Task[]>();
      for (const { scope, tasks } of groups) {
        const text = this.answerText({ view, scope, host });
        if (text !== usual) tasksByAnswer.set(text, [...(tasksByAnswer.get(text) ?? []), ...tasks]);
      }
      for (const [text, tasks] of tasksByAnswer) {
        const key = `${describeTasks(tasks)} ${text}`;
        if (!inTasks.has(key)) inTasks.set(key, { tasks, text, hosts: [] });
        inTasks.get(key)!.hosts.push(host);
      }
    }

    this.screen.line(`PLAY [${playName(play, templar)}] ${shortPlace(play.place)}\n`);
    for (const [text, alike] of atStart) this.printAnswer(foldHosts(alike), text);
    for (const { tasks, text, hosts: alike } of inTasks.values())
      this.printAnswer(`${foldHosts(alike)}, in ${describeTasks(tasks)}`, text);
    return true;
  }

  private answerText(point: Point): string {
    const answer = this.answerer.answer(this.name, point);
    for (const { name } of answer.used) this.names.add(name);
    this.winningLayers.add(answer.sources[0]?.layer);
    return answerLines(this.name, answer).join('\n  ');
  }

  private printAnswer(title: string, text: string): void {
    this.screen.line(`${title}:`, 'ok');
    this.screen.line(`  ${text}\n`);
  }
}

function describeTasks(tasks: readonly Task[]): string {
  const first = `[${taskName(tasks[0]!)}] at ${shortPlace(tasks[0]!.place)}`;
  const more = tasks.length - 1;
  return more === 0 ? first : `${first} and ${more} more ${more === 1 ? 'task' : 'tasks'}`;
}
