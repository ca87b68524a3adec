import { defineModule, type ModuleContext, ModuleFailure, type ModuleResult } from '../module';
import { checkName, when } from '../programs';
import { ensureSshKey } from './ssh-key';
import { needProgram, runSteps } from './tools';
import { forecastEntry, noteUser, withForecast } from './user-forecast';
import { type UserArgs, userOptions } from './user-options';
import { planUser } from './user-plan';
import { type Entry, readUser, type UserState } from './user-state';

const LOOKS_HASHED = /^(!*|\*+|!*\$.+\$.+|!*[./0-9A-Za-z]{13})$/;
/** The end of the year 9999. */
const LATEST_EXPIRY = 253_402_300_799;

const APPEND_WARNING =
  "'append' is set, but no 'groups' are specified. Use 'groups' for appending new groups.This will change to an error in Ansible 2.14.";
const PASSWORD_WARNING =
  "The input password appears not to have been hashed. The 'password' argument must be encrypted for this module to work properly.";

export const user = defineModule({
  name: 'user',
  summary: 'Add, change or remove an account.',
  effects: 'commands',
  options: userOptions,
  async run(args, context) {
    const { name, state } = args;
    checkRequest(args);
    const warnings = warningsFor(args);
    const before = await withForecast(context, args, await readUser(context, args));
    const steps = planUser(args, before);
    for (const { argv } of steps) if (!argv[0]!.startsWith('/')) needProgram(before.survey, argv[0]!);
    const changed = steps.length > 0;
    const addsOrRemoves = (state === 'present') !== (before.entry !== undefined);
    if (context.checkMode === 'isolated' && addsOrRemoves) return { changed, warnings };

    const output = context.checkMode === 'off' ? await runSteps(context, name, steps) : undefined;
    if (changed) noteUser(context, args, before);
    const common = { name, state, warnings, stdout: output?.stdout || undefined, stderr: output?.stderr || undefined };
    if (state === 'absent') return { changed, ...common, ...(changed && { force: args.force, remove: args.remove }) };

    const entry = await entryAfter(context, args, before, changed);
    const key = args.generate_ssh_key && entry ? await ensureSshKey(context, args, entry) : {};
    if (key.changed === false) {
      warnings.push(
        `Found existing ssh key private file "${key.ssh_key_file as string}", no force, so skipping ssh-keygen generation`,
      );
    }
    return { ...common, ...echoedOptions(args, before), ...entry, ...key, changed: changed || key.changed === true };
  },
});

function checkRequest(args: UserArgs): void {
  const { name, password } = args;
  checkName('user', name);
  if (name.includes(':')) throw new ModuleFailure(`'${name}' is not a valid user name`);
  if (args.state === 'absent') return;
  if (/[:\n\0]/.test(password ?? '')) throw new ModuleFailure('password must be a hash, with no colon or line break');
  if (/[\r\n]/.test(args.ssh_key_passphrase ?? '')) throw new ModuleFailure('ssh_key_passphrase must be one line');
  if (!/^[0-7]*$/.test(args.umask ?? '')) throw new ModuleFailure(`umask must be octal, got: ${args.umask}`);
  if ((args.expires ?? 0) > LATEST_EXPIRY) throw new ModuleFailure(`Invalid value for 'expires' ${args.expires}`);
}

function warningsFor({ state, append, groups, password }: UserArgs): string[] {
  const appendsNothing = append && groups === undefined;
  const isPlainText = state === 'present' && password && !LOOKS_HASHED.test(password);
  return [...when(appendsNothing, APPEND_WARNING), ...when(isPlainText, PASSWORD_WARNING)];
}

async function entryAfter(
  context: ModuleContext,
  args: UserArgs,
  before: UserState,
  changed: boolean,
): Promise<Entry | undefined> {
  if (!changed || context.checkMode === 'isolated') return before.entry;
  if (context.checkMode === 'predict') return forecastEntry(args, before);
  return (await readUser(context, { ...args, group: undefined, groups: undefined })).entry;
}

function echoedOptions(args: UserArgs, { entry }: UserState): ModuleResult {
  const { append, move_home, system, create_home } = args;
  return {
    ...(entry ? { append, move_home } : { system, create_home }),
    password: args.password === undefined ? undefined : 'NOT_LOGGING_PASSWORD',
    groups: args.groups?.join(','),
  };
}
