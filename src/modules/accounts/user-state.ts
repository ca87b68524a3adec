// An account as it is, and the groups that a task names, read in one request.
import type { Survey } from '../facts/survey';
import { givesBenefitOfDoubt } from '../forecast/doubt';
import { type ModuleContext, ModuleFailure } from '../module';
import { checkName, surveyHost } from '../programs';
import { checkPlatform, foreseenGroups, type Group, groupsIn, isEntryFor } from './tools';
import type { UserArgs } from './user-options';
import STATE_SCRIPT from './user-state.sh';

export type Entry = {
  readonly uid?: number;
  /** The primary group's number. */
  readonly group?: number;
  readonly comment: string;
  readonly home: string;
  readonly shell: string;
};

/** As /etc/shadow has them. Ages and the expiry are in days, and empty when unset. */
export interface Shadow {
  readonly hash: string;
  readonly min: string;
  readonly max: string;
  readonly warn: string;
  readonly inactive: string;
  readonly expiry: string;
}

export interface UserState {
  readonly survey: Survey;
  readonly entry?: Entry;
  readonly shadow: Shadow;
  /** The groups that list it as a member. Read only when the task names `groups`. */
  readonly memberships: readonly string[];
  readonly primary?: Group;
  readonly others?: readonly Group[];
  /** Whether a group has the name of the account, when there is no account yet. */
  readonly hasNamesake: boolean;
  /** These are about the home that it should have. */
  readonly hasHome: boolean;
  readonly hasHomeParent: boolean;
}

export async function readUser(context: ModuleContext, args: UserArgs): Promise<UserState> {
  const { name } = args;
  const present = args.state === 'present';
  const primaryName = present && args.group ? args.group : undefined;
  const otherNames = present ? args.groups && groupNames(args.groups) : undefined;
  const named = [...(primaryName ? [primaryName] : []), ...(otherNames ?? [])];
  for (const group of named) checkName('group', group);
  const home = args.home?.replace(/(.)\/+$/, '$1') ?? '';
  const survey = await surveyHost(context, STATE_SCRIPT, [name, home, otherNames ? '1' : '', ...named]);
  checkPlatform(survey, args.local);

  const known = groupsIn(survey, 'groups');
  const answers = survey.sections.get('groups')!.split('\n');
  const resolve = (group: string): Group => {
    const answer = answers[named.indexOf(group)]!.split(':')[0];
    const foreseen = foreseenGroups.get(context, group);
    const found = foreseen === undefined ? known.find((entry) => entry.name === answer) : foreseen;
    if (found) return found;
    if (found !== null && givesBenefitOfDoubt(context, `the group ${group} exists`))
      return { name: group, members: [] };
    throw new ModuleFailure(`Group ${group} does not exist`);
  };
  const memberships = groupsIn(survey, 'all-groups')
    .filter(({ members }) => members.includes(name))
    .map((group) => group.name);
  const [, hash = '', , min = '', max = '', warn = '', inactive = '', expiry = ''] = survey.text('shadow').split(':');
  return {
    survey,
    entry: parseEntry(name, survey.text('passwd')),
    shadow: { hash, min, max, warn, inactive, expiry },
    memberships,
    primary: primaryName === undefined ? undefined : resolve(primaryName),
    others: otherNames?.map(resolve),
    hasNamesake: survey.text('namesake') !== '' || Boolean(foreseenGroups.get(context, name)),
    hasHome: survey.has('/home'),
    hasHomeParent: survey.has('/parent'),
  };
}

function groupNames(written: readonly string[]): string[] {
  const names = written.flatMap((item) => item.split(',')).map((item) => item.trim());
  return [...new Set(names.filter(Boolean))];
}

function parseEntry(name: string, line: string): Entry | undefined {
  const [entryName = '', , uid, gid, comment = '', home = '', shell = ''] = line.split(':');
  if (line === '' || !isEntryFor(name, entryName)) return undefined;
  return { uid: Number(uid), group: Number(gid), comment, home, shell };
}
