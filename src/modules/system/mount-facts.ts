import { fnmatch } from '../../python/fnmatch';
import { pyRepr } from '../../python/repr';
import { bytesToText } from '../../python/surrogates';
import { Float } from '../../python/values';
import { usage } from '../facts/hardware';
import type { Facts, Survey } from '../facts/survey';
import { type Args, defineModule, type ModuleContext, ModuleFailure, NotNative, type OptionTable } from '../module';
import { runProgram, surveyHost } from '../programs';
import { badValue } from './checks';
import SIZES_SCRIPT from './mount-sizes.sh';
import { fieldsOf } from './text/fstab';

const DYNAMIC = ['/etc/mtab', '/proc/mounts'];
const STATIC = ['/etc/fstab'];
const SOURCE_GROUPS = new Map(Object.entries({ dynamic: DYNAMIC, static: STATIC, all: [...DYNAMIC, ...STATIC] }));

const options = {
  sources: { type: 'strings', summary: 'Files to read, or all, static or dynamic; all by default.' },
  devices: { type: 'strings', summary: 'Keep only the mounts whose device matches one of these globs.' },
  fstypes: { type: 'strings', summary: 'Keep only the mounts whose type matches one of these globs.' },
  include_aggregate_mounts: { type: 'bool', summary: 'Also list every mount, not only the first of each point.' },
  timeout: { type: 'float', summary: "Seconds to wait for each mount's sizes." },
  on_timeout: { type: 'str', default: 'error', choices: ['error', 'warn', 'ignore'], summary: 'What a timeout does.' },
} as const satisfies OptionTable;

type MountFactsArgs = Args<typeof options>;

interface Line {
  readonly source: string;
  readonly text: string;
  readonly fields: readonly string[];
}

export const mountFacts = defineModule({
  name: 'mount_facts',
  summary: 'List what is mounted, and what fstab would mount, in ansible_facts.mount_points.',
  effects: 'none',
  actsOnRunningSystem: true,
  options,
  async run(args, context) {
    const { timeout } = args;
    if (timeout !== undefined && timeout <= 0) {
      throw badValue(`argument 'timeout' must be a positive number or null, not ${pyRepr(new Float(timeout))}`);
    }
    const lines = (await readSources(context, args.sources ?? ['all'])).filter((line) => isWanted(line, args));
    const pairs = lines.flatMap(({ fields }) => fields.slice(0, 2));
    const survey = await surveyHost(context, SIZES_SCRIPT, [String(timeout ?? ''), ...pairs]);
    if (survey.text('system') !== 'Linux')
      throw new NotNative(`tsible does not list the mounts of ${survey.text('system')}`);
    const mounts = lines.map((line, index) => describe(line, survey, index));
    for (const late of new Set(survey.lines('late'))) reportTimeout(context, args, late);

    const points = new Map<string, Facts>();
    for (const mount of mounts) if (!points.has(mount.mount as string)) points.set(mount.mount as string, mount);
    const ownPoints = new Set(lines.map(({ source, fields }) => `${source} ${fields[1]}`));
    if (args.include_aggregate_mounts === undefined && ownPoints.size < lines.length) {
      context.warn('A mount point has several mounts. Set include_aggregate_mounts to see them all, or to hide this.');
    }
    const aggregate_mounts = args.include_aggregate_mounts ? mounts : [];
    return { changed: false, ansible_facts: { mount_points: Object.fromEntries(points), aggregate_mounts } };
  },
});

async function readSources(context: ModuleContext, named: readonly string[]): Promise<Line[]> {
  if (named.includes('')) throw badValue('sources contains an empty string');
  if (named.includes('mount')) throw new NotNative('tsible does not list mounts with the mount program');
  const sources = named.flatMap((source) => SOURCE_GROUPS.get(source) ?? [source]);
  const files = await Promise.all(sources.map((source) => readSource(context, source)));
  const seen = new Set<string>();
  return files.flatMap(({ source, realPath, content }) => {
    if (seen.has(realPath)) return [];
    seen.add(realPath);
    const lines = content.split('\n').map((text) => ({ source, text, fields: fieldsOf(text) }));
    return lines.filter(({ fields }) => fields.length >= 4);
  });
}

/** A missing file is empty. */
async function readSource(
  context: ModuleContext,
  source: string,
): Promise<{ source: string; realPath: string; content: string }> {
  const { realPath, target } = await context.host.inspect(source);
  if (!target) return { source, realPath, content: '' };
  const failure = (reason: string): ModuleFailure => new ModuleFailure(`Could not read ${source}: ${reason}`);
  // The kernel's files claim to be empty, and their real path names the process that asks.
  if (realPath.startsWith('/proc/')) {
    const { rc, stdout, stderr } = await runProgram(context, ['cat', '--', source]);
    if (rc !== 0) throw failure(stderr.trim());
    return { source, realPath: realPath.replace(/^\/proc\/\d+/, '/proc/self'), content: stdout };
  }
  const { content } = await context.host.inspect(source, { content: true });
  if (!content) throw failure('it is not a file that this user may read');
  return { source, realPath, content: bytesToText(content) };
}

function isWanted({ fields: [device = '', , type = ''] }: Line, { devices, fstypes }: MountFactsArgs): boolean {
  const matches = (text: string, globs: readonly string[] = []): boolean =>
    globs.length === 0 || globs.some((glob) => fnmatch(text, glob));
  return matches(device, devices) && matches(type, fstypes);
}

function describe({ source, text, fields }: Line, survey: Survey, index: number): Facts {
  const [device = '', mount, fstype, mountOptions, dump, passno] = fields;
  const sizes = survey.text(`sizes ${index}`);
  return {
    device,
    mount,
    fstype,
    options: mountOptions,
    dump: dump === undefined ? undefined : Number(dump),
    passno: passno === undefined ? undefined : Number(passno),
    ...usage(sizes ? sizes.split(' ').map(Number) : undefined),
    ansible_context: { source, source_data: text },
    uuid: /^UUID=(.*)/.exec(device)?.[1] ?? survey.lines(`uuid ${index}`)[0] ?? null,
  };
}

function reportTimeout(context: ModuleContext, { timeout, on_timeout }: MountFactsArgs, mount: string): void {
  const message = `Timed out getting mount size for mount ${mount} after ${timeout} seconds`;
  if (on_timeout === 'error') throw new ModuleFailure(message).withCode('timeout');
  if (on_timeout === 'warn') context.warn(message);
}
