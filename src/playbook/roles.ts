// Turns a mention of a role into its steps and those of its dependencies.
import { parseBoolean } from '../ansible/booleans';
import { ParseError, type Place, TsibleError } from '../errors/error';
import { pyRepr, pyStr } from '../python/repr';
import { type Dict, type Value, dictOf, isDict } from '../python/values';
import { joinVariables } from '../yaml/places';
import type { RoleRequest } from './inclusions';
import { KEYWORDS } from './keywords';
import type { PlayLoading } from './loading';
import { Mapping } from './mapping';
import { type RoleUse, type Scope, type Step, type Task, type Written, roleChain, tasksIn } from './model';
import { readPart, section } from './observer';
import { type RoleLocation, argumentSpecs, locateRole, roleFile, roleMetadata, roleVariables } from './role-files';
import { innerScope } from './scope';

export type ReadTaskFile = (file: string, scope: Scope, loading: PlayLoading, isHandler: boolean) => Step[];

export interface RoleMention extends RoleRequest {
  readonly place: Place;
  /** Where it is, if that is known without a search. */
  readonly location?: RoleLocation;
  readonly params?: Dict;
  readonly vars?: Dict;
  /** What else tells this mention from another of the same role. */
  readonly marks?: Value[];
  /** The roles whose dependencies led here. */
  readonly dependents?: readonly RoleLocation[];
}

export interface LoadedRole {
  readonly use: RoleUse;
  readonly steps: Step[];
}

interface EnteredRole {
  readonly use: RoleUse;
  readonly scope: Scope;
  readonly metadata: Mapping;
}

export class RoleReader {
  constructor(
    private readonly loading: PlayLoading,
    private readonly readTaskFile: ReadTaskFile,
  ) {}

  /** A play's `roles` or a role's `dependencies`. `onRead` gets each before the next is read. */
  readEntries(
    owner: Mapping,
    key: string,
    outer: Scope,
    dependents?: readonly RoleLocation[],
    onRead?: (role: RoleUse) => void,
  ): LoadedRole[] {
    const entries = readPart(this.loading, section(owner.place), () => owner.list(key)) ?? [];
    return entries.flatMap((entry) => {
      const role = readPart(this.loading, section(entry.place), () => this.readEntry(entry, outer, dependents));
      if (role) onRead?.(role.use);
      return role ?? [];
    });
  }

  private readEntry(entry: Written, outer: Scope, dependents?: readonly RoleLocation[]): LoadedRole {
    const dict = isDict(entry.value) ? entry.value : new Map<Value, Value>([['role', entry.value]]);
    const mapping = new Mapping(dict, entry.place, outer.noLog);
    const name = mapping.get('role') ?? mapping.get('name') ?? mapping.get('src');
    if (!name) throw new ParseError('role definitions must contain a role name', entry.place);
    const mention: RoleMention = {
      name: pyStr(this.loading.renderName(name.value, outer)),
      files: {},
      validate: true,
      place: mapping.place,
      params: joinVariables([dict], (key) => !KEYWORDS.Role.has(pyStr(key))),
      vars: mapping.variables(),
      marks: [dict.get('when') ?? null, dict.get('tags') ?? null],
      dependents,
    };
    return this.read(mention, innerScope(outer, mapping, { withVars: false }));
  }

  read(mention: RoleMention, outer: Scope): LoadedRole {
    const dependencies: RoleUse[] = [];
    const { use, scope, metadata } = this.enter(mention, outer, dependencies);
    const steps = readPart(this.loading, { kind: 'role', scope, folder: this.loading.folder }, () => {
      const dependents = checkCycle(use, mention);
      const needed = this.readEntries(metadata, 'dependencies', scope, dependents);
      dependencies.push(...needed.map((dependency) => dependency.use));
      const validation = mention.validate ? this.validationTask(use, mention, scope) : [];
      const own: Step = { kind: 'role', use, body: [...validation, ...this.readFolder('tasks', use, mention, scope)] };
      this.loading.handlers.push([...tasksIn(this.readFolder('handlers', use, mention, scope))]);
      return [...needed.flatMap((dependency) => dependency.steps), own];
    });
    return { use, steps: steps ?? [] };
  }

