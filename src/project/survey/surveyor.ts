// Runs the loader with an observer that goes on past faults, and then follows what the plays include.
import { dirname } from 'node:path';
import { UserText } from '../../ansible/marked';
import { type Place, TsibleError, startOf } from '../../errors/error';
import { InventoryVariables } from '../../inventory/variables';
import type { LoadingTools, PlayLoading } from '../../playbook/loading';
import type { Play, Scope, Step } from '../../playbook/model';
import { type LoadingObserver, type Part, section } from '../../playbook/observer';
import { playLoading } from '../../playbook/play';
import { loadPlaybook } from '../../playbook/playbook';
import type { RoleLocation } from '../../playbook/role-files';
import type { RoleMention } from '../../playbook/roles';
import { EMPTY_SCOPE } from '../../playbook/scope';
import { readTaskFile, roleReader } from '../../playbook/steps';
import { pyStr } from '../../python/repr';
import type { Dict, Value } from '../../python/values';
import { TemplateError } from '../../templating/templar';
import { templarFor, variablesFor } from '../../variables/precedence';
import { type VariableSources, VariableStore } from '../../variables/store';
import { viewOfFolder, viewWhileLoading } from '../../variables/view';
import type { Project } from '../project';
import { IncludeFollower } from './include-follower';
import { OpenLibrary } from './open-library';
import type { Survey, SurveyedPlay } from './survey';
import { WrittenParts } from './written-parts';

export interface SurveyOptions {
  /** Lets the name of a static import use lookups and the project's plugins, as it does in a run. */
  readonly runsPlugins?: boolean;
  /** Gets the folder of each playbook and role, before anything in it is read. */
  readonly onFolder?: (folder: string) => void;
}

/** A task file that no play is known to include. */
export interface LoneTaskFile {
  readonly file: string;
  readonly isHandler: boolean;
  /** Where its playbook would be. */
  readonly folder: string;
  readonly role?: RoleLocation;
}

export class Surveyor {
  readonly survey: Survey;
  /** For a run: it notes what is loaded, and leaves a fault to the run. */
  readonly strictObserver: LoadingObserver = { observe: (part, read) => this.notePart(part, read) };
  private readonly store: VariableStore;
  private readonly faultyPlays = new Set<unknown>();
  private readonly tools: LoadingTools;

  constructor(
    private readonly project: Project,
    private readonly options: SurveyOptions = {},
  ) {
    const { config, loader } = project;
    const library = new OpenLibrary(config);
    this.survey = { plays: [], parts: new WrittenParts(), library, faults: [], notFollowed: [] };
    this.store = new VariableStore(inertSources(project, this));
    const renderInert: LoadingTools['renderEarly'] = (value, { play, roles, scope }) =>
      templarFor(viewWhileLoading(this.store, play, roles), scope).render(value);
    this.tools = {
      config,
      loader,
      library,
      renderEarly: options.runsPlugins ? project.renderEarly : renderInert,
      readVarsFiles: (play) => void variablesFor(viewWhileLoading(this.store, play), EMPTY_SCOPE),
      observer: { observe: (part, read) => this.observe(part, read) },
    };
  }

  /** A playbook that is not there at all is thrown. */
  playbook(name: string): void {
    this.follow(loadPlaybook(name, this.tools).plays);
  }

  /** Follows the includes of plays that have been loaded. */
  follow(plays: readonly Play[]): void {
    for (const play of plays) this.survey.plays.push(this.followPlay(play));
  }

  /** A role that no play is known to use. */
  role(location: RoleLocation, folder: string): void {
    this.followAlone(folder, (loading) => roleReader(loading).read(mentionOf(location), EMPTY_SCOPE).steps);
  }

  taskFile({ file, isHandler, folder, role }: LoneTaskFile): void {
    this.followAlone(folder, (loading) => {
      const scope = role ? this.scopeOfRole(role, loading) : EMPTY_SCOPE;
      return readTaskFile(file, scope, loading, isHandler);
    });
  }

  /** One that cannot be read counts as empty. */
  variableFile(file: string, read = (): Dict => this.project.loader.loadVariables(file)): Dict {
    return this.observe({ kind: 'file', file, holds: 'variables' }, read) ?? new Map<Value, Value>();
  }

