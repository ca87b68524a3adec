// Which machine a call reaches, and as whom.
import { findInstallation } from '../../bridge/installation';
import { TsibleError } from '../../errors/error';
import type { Become } from '../../host/target';
import type { Route } from '../../modules/context';
import { pyStr } from '../../python/repr';
import { OMIT, type Templar } from '../../templating/templar';
import type { Keywords } from '../../variables/keywords';
import type { Layer } from '../../variables/layers';
import { variablesFor } from '../../variables/precedence';
import type { PlayRun } from '../play/play-run';
import { type RouteSources, type VariableReader, becomeOf, becomeSettings, targetOf } from './connection';
import type { Assignment } from './outcome';

interface Routing {
  readonly templar: Templar;
  readonly keywords: Keywords;
  readonly delegate?: string;
  /** The loop's variables. */
  readonly onTop: readonly Layer[];
}

export class Router {
  /** Whether the module has asked for its host. */
  wasUsed = false;
  private prepared?: Route | TsibleError;

  constructor(
    private readonly assignment: Pick<Assignment, 'play' | 'task' | 'host'>,
    private readonly routing: Routing,
  ) {}

  /** Works the route out. A fault in it is kept for the module, which may never ask for its host. */
  prepare(): Route | TsibleError {
    try {
      return (this.prepared ??= this.routeTo(this.routing.delegate));
    } catch (error) {
      if (!(error instanceof TsibleError)) throw error;
      return (this.prepared = error);
    }
  }

  route(): Route {
    const route = this.prepare();
    if (route instanceof TsibleError) throw route;
    this.wasUsed = true;
    return route;
  }

  /** How the task's own host would have been reached. */
  undelegatedRoute(): Route {
    return this.routeTo(undefined);
  }

  /** How the login gets to be root, which a rehearsal needs whatever `become` says. */
  rootBecome(): Become {
    return { ...becomeSettings(this.sourcesOf(this.routing.delegate)), user: 'root' };
  }

  /** The `Host.machine` that the route leads to, if it leads anywhere. */
  machine(): string | undefined {
    const route = this.prepare();
    return route instanceof TsibleError ? undefined : this.assignment.play.run.machines.pool.host(route.target).machine;
  }

  /** The delegate as results name it. */
  delegateLabel(): string | undefined {
    const { delegate } = this.routing;
    if (delegate === undefined || delegate === this.assignment.host) return undefined;
    const route = this.prepare();
    if (route instanceof TsibleError) return delegate;
    const { connection, address } = route.target;
    return connection === 'local' || address === delegate ? delegate : `${delegate}(${address})`;
  }

  /** A variable of the host that is reached. */
  hostVariable(name: string): string | undefined {
    const value = this.variablesOf(this.routing.delegate).variable(name) ?? '';
    if (value !== '' && value !== OMIT) return pyStr(value);
    return name === 'ansible_python_interpreter' ? this.defaultPython() : undefined;
  }

  /** The implicit localhost uses Ansible's own Python, beside which a module's libraries are installed. */
  private defaultPython(): string {
    const { store, run } = this.assignment.play;
    const reached = store.inventoryHost(this.routing.delegate ?? this.assignment.host);
    const isImplicit = this.route().target.connection === 'local' && !run.project.inventory.hosts.has(reached.name);
    return (isImplicit ? findInstallation()?.python : undefined) ?? run.config.get('INTERPRETER_PYTHON');
  }

  private routeTo(delegate: string | undefined): Route {
    const sources = this.sourcesOf(delegate);
    return { target: targetOf(sources), become: becomeOf(sources) };
  }

  private sourcesOf(delegate: string | undefined): RouteSources {
    const { play, host } = this.assignment;
    return routeSources(play, delegate ?? host, this.variablesOf(delegate), this.routing.keywords);
  }

  /** Only variables that were set say how to connect; those that merely describe the connection must not steer it. */
  private variablesOf(delegate: string | undefined): VariableReader {
    const { play, task, host } = this.assignment;
    const { templar, onTop } = this.routing;
    const given = variablesFor(play, task.scope, delegate ?? host, onTop);
    if (delegate !== undefined) return templar.over(given);
    return { variable: (name) => (given.get(name) === undefined ? undefined : templar.variable(name)) };
  }
}

export function routeSources(
  { run, play }: PlayRun,
  host: string,
  templar: VariableReader,
  keywords: Keywords,
): RouteSources {
  return { config: run.config, passwords: run.options, host, templar, keywords, playbookFolder: play.folder };
}
