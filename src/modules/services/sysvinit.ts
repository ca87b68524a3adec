import { defineModule, ModuleFailure } from '../module';
import type { Output } from '../programs';
import { InitScript } from './init-script';
import { type Action, actionFor, assumeService, noteService, scriptOptions, type State, stateOptions } from './state';

const NOT_RUN = { rc: null, stdout: null, stderr: null };

export const sysvinit = defineModule({
  name: 'sysvinit',
  summary: 'Start, stop or enable a service through its SysV init script.',
  effects: 'commands',
  actsOnRunningSystem: true,
  options: {
    name: { type: 'str', required: true, aliases: ['service'], summary: 'The script in /etc/init.d.' },
    ...stateOptions,
    ...scriptOptions,
    sleep: { type: 'int', default: 1, summary: 'Seconds between the stop and the start of a restart.' },
    runlevels: { type: 'strings', summary: "The runlevels to enable or disable it in, instead of the script's own." },
    daemonize: { type: 'bool', default: false, summary: 'Accepted; a script always runs detached from the session.' },
  },
  requiredOneOf: [['state', 'enabled']],
  async run(args, context) {
    const { name, state, enabled, runlevels } = args;
    const script = await InitScript.read(context, args);
    if (!(await script.exists())) assumeService(context, name, '');
    const attempt = async (verb: string, work: () => Promise<Output>): Promise<Output | typeof NOT_RUN> => {
      if (context.checkMode !== 'off') return NOT_RUN;
      const output = await work();
      if (output.rc !== 0) throw new ModuleFailure(`Failed to ${verb} service: ${name}`, output);
      return output;
    };

    const relinks = enabled !== undefined && script.needsEnabling(enabled, runlevels);
    const linking = relinks
      ? await attempt(enabled ? 'enable' : 'disable', () => script.setEnabled(enabled, runlevels))
      : NOT_RUN;
    const action = chooseAction(state, script.running);
    const acting = action ? await attempt(action, () => script.perform(action)) : NOT_RUN;
    noteService(context, name, { state, enabled: runlevels ? undefined : enabled });
    return {
      changed: relinks || action !== undefined,
      name,
      status: {
        enabled: { changed: relinks, ...linking, runlevels: enabled === undefined ? undefined : runlevels },
        [state ?? 'null']: { changed: action !== undefined, ...acting },
      },
    };
  },
});

/** A script's status is not always to be trusted, so a restart or a reload is asked for whatever it says. */
function chooseAction(state: State | undefined, running: boolean): Action | undefined {
  return actionFor(state, running || state === 'restarted' || state === 'reloaded');
}
