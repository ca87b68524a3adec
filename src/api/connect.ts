import pLimit from 'p-limit';
import { TsibleError, UnreachableError } from '../errors/error';
import { loneHost } from '../inventory/lone-host';
import type { ModuleDeclaration, ModuleResult, OptionTable } from '../modules/module';
import { singleTaskPlay } from '../playbook/single-task';
import { pyStr } from '../python/repr';
import { type Json, type Loose, dictOf } from '../python/values';
import { plainResult } from '../report/plain-events';
import type { HostResult, Listener } from '../runner/events';
import { runPlay } from '../runner/play/play';
import { Run } from '../runner/run-state';
import { type Expectations, OBJECT, TEXT, checkArgument, checkOptions } from './check-options';
import { type Module, declarationOf } from './define-module';
import { COMMON_OPTIONS, type CommonOptions } from './options';
import { CallerEvents, openProject, runOptionsOf } from './project';
import type { Arguments, ArgumentsOf, CallResult, ResultOf } from './types';

export interface ConnectOptions extends CommonOptions {
  /** The host's variables, such as `ansible_ssh_common_args`. Templates see them too. */
  readonly vars?: { readonly [name: string]: Json };
}

const OPTIONS: Expectations<ConnectOptions> = { ...COMMON_OPTIONS, vars: OBJECT };

export interface Connection {
  /**
   * Runs a module, after any calls made before it. Arguments are data and are never rendered. A module that fails
   * gives a result with `failed`; an unknown module or a lost connection is thrown.
   */
  call<Name extends string>(module: Name, args?: ArgumentsOf<Name>): Promise<ResultOf<Name>>;
  call<Table extends OptionTable, Result extends ModuleResult>(
    module: Module<Table, Result>,
    args: Arguments<Table>,
  ): Promise<CallResult & Partial<Omit<Result, 'diff'>>>;
  /** Waits for the calls that were made, and logs out. */
  close(): Promise<void>;
}

/** Logs in to `[user@]name[:port]` as `ssh` would. `localhost`, with no user or port, is this machine without SSH. */
export async function connect(destination: string, options: ConnectOptions = {}): Promise<Connection> {
  checkArgument('connect', 'the destination', destination, TEXT);
  checkOptions('connect', options, OPTIONS);
  const connection = new HostConnection(options);
  try {
    await connection.open(destination);
    return connection;
  } catch (error) {
    await connection.close();
    throw error;
  }
}

/** One run, to which each call adds a play of one task. */
class HostConnection {
  private readonly inTurn = pLimit(1);
  private readonly modules: ModuleDeclaration[] = [];
  private readonly events: CallerEvents;
  private run?: Run;
  private latest?: HostResult;

  constructor(private readonly options: ConnectOptions) {
    this.events = new CallerEvents(options.onEvent);
  }

  async open(destination: string): Promise<void> {
    const { inventory, variables } = loneHost(destination);
    const sources = {
      standalone: true,
      inventory,
      variables: { ...variables, ...this.options.vars },
      modules: this.modules,
    };
    const project = await openProject(sources, this.options, this.listener);
    this.run = new Run(project, runOptionsOf(this.options, this.listener));
    const { failed, msg } = await this.call('ping');
    if (failed) throw new TsibleError(msg ?? `could not connect to ${destination}`, { code: 'usage' });
  }

  call(module: string | Module, args: Loose = {}): Promise<CallResult> {
    return this.inTurn(async () => {
      const { run } = this;
      if (!run) throw new TsibleError('the connection is closed', { code: 'usage' });
      this.options.signal?.throwIfAborted();
      this.modules.splice(0, Infinity, ...(typeof module === 'string' ? [] : [declarationOf(module)]));
      const name = typeof module === 'string' ? module : module.name;
      const task = dictOf({ [name]: args, ignore_errors: true, ignore_unreachable: true });
      await runPlay(run, singleTaskPlay('all', task, process.cwd(), run.project));
      this.events.rethrow();
      return this.takeResult(name);
    });
  }

  close(): Promise<void> {
    return this.inTurn(async () => {
      const { run } = this;
      this.run = undefined;
      await run?.machines.close();
      run?.project.library.close();
      run?.options.journal?.close();
    });
  }

  private readonly listener: Listener = (event) => {
    if (event.type === 'host-result') this.latest = event;
    this.events.listener(event);
  };

  private takeResult(name: string): CallResult {
    const { latest } = this;
    this.latest = undefined;
    if (!latest) {
      this.options.signal?.throwIfAborted();
      throw new TsibleError(`${name} is not a module that gives a result`, { code: 'usage' });
    }
    if (latest.status === 'unreachable') throw new UnreachableError(pyStr(latest.result.get('msg') ?? 'unreachable'));
    const { result, diff } = plainResult(latest);
    const { diff: _written, ...rest } = result;
    return { ...rest, changed: result.changed === true, failed: latest.status === 'failed', ...(diff && { diff }) };
  }
}
