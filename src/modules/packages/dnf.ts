import { posix } from 'node:path';
import { noteInstallation } from '../forecast/missing-file';
import { defineModule, type ModuleContext, ModuleFailure, type ModuleResult, NotNative } from '../module';
import { checkName, when } from '../programs';
import { commaList } from './dnf/command-line';
import { fullName, isFile, isPlainName, readRpms, type RpmState } from './dnf/installed';
import { listPackages } from './dnf/list';
import { dnf5Options, type DnfArgs, dnfOptions } from './dnf/options';
import { runDnf, type Transaction, transact, UnavailablePackages } from './dnf/run';
import { assumesAvailable, noteStaleLists } from './forecast';

const CHECK_MESSAGE = 'Check mode: No changes made, but would have if not in check mode';

export const dnf = defineModule({
  name: 'dnf',
  summary: 'Install, upgrade or remove RPM packages.',
  effects: 'commands',
  options: dnfOptions,
  mutuallyExclusive: [
    ['name', 'list'],
    ['best', 'nobest'],
  ],
  run: (args, context) => manage(context, args),
});

export const yum = { ...dnf, name: 'yum', summary: 'The same as dnf, on a host whose yum is dnf.' };

export const dnf5 = defineModule({
  name: 'dnf5',
  summary: 'Install, upgrade or remove RPM packages with dnf5.',
  effects: 'commands',
  options: dnf5Options,
  mutuallyExclusive: dnf.mutuallyExclusive,
  run: (args, context) => manage(context, { ...args, use_backend: 'dnf5', install_repoquery: true }),
});

async function manage(context: ModuleContext, given: DnfArgs): Promise<ModuleResult> {
  const asked = given.best === undefined ? given : { ...given, nobest: !given.best };
  const specs = commaList(asked.name ?? []);
  for (const spec of specs) checkName('package', spec);
  const state = asked.state ?? (asked.autoremove ? 'absent' : 'present');
  const removes = state === 'absent' || state === 'removed';
  if (asked.autoremove && !removes) throw new ModuleFailure('Autoremove should be used alone or with state=absent');

  const rpms = await readRpms(context, asked, specs);
  const usesDnf5 = asked.use_backend === 'dnf5' || (rpms.hasDnf5 && !rpms.hasDnf4 && !asked.use_backend.endsWith('4'));
  const args: DnfArgs = { ...asked, use_backend: usesDnf5 ? 'dnf5' : 'dnf4' };
  const commands = removes ? removals(args, specs, rpms) : installations(args, specs, rpms);
  const needsDnf = commands.length > 0 || args.list !== undefined || args.update_cache;
  if (needsDnf && !(usesDnf5 ? rpms.hasDnf5 : rpms.hasDnf4)) {
    throw new NotNative(`tsible drives dnf, and the host has no ${usesDnf5 ? 'dnf5' : 'dnf 4'}`);
  }
  if (args.update_cache && state === 'latest') noteStaleLists(context);
  if (args.update_cache) await refresh(context, args);
  if (args.list !== undefined)
    return { changed: false, msg: '', results: await listPackages(context, args, args.list) };
  if (args.update_cache && specs.length === 0 && commands.length === 0) {
    return { changed: false, msg: 'Cache updated', rc: 0, results: [] };
  }

  const notes = notesOn(args, removes ? [] : specs, rpms);
  try {
    const transactions: Transaction[] = [];
    for (const command of commands) transactions.push(await carryOut(context, args, command));
    const result = resultOf(context, { transactions, notes, rpms }, args.download_only ? 'Downloaded' : 'Installed');
    if (result.changed && !removes && !args.download_only) noteInstallation(context);
    return result;
  } catch (error) {
    if (!(error instanceof UnavailablePackages) || !assumesAvailable(context, specs.join(', '), args.update_cache)) {
      throw error;
    }
    noteInstallation(context);
    return { changed: true, msg: '', rc: 0, results: [] };
  }
}

interface DnfCommand {
  readonly verb: string;
  readonly specs: readonly string[];
}

/** dnf's `install` also upgrades what is installed, so it is given only what is missing. */
function installations(args: DnfArgs, specs: readonly string[], rpms: RpmState): DnfCommand[] {
  const isLatest = args.state === 'latest';
  if (isLatest && specs.includes('*')) return [{ verb: 'upgrade', specs: [] }];
  const isWholly = (spec: string): boolean => isPlainName(spec) && rpms.has(spec);
  const missing = isLatest && args.update_only ? [] : specs.filter((spec) => !isWholly(spec));
  const upgradable = isLatest ? specs.filter((spec) => rpms.has(spec)) : [];
  const commands = [
    { verb: 'install', specs: missing },
    { verb: 'upgrade', specs: upgradable },
  ];
  return commands.filter((command) => command.specs.length > 0);
}

