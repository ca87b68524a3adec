// What an action plugin needs of the runner, beyond a module's context.
import type { ModuleContext, Route } from '../../modules/context';
import type { Host } from '../../host/host';
import type { ModuleDeclaration } from '../../modules/module';
import type { Dict, Loose } from '../../python/values';
import type { ModuleFinder } from '../modules/finder';

export interface InnerCall {
  readonly module: ModuleDeclaration;
  readonly args: Dict;
  readonly environment: ReadonlyMap<string, string>;
  /** The plugin asks for check mode. It cannot take a module out of a dry run. */
  readonly isCheck: boolean;
  /** The plugin asks to leave it running as the task's job. */
  readonly isDetached: boolean;
  /** Changes what the module sees of its host. */
  readonly adapt: (host: Host) => Host;
}

export interface ActionTask {
  readonly context: ModuleContext;
  readonly modules: ModuleFinder;
  /** The task's `collections` keyword. */
  readonly collections: readonly string[];
  /** Absent if it is faulty, which matters only once the plugin asks for its host. */
  readonly route?: Route;
  /** As `make_task` in playbook_objects.py reads it. */
  readonly described: { readonly keywords: Record<string, Loose> } & Record<string, Loose>;
  /** The task's `async` limit, and whether it has `poll: 0`. */
  readonly job?: { readonly id: string; readonly seconds: number; readonly isDetached: boolean };
  /** Runs a module as a task would, with the journal told of it. */
  runModule(call: InnerCall): Promise<Dict>;
}
