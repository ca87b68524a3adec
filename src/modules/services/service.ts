import { pyStr } from '../../python/repr';
import { type Dict, dictOf } from '../../python/values';
import { managerOf, passOn, shortName } from '../dispatch';
import { defineModule, type ModuleContext, ModuleFailure, type ModuleResult, NotNative } from '../module';
import type { Output } from '../programs';
import { InitScript } from './init-script';
import { actionFor, assumeService, noteService, scriptOptions, stateAfter, stateOptions } from './state';
import { systemdService } from './systemd';
import { sysvinit } from './sysvinit';

const UNKNOWN_TO_SYSTEMD = ['pattern', 'runlevel', 'sleep', 'arguments', 'args'];
const MANAGERS_WITH_MODULES = ['openwrt_init', 'runit', 'launchd', 'svc', 'nosh'];

const options = {
  name: { type: 'str', summary: 'The service.' },
  ...stateOptions,
  ...scriptOptions,
  sleep: { type: 'int', summary: 'Seconds between the stop and the start of a restart.' },
  runlevel: { type: 'str', summary: "OpenRC's runlevel for enabled; default by default." },
} as const;

export const service = defineModule({
  name: 'service',
  summary: "Start, stop or enable a service, with the host's own service manager.",
  effects: 'commands',
  actsOnRunningSystem: true,
  rest: 'others',
  options: {
    ...options,
    use: { type: 'str', default: 'auto', summary: 'The module to use, such as systemd, instead of detecting it.' },
    others: { type: 'dict', summary: "Any other option goes to the manager's module." },
  },
  async run({ use, others, ...own }, context) {
    const args: Dict = new Map([...dictOf(own), ...(others ?? [])]);
    const manager = use === 'auto' ? await managerOf(context, 'service_mgr') : shortName(use.toLowerCase());
    if (manager === 'systemd' || manager === 'systemd_service') return passToSystemd(context, args);
    if (manager === 'sysvinit') return passOn(sysvinit, args, context);
    if (MANAGERS_WITH_MODULES.includes(manager)) throw new NotNative(`tsible does not manage services with ${manager}`);
    return passOn(plainService, args, context);
  },
});

function passToSystemd(context: ModuleContext, args: Dict): Promise<ModuleResult> {
  const unused = UNKNOWN_TO_SYSTEMD.filter((option) => args.has(option));
  for (const option of unused) context.warn(`Ignoring "${option}" as it is not used in "systemd"`);
  return passOn(systemdService, new Map([...args].filter(([key]) => !unused.includes(pyStr(key)))), context);
}

/** For a host whose first process does not tell what manages its services. */
const plainService = defineModule({
  name: 'service',
  summary: 'Manage a service through whatever the host has.',
  effects: 'commands',
  actsOnRunningSystem: true,
  options: { ...options, name: { ...options.name, required: true } },
  requiredOneOf: [['state', 'enabled']],
  async run(args, context) {
    const { name, state, enabled } = args;
    const script = await InitScript.read(context, args);
    if (script.underSystemd) {
      return passOn(systemdService, dictOf({ name, state, enabled }), context);
    }
    if (!(await script.exists())) assumeService(context, name);

    const runlevels = script.runlevelsFor(args.runlevel ?? 'default');
    const relinks = enabled !== undefined && script.needsEnabling(enabled, runlevels);
    const action = actionFor(state, script.running || state === 'restarted');
    if (context.checkMode === 'isolated' && action) return { changed: true, msg: 'service state changed' };
    if (context.checkMode === 'off') {
      if (relinks) checkSuccess(await script.setEnabled(enabled, runlevels));
      if (action) checkSuccess(await script.perform(action));
    }
    noteService(context, name, args);
    return { changed: relinks || action !== undefined, name, enabled, state: stateAfter(state) };
  },
});

function checkSuccess({ rc, stdout, stderr }: Output): void {
  if (rc !== 0) throw new ModuleFailure(stderr || stdout);
}
