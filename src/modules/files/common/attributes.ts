// From the common file options to the attribute changes that one entry needs.
import {
  type Attributes,
  type Change,
  type FileInfo,
  type Host,
  HostError,
  type Identity,
  type Inspection,
} from '../../../host/host';
import { flagsAfter, modeAfterChown, newOwnership, type Ownership } from '../../../host/memory/rules';
import { runsNoCommands, type Target } from '../../../host/target';
import type { Loose } from '../../../python/values';
import { type ModuleContext, ModuleFailure } from '../../module';
import { givesBenefitOfDoubt } from '../../forecast/doubt';
import { decimalModeHint, formatMode, type ModeRule, parseMode } from './mode';
import type { FileArgs } from './options';

export const ATTRIBUTES_CHANGED = 'ownership, perms or SE linux context changed';

/** The options, with names looked up and the mode parsed. */
export interface WantedAttributes {
  readonly inheritsSetgidGroup?: boolean;
  readonly identity: Identity;
  readonly mode?: ModeRule;
  readonly uid?: number;
  readonly gid?: number;
  readonly flags?: string;
  /** User, role, type and level. */
  readonly label: readonly (string | undefined)[];
  /** Accounts that a dry run takes on trust. */
  readonly assumed: { readonly owner?: string; readonly group?: string };
  /** A bad mode or an unknown account. As in Ansible, it is an error only once there is a file to set it on. */
  readonly problem?: ModuleFailure;
}

export interface AttributePlan {
  /** Only what differs. */
  readonly attributes: Attributes;
  readonly changed: boolean;
  /** The two sides of the diff. */
  readonly before: Record<string, Loose>;
  readonly after: Record<string, Loose>;
}

/** The entry that gets the attributes. */
export interface Subject {
  readonly path: string;
  readonly info?: FileInfo;
  readonly letters?: string;
}

export function subjectOf(path: string, found: Inspection, follow: boolean): Subject {
  const letters = found.flags?.letters;
  if (found.entry?.type === 'link' && follow) return { path: found.realPath, info: found.target, letters };
  return { path, info: found.entry, letters };
}

/** Its requests go out at once, so call it beside the first `inspect`. `path` is for the default SELinux label. */
export async function wantedAttributes(
  context: ModuleContext,
  args: FileArgs,
  path: string,
): Promise<WantedAttributes> {
  const { host } = context;
  refuseOverSftp(context.connection.route().target, args);
  const [identity, uid, gid] = await Promise.all([
    host.identity(),
    accountId(host, 'user', args.owner),
    accountId(host, 'group', args.group),
  ]);
  const unknown = { owner: uid === null ? args.owner : undefined, group: gid === null ? args.group : undefined };
  let problem: ModuleFailure | undefined;
  if (gid === null) problem = new ModuleFailure(`chgrp failed: failed to look up group ${args.group}`, { path });
  if (uid === null) problem = new ModuleFailure(`chown failed: failed to look up user ${args.owner}`, { path });
  const assumes = problem !== undefined && givesBenefitOfDoubt(context, `${unknown.owner ?? unknown.group} exists`);
  if (assumes) problem = undefined;
  let mode: ModeRule | undefined;
  try {
    if (args.mode !== undefined && args.mode !== '') mode = parseMode(args.mode, identity.umask);
    const doubt = decimalModeHint(args.mode ?? null);
    if (doubt) context.warn(doubt);
  } catch (error) {
    if (!(error instanceof ModuleFailure)) throw error;
    problem ??= error;
  }
  return {
    inheritsSetgidGroup: context.templar.semantics.inheritsSetgidGroup,
    identity,
    mode,
    uid: uid ?? undefined,
    gid: gid ?? undefined,
    flags: args.attributes,
    label: identity.selinux ? await wantedLabel(host, args, path) : [],
    assumed: assumes ? unknown : {},
    problem,
  };
}

