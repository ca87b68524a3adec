// An account as a dry run would have left it.
import { pairsOf } from '../facts/survey';
import { Foreseen } from '../forecast/foreseen';
import type { ModuleContext } from '../module';
import { foreseenGroups } from './tools';
import type { UserArgs } from './user-options';
import { NO_SHADOW, shadowAfter } from './user-plan';
import type { Entry, UserState } from './user-state';

type ForeseenUser = Pick<UserState, 'entry' | 'shadow'> & {
  /** Unknown until a task names `groups`. */
  readonly memberships?: readonly string[];
  readonly madeHome?: string;
};

export const foreseenUsers = new Foreseen<ForeseenUser>('user');

/** The host's answer, with what earlier tasks would have done to the account and to its home. */
export async function withForecast(context: ModuleContext, args: UserArgs, real: UserState): Promise<UserState> {
  if (context.checkMode !== 'predict') return real;
  const { madeHome, memberships = real.memberships, ...foreseen } = foreseenUsers.get(context, args.name) ?? {};
  const state = { ...real, ...foreseen, memberships };
  const home = args.home ?? state.entry?.home;
  if (!state.entry || !home) return state;
  return { ...state, hasHome: home === madeHome || (await context.host.inspect(home)).entry !== undefined };
}

/** The entry that the task would leave. Numbers that the host would choose are missing. */
export function forecastEntry(args: UserArgs, { entry, primary, survey }: UserState): Entry {
  const defaults = pairsOf(survey.text('defaults'), '=');
  return {
    uid: args.uid ?? entry?.uid,
    group: primary ? primary.gid : entry?.group,
    comment: args.comment ?? entry?.comment ?? '',
    home: args.home ?? entry?.home ?? `${defaults.get('HOME') ?? '/home'}/${args.name}`,
    shell: args.shell ?? entry?.shell ?? defaults.get('SHELL') ?? '/bin/sh',
  };
}

export function noteUser(context: ModuleContext, args: UserArgs, before: UserState): void {
  const { name } = args;
  if (args.state === 'absent') {
    foreseenUsers.set(context, name, { entry: undefined, shadow: NO_SHADOW, memberships: [] });
    return;
  }
  const earlier = foreseenUsers.get(context, name);
  const entry = forecastEntry(args, before);
  const named = before.others?.map((group) => group.name);
  foreseenUsers.set(context, name, {
    entry,
    shadow: shadowAfter(args, before),
    memberships: named ? [...(args.append ? before.memberships : []), ...named] : earlier?.memberships,
    madeHome: args.create_home || args.move_home ? entry.home : earlier?.madeHome,
  });
  const getsOwnGroup = !before.entry && !before.primary && !before.hasNamesake;
  if (getsOwnGroup) foreseenGroups.set(context, name, { name, members: [] });
}
