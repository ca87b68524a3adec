import { textToBytes } from '../../python/surrogates';
import { givesBenefitOfDoubt, noteAssumption } from '../forecast/doubt';
import { type Args, defineModule, type ModuleContext, ModuleFailure, type ModuleResult } from '../module';
import { checkName, runProgram, when } from '../programs';
import { type Action, actionFor, assumeService, foreseenService, noteService, stateAfter, stateOptions } from './state';
import { readUnit, type Unit } from './unit';

const UNIT_FOLDERS = ['/etc/systemd/system', '/run/systemd/system', '/usr/lib/systemd/system', '/lib/systemd/system'];
const RUNNING_STATES = ['active', 'activating', 'reloading', 'refreshing'];

const options = {
  name: { type: 'str', aliases: ['service', 'unit'], summary: 'The unit. Without a suffix it is a .service.' },
  ...stateOptions,
  masked: { type: 'bool', summary: 'Whether the unit is masked, so that nothing can start it.' },
  force: { type: 'bool', summary: 'Replace links that are in the way.' },
  daemon_reload: { type: 'bool', default: false, aliases: ['daemon-reload'], summary: 'Reread unit files first.' },
  daemon_reexec: { type: 'bool', default: false, aliases: ['daemon-reexec'], summary: 'Re-execute systemd first.' },
  scope: {
    type: 'str',
    default: 'system',
    choices: ['system', 'user', 'global'],
    summary: "The system's units, this user's, or those of all users.",
  },
  no_block: { type: 'bool', default: false, summary: 'Do not wait for the job to finish.' },
} as const;

type SystemdArgs = Args<typeof options>;

/** Runs a verb of systemctl, by default on the task's unit. */
type Perform = (verb: string, words?: readonly string[]) => Promise<void>;

export const systemdService = defineModule({
  name: 'systemd_service',
  aliases: ['systemd'],
  summary: 'Start, stop, enable or mask a systemd unit.',
  effects: 'commands',
  actsOnRunningSystem: true,
  options,
  async run(args, outer) {
    checkRequest(args);
    const context = await withRuntimeFolder(outer);
    if (args.daemon_reload) await refreshManager(context, args, 'daemon-reload');
    if (args.daemon_reexec) await refreshManager(context, args, 'daemon-reexec');
    if (args.name === undefined) return { changed: false, name: null, status: {} };
    return manageUnit(context, args, args.name);
  },
});

