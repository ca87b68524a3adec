// Walks a playbook for `tsible doctor`, following each include as far as that can be done without a host.
import { dirname, join } from 'node:path';
import { UserText } from '../ansible/marked';
import { ParseError, type Place, TsibleError } from '../errors/error';
import { InventoryVariables } from '../inventory/variables';
import { type ModuleDeclaration, defineModule } from '../modules/module';
import { FREE_FORM } from '../playbook/action';
import { findTaskFile, roleRequest } from '../playbook/inclusions';
import { runnerAction, shortAction } from '../playbook/keywords';
import type { Library, LoadingTools, PlayLoading } from '../playbook/loading';
import { type Play, type Scope, type Step, type Task, roleChain, tasksIn } from '../playbook/model';
import { playLoading } from '../playbook/play';
import { loadPlaybook } from '../playbook/playbook';
import { readTaskFile, roleReader } from '../playbook/steps';
import { writtenArguments } from '../playbook/task';
import type { Project } from '../project/project';
import { pyRepr, pyStr } from '../python/repr';
import type { Dict, Value } from '../python/values';
import { findStrategy } from '../runner/play/strategies';
import { createTemplar } from '../templating/create';
import { Layers } from '../variables/layers';
import { writtenLayers } from '../variables/precedence';
import { viewOfPlay } from '../variables/view';
import type { Findings } from './doctor-findings';
import { TextSurvey, filesLike, findAlong } from './doctor-texts';

const CONDITION_KEYWORDS = ['changed_when', 'failed_when', 'until'];
const EXPRESSION_OPTIONS = new Map([
  ['assert', 'that'],
  ['debug', 'var'],
]);

/** Stands for a module that is missing, so that loading goes on to the rest. */
const STAND_IN = defineModule({
  name: '',
  summary: '',
  options: {},
  freeForm: 'text',
  effects: 'none',
  run: () => ({}),
});

export class Survey {
  private readonly texts: TextSurvey;
  private readonly tools: LoadingTools;
  private layers: (scope: Scope) => Dict[] = () => [];
  private readonly followed = new Set<string>();

  constructor(
    private readonly project: Project,
    private readonly findings: Findings,
  ) {
    this.texts = new TextSurvey(project, findings);
    const { config, loader, renderEarly } = project;
    this.tools = { config, loader, renderEarly, library: this.lenientLibrary() };
  }

  playbook(name: string): void {
    for (const play of loadPlaybook(name, this.tools).plays) this.play(play);
  }

  private lenientLibrary(): Library {
    const { library } = this.project;
    const findModule = (name: string, collections: readonly string[]): ModuleDeclaration => {
      try {
        return library.findModule(name, collections) ?? STAND_IN;
      } catch (error) {
        if (error instanceof TsibleError) return STAND_IN;
        throw error;
      }
    };
    const addFolder = (folder: string): void => {
      for (const { kind, name, path } of library.takeFolder(folder)) {
        const place = { file: path, line: 1, column: 1 };
        if (kind === 'vars') this.findings.missing({ kind, name, place }, 'tsible does not run vars plugins.');
        else this.project.warn(`the ${kind} plugin '${name}' is not supported, and will not run`, place);
      }
    };
    return {
      findModule,
      addFolder,
      moduleNames: () => library.moduleNames(),
      explainMissing: (name, collections) => library.explainMissing(name, collections),
      findCollection: (name) => library.findCollection(name),
      isInGroup: () => false,
    };
  }

  private play(play: Play): void {
    const { place, folder } = play;
    this.layers = (scope) => writtenLayers({ ...viewOfPlay(this.project.variables, play), isLoading: true }, scope);
    const loading = playLoading(play, play.roles, this.tools);
    const strategy = play.own.get('strategy');
    if (typeof strategy?.value === 'string') this.strategy(strategy.value, strategy.place, play);
    const own = [play.name, play.hosts.value, ...[...play.own.values(), ...play.varsFiles].map(({ value }) => value)];
    for (const value of [...own, ...this.layers(play.scope)]) this.texts.value(value, place, [folder]);
    this.steps([...play.sections.flat(), ...play.handlers.flat()], loading);

    const { inventory, loader, extraVars } = this.project;
    const variables = new InventoryVariables(inventory, folder, loader);
    for (const host of inventory.hosts.values()) {
      const near = host.source ? { file: host.source, line: 1, column: 1 } : place;
      this.texts.tolerating(near, () => {
        for (const layer of variables.layersFor(host)) this.texts.value(layer, near, [folder]);
      });
    }
    for (const layer of extraVars) this.texts.value(layer, place, [folder]);
  }

  private strategy(name: string, place: Place, play: Play): void {
    try {
      findStrategy(name, play);
    } catch (error) {
      if (!(error instanceof TsibleError)) throw error;
      this.findings.missing({ kind: 'strategy', name, place }, error.hint);
    }
  }

  private steps(steps: readonly Step[], loading: PlayLoading): void {
    for (const task of tasksIn(steps)) {
      const roles = roleChain(task.scope.role).map((role) => role.path);
      const searchPath = [...roles.reverse(), dirname(task.place.file), loading.folder];
      this.templatesOf(task, searchPath);
      const steering = runnerAction(task.action);
      if (steering === 'include_tasks') this.includeTasks(task, loading);
      else if (steering === 'include_role') this.includeRole(task, loading);
      else if (!steering) this.moduleCall(task, searchPath, loading);
    }
  }