function removals(args: DnfArgs, specs: readonly string[], rpms: RpmState): DnfCommand[] {
  if (specs.some(isFile)) throw new NotNative('tsible removes RPM packages by name, not by file');
  const present = specs.filter((spec) => !isPlainName(spec) || rpms.has(spec));
  const commands = present.length > 0 ? [{ verb: 'remove', specs: present }] : [];
  return args.autoremove ? [...commands, { verb: 'autoremove', specs: [] }] : commands;
}

async function refresh(context: ModuleContext, args: DnfArgs): Promise<void> {
  if (context.checkMode !== 'off') return;
  const { rc, stderr } = await runDnf(context, args, ['--assumeyes', '--refresh', 'makecache']);
  if (rc !== 0) throw new ModuleFailure(stderr.trim(), { rc: 1, results: [] });
}

async function carryOut(context: ModuleContext, args: DnfArgs, { verb, specs }: DnfCommand): Promise<Transaction> {
  const wanted = verb === 'install' ? await withoutDowngrades(context, args, specs) : specs;
  if (verb === 'install' && wanted.length === 0) return { packages: [], changesModules: false };
  const filters = verb === 'upgrade' ? [...when(args.security, '--security'), ...when(args.bugfix, '--bugfix')] : [];
  // Only dnf can tell whether a pattern or a comparison is met already, and with `best` it would upgrade what is.
  const keepsInstalled = args.state !== 'latest' && wanted.some((spec) => !isPlainName(spec) && !isFile(spec));
  return transact(context, keepsInstalled ? { ...args, nobest: args.nobest ?? true } : args, [
    verb,
    ...filters,
    ...wanted,
  ]);
}

/** Asked for an older version, dnf would replace the newer one. */
async function withoutDowngrades(
  context: ModuleContext,
  args: DnfArgs,
  specs: readonly string[],
): Promise<readonly string[]> {
  const namesVersion = (spec: string): boolean => isFile(spec) || /-\d|[<=]/.test(spec);
  if (args.allow_downgrade || !specs.some(namesVersion)) return specs;
  const { packages } = await transact(context, args, ['install', ...specs], true);
  const downgraded = packages.filter(({ action }) => action === 'Downgrading').map(({ name }) => name);
  const isFor = (spec: string, name: string): boolean =>
    posix.basename(spec).startsWith(name) && /^(-\d|\s*[<=])/.test(posix.basename(spec).slice(name.length));
  const kept = specs.filter((spec) => !downgraded.some((name) => isFor(spec, name)));
  if (downgraded.length > 0 && kept.length === specs.length) {
    const message = `Installing this would downgrade ${downgraded.join(', ')}`;
    throw new ModuleFailure(message, { rc: 1, results: [] }, 'Set allow_downgrade: true to allow it.');
  }
  return kept;
}

function notesOn(args: DnfArgs, specs: readonly string[], rpms: RpmState): string[] {
  return specs.flatMap((spec) => {
    if (isFile(spec)) return [`Installed ${spec}`];
    const isLeftOut = args.state === 'latest' && args.update_only && !rpms.has(spec);
    return when(isLeftOut, `Packages providing ${spec} not installed due to update_only specified`);
  });
}

interface Outcome {
  readonly transactions: readonly Transaction[];
  readonly notes: readonly string[];
  /** As they were before. */
  readonly rpms: RpmState;
}

function resultOf(context: ModuleContext, { transactions, notes, rpms }: Outcome, verb: string): ModuleResult {
  const planned = transactions.flatMap(({ packages }) => packages);
  const going = planned.filter(({ action }) => /^(Removing|replacing)/.test(action));
  const coming = planned.filter((one) => !going.includes(one));
  const replaced = rpms.packages.filter(({ name, arch }) =>
    coming.some((one) => /grading$/.test(one.action) && one.name === name && one.arch === arch),
  );
  const changes = [
    ...coming.map((one) => `${verb}: ${fullName(one)}`),
    ...[...going, ...replaced].map((one) => `Removed: ${fullName(one)}`),
  ];
  const changed = changes.length > 0 || transactions.some(({ changesModules }) => changesModules);
  const doneMessage = context.checkMode === 'isolated' ? CHECK_MESSAGE : '';
  return { changed, msg: changed ? doneMessage : 'Nothing to do', rc: 0, results: [...notes, ...new Set(changes)] };
}
