import { writeOptions } from '../files/common/options';
import { givesBenefitOfDoubt } from '../forecast/doubt';
import { type Args, defineModule, type ModuleContext, ModuleFailure, type OptionTable } from '../module';
import { valued, when } from '../programs';
import { badValue, requireForState } from './checks';
import { editConfig, type EditedConfig } from './edit-config';
import { MountPoint } from './mount-point';
import { withEntry, withEntryFrom, withoutEntry } from './text/fstab';

const FSTAB = '/etc/fstab';

const REMOUNT_REFUSED =
  'Options were specified with remounted, but the remount command failed. Failing in order to prevent an unexpected ' +
  'mount result. Try replacing this command with a "state: unmounted" followed by a "state: mounted" using the full ' +
  'desired mount options instead.';
const OTHER_SOURCE =
  'Ephemeral mount point is already mounted with a different source than the specified one. Failing in order to ' +
  'prevent an unwanted unmount or override operation. Try replacing this command with a "state: unmounted" followed ' +
  'by a "state: ephemeral", or use a different destination path.';

const options = {
  path: { type: 'path', required: true, aliases: ['name'], summary: 'The mount point.' },
  src: { type: 'path', summary: 'The device, share or folder to mount.' },
  fstype: { type: 'str', summary: "The file system's type." },
  opts: { type: 'str', secretWith: 'opts_no_log', summary: 'The mount options; defaults by default.' },
  opts_no_log: { type: 'bool', default: false, summary: 'Keep opts out of the result, and show no diff.' },
  state: {
    type: 'str',
    required: true,
    choices: ['absent', 'absent_from_fstab', 'mounted', 'present', 'unmounted', 'remounted', 'ephemeral'],
    summary: 'mounted and absent change the table and the mount; the others change one of the two.',
  },
  boot: { type: 'bool', default: true, summary: 'Mount it at boot. Otherwise noauto is added to the options.' },
  dump: { type: 'str', default: '0', summary: "The table's fifth field." },
  passno: { type: 'str', default: '0', summary: "The table's sixth field: the order of checks at boot." },
  fstab: { type: 'str', summary: 'The table to edit; /etc/fstab by default.' },
  backup: writeOptions.backup,
} as const satisfies OptionTable;

type MountArgs = Args<typeof options>;
type EditedTable = EditedConfig<{ text: string }>;
type Done = Pick<EditedConfig<unknown>, 'changed' | 'backupFile' | 'diff'>;

export const mount = defineModule({
  name: 'mount',
  collection: 'ansible.posix',
  summary: 'Mount a file system, and keep it in fstab.',
  effects: 'files',
  actsOnRunningSystem: true,
  options,
  async run(args, context) {
    if (['mounted', 'present', 'ephemeral'].includes(args.state)) requireForState(args, 'src', 'fstype');
    for (const option of ['path', 'src', 'fstype', 'dump', 'passno'] as const) {
      const isUnused = option === 'src' && args.state.startsWith('absent') && args.path !== 'none';
      if (!isUnused && /^(-|$)/.test(args[option] ?? 'unset'))
        throw badValue(`${option} is empty or starts with a dash`);
    }
    const point = await MountPoint.read(context, args.path, args.src);
    const { changed, backupFile, diff } = await reachState(context, args, point);
    return {
      changed,
      name: args.path,
      src: args.src,
      fstype: args.fstype,
      opts: optionsOf(args),
      dump: args.dump,
      passno: args.passno,
      fstab: args.fstab ?? FSTAB,
      boot: args.boot ? 'yes' : 'no',
      backup_file: backupFile ?? '',
      diff: args.opts_no_log ? undefined : diff,
    };
  },
});

function reachState(context: ModuleContext, args: MountArgs, point: MountPoint): Promise<Done> {
  switch (args.state) {
    case 'present':
      return addEntry(context, args);
    case 'absent_from_fstab':
      return removeEntry(context, args);
    case 'mounted':
      return mountFromTable(context, args, point);
    case 'absent':
      return removeMount(context, args, point);
    case 'unmounted':
      return unmount(point);
    case 'remounted':
      return remount(context, args, point);
    case 'ephemeral':
      return mountWithoutTable(context, args, point);
  }
}

function optionsOf({ opts, boot, state }: MountArgs): string {
  return [opts || 'defaults', ...when(!boot && state !== 'ephemeral', 'noauto')].join(',');
}

