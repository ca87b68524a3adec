// Installs, upgrades and removes packages by name. apt-get runs only when there is something for it to do.
import { fnmatch } from '../../../python/fnmatch';
import { type ModuleContext, ModuleFailure, type ModuleResult } from '../../module';
import { when } from '../../programs';
import { assumesAvailable } from '../forecast';
import {
  type Available,
  type InstalledPackages,
  type Spec,
  foreseenPackages,
  notePackage,
  readAvailable,
  readProviders,
} from './catalogue';
import type { AptArgs } from './options';
import { UNSIMULATED, aptGet, changedAnything, installFlags, reportOf, runApt } from './run';
import { compareDebianVersions } from './versions';

export interface Request {
  readonly specs: readonly Spec[];
  readonly installed: InstalledPackages;
  /** A dry run left out an update of the lists. */
  readonly listsAreStale: boolean;
}

/** Stands for a package that a dry run cannot find yet. */
const UNSEEN = Symbol('unseen');

export async function install(context: ModuleContext, args: AptArgs, request: Request): Promise<ModuleResult> {
  const { specs, installed } = request;
  const open = specs.filter((spec) => !isSettled(args, spec, installed.versionOf(spec.name)));
  const names = open.map(({ name }) => name);
  const available = open.length > 0 ? await readAvailable(context, names, args.default_release) : undefined;
  const chosen = await Promise.all(
    open.map((spec) => choose(context, args, request, spec, available?.get(installed.plainName(spec.name)))),
  );
  if (chosen.includes(UNSEEN)) {
    for (const { name, version } of open) notePackage(context, name, 'installed', version);
    return UNSIMULATED;
  }
  const words = chosen.filter((word) => typeof word === 'string');

  await markManual(context, args, request);
  if (words.length === 0) return { changed: false };
  // apt simulates from the host as it is, where a package that would have been removed is still there.
  const undoesForecast = words.some((word) => installed.isForeseen(word.split('=')[0]!));
  const flags = [...installFlags(args), ...when(args.only_upgrade, '--only-upgrade')];
  const output = await aptGet(context, args, [...flags, ...when(args.state === 'fixed', '-f'), 'install', ...words]);
  for (const [name, version = ''] of words.map((word) => word.split('='))) {
    foreseenPackages.set(context, name!, { status: 'installed', version, automatic: false, foreseen: true });
  }
  return { changed: undoesForecast || changedAnything(output), ...reportOf(context, output) };
}

/** Whether dpkg's word is enough to tell that nothing must be done. */
function isSettled(args: AptArgs, { relation, version }: Spec, current: string | undefined): boolean {
  if (current === undefined) return false;
  if (relation === '=') return current === version;
  return args.state !== 'latest' && (version === undefined || compareDebianVersions(current, version) >= 0);
}

/** What to ask apt-get for, if anything. */
async function choose(
  context: ModuleContext,
  args: AptArgs,
  { installed, listsAreStale }: Request,
  spec: Spec,
  available: Available | undefined,
): Promise<string | typeof UNSEEN | undefined> {
  const { name } = spec;
  const missing = (message: string): typeof UNSEEN => {
    if (assumesAvailable(context, name, listsAreStale)) return UNSEEN;
    throw new ModuleFailure(message);
  };
  if (!available?.versions.length) {
    const providers = available ? await readProviders(context, name) : [];
    if (providers.length === 0) return missing(`No package matching '${name}' is available`);
    const provider = providers.find((one) => installed.versionOf(one) !== undefined);
    if (provider) return args.state === 'latest' ? provider : undefined;
    return args.only_upgrade ? undefined : name;
  }
  const current = installed.versionOf(name);
  if (args.only_upgrade && current === undefined) return undefined;
  const version = chooseVersion(spec, available);
  if (version === undefined) {
    return missing(`no available installation candidate for ${name}${spec.relation ?? ''}${spec.version ?? ''}`);
  }
  // A pin can make an older version the candidate, and `latest` must not go back to it.
  const isNoNewer = current !== undefined && !spec.relation && compareDebianVersions(version, current) <= 0;
  return version === current || isNoNewer ? undefined : `${name}=${version}`;
}

function chooseVersion({ relation, version }: Spec, { candidate, versions }: Available): string | undefined {
  if (version === undefined) return candidate;
  if (relation === '=') return versions.find((one) => fnmatch(one, version));
  return candidate && compareDebianVersions(candidate, version) >= 0 ? candidate : undefined;
}

/** A package that a task asks for must survive an autoremove, even if it came as a dependency. */
async function markManual(context: ModuleContext, args: AptArgs, { specs, installed }: Request): Promise<void> {
  const names = specs.map(({ name }) => name).filter((name) => installed.get(name)?.automatic);
  if (names.length === 0 || context.checkMode !== 'off') return;
  const output = await runApt(context, { lock_timeout: args.lock_timeout }, ['apt-mark', 'manual', ...names]);
  if (output.rc !== 0) throw new ModuleFailure(`'apt-mark manual ${names.join(' ')}' failed: ${output.stderr}`, output);
}

export async function remove(context: ModuleContext, args: AptArgs, request: Request): Promise<ModuleResult> {
  const unwanted = request.specs.filter(({ name, relation, version }) => {
    const found = request.installed.get(name);
    if (!found || (found.status === 'config-files' && !args.purge)) return false;
    if (version === undefined) return true;
    return relation === '=' ? fnmatch(found.version, version) : compareDebianVersions(found.version, version) >= 0;
  });
  if (unwanted.length === 0) return { changed: false };
  const flags = ['-q', ...when(args.purge, '--purge'), ...when(args.autoremove, '--auto-remove')];
  const names = unwanted.map(({ name }) => name);
  const known = names.filter((name) => !request.installed.isForeseen(name));
  const output = known.length > 0 ? await aptGet(context, args, [...flags, 'remove', ...known]) : undefined;
  for (const name of names) notePackage(context, name, args.purge ? 'not-installed' : 'config-files');
  return output ? { changed: true, ...reportOf(context, output) } : UNSIMULATED;
}
