// The run's side of a module's context.
import { refuseBatch } from '../../host/batch/batch';
import { withDeadline } from '../../host/deadline';
import type { Host } from '../../host/host';
import type { Origin } from '../../journal/format';
import type { Journal } from '../../journal/journal';
import type { ConnectionFacet, JournalFacet, ModuleContext, Route } from '../../modules/context';
import { type Call, warnOfTask, whenItCounts } from './call';
import type { TaskControl } from './control';
import { liveOutputFacet } from './live-output';
import { assignmentName } from './outcome';
import { upcomingFor } from './read-ahead';
import { stagedHost } from './rehearse';

/** `deadline` aborts when the task's time is up. */
export function moduleContext(call: Call, control: TaskControl, deadline?: AbortSignal): ModuleContext {
  const { play, info, host: hostName, unknownReads } = call.assignment;
  const { run } = play;
  const { router, policy } = call;
  const signals = [run.options.signal, deadline].filter((signal) => signal !== undefined);
  const host = once(() => hostView(call, router.route(), deadline));
  const controller = once(() => controllerView(call, deadline));
  return {
    get host() {
      return host();
    },
    get controller() {
      return controller();
    },
    checkMode: call.mode,
    diff: call.wantsDiff && !policy.noLog,
    hostName,
    environment: call.environment,
    signal: signals.length > 1 ? AbortSignal.any(signals) : signals[0],
    warn: (message, topic) => whenItCounts(call, () => warnOfTask(call, message, topic)),
    templar: call.templar,
    control,
    shortcuts: run.usesShortcuts,
    task: {
      action: info.action,
      noLog: policy.noLog,
      verbosity: run.config.get('DEFAULT_VERBOSITY'),
      hostVariable: (name) => router.hostVariable(name),
    },
    vault: { decrypt: (bytes, path) => run.project.options.keyring.decryptFile(bytes, path) },
    connection: connectionFacet(call, deadline),
    forecast: run.forecasts && {
      machines: run.forecasts,
      uncertain: (reason, isAssumed) => run.noteUncertain(info, hostName, reason, isAssumed ? 'assumed' : 'unchecked'),
      doubtResult: () => {
        if (unknownReads) unknownReads.doubtsResult = true;
      },
    },
    rehearsal: call.stage && {
      realHost: () => {
        const route = router.route();
        return run.machines.view(run.machines.pool.host(route.target, route.become), 'predict', taskOrigin(call));
      },
    },
    journal: run.options.journal && journalFacet(call, run.options.journal),
    liveOutput: liveOutputFacet(call),
  };
}

function connectionFacet(call: Call, deadline: AbortSignal | undefined): ConnectionFacet {
  const { router } = call;
  return {
    route: () => router.route(),
    undelegatedRoute: call.delegate === undefined ? undefined : () => router.undelegatedRoute(),
    hostWithoutBecome: () => hostView(call, { target: router.route().target }, deadline),
    reconnect: () => call.assignment.play.run.machines.pool.reset(router.route().target),
  };
}

function journalFacet(call: Call, journal: Journal): JournalFacet {
  const { play, info, host } = call.assignment;
  return {
    cannotUndo: (what) => journal.cannotUndo({ hostName: call.delegate ?? host, task: info.name }, what),
    around: (paths, work) => {
      const route = call.router.route();
      return journal.around(
        play.run.machines.pool.host(route.target, route.become),
        originOf(call, route),
        paths,
        work,
      );
    },
  };
}

function hostView(call: Call, route: Route, deadline: AbortSignal | undefined): Host {
  const { machines } = call.assignment.play.run;
  const { target, become } = route;
  if (call.stage) {
    if (call.batch) refuseBatch();
    const staged = stagedHost(call, call.stage, route);
    return deadline ? withDeadline(staged, deadline) : staged;
  }
  const upcoming = upcomingFor(call);
  const ahead = upcoming && machines.pool.readingAhead(target, become, upcoming);
  const origin = originOf(call, route);
  const view = ahead
    ? machines.viewAhead(ahead, call.mode, origin)
    : machines.view(machines.pool.host(target, become), call.mode, origin, deadline);
  if (!call.batch) return view;
  if (call.mode === 'isolated') refuseBatch();
  return call.batch.host(view, JSON.stringify([target, become, call.mode]));
}

function controllerView(call: Call, deadline: AbortSignal | undefined): Host {
  const { assignment, mode, batch } = call;
  const { machines } = assignment.play.run;
  const view = machines.view(machines.pool.controller, mode, taskOrigin(call), deadline);
  return batch?.controller(view) ?? view;
}

function originOf(call: Call, { target, become }: Route): Origin {
  return {
    hostName: target.name,
    login: { connection: target.connection, user: target.user, port: target.port },
    playbookFolder: call.assignment.play.play.folder,
    becomeUser: become?.user,
    becomeMethod: become?.method,
    ...taskOrigin(call),
  };
}

function taskOrigin({ assignment, policy, keywords, module }: Call): Origin {
  return {
    task: assignment.info.name,
    assignment: assignmentName(assignment),
    hidesContent: policy.noLog || keywords.flag('diff') === false,
    onlyLooks: module.effects === 'none',
  };
}

function once<Result>(make: () => Result): () => Result {
  let made: Result | undefined;
  return () => (made ??= make());
}
