import { noteInstallation } from '../forecast/missing-file';
import { type Args, defineModule, type ModuleContext, ModuleFailure, type ModuleResult } from '../module';
import { checkName, type Output, PLAIN_LOCALE, runProgram, surveyHost, when } from '../programs';
import { assumesAvailable, noteStaleLists } from './forecast';

const STATE_SCRIPT = `section world
cat "$1"
shift
section installed
for name; do apk -v info --installed "$name" >/dev/null 2>&1 && echo "$name"; done`;

const options = {
  name: { type: 'strings', summary: 'The packages.' },
  state: {
    type: 'str',
    default: 'present',
    choices: ['present', 'installed', 'absent', 'removed', 'latest'],
    summary: 'installed means present, and removed means absent.',
  },
  update_cache: { type: 'bool', default: false, summary: 'Update the indexes first.' },
  upgrade: { type: 'bool', default: false, summary: 'Upgrade everything.' },
  available: {
    type: 'bool',
    default: false,
    summary: 'In an upgrade, take what the repositories have, even if older.',
  },
  no_cache: { type: 'bool', default: false, summary: 'Use no local cache.' },
  repository: { type: 'strings', summary: "Repositories to use instead of the host's." },
  world: { type: 'str', default: '/etc/apk/world', summary: 'The file that lists the packages asked for by name.' },
} as const;

type ApkArgs = Args<typeof options>;

export const apk = defineModule({
  name: 'apk',
  collection: 'community.general',
  summary: 'Install, upgrade or remove Alpine packages.',
  effects: 'commands',
  options,
  mutuallyExclusive: [['name', 'upgrade']],
  requiredOneOf: [['name', 'update_cache', 'upgrade']],
  async run(args, context) {
    const names = (args.name ?? []).map((name) => name.trim()).filter(Boolean);
    for (const name of names) checkName('package', name);
    if (args.update_cache) {
      const { rc, ...printed } = context.checkMode === 'off' ? await runApk(context, args, ['update']) : { rc: 0 };
      if (rc !== 0) throw new ModuleFailure('could not update package db', printed);
      if (names.length === 0 && !args.upgrade) return { changed: true, msg: 'updated repository indexes', ...printed };
    }
    if (args.update_cache && (args.upgrade || args.state === 'latest')) noteStaleLists(context);
    if (args.upgrade) return upgrade(context, args);

    const survey = await surveyHost(context, STATE_SCRIPT, [args.world, ...names]);
    const installed = survey.lines('installed');
    if (args.state === 'absent' || args.state === 'removed') return remove(context, args, installed);
    // One that came only as a dependency is added all the same, so that it stays.
    const world = survey.text('world').split(/\s+/);
    const isWanted = (name: string): boolean =>
      world.some((entry) => [entry, entry.split(/[@<>=~]/)[0]].includes(name));
    const missing = names.filter((name) => !installed.includes(name) || !isWanted(name));
    return add(context, args, args.state === 'latest' ? names : missing, missing.length > 0);
  },
});

function runApk(context: ModuleContext, args: ApkArgs, [verb, ...words]: readonly string[]): Promise<Output> {
  const repositories = (args.repository ?? []).flatMap((repository) => ['--repository', repository]);
  const flags = [
    ...when(args.no_cache, '--no-cache'),
    ...when(repositories.length > 0, ...repositories, '--repositories-file', '/dev/null'),
  ];
  const argv = ['apk', ...flags, verb!, ...when(context.checkMode !== 'off', '--simulate'), ...words];
  return runProgram(context, argv, { environment: PLAIN_LOCALE, isShown: true });
}

function reportOf({ stdout, stderr }: Output): { packages: string[]; stdout: string; stderr: string } {
  const packages = [...stdout.matchAll(/^\( *\d+\/\d+\) \S+ (\S+)/gm)].map((match) => match[1]!);
  return { packages, stdout, stderr };
}

async function upgrade(context: ModuleContext, args: ApkArgs): Promise<ModuleResult> {
  const output = await runApk(context, args, ['upgrade', ...when(args.available, '--available')]);
  const report = reportOf(output);
  if (output.rc !== 0) throw new ModuleFailure('failed to upgrade packages', report);
  const changed = report.packages.length > 0;
  return { changed, msg: changed ? 'upgraded packages' : 'packages already upgraded', ...report };
}

async function add(context: ModuleContext, args: ApkArgs, names: string[], anyMissing: boolean): Promise<ModuleResult> {
  const unchanged = { changed: false, msg: 'package(s) already installed' };
  if (names.length === 0) return unchanged;
  const output = await runApk(context, args, ['add', ...when(args.state === 'latest', '--upgrade'), ...names]);
  const report = reportOf(output);
  if (output.rc !== 0 && !assumesAvailable(context, names.join(', '), args.update_cache)) {
    throw new ModuleFailure(`failed to install ${names.join(' ')}`, report);
  }
  if (!anyMissing && report.packages.length === 0) return unchanged;
  noteInstallation(context);
  return { changed: true, msg: `installed ${names.join(' ')} package(s)`, ...report };
}

async function remove(context: ModuleContext, args: ApkArgs, names: string[]): Promise<ModuleResult> {
  if (names.length === 0) return { changed: false, msg: 'package(s) already removed' };
  const output = await runApk(context, args, ['del', '--purge', ...names]);
  const report = reportOf(output);
  // apk succeeds, and says this, when something else still needs the package.
  if (output.rc !== 0 || output.stdout.includes('are not removed due to')) {
    throw new ModuleFailure(`failed to remove ${names.join(' ')} package(s)`, report);
  }
  return { changed: true, msg: `removed ${names.join(' ')} package(s)`, ...report };
}