  private templatesOf(task: Task, searchPath: string[]): void {
    const { scope, loop, place } = task;
    const written = [...scope.keywords.values(), ...scope.environment, ...scope.moduleDefaults];
    const values = [task.name, task.action, ...task.args, loop?.items.value, loop?.control, ...scope.tags];
    for (const value of [...values, ...written.map((one) => one.value), ...this.layers(scope)]) {
      this.texts.value(value, place, searchPath);
    }
    for (const condition of scope.conditions) this.texts.expressions(condition.value, condition.place, searchPath);
    for (const [keyword, own] of task.own) {
      if (CONDITION_KEYWORDS.includes(keyword)) this.texts.expressions(own.value, own.place, searchPath);
      else this.texts.value(own.value, own.place, searchPath);
    }
    if (loop?.lookup) this.findings.plugin('lookup', loop.lookup, loop.items.place);
  }

  private moduleCall(task: Task, searchPath: string[], loading: PlayLoading): void {
    const name = this.rendered(task.action, task, loading);
    if (name === undefined) return this.notKnown(task, 'module', task.action);
    this.findings.task(name, task);
    const args = writtenArguments(task);
    const action = shortAction(name);
    const expression = EXPRESSION_OPTIONS.get(action);
    if (expression) this.texts.expressions(args.get(expression), task.place, searchPath);
    if (action === 'include_vars') this.variableFiles(task, args, searchPath, loading);
    if (action !== 'template' || !args.has('src')) return;
    if ([...args.keys()].some((option) => pyStr(option).endsWith('_string'))) {
      return void this.findings.unchecked.push({ place: task.place, text: 'this template has delimiters of its own' });
    }
    const files = this.filesFor(args.get('src')!, 'templates', task, searchPath, loading);
    if (files.length === 0) this.notKnown(task, 'template', args.get('src')!);
    for (const file of files) this.texts.templateFile(file, searchPath);
  }

  private variableFiles(task: Task, args: Dict, searchPath: string[], loading: PlayLoading): void {
    const name = args.get('file') ?? args.get(FREE_FORM) ?? args.get('dir') ?? '';
    const files = this.filesFor(name, 'vars', task, searchPath, loading);
    if (files.length === 0) this.notKnown(task, 'variable file', name);
    for (const file of files) {
      this.texts.tolerating(task.place, () => this.texts.value(loading.loader.load(file), task.place, searchPath));
    }
  }

  private filesFor(name: Value, subfolder: string, task: Task, searchPath: string[], loading: PlayLoading): string[] {
    const known = this.rendered(name, task, loading);
    const file = known === undefined ? undefined : findAlong(searchPath, subfolder, known);
    if (file) return [file];
    return name instanceof UserText ? filesLike(name, join(task.scope.role?.path ?? loading.folder, subfolder)) : [];
  }

  private includeTasks(task: Task, loading: PlayLoading): void {
    const args = writtenArguments(task);
    const name = args.get(FREE_FORM) ?? args.get('file') ?? '';
    const read = (file: string): void =>
      this.follow(`${file} ${task.scope.role?.path}`, loading, () =>
        readTaskFile(file, task.scope, loading, task.isHandler, file),
      );
    if (!(name instanceof UserText)) {
      return this.notingFaults(task, () => read(findTaskFile(pyStr(name), task, loading.folder)));
    }
    const known = this.rendered(name, task, loading);
    // Beside a playbook, a name that is all template would match the playbooks too.
    const isNarrow = task.scope.files.length > 0 || !name.source.startsWith('{{');
    const candidates = isNarrow ? filesLike(name, dirname(task.place.file)) : [];
    if (known === undefined && candidates.length === 0) this.notKnown(task, 'task file', name);
    if (known !== undefined) this.texts.tolerating(task.place, () => read(findTaskFile(known, task, loading.folder)));
    for (const file of candidates) this.texts.tolerating(task.place, () => read(file));
  }

  private includeRole(task: Task, loading: PlayLoading): void {
    const args: Dict = new Map();
    for (const [option, value] of writtenArguments(task)) {
      const known = value instanceof UserText ? this.rendered(value, task, loading) : value;
      if (known === undefined) return this.notKnown(task, 'role', value);
      if (option !== 'apply') args.set(option, known);
    }
    const request = { ...roleRequest(args), place: task.place };
    this.notingFaults(task, () =>
      this.follow(pyRepr(args), loading, () => {
        const known = loading.handlers.length;
        const { steps } = roleReader(loading).read(request, task.scope);
        return [...steps, ...loading.handlers.slice(known).flat()];
      }),
    );
  }

  /** Once for each target, which also ends an include that leads back to itself. */
  private follow(key: string, loading: PlayLoading, read: () => Step[]): void {
    if (this.followed.has(key)) return;
    this.followed.add(key);
    this.steps(read(), loading);
  }

  private notingFaults(task: Task, look: () => void): void {
    try {
      look();
    } catch (error) {
      if (!(error instanceof TsibleError)) throw error;
      const place = error instanceof ParseError ? (error.place ?? task.place) : task.place;
      this.findings.faults.push({ place, text: error.message });
    }
  }

  /** The name, if the play's and the roles' own variables are enough to render it. A lookup is never run for it. */
  private rendered(name: Value, task: Task, loading: PlayLoading): string | undefined {
    if (!(name instanceof UserText)) return pyStr(name);
    const stored = this.layers(task.scope);
    const variables = new Layers([...stored, new Map([['playbook_dir', loading.folder]])]);
    const beforeLookup = (): never => {
      throw new TsibleError('this needs a lookup');
    };
    try {
      return pyStr(createTemplar(variables, { ...this.project.surroundings([]), beforeLookup }).render(name));
    } catch (error) {
      if (error instanceof TsibleError) return undefined;
      throw error;
    }
  }

  private notKnown(task: Task, what: string, name: Value): void {
    const reason = name instanceof UserText ? 'is known only when the play runs' : 'was not found';
    this.findings.unchecked.push({ place: task.place, text: `the ${what} '${pyStr(name)}' ${reason}` });
  }
}