/** `letters` are the entry's flags, which an inspection has when `args.attributes` asked for them. */
export function planAttributes(wanted: WantedAttributes, current: Ownership, letters = ''): AttributePlan {
  const attributes: { -readonly [Key in keyof Attributes]: Attributes[Key] } = {};
  const before: Record<string, Loose> = {};
  const after: Record<string, Loose> = {};
  const show = (key: string, from: Loose, to: Loose): void => {
    before[key] = from;
    after[key] = to;
  };

  const label = current.selinux && relabel(current.selinux, wanted.label);
  if (label && label !== current.selinux) {
    attributes.selinux = label;
    show('secontext', labelParts(current.selinux), labelParts(label));
  }
  if (wanted.uid !== undefined && wanted.uid !== current.uid) attributes.uid = wanted.uid;
  if (wanted.gid !== undefined && wanted.gid !== current.gid) attributes.gid = wanted.gid;
  const owner = attributes.uid ?? wanted.assumed.owner;
  const group = attributes.gid ?? wanted.assumed.group;
  if (owner !== undefined) show('owner', current.uid, owner);
  if (group !== undefined) show('group', current.gid, group);

  if (current.type !== 'link') {
    const base = owner === undefined && group === undefined ? current.mode : modeAfterChown(current);
    const mode = wanted.mode?.({ type: current.type, mode: base }) ?? base;
    if (mode !== base) show('mode', formatMode(base), formatMode(mode));
    if (mode !== base || base !== current.mode) attributes.mode = mode;
    if (wanted.flags !== undefined && flagsAfter(letters, wanted.flags) !== letters) {
      attributes.flags = /^[-+=]/.test(wanted.flags) ? wanted.flags : `=${flagsAfter(letters, wanted.flags)}`;
    }
    if (attributes.flags !== undefined || countsAsChange(wanted.flags, letters))
      show('attributes', letters, wanted.flags);
  }
  return { attributes, changed: Object.keys(after).length > 0, before, after };
}

/** Ansible reports `-i` as a change every time, and `+i` unless the entry has that flag and no other. */
function countsAsChange(flags: string | undefined, letters: string): boolean {
  if (flags === undefined) return false;
  return flags.startsWith('-') || (flags.startsWith('+') && flags.slice(1) !== letters);
}

/** For something about to be made. What it starts with is only a forecast (default ACLs), so all is stated. */
export function statedAttributes(wanted: WantedAttributes, plan: AttributePlan, start: Ownership): Attributes {
  const mode = plan.attributes.mode ?? wanted.mode?.(start);
  return { ...plan.attributes, mode, gid: wanted.gid };
}

/** For a file that an edit or a copy makes. Up to 2.18 it gets the user's own group, even in a setgid directory. */
export function planNewFile(wanted: WantedAttributes, parent: Ownership): AttributePlan {
  const start = newOwnership('file', parent, wanted.identity);
  const { gid } = wanted.inheritsSetgidGroup ? start : wanted.identity;
  const plan = planAttributes(wanted, { ...start, gid });
  const attributes = statedAttributes(wanted, plan, start);
  return { ...plan, attributes: { ...attributes, gid: wanted.gid ?? (start.gid === gid ? undefined : gid) } };
}

export function attributeChanges(path: string, attributes: Attributes): Change[] {
  const any = Object.values(attributes).some((value) => value !== undefined);
  return any ? [{ kind: 'attributes', path, attributes }] : [];
}

/** Said before anything is done, and so in a dry run too. */
function refuseOverSftp(target: Target, args: FileArgs & { readonly directory_mode?: unknown }): void {
  if (!runsNoCommands(target)) return;
  const isGiven = (option: keyof typeof args): boolean => (args[option] ?? '') !== '';
  const impossible = (['attributes', 'seuser', 'serole', 'setype', 'selevel'] as const).find(isGiven);
  if (impossible) throw new ModuleFailure(`${impossible} cannot be set over SFTP`);
  const foreign =
    target.platform === 'windows' && (['mode', 'directory_mode', 'owner', 'group'] as const).find(isGiven);
  if (foreign) throw new ModuleFailure(`${foreign} cannot be set on Windows over SFTP`);
}

/** `null` for a name that the host does not know. */
async function accountId(host: Host, kind: 'user' | 'group', name?: string): Promise<number | null | undefined> {
  if (name === undefined) return undefined;
  if (name === '') return null;
  if (/^\d+$/.test(name)) return Number(name);
  return (await host.account(kind, name))?.id ?? null;
}

async function wantedLabel(host: Host, args: FileArgs, path: string): Promise<(string | undefined)[]> {
  const parts = [args.seuser, args.serole, args.setype, args.selevel];
  if (!parts.includes('_default')) return parts;
  const answer = await host.run({ argv: ['matchpathcon', '-n', '--', path] }).catch((error: unknown) => {
    if (!(error instanceof HostError)) throw error;
    throw new ModuleFailure('an SELinux option of _default needs matchpathcon on the host');
  });
  const printed = answer.stdout.toString().trim();
  const defaults = answer.code === 0 && printed.includes(':') ? labelParts(printed) : [];
  return parts.map((part, index) => (part === '_default' ? defaults[index] : part));
}

/** The level may hold colons of its own. */
export function labelParts(label: string): string[] {
  const parts = label.split(':');
  return parts.length > 3 ? [...parts.slice(0, 3), parts.slice(3).join(':')] : parts;
}

function relabel(label: string, wanted: readonly (string | undefined)[]): string {
  return labelParts(label)
    .map((part, index) => wanted[index] ?? part)
    .join(':');
}