function editTable(context: ModuleContext, args: MountArgs, edit: (text: string) => string): Promise<EditedTable> {
  return editConfig(context, {
    path: args.fstab ?? FSTAB,
    args: { backup: args.backup },
    makesParents: true,
    edit: (text = '') => ({ text: edit(text) }),
  });
}

function addEntry(context: ModuleContext, args: MountArgs): Promise<EditedTable> {
  const { path, dump, passno: pass } = args;
  const entry = { source: args.src!, path, type: args.fstype!, options: optionsOf(args), dump, pass };
  return editTable(context, args, (text) => withEntry(text, entry));
}

function removeEntry(context: ModuleContext, args: MountArgs): Promise<EditedTable> {
  return editTable(context, args, (text) => withoutEntry(text, { path: args.path, source: args.src }));
}

/** An entry that cannot be mounted could stop the next boot, so a failure puts everything back. */
async function mountFromTable(context: ModuleContext, args: MountArgs, point: MountPoint): Promise<Done> {
  const { isMounted } = point;
  const removals = await point.makeDirectory();
  const edited = await addEntry(context, args);
  if (isMounted && !edited.changed) return edited;
  const table = valued('-T', args.fstab);
  if (isMounted && (await point.remount([...table, '-o', 'remount'])) === undefined) return edited;

  const stillMounted = isMounted ? await point.unmount() : undefined;
  const complaint = stillMounted ?? (await point.mount(table, { source: args.src, type: args.fstype }));
  if (complaint === undefined) return { ...edited, changed: true };
  const name = { path: args.path, source: args.src };
  await editTable(context, { ...args, backup: false }, (text) => withEntryFrom(edited.before ?? '', text, name));
  if (removals.length > 0) await context.host.apply(removals);
  const lost = isMounted && stillMounted === undefined ? await point.mount(table) : undefined;
  const hint = lost === undefined ? undefined : `It could not be mounted again as it was: ${lost}`;
  throw new ModuleFailure(`Error mounting ${args.path}: ${complaint}`, {}, hint);
}

async function removeMount(context: ModuleContext, args: MountArgs, point: MountPoint): Promise<Done> {
  const { isMounted } = point;
  const edited = await removeEntry(context, args);
  if (!edited.changed) return edited;
  if (isMounted) await unmount(point);
  await point.removeDirectory();
  return edited;
}

async function unmount(point: MountPoint): Promise<Done> {
  if (!point.isMounted) return { changed: false };
  const complaint = await point.unmount();
  if (complaint !== undefined) throw new ModuleFailure(`Error unmounting ${point.path}: ${complaint}`);
  return { changed: true };
}

async function remount(context: ModuleContext, args: MountArgs, point: MountPoint): Promise<Done> {
  const failure = (reason: string): ModuleFailure => new ModuleFailure(`Error remounting ${args.path}: ${reason}`);
  if (!point.isMounted && !givesBenefitOfDoubt(context, `${args.path} is mounted`)) {
    throw failure(`umount: ${args.path}: not mounted.\n`);
  }
  const table = valued('-T', args.fstab);
  const hasOptions = optionsOf(args) !== 'defaults';
  const refusal = await point.remount([...table, '-o', hasOptions ? `remount,${optionsOf(args)}` : 'remount']);
  if (refusal === undefined) return { changed: true };
  if (hasOptions) throw new ModuleFailure(REMOUNT_REFUSED, {}, args.opts_no_log ? undefined : refusal.trim());
  const complaint = (await point.unmount()) ?? (await point.mount(table));
  if (complaint !== undefined) throw failure(complaint);
  return { changed: true };
}

async function mountWithoutTable(context: ModuleContext, args: MountArgs, point: MountPoint): Promise<Done> {
  const { src: source = '', fstype: type = '' } = args;
  if (point.isMounted && !point.hasSource) throw new ModuleFailure(OTHER_SOURCE);
  const removals = await point.makeDirectory();
  const complaint = point.isMounted
    ? await point.remount(['-t', type, '-o', `remount,${optionsOf(args)}`, source])
    : await point.mount(['-t', type, '-o', optionsOf(args), source], { source, type });
  if (complaint === undefined) return { changed: true };
  if (removals.length > 0) await context.host.apply(removals);
  throw new ModuleFailure(`Error mounting ${args.path}: ${complaint}`);
}
