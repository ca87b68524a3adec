// Works out the commands that take an account from what it is to what a task asks for.
import { NotNative } from '../module';
import { valued, when } from '../programs';
import MAKE_HOME from './make-home.sh';
import { type Group, loginDefaults, type Step } from './tools';
import type { UserArgs } from './user-options';
import type { Entry, Shadow, UserState } from './user-state';

const SECONDS_A_DAY = 86_400;
export const NO_SHADOW: Shadow = { hash: '', min: '', max: '', warn: '', inactive: '', expiry: '' };

/** None when the account is as it should be. */
export function planUser(args: UserArgs, state: UserState): Step[] {
  const { entry, survey } = state;
  const isBusyBox = !survey.has('useradd') && survey.has('adduser');
  if (args.state === 'absent') return entry ? [removal(args, isBusyBox)] : [];
  if (entry) return [...modification(args, state, entry), ...ageing(args, state.shadow)];
  const hash = args.password === undefined ? undefined : lockedIf(args.password_lock, args.password);
  const creation = isBusyBox ? busyBoxCreation(args, state) : shadowCreation(args, state);
  return [...creation, ...setHash(args.name, hash), ...ageing(args, NO_SHADOW)];
}

function removal({ name, force, remove }: UserArgs, isBusyBox: boolean): Step {
  if (isBusyBox) return { argv: ['deluser', ...when(remove, '--remove-home'), name] };
  return { argv: ['userdel', ...when(force, '-f'), ...when(remove, '-r'), name] };
}

function shadowCreation(args: UserArgs, state: UserState): Step[] {
  // Not every useradd makes a home's parents.
  const makesHome = args.create_home && state.hasHomeParent;
  const umask = args.umask === undefined ? undefined : `UMASK=${args.umask}`;
  const argv = [
    'useradd',
    ...valued('-u', args.uid),
    ...when(args.uid !== undefined && args.non_unique, '-o'),
    ...loginDefaults({ UID_MIN: args.uid_min, UID_MAX: args.uid_max }),
    ...valued('-Z', args.seuser),
    ...(state.primary ? ['-g', state.primary.name] : when(state.hasNamesake, '-N')),
    ...when(state.others?.length, '-G', namesOf(state.others ?? [])),
    ...valued('-c', args.comment),
    ...valued('-d', args.home),
    ...valued('-s', args.shell),
    ...valued('-e', expiryDate(args.expires)),
    ...(makesHome ? ['-m', ...valued('-k', args.skeleton), ...valued('-K', umask)] : ['-M']),
    ...when(args.system, '-r'),
    args.name,
  ];
  return args.create_home && !makesHome ? [{ argv }, homeMaking(args)] : [{ argv }];
}

function busyBoxCreation(args: UserArgs, state: UserState): Step[] {
  const lacking = (['non_unique', 'seuser', 'expires', 'umask', 'uid_min', 'uid_max'] as const).find(
    (option) => args[option],
  );
  if (lacking) throw new NotNative(`${lacking} needs useradd on the host`);
  const argv = [
    ...['adduser', '-D'],
    ...valued('-u', args.uid),
    ...valued('-G', state.primary?.name),
    ...valued('-g', args.comment),
    ...valued('-h', args.home),
    ...valued('-s', args.shell),
    ...valued('-k', args.skeleton),
    ...when(!args.create_home, '-H'),
    ...when(args.system, '-S'),
    args.name,
  ];
  return [{ argv }, ...(state.others ?? []).map((group) => ({ argv: ['adduser', args.name, group.name] }))];
}

function modification(args: UserArgs, state: UserState, entry: Entry): Step[] {
  const { primary, shadow } = state;
  const differing = <Kind>(wanted: Kind | undefined, current: Kind): Kind | undefined =>
    wanted === current ? undefined : wanted;
  const [uid, home] = [differing(args.uid, entry.uid), differing(args.home, entry.home)];
  const hash = newHash(args, shadow.hash);
  const relocks = hash === undefined && differing(args.password_lock, shadow.hash.startsWith('!')) !== undefined;
  const flags = [
    ...valued('-u', uid),
    ...when(uid !== undefined && args.non_unique, '-o'),
    ...(primary && primary.gid !== entry.group ? ['-g', primary.name] : []),
    ...membershipFlags(args, state),
    ...valued('-c', differing(args.comment, entry.comment)),
    ...valued('-d', home),
    ...when(home !== undefined && args.move_home, '-m'),
    ...valued('-s', differing(args.shell, entry.shell)),
    ...valued('-e', differing(expiryDate(args.expires), storedExpiry(shadow))),
    ...when(relocks, args.password_lock ? '-L' : '-U'),
  ];
  return [
    ...(flags.length > 0 ? [{ argv: ['usermod', ...flags, args.name] }] : []),
    ...setHash(args.name, hash),
    ...(args.create_home && !state.hasHome && (args.home ?? entry.home) ? [homeMaking(args)] : []),
  ];
}

