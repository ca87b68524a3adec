// Installs .deb files, after whatever they depend on.
import { removingAfter } from '../../files/common/temporary';
import { pairsOf } from '../../facts/survey';
import { givesBenefitOfDoubt, noteUncertain } from '../../forecast/doubt';
import { type ModuleContext, ModuleFailure, type ModuleResult, NotNative } from '../../module';
import { type Output, runProgram, runScript, when } from '../../programs';
import { notePackage, readInstalled } from './catalogue';
import type { AptArgs } from './options';
import { UNSIMULATED, aptGet, dpkgOptions, planOf, runApt } from './run';
import { compareDebianVersions } from './versions';
import DOWNLOAD_SCRIPT from './download.sh';

interface Deb {
  readonly path: string;
  readonly name: string;
  readonly architecture: string;
  readonly version: string;
  readonly hasDependencies: boolean;
}

export async function installDebs(context: ModuleContext, args: AptArgs, source: string): Promise<ModuleResult> {
  if (args.state !== 'present') throw new ModuleFailure('deb only supports state=present');
  if (!source.includes('://')) return installFiles(context, args, source.split(','));
  if (context.checkMode !== 'off') return forecastDownload(context, args, source);

  const made = await runProgram(context, ['mktemp', '-d']);
  if (made.rc !== 0) throw new ModuleFailure(made.stderr, made);
  const folder = made.stdout.trim();
  return removingAfter(context, { folder }, async () => {
    const path = `${folder}/package.deb`;
    const { rc, stderr } = await runScript(context, DOWNLOAD_SCRIPT, [path], { stdin: source, usesNetwork: true });
    if (rc !== 0) throw new ModuleFailure(`Failure downloading ${source}, ${stderr.trim()}`);
    return installFiles(context, args, [path]);
  });
}

/** Reads the package's name and version as it streams by, so that nothing is written. */
async function forecastDownload(context: ModuleContext, args: AptArgs, url: string): Promise<ModuleResult> {
  const { rc, stdout } = await runScript(context, DOWNLOAD_SCRIPT, [], { stdin: url, usesNetwork: true });
  if (rc !== 0) noteUncertain(context, `it could not look into ${url}`);
  const settled = rc === 0 && (await notInstalled(context, args, [describe(url, stdout)])).length === 0;
  return settled ? { changed: false, stdout: '', stderr: '' } : UNSIMULATED;
}

async function installFiles(context: ModuleContext, args: AptArgs, written: readonly string[]): Promise<ModuleResult> {
  const paths = written.map((path) => (path.startsWith('/') ? path : `./${path}`));
  const read = await Promise.all(paths.map((path) => readDeb(context, path)));
  if (read.includes(undefined)) return UNSIMULATED;
  const debs = await notInstalled(context, args, read as Deb[]);
  if (debs.length === 0) return { changed: false, stdout: '', stderr: '' };

  const first = await installDependencies(context, args, debs);
  const flags = [...when(context.checkMode !== 'off', '--simulate'), ...when(args.force, '--force-all')];
  const argv = ['dpkg', ...dpkgOptions(args), ...flags, '-i', ...debs.map(({ path }) => path)];
  const last = await runApt(context, args, argv);
  const printed = { stdout: (first?.stdout ?? '') + last.stdout, stderr: (first?.stderr ?? '') + last.stderr };
  // A simulation has not installed the dependencies that dpkg then misses.
  if (last.rc !== 0 && !(first && context.checkMode !== 'off')) {
    throw new ModuleFailure(`${argv.join(' ')} failed`, printed);
  }
  for (const { name, version } of debs) notePackage(context, name, 'installed', version);
  const prepared = first ? `${planOf(first.stdout)}\n\n${last.stdout}` : planOf(last.stdout);
  return { changed: true, ...printed, diff: { prepared } };
}

/** Nothing for a file that a dry run has not really made. */
async function readDeb(context: ModuleContext, path: string): Promise<Deb | undefined> {
  const { rc, stdout, stderr } = await runProgram(context, ['dpkg-deb', '-f', path]);
  if (rc === 0) return describe(path, stdout);
  const isForeseen = context.checkMode === 'predict' && /No such file/.test(stderr);
  if (isForeseen && (await context.host.inspect(path)).target) return undefined;
  if (isForeseen && givesBenefitOfDoubt(context, `${path} exists`)) return undefined;
  throw new ModuleFailure(`Unable to install package: ${stderr.trim()}`);
}

function describe(path: string, control: string): Deb {
  const fields = pairsOf(control.replace(/^[ \t].*/gm, ''), ':');
  const field = (name: string): string => fields.get(name) ?? '';
  return {
    path,
    name: field('Package'),
    architecture: field('Architecture'),
    version: field('Version'),
    hasDependencies: fields.has('Depends') || fields.has('Pre-Depends') || fields.has('Recommends'),
  };
}

async function notInstalled(context: ModuleContext, args: AptArgs, debs: readonly Deb[]): Promise<Deb[]> {
  const installed = await readInstalled(context);
  return debs.filter(({ name, architecture, version }) => {
    const current = installed.versionOf(`${name}:${architecture}`);
    if (current === undefined) return !args.only_upgrade;
    const order = compareDebianVersions(version, current);
    if (order < 0 && !args.force && !args.allow_downgrade)
      throw new ModuleFailure('A later version is already installed');
    return order !== 0;
  });
}

/** apt works out what is missing, and is never allowed to remove something to make room. */
async function installDependencies(
  context: ModuleContext,
  args: AptArgs,
  debs: readonly Deb[],
): Promise<Output | undefined> {
  if (!debs.some(({ hasDependencies }) => hasDependencies)) return undefined;
  const odd = debs.find(({ path }) => !path.endsWith('.deb'));
  if (odd) throw new NotNative(`apt reads the dependencies of ${odd.path} only if its name ends in .deb`);
  const recommends = ['-o', `APT::Install-Recommends=${args.install_recommends ? 'yes' : 'no'}`];
  const flags = [...when(args.fail_on_autoremove, '--no-remove'), '--allow-downgrades', ...recommends];
  const plan = await runApt(context, {}, ['apt-get', '-sy', ...flags, 'install', ...debs.map(({ path }) => path)]);
  if (plan.rc !== 0) {
    if (args.force || givesBenefitOfDoubt(context, 'its dependencies can be installed')) return undefined;
    const unmet = /Depends: (.*?) but /.exec(plan.stdout)?.[1];
    throw new ModuleFailure(unmet ? `Dependency is not satisfiable: ${unmet}\n` : plan.stderr);
  }
  const planned = [...plan.stdout.matchAll(/^Inst (\S+)/gm)].map((match) => match[1]!);
  const missing = planned.filter((name) => !debs.some((deb) => name.replace(/:.*/, '') === deb.name));
  if (missing.length === 0) return undefined;
  const trust = when(args.allow_unauthenticated, '--allow-unauthenticated');
  return aptGet(context, args, ['--no-remove', ...trust, ...recommends, 'install', ...missing]);
}
