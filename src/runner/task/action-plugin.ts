// A task whose action is a Python plugin. Each module that the plugin asks for runs as a call of its own.
import { actionPluginOf } from '../../bridge/actions/declare';
import type { ActionTask, InnerCall } from '../../bridge/actions/task';
import { TsibleError } from '../../errors/error';
import { attemptModule } from '../../modules/invoke';
import type { ModuleContext, ModuleDeclaration } from '../../modules/module';
import type { Dict } from '../../python/values';
import { describeForPlugins } from '../task-description';
import type { AsyncJob } from './async';
import type { Call } from './call';
import { type Attempted, withHandOver } from './hand-over';
import { tellJournal } from './unseen-work';

type ContextMaker = (call: Call) => ModuleContext;

/** Runs a call's action plugin if it has one, and its module otherwise. */
export async function withActionPlugin(call: Call, contextOf: ContextMaker, job?: AsyncJob): Promise<Attempted> {
  const plugin = actionPluginOf(call.module);
  const context = contextOf(call);
  if (!plugin) return withHandOver(call, context);

  const { runAction } = await import('../../bridge/actions/run');
  const { task, info, play } = call.assignment;
  const { library } = play.run.project;
  const route = call.router.prepare();
  const described = describeForPlugins(task, info, call.module);
  const keywords = {
    ...described.keywords,
    delegate_to: call.delegate ?? null,
    // Ansible refuses a job in check mode, where a dry run goes on without one.
    async_val: call.mode === 'off' ? (job?.seconds ?? 0) : 0,
    poll: call.own.number('poll') ?? play.run.config.get('DEFAULT_POLL_INTERVAL'),
  };
  const action: ActionTask = {
    context,
    modules: library.modules,
    collections: task.scope.collections,
    route: route instanceof TsibleError ? undefined : route,
    described: { ...described, keywords },
    job,
    runModule: (inner) => runInner(call, inner, contextOf),
  };
  const run: ModuleDeclaration['run'] = ({ _arguments }) =>
    runAction(library.plugins.python(), plugin, _arguments as Dict, action);
  return attemptModule({ ...call.module, run }, call.args, context);
}

async function runInner(outer: Call, inner: InnerCall, contextOf: ContextMaker): Promise<Dict> {
  const { module, args, environment, isCheck, isDetached, adapt } = inner;
  const mode = isCheck && outer.mode === 'off' ? 'isolated' : outer.mode;
  const call: Call = { ...outer, module, args, environment, mode };
  const plain = contextOf(call);
  const control: unknown = isDetached
    ? plain.control
    : Object.create(plain.control, { background: { value: undefined } });
  // A context connects when its host is first read, so it cannot be spread.
  const overrides = { host: { get: () => adapt(plain.host) }, control: { value: control } };
  const context = Object.create(plain, overrides) as ModuleContext;
  const { result, handedOver } = await withHandOver(call, context);
  tellJournal(call, { result, effects: [], bridged: handedOver ?? module.bridged });
  return result;
}