function checkRequest(args: SystemdArgs): void {
  const { name } = args;
  if (name === undefined) {
    const needsName = (['state', 'enabled', 'masked'] as const).find((option) => args[option] !== undefined);
    if (needsName) throw new ModuleFailure(`missing parameter(s) required by '${needsName}': name`);
    return;
  }
  checkName('unit', name);
  const glob = /[*?[]/.exec(name)?.[0];
  if (glob) {
    throw new ModuleFailure(
      `This module does not currently support using glob patterns, found '${glob}' in service name: ${name}`,
    );
  }
}

/** A user's systemd is found through XDG_RUNTIME_DIR, which become does not set. */
async function withRuntimeFolder(context: ModuleContext): Promise<ModuleContext> {
  const { environment, uid } = await context.host.identity();
  if (environment.has('XDG_RUNTIME_DIR')) return context;
  return { ...context, environment: new Map([['XDG_RUNTIME_DIR', `/run/user/${uid}`], ...context.environment]) };
}

function scopeFlags({ scope }: SystemdArgs): string[] {
  return when(scope !== 'system', `--${scope}`);
}

function systemctl(args: SystemdArgs, ...words: string[]): string[] {
  const flags = [...scopeFlags(args), ...when(args.no_block, '--no-block'), ...when(args.force, '--force')];
  return ['systemctl', ...flags, ...words];
}

async function refreshManager(context: ModuleContext, args: SystemdArgs, verb: string): Promise<void> {
  if (context.checkMode !== 'off') return;
  const { rc, stderr } = await runProgram(context, systemctl(args, verb));
  if (rc !== 0) throw new ModuleFailure(`failure ${rc} during ${verb}: ${stderr}`);
}

async function manageUnit(context: ModuleContext, args: SystemdArgs, name: string): Promise<ModuleResult> {
  const { state, enabled, masked } = args;
  let changed = false;
  const perform: Perform = async (verb, words = [name]) => {
    changed = true;
    if (context.checkMode !== 'off') return;
    const { rc, stdout, stderr } = await runProgram(context, systemctl(args, verb, ...words));
    if (rc !== 0) throw new ModuleFailure(`Unable to ${verb} service ${name}: ${stdout}${stderr}`);
  };

  const found = await readUnit(context, name, scopeFlags(args));
  const isAsked = state !== undefined || enabled !== undefined;
  if (isAsked) await checkLoads(context, name, found);
  if (found.fileComplaint !== undefined && (enabled !== undefined || masked !== undefined)) {
    throw new ModuleFailure(`Unable to tell whether ${name} is enabled: ${found.fileComplaint}`);
  }
  const foreseen = foreseenService(context, name, args.scope);
  const expected = {
    ...found,
    enabled: foreseen.enabled ?? found.enabled,
    masked: foreseen.masked ?? found.masked,
    maskedForThisBoot: foreseen.masked === undefined && found.maskedForThisBoot,
  };
  const unit = await settleMask(context, { ...args, name }, expected, perform);
  if (isAsked && !unit.exists && !(await isForeseen(context, name))) assumeService(context, name);
  if (enabled !== undefined && enabled !== unit.enabled) {
    await perform(enabled ? 'enable' : 'disable', [unit.realName ?? name]);
  }
  const action =
    foreseen.running === undefined ? state && chooseAction(context, args, unit) : actionFor(state, foreseen.running);
  if (action) await perform(action);
  noteService(context, name, args);
  return { changed, name, status: found.properties, enabled, state: stateAfter(state) };
}

/** Gives the unit afterwards. A mask hides whether it is enabled, and one for this boot may lie under a lasting one. */
async function settleMask(
  context: ModuleContext,
  args: SystemdArgs & { readonly name: string },
  unit: Unit,
  perform: Perform,
): Promise<Unit> {
  const { name, masked } = args;
  if (masked === undefined || (masked && unit.masked)) return unit;
  const readAgain = async (): Promise<Unit> => {
    if (context.checkMode !== 'off') return unit;
    const { enabled, maskedForThisBoot } = await readUnit(context, name, scopeFlags(args));
    return { ...unit, enabled, maskedForThisBoot };
  };
  let settled = unit;
  if (masked !== unit.masked) {
    await perform(masked ? 'mask' : 'unmask');
    settled = await readAgain();
  }
  if (masked || !settled.maskedForThisBoot) return settled;
  await perform('unmask', ['--runtime', name]);
  return readAgain();
}

/** Fails for a unit whose file systemd refuses, unless a dry run would have changed that file. */
async function checkLoads(context: ModuleContext, name: string, { loadError, properties }: Unit): Promise<void> {
  if (loadError === undefined || givesBenefitOfDoubt(context, `the unit ${name} loads`)) return;
  const path = properties.get('FragmentPath');
  if (context.checkMode === 'predict' && path) {
    const [foreseen, actual] = await Promise.all([
      context.host.inspect(path, { content: true }),
      runProgram(context, ['cat', '--', path]),
    ]);
    if (!foreseen.content?.equals(textToBytes(actual.stdout))) return noteAssumption(context, `the unit ${name} loads`);
  }
  throw new ModuleFailure(`Error loading unit file '${name}': ${loadError}`);
}

/** Whether an earlier task of this dry run would have written the unit's file. */
async function isForeseen(context: ModuleContext, name: string): Promise<boolean> {
  if (context.checkMode !== 'predict') return false;
  const template = name.replace(/@[^/]*?(\.[a-z]+)?$/, '@$1');
  const files = [...new Set([name, template])].flatMap((file) => [file, `${file}.service`]);
  const paths = UNIT_FOLDERS.flatMap((folder) => files.map((file) => `${folder}/${file}`));
  const looks = await Promise.all([...paths, `/etc/init.d/${name}`].map((path) => context.host.inspect(path)));
  return looks.some(({ target }) => target?.type === 'file');
}

function chooseAction(context: ModuleContext, { state }: SystemdArgs, unit: Unit): Action | undefined {
  const active = unit.properties.get('ActiveState');
  if (active !== undefined) {
    const running = RUNNING_STATES.includes(active) || (active === 'deactivating' && state === 'stopped');
    return actionFor(state, running);
  }
  if (unit.offline) {
    context.warn('The host is a chroot or its systemd is offline, so no service is started or stopped.');
    return undefined;
  }
  if (givesBenefitOfDoubt(context, 'systemd answers')) return actionFor(state, false);
  throw new ModuleFailure('Service is in unknown state', { status: {} }, unit.complaint);
}
