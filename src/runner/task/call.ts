// One task, or one item of it, with everything rendered and the host chosen.
import { findInstallation } from '../../bridge/installation';
import { refuseBatch } from '../../host/batch/batch';
import type { Host } from '../../host/host';
import type { Origin } from '../../journal/journal';
import type { ModuleContext, ModuleDeclaration, Route } from '../../modules/module';
import { pyStr } from '../../python/repr';
import type { Dict } from '../../python/values';
import { OMIT, type Templar } from '../../templating/templar';
import { Keywords } from '../keywords';
import type { CheckMode } from '../machines';
import type { Layer } from '../variables/layers';
import { variablesFor } from '../variables/precedence';
import { renderArguments, renderEnvironment, resolveModule } from './arguments';
import { becomeOf, targetOf, type VariableReader } from './connection';
import type { TaskControl } from './control';
import type { Assignment } from './outcome';

/** Stands between a module and the world, as a loop does to batch its items' requests. */
export interface Interposer {
  /** `route` is the same for calls that reach the same host in the same way. */
  host(host: Host, route: string): Host;
  controller(controller: Host): Host;
  /** Holds back what a call tells the run until it is known to count. */
  later(note: () => void): void;
}

export class Call {
  readonly module: ModuleDeclaration;
  readonly args: Dict;
  readonly keywords: Keywords;
  readonly own: Keywords;
  readonly mode: CheckMode;
  readonly wantsDiff: boolean;
  readonly delegate: string | undefined;
  private readonly environment: ReadonlyMap<string, string>;
  private route?: Route;

  constructor(
    readonly assignment: Assignment,
    readonly templar: Templar,
    /** The loop's variables. */
    private readonly onTop: readonly Layer[],
    readonly noLog: boolean,
    private readonly interposer?: Interposer,
  ) {
    const { task, play } = assignment;
    const { library } = play.run.project;
    this.module = resolveModule(task, templar, library);
    this.args = renderArguments(task, this.module, templar, library);
    this.keywords = new Keywords(task.scope.keywords, templar);
    this.own = new Keywords(task.own, templar);
    this.mode = play.run.machines.modeFor(this.keywords.flag('check_mode'));
    this.wantsDiff = this.keywords.flag('diff') ?? play.run.config.get('DIFF_ALWAYS');
    this.delegate = this.keywords.text('delegate_to');
    this.environment = renderEnvironment(task, templar, this.module.name === 'setup', (message) => this.warn(message));
  }

  get hasReachedHost(): boolean {
    return this.route !== undefined;
  }

  /** The delegate as results name it. */
  delegateLabel(): string | undefined {
    if (this.delegate === undefined || this.delegate === this.assignment.host) return undefined;
    const target = this.route?.target;
    const differs = target && target.connection !== 'local' && target.address !== this.delegate;
    return differs ? `${this.delegate}(${target.address})` : this.delegate;
  }

  /** Worked out on first use, since a task such as `debug` never reaches its host. */
  reach(): Route {
    return (this.route ??= this.routeTo(this.delegate));
  }

  private routeTo(delegate: string | undefined): Route {
    const { play, host } = this.assignment;
    const { keywords } = this;
    const templar = this.templarFor(delegate);
    const reaching = { run: play.run, host: delegate ?? host, templar, keywords, playbookFolder: play.play.folder };
    return { target: targetOf(reaching), become: becomeOf(reaching) };
  }

