// Follows the dynamic includes of one play, as far as that can be done without a host.
import { dirname, extname } from 'node:path';
import { UserText } from '../../ansible/marked';
import { ifKnown } from '../../errors/error';
import { FREE_FORM } from '../../playbook/action';
import { readInclude } from '../../playbook/dynamic-include';
import { findTaskFile, includeArguments, includedName } from '../../playbook/inclusions';
import { runnerAction, shortAction } from '../../playbook/keywords';
import type { LoadingTools } from '../../playbook/loading';
import { type Step, type Task, tasksIn } from '../../playbook/model';
import { readPart, section } from '../../playbook/observer';
import { playLoading } from '../../playbook/play';
import { writtenArguments } from '../../playbook/task';
import { pyRepr, pyStr } from '../../python/repr';
import { type Dict, dictOf } from '../../python/values';
import type { PlayView } from '../../variables/view';
import { DATA_ENDINGS } from '../../yaml/data-loader';
import { type Guess, filesLike, guessFiles, guessesOf } from './guesses';
import type { Survey, SurveyedPlay } from './survey';

/** What is gathered about a play, or about tasks that stand in none. */
type Gathered = PlayView & Pick<SurveyedPlay, 'roles' | 'handlers' | 'tasks' | 'isWhole'>;

export class IncludeFollower {
  private readonly followed = new Set<string>();

  constructor(
    private readonly gathered: Gathered,
    private readonly tools: LoadingTools,
    private readonly survey: Survey,
  ) {}

  followAll(steps: readonly Step[]): void {
    for (const task of tasksIn(steps)) {
      this.gathered.tasks.push(task);
      const action = runnerAction(task.action);
      if (action === 'include_tasks' || action === 'include_role') this.followInclude(task, action === 'include_role');
      else if (shortAction(pyStr(task.action)) === 'include_vars') this.followVariables(task);
    }
  }

  private followInclude(task: Task, isRole: boolean): void {
    const written = includeArguments(task, (args) => args);
    const template = [...written.values()].find((value) => value instanceof UserText);
    if (!template) return this.read(task, { value: written });

    const rendered = guessesOf(this.gathered, task, (templar) =>
      includeArguments(task, (args) => templar.render(args)),
    );
    // A role is the user's to install, so a missing one is a fault. A file may well be missing on purpose.
    const guesses = isRole
      ? rendered
      : [...rendered, ...this.similarFiles(task, template)].filter(({ value }) => this.exists(task, value));
    for (const guess of guesses) this.read(task, guess);
    const isGuessed = guesses.length > 0;
    this.survey.notFollowed.push({
      what: isRole ? 'role' : 'task file',
      name: template.source,
      place: task.place,
      isGuessed,
    });
    if (!isGuessed) this.gathered.isWhole = false;
  }

  private similarFiles({ scope, place }: Task, name: UserText): Guess<Dict>[] {
    // Beside a playbook, a name that is all template would match the playbooks too.
    if (scope.files.length === 0 && name.source.startsWith('{{')) return [];
    const folder = dirname(place.file);
    const isTaskFile = (file: string): boolean => Array.isArray(ifKnown(() => this.tools.loader.load(file)));
    return filesLike(name, folder)
      .filter((file) => DATA_ENDINGS.includes(extname(file)) && isTaskFile(file))
      .map((file) => ({ value: dictOf({ file }) }));
  }

  private exists(task: Task, args: Dict): boolean {
    return ifKnown(() => findTaskFile(includedName(args), task, this.gathered.play.folder)) !== undefined;
  }

  /** Once for each name from each folder, which also ends an include that leads back to itself. */
  private read(task: Task, { value: args, item }: Guess<Dict>): void {
    const { scope, place, isHandler } = task;
    const key = pyRepr([args, dirname(place.file), scope.role?.path ?? null, scope.includeFolder ?? null, isHandler]);
    if (this.followed.has(key)) return;
    this.followed.add(key);

    const { gathered, survey } = this;
    const faultsBefore = survey.faults.length;
    const loading = playLoading(gathered.play, gathered.roles, this.tools);
    const included = readPart(this.tools, section(place), () => readInclude(task, args, item, loading));
    if (survey.faults.length > faultsBefore) gathered.isWhole = false;
    gathered.roles.push(...loading.roles);
    gathered.handlers.push(...loading.handlers);
    this.followAll([...(included?.steps ?? []), ...loading.handlers.flat()]);
  }

  private followVariables(task: Task): void {
    const args = writtenArguments(task);
    const name = args.get('file') ?? args.get(FREE_FORM) ?? args.get('dir') ?? '';
    const files = guessFiles(this.gathered, task, name, 'vars');
    for (const file of files) this.gathered.store.sources.loadVariableFile(file);
    if (files.length > 0 && !(name instanceof UserText)) return;
    this.survey.notFollowed.push({
      what: 'variable file',
      name: pyStr(name),
      place: task.place,
      isGuessed: files.length > 0,
    });
  }
}