  /** The `group_vars` and `host_vars` beside the inventory and beside each playbook. */
  inventoryVariables(): void {
    const { inventory, loader } = this.project;
    for (const folder of new Set([undefined, ...this.survey.plays.map(({ play }) => play.folder)])) {
      for (const file of new InventoryVariables(inventory, folder, loader).allFiles()) this.variableFile(file);
    }
  }

  private scopeOfRole(location: RoleLocation, loading: PlayLoading): Scope {
    const known = this.survey.parts.roleAt(location.path);
    if (known) return known.scope;
    const { scope } = roleReader(loading).enter(mentionOf(location), EMPTY_SCOPE);
    return this.notePart({ kind: 'role', scope, folder: loading.folder }, () => scope);
  }

  private followPlay(play: Play): SurveyedPlay {
    const surveyed: SurveyedPlay = {
      ...viewWhileLoading(this.store, play),
      play,
      roles: [...play.roles],
      handlers: [...play.handlers],
      tasks: [],
      isWhole: !this.faultyPlays.has(play),
    };
    new IncludeFollower(surveyed, this.tools, this.survey).followAll([
      ...play.sections.flat(),
      ...play.handlers.flat(),
    ]);
    for (const { value, place } of play.varsFiles) {
      const templates = [value].flat().filter((name) => name instanceof UserText);
      const names = templates.length > 0 ? [value].flat().map(pyStr) : [];
      this.survey.notFollowed.push(
        ...names.map((name) => ({ what: 'variable file' as const, name, place, isGuessed: true })),
      );
    }
    return surveyed;
  }

  private followAlone(folder: string, read: (loading: PlayLoading) => Step[]): void {
    const view = viewOfFolder(this.store, folder);
    const loading = playLoading(view.play, [], this.tools);
    const steps = this.observe(section(startOf(folder)), () => read(loading)) ?? [];
    const around = { ...view, roles: loading.roles, handlers: [], tasks: [], isWhole: false };
    new IncludeFollower(around, this.tools, this.survey).followAll([...steps, ...loading.handlers.flat()]);
  }

  private observe<Result>(part: Part, read: () => Result): Result | undefined {
    const faultsBefore = this.survey.faults.length;
    try {
      const result = this.notePart(part, read);
      if (part.kind === 'play' && this.survey.faults.length > faultsBefore) this.faultyPlays.add(result);
      return result;
    } catch (error) {
      if (!(error instanceof TsibleError)) throw error;
      const fileKind = part.kind === 'file' ? part.holds : undefined;
      this.survey.faults.push({ error, place: error.place ?? placeOfPart(part), fileKind });
      return undefined;
    }
  }

  private notePart<Result>(part: Part, read: () => Result): Result {
    const folder = pluginFolderOf(part);
    if (folder !== undefined) {
      this.survey.library.addFolder(folder);
      this.options.onFolder?.(folder);
    }
    return this.survey.parts.within(part, read);
  }
}

function mentionOf(location: RoleLocation): RoleMention {
  return { name: location.name, location, files: {}, validate: true, place: startOf(location.path) };
}

/** The folder whose `library` and plugins a part brings along. */
function pluginFolderOf(part: Part): string | undefined {
  if (part.kind === 'role') return part.scope.role?.path;
  return part.kind === 'file' && part.holds === 'playbook' ? dirname(part.file) : undefined;
}

function placeOfPart(part: Part): Place {
  switch (part.kind) {
    case 'file':
      return startOf(part.file);
    case 'play':
      return part.mapping.place;
    case 'step':
      return part.entry.place;
    case 'role':
      return startOf(part.scope.role!.path);
    case 'section':
      return part.place;
  }
}

/** The project's variables, with templates that run no lookup and no plugin. */
function inertSources(project: Project, surveyor: Pick<Surveyor, 'variableFile'>): VariableSources {
  const loadVariableFile = (file: string): Dict => surveyor.variableFile(file);
  const loadVarsFile = (file: string): Dict => surveyor.variableFile(file, () => project.loader.loadVarsFile(file));
  const { config, loader, inventory, extraVars, options, tags } = project;
  const beforeLookup = (): never => {
    throw new TemplateError('this name needs a lookup, which only a run makes');
  };
  const surroundings: VariableSources['surroundings'] = (folders) => ({
    ...project.surroundings(folders),
    beforeLookup,
    plugins: undefined,
    warn: () => undefined,
  });
  return { config, loader, inventory, extraVars, options, tags, loadVariableFile, loadVarsFile, surroundings };
}