  /** `deadline` aborts when the task's time is up. */
  context(control: TaskControl, deadline?: AbortSignal): ModuleContext {
    const { play, info, host: hostName } = this.assignment;
    const { run } = play;
    const { machines } = run;
    const { journal } = run.options;
    const signals = [run.options.signal, deadline].filter((signal) => signal !== undefined);
    const host = once(() => this.hostView(deadline));
    const controller = once(() => {
      const view = machines.view(machines.pool.controller, this.mode, this.taskOrigin(), deadline);
      return this.interposer?.controller(view) ?? view;
    });
    const tell = (note: () => void): void => (this.interposer ? this.interposer.later(note) : note());
    return {
      get host() {
        return host();
      },
      get controller() {
        return controller();
      },
      checkMode: this.mode,
      diff: this.wantsDiff && !this.noLog,
      verbosity: run.config.get('DEFAULT_VERBOSITY'),
      hostName,
      environment: this.environment,
      templar: this.templar,
      task: { action: info.action, noLog: this.noLog, hostVariable: (name) => this.hostVariable(name) },
      signal: signals.length > 1 ? AbortSignal.any(signals) : signals[0],
      control,
      ask: run.options.ask,
      decrypt: (bytes, path) => run.project.options.keyring.decryptFile(bytes, path),
      warn: (message, topic) => tell(() => this.warn(message, topic)),
      uncertain: (reason) => this.mode === 'predict' && run.noteUncertain(info, hostName, reason),
      followsUnforeseenWork: run.hasUnforeseenWork,
      foreseen: () => machines.memoryOf(host().machine).foreseen,
      journal: journal && {
        cannotUndo: (what) => journal.cannotUndo({ hostName: this.delegate ?? hostName, task: info.name }, what),
        around: (paths, work) => {
          const route = this.reach();
          return journal.around(machines.pool.host(route.target, route.become), this.originOf(route), paths, work);
        },
      },
      reach: () => this.reach(),
      hostWithoutBecome: () => this.hostView(deadline, { target: this.reach().target }),
      reachUndelegated: this.delegate === undefined ? undefined : () => this.routeTo(undefined),
      edited: (edit) => this.mode !== 'isolated' && tell(() => run.edits.note(host().machine, hostName, info, edit)),
      reconnect: () => machines.pool.reset(this.reach().target),
    };
  }

  warn(message: string, topic?: string): void {
    const { play, info } = this.assignment;
    play.run.project.warn(this.noLog ? hiddenWarning(message) : message, info.place, topic);
  }

  /** Only variables that were set say how to connect; those that merely describe the connection must not steer it. */
  private templarFor(delegate: string | undefined): VariableReader {
    const { play, task, host } = this.assignment;
    const given = variablesFor(play, task.scope, delegate || host, this.onTop);
    if (delegate) return this.templar.over(given);
    return { variable: (name) => (given.get(name) === undefined ? undefined : this.templar.variable(name)) };
  }

  private hostVariable(name: string): string | undefined {
    const value = this.templarFor(this.delegate).variable(name) ?? '';
    if (value !== '' && value !== OMIT) return pyStr(value);
    if (name !== 'ansible_python_interpreter') return undefined;
    const { run } = this.assignment.play;
    const reached = run.inventoryHost(this.delegate ?? this.assignment.host);
    // The implicit localhost uses Ansible's own Python, beside which a module's libraries are installed.
    const isImplicit = this.reach().target.connection === 'local' && !run.project.inventory.hosts.has(reached.name);
    return (isImplicit ? findInstallation()?.python : undefined) ?? run.config.get('INTERPRETER_PYTHON');
  }

  private originOf({ target, become }: Route): Origin {
    return {
      hostName: target.name,
      login: { connection: target.connection, user: target.user, port: target.port },
      playbookFolder: this.assignment.play.play.folder,
      becomeUser: become?.user,
      becomeMethod: become?.method,
      ...this.taskOrigin(),
    };
  }

  private taskOrigin(): Origin {
    return {
      task: this.assignment.info.name,
      hidesContent: this.noLog || this.keywords.flag('diff') === false,
      onlyLooks: this.module.effects === 'none',
    };
  }

  private hostView(deadline?: AbortSignal, { target, become } = this.reach()): Host {
    const { machines } = this.assignment.play.run;
    const real = machines.pool.host(target, become);
    const view = machines.view(real, this.mode, this.originOf({ target, become }), deadline);
    if (this.interposer && this.mode === 'isolated') refuseBatch();
    return this.interposer?.host(view, JSON.stringify([target, become, this.mode])) ?? view;
  }
}

function once<Result>(make: () => Result): () => Result {
  let made: Result | undefined;
  return () => (made ??= make());
}

function hiddenWarning(message: string): string {
  return message.includes('idempotent')
    ? 'this edit is not idempotent; no_log hides the reason'
    : 'this task gave a warning, which no_log hides';
}