function membershipFlags({ append }: UserArgs, { others, memberships }: UserState): string[] {
  if (!others) return [];
  const missing = others.filter(({ name }) => !memberships.includes(name));
  if (append) return when(missing.length > 0, '-a', '-G', namesOf(missing));
  const hasExtra = memberships.some((name) => !others.some((wanted) => wanted.name === name));
  return when(missing.length > 0 || hasExtra, '-G', namesOf(others));
}

function namesOf(groups: readonly Group[]): string {
  return groups.map(({ name }) => name).join(',');
}

/** A lock is a leading `!`, and is no difference of password. */
function newHash({ password, password_lock, update_password }: UserArgs, current: string): string | undefined {
  if (password === undefined || update_password === 'on_create') return undefined;
  const unlocked = (hash: string): string => hash.replace(/^!+/, '');
  // An empty hash lets anyone in, so it never stands in for a bare lock.
  const isOpen = current === '' && password !== '';
  return unlocked(password) === unlocked(current) && !isOpen ? undefined : lockedIf(password_lock, password);
}

function lockedIf(lock: boolean | undefined, hash: string): string {
  return lock ? `!${hash}` : hash;
}

/** Through standard input, since any user can read a command line. */
function setHash(name: string, hash: string | undefined): Step[] {
  return hash === undefined ? [] : [{ argv: ['chpasswd', '-e'], stdin: `${name}:${hash}\n` }];
}

function ageing(args: UserArgs, shadow: Shadow): Step[] {
  const change = (flag: string, wanted: number | undefined, current: string): string[] =>
    valued(flag, wanted === Number(current || -1) && shadow !== NO_SHADOW ? undefined : wanted);
  const flags = [
    ...change('-m', args.password_expire_min, shadow.min),
    ...change('-M', args.password_expire_max, shadow.max),
    ...change('-W', args.password_expire_warn, shadow.warn),
    ...change('-I', args.password_expire_account_disable, shadow.inactive),
  ];
  return flags.length > 0 ? [{ argv: ['chage', ...flags, args.name] }] : [];
}

/** The shadow entry that those commands leave. */
export function shadowAfter(args: UserArgs, { entry, shadow }: UserState): Shadow {
  const { password_lock: lock, expires } = args;
  const kept = lock === undefined ? shadow.hash : lockedIf(lock, shadow.hash.replace(/^!/, ''));
  const hash = entry ? (newHash(args, shadow.hash) ?? kept) : lockedIf(lock, args.password ?? '!');
  const expiryDay = expires === undefined ? undefined : Math.floor(expires / SECONDS_A_DAY);
  const days = (wanted: number | undefined, current: string): string => String(wanted ?? current).replace(/^-.*/, '');
  return {
    hash,
    min: days(args.password_expire_min, shadow.min),
    max: days(args.password_expire_max, shadow.max),
    warn: days(args.password_expire_warn, shadow.warn),
    inactive: days(args.password_expire_account_disable, shadow.inactive),
    expiry: days(expiryDay, shadow.expiry),
  };
}

function homeMaking({ name, skeleton = '', umask = '' }: UserArgs): Step {
  return { argv: ['/bin/sh', '-c', MAKE_HOME, 'sh', name, skeleton, umask] };
}

/** As `-e` takes it, where empty means never. */
function expiryDate(seconds: number | undefined): string | undefined {
  if (seconds === undefined) return undefined;
  return seconds < 0 ? '' : new Date(seconds * 1000).toISOString().slice(0, 10);
}

function storedExpiry({ expiry }: Shadow): string | undefined {
  return expiry === '' ? '' : expiryDate(Number(expiry) * SECONDS_A_DAY);
}
