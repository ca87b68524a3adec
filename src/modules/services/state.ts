// What every service manager's module has in common.
import { givesBenefitOfDoubt } from '../forecast/doubt';
import { Foreseen } from '../forecast/foreseen';
import { type ModuleContext, ModuleFailure, type OptionTable } from '../module';

export const stateOptions = {
  state: {
    type: 'str',
    choices: ['reloaded', 'restarted', 'started', 'stopped'],
    summary: 'started and stopped act only if needed; restarted and reloaded always do.',
  },
  enabled: { type: 'bool', summary: 'Whether it starts at boot.' },
} as const satisfies OptionTable;

export const scriptOptions = {
  arguments: { type: 'str', aliases: ['args'], summary: "More words for the init script's command line." },
  pattern: { type: 'str', summary: 'The service counts as running if this text is in the output of ps.' },
} as const satisfies OptionTable;

export type State = (typeof stateOptions.state.choices)[number];

export type Action = 'start' | 'stop' | 'restart' | 'reload';

export interface ServiceState {
  readonly running?: boolean;
  readonly enabled?: boolean;
  readonly masked?: boolean;
}

const foreseenServices = new Foreseen<ServiceState>('service');

function serviceKey(name: string, scope: string): string {
  return `${scope} ${name.replace(/\.service$/, '')}`;
}

/** What the earlier tasks of a dry run would have made of a service. */
export function foreseenService(context: ModuleContext, name: string, scope = 'system'): ServiceState {
  return foreseenServices.get(context, serviceKey(name, scope)) ?? {};
}

/** Every system service that they would have added or changed, without `.service` in its name. */
export function allForeseenServices(context: ModuleContext): [string, ServiceState][] {
  const ofSystem = foreseenServices.all(context).filter(([key]) => key.startsWith('system '));
  return ofSystem.map(([key, state]) => [key.slice('system '.length), state]);
}

export function noteService(
  context: ModuleContext,
  name: string,
  asked: Omit<ServiceState, 'running'> & { readonly state?: State; readonly scope?: string },
): void {
  const { state, scope = 'system' } = asked;
  const before = foreseenService(context, name, scope);
  foreseenServices.set(context, serviceKey(name, scope), {
    running: state === undefined ? before.running : state !== 'stopped',
    enabled: asked.enabled ?? before.enabled,
    masked: asked.masked ?? before.masked,
  });
}

/** What takes a service to a state, if anything must. */
export function actionFor(state: State | undefined, running: boolean): Action | undefined {
  if (state === undefined) return undefined;
  if (state === 'stopped') return running ? 'stop' : undefined;
  if (!running) return 'start';
  return ({ started: undefined, restarted: 'restart', reloaded: 'reload' } as const)[state];
}

/** The `state` in a result. */
export function stateAfter(state: State | undefined): string | undefined {
  return state === undefined || state === 'stopped' ? state : 'started';
}

/** Fails, unless a dry run has passed over a task that may install the service. */
export function assumeService(context: ModuleContext, name: string, where = 'host'): void {
  if (givesBenefitOfDoubt(context, `the service ${name} exists`)) return;
  throw new ModuleFailure(`Could not find the requested service ${name}: ${where}`);
}
