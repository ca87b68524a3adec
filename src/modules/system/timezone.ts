import type { Inspection } from '../../host/host';
import { bytesToText } from '../../python/surrogates';
import { Foreseen } from '../forecast/foreseen';
import { MissingFile } from '../forecast/missing-file';
import {
  type Args,
  defineModule,
  type ModuleContext,
  ModuleFailure,
  type ModuleResult,
  NotNative,
  type OptionTable,
} from '../module';
import { runProgram, surveyHost } from '../programs';
import { editConfig } from './edit-config';
import { journalled } from './journal';
import { linesOf } from './text/lines';

const ZONES = '/usr/share/zoneinfo';
const LOCALTIME = '/etc/localtime';
const ZONE_NAME_FILE = '/etc/timezone';
const CLOCK_FILE = '/etc/adjtime';

const SURVEY = `programs dpkg-reconfigure
section timedatectl
[ -d /run/systemd/system ] && timedatectl >/dev/null 2>&1 && command -v timedatectl
section clock
sed -n 3p ${CLOCK_FILE} 2>/dev/null`;

const foreseenClock = new Foreseen<string>('hardware clock');

const options = {
  name: { type: 'str', summary: 'The time zone, such as Europe/Paris.' },
  hwclock: {
    type: 'str',
    aliases: ['rtc'],
    choices: ['local', 'UTC'],
    summary: 'Whether the hardware clock keeps local time or UTC.',
  },
} as const satisfies OptionTable;

type TimezoneArgs = Args<typeof options>;

interface Files {
  readonly localtime: Inspection;
  readonly nameFile: Inspection;
  /** The wanted zone's own file. */
  readonly zone?: Inspection;
}

export const timezone = defineModule({
  name: 'timezone',
  collection: 'community.general',
  summary: "Set the host's time zone.",
  effects: 'files',
  actsOnRunningSystem: true,
  options,
  requiredOneOf: [['hwclock', 'name']],
  async run(args, context) {
    const { name } = args;
    const read = (path: string): Promise<Inspection> => context.host.inspect(path, { content: true });
    const [survey, localtime, nameFile, zone] = await Promise.all([
      surveyHost(context, SURVEY),
      read(LOCALTIME),
      read(ZONE_NAME_FILE),
      name === undefined ? undefined : read(`${ZONES}/${name}`),
    ]);
    const timedatectl = survey.text('timedatectl');
    if (!timedatectl && (args.hwclock !== undefined || !survey.has('dpkg-reconfigure'))) {
      throw new NotNative("without systemd, tsible sets only the time zone's name, and only on Debian's family");
    }
    if (name !== undefined) checkZone(name, zone!);
    const files = { localtime, nameFile, zone };
    if (!timedatectl) return setInFiles(context, name!, files);
    const clock = foreseenClock.get(context, CLOCK_FILE) ?? (survey.text('clock') === 'LOCAL' ? 'local' : 'UTC');
    return setWithSystemd(context, args, files, { timedatectl, clock });
  },
});

function checkZone(name: string, { content, entry }: Inspection): void {
  const isPlainName = /^[\w+][\w+-]*(\/[\w+-]+)*$/.test(name);
  if (isPlainName && content?.toString('latin1', 0, 4) === 'TZif') return;
  const message = `Error message:\ngiven timezone "${name}" is not available`;
  if (isPlainName && !entry) throw new MissingFile(`${ZONES}/${name}`, message);
  throw new ModuleFailure(message).withCode('option-value');
}

function linkedZone({ entry }: Inspection): string | undefined {
  return /zoneinfo\/(.+)/.exec(entry?.linkTarget ?? '')?.[1];
}

async function setWithSystemd(
  context: ModuleContext,
  { name, hwclock }: TimezoneArgs,
  { localtime }: Files,
  { timedatectl, clock }: { timedatectl: string; clock: string },
): Promise<ModuleResult> {
  const zone = localtime.entry ? (linkedZone(localtime) ?? 'n/a') : 'UTC';
  const before = { name: name && zone, hwclock: hwclock && clock };
  const diff = { before, after: { name, hwclock } };
  const commands: string[][] = [];
  if (name !== before.name) commands.push([timedatectl, 'set-timezone', name!]);
  if (hwclock !== before.hwclock) commands.push([timedatectl, 'set-local-rtc', hwclock === 'local' ? 'yes' : 'no']);
  if (commands.length === 0) return { changed: false, diff };
  if (context.checkMode === 'isolated') return { changed: true, diff };

  if (hwclock) foreseenClock.set(context, CLOCK_FILE, hwclock);
  if (context.checkMode === 'off') {
    if (hwclock !== before.hwclock) context.journal?.cannotUndo('the time in the hardware clock');
    await journalled(context, [LOCALTIME, ZONE_NAME_FILE, CLOCK_FILE], () => runAll(context, commands));
  } else if (name !== before.name) {
    await context.host.apply([{ kind: 'symlink', path: LOCALTIME, target: `..${ZONES}/${name}` }]);
  }
  return { changed: true, diff, msg: commands.map((argv) => `executed \`${argv.join(' ')}\``).join('\n') };
}

async function runAll(context: ModuleContext, commands: readonly string[][]): Promise<void> {
  for (const argv of commands) {
    const output = await runProgram(context, argv);
    if (output.rc !== 0) throw new ModuleFailure(output.stderr.trim(), { cmd: argv.join(' '), ...output });
  }
}

async function setInFiles(context: ModuleContext, name: string, files: Files): Promise<ModuleResult> {
  const { localtime, nameFile, zone } = files;
  const stated = (nameFile.content && bytesToText(nameFile.content).trim()) || 'n/a';
  const isInEffect = localtime.content?.equals(zone!.content!) === true;
  const current = stated !== name || isInEffect ? stated : (linkedZone(localtime) ?? 'n/a');
  const diff = { before: { name: current }, after: { name } };
  if (stated === name && isInEffect) return { changed: false, diff };
  if (context.checkMode === 'isolated') return { changed: true, diff };
  await context.host.apply([{ kind: 'symlink', path: LOCALTIME, target: `${ZONES}/${name}` }]);
  const replaced = linesOf(await writeName(context, name)).length;
  return { changed: true, diff, msg: `Added 1 line and deleted ${replaced} line(s) on ${ZONE_NAME_FILE}` };
}

/** Gives what the file held. */
async function writeName(context: ModuleContext, name: string): Promise<string> {
  const { before = '' } = await editConfig(context, { path: ZONE_NAME_FILE, edit: () => ({ text: `${name}\n` }) });
  return before;
}