  /** Finds a role and reads its variables and metadata, but none of its tasks. */
  enter(mention: RoleMention, outer: Scope, dependencies: readonly RoleUse[] = []): EnteredRole {
    const { loading } = this;
    const { place, files } = mention;
    const location = mention.location ?? locateRole(mention.name, outer, loading, place);
    loading.library.addFolder(location.path);
    const metadata = roleMetadata(location, 'main', loading, place);
    const use: RoleUse = {
      ...location,
      defaults: roleVariables(location, 'defaults', files.defaults, loading, place),
      vars: roleVariables(location, 'vars', files.vars, loading, place),
      useVars: mention.vars ?? new Map<Value, Value>(),
      params: mention.params ?? new Map<Value, Value>(),
      dependencies,
      parent: outer.role,
      isDependency: mention.dependents !== undefined,
      isPublic: mention.isPublic,
      identity: identityOf(location, mention, metadata),
    };
    // The parameters of a role outrank the variables with which it includes another.
    const passedOn = outer.role && !use.isDependency ? [outer.role.params] : [];
    const includeParams = [...outer.includeParams, ...passedOn];
    const scope = { ...outer, role: use, includeParams, collections: collectionsOf(location, metadata) };
    return { use, scope, metadata };
  }

  private readFolder(folder: 'tasks' | 'handlers', use: RoleUse, mention: RoleMention, scope: Scope): Step[] {
    const file = roleFile(use, folder, mention.files[folder], mention.place);
    return file ? this.readTaskFile(file, scope, this.loading, folder === 'handlers') : [];
  }

  private validationTask(use: RoleUse, mention: RoleMention, scope: Scope): Task[] {
    const specs = argumentSpecs(use, this.loading, mention.place);
    const entryPoint = mention.files.tasks ?? 'main';
    const spec = specs && isDict(specs.value) ? specs.value.get(entryPoint) : undefined;
    if (!specs || !isDict(spec)) return [];
    const summary = spec.get('short_description');
    const args = dictOf({
      argument_spec: spec.get('options') ?? {},
      provided_arguments: use.params,
      validate_args_context: { type: 'role', name: use.name, argument_spec_name: entryPoint, path: use.path },
    });
    return [
      {
        kind: 'task',
        name: `Validating arguments against arg spec '${entryPoint}'${summary ? ` - ${pyStr(summary)}` : ''}`,
        action: 'ansible.builtin.validate_argument_spec',
        args: [args],
        scope: { ...scope, tags: [...scope.tags, 'always'] },
        outer: scope,
        own: new Map(),
        isHandler: false,
        place: specs.place,
      },
    ];
  }
}

function checkCycle(role: RoleLocation, { dependents = [], place }: RoleMention): RoleLocation[] {
  const chain = [...dependents, role];
  if (!dependents.some((dependent) => dependent.path === role.path)) return chain;
  const circle = chain.map(({ name }) => name).join(' -> ');
  throw new TsibleError(`roles depend on each other in a circle: ${circle}`, { code: 'structure', place });
}

/** A static import of a role that is already being imported would never end. */
export function checkImportCycle(request: RoleRequest, task: Task, loading: PlayLoading): void {
  const location = locateRole(request.name, task.scope, loading, task.place);
  const file = roleFile(location, 'tasks', request.files.tasks, task.place);
  if (!file || !task.scope.files.includes(file)) return;
  const chain = [...roleChain(task.scope.role), location].map(({ name }) => name).join(' -> ');
  throw new ParseError(`roles import each other in a circle: ${chain}`, task.place);
}

function identityOf(role: RoleLocation, mention: RoleMention, metadata: Mapping): string | undefined {
  const allowDuplicates = mention.allowDuplicates ?? parseBoolean(metadata.get('allow_duplicates')?.value ?? false);
  if (allowDuplicates) return undefined;
  const { params = new Map(), vars = new Map(), marks = [null, null] } = mention;
  return role.path + JSON.stringify(mention.files) + pyRepr([params, vars, ...marks]);
}

/** A role does not inherit the `collections` of the play that uses it. */
function collectionsOf(role: RoleLocation, metadata: Mapping): string[] {
  const listed = metadata.oneOrMany('collections').map(({ value }) => pyStr(value));
  return role.collection ? [role.collection, ...listed] : listed;
}
