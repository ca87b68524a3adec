import { defineModule, type ModuleContext, ModuleFailure, type ModuleResult } from '../module';
import { when } from '../programs';
import { expandPatterns, isPattern, parseSpec, readInstalled } from './apt/catalogue';
import { DATABASE_PATHS } from './apt/database';
import { installDebs } from './apt/deb';
import { install, remove, type Request } from './apt/install';
import { LIST_STAMPS, listsTime, updateLists } from './apt/lists';
import { type AptArgs, aptOptions } from './apt/options';
import { aptGet, changedAnything, installFlags, reportOf } from './apt/run';
import { assumesAvailable, noteStaleLists } from './forecast';

type CacheReport = { readonly cache_updated: boolean; readonly cache_update_time: number };

export const apt = defineModule({
  name: 'apt',
  summary: 'Install, upgrade or remove Debian packages.',
  effects: 'commands',
  looksAt: () => [...DATABASE_PATHS, ...LIST_STAMPS].map((path) => ({ path })),
  options: aptOptions,
  mutuallyExclusive: [['deb', 'package', 'upgrade']],
  async run(args, context) {
    const names = (args.package ?? []).map((name) => name.trim()).filter(Boolean);
    const upgradesAll = args.state === 'latest' && names.includes('*');
    if (upgradesAll && names.length > 1) {
      throw new ModuleFailure('unable to install additional packages when upgrading all installed packages');
    }
    const specs = upgradesAll ? [] : names.map(parseSpec);
    const hasWork = names.length > 0 || args.deb !== undefined || args.upgrade !== 'no';
    if (args.clean && context.checkMode === 'off') await aptGet(context, args, ['clean']);

    // An update changes nothing in dpkg's database, so both are read at once.
    const [cache, installed] = await Promise.all([refreshLists(context, args), readInstalled(context)]);
    const listsAreStale = context.checkMode !== 'off' && cache.cache_updated;
    if (listsAreStale && (args.state === 'latest' || args.upgrade !== 'no')) noteStaleLists(context);
    if (args.upgrade !== 'no' || upgradesAll) return upgrade(context, args);
    if (args.deb !== undefined) return installDebs(context, args, args.deb);
    if (!hasWork && (args.autoclean || args.autoremove)) return tidy(context, args);
    if (!hasWork && args.state === 'fixed') return withCache(cache, mend(context, args));
    if (!hasWork && wantsUpdate(args)) return { changed: cache.cache_updated, ...cache };

    const request = await expand(context, args, { specs, installed, listsAreStale });
    if (!request) return { changed: true, ...cache };
    if (args.state === 'absent') return remove(context, args, request);
    return withCache(
      cache,
      args.state === 'build-dep' ? buildDependencies(context, args, request) : install(context, args, request),
    );
  },
});

function wantsUpdate(args: AptArgs): boolean {
  return args.update_cache === true || args.cache_valid_time > 0;
}

async function refreshLists(context: ModuleContext, args: AptArgs): Promise<CacheReport> {
  const before = await listsTime(context);
  const isFresh = args.cache_valid_time > 0 && before + args.cache_valid_time >= Date.now() / 1000;
  if (!wantsUpdate(args) || isFresh) return { cache_updated: false, cache_update_time: Math.floor(before) };
  if (context.checkMode !== 'off') return { cache_updated: true, cache_update_time: Math.floor(before) };
  await updateLists(context, args);
  const after = await listsTime(context);
  return { cache_updated: after !== before, cache_update_time: Math.floor(after) };
}

/** An installation's result tells of the lists, whether it succeeds or fails. */
async function withCache(cache: CacheReport, work: Promise<ModuleResult>): Promise<ModuleResult> {
  try {
    return { ...(await work), ...cache };
  } catch (error) {
    if (!(error instanceof ModuleFailure)) throw error;
    throw new ModuleFailure(error.message, { ...error.result, ...cache }, error.hint);
  }
}

/** Replaces each pattern with the packages that it matches. Nothing if a dry run cannot see them yet. */
async function expand(context: ModuleContext, args: AptArgs, request: Request): Promise<Request | undefined> {
  if (!request.specs.some(isPattern)) return request;
  const matches = await expandPatterns(context, request.specs);
  const unmatched = request.specs.find((_, index) => matches[index]!.length === 0);
  if (unmatched) {
    if (!assumesAvailable(context, unmatched.name, request.listsAreStale)) {
      throw new ModuleFailure(`No package(s) matching '${unmatched.name}' available`);
    }
    if (args.state !== 'absent') return undefined;
  }
  return { ...request, specs: matches.flat() };
}

async function upgrade(context: ModuleContext, args: AptArgs): Promise<ModuleResult> {
  const verb = args.upgrade === 'dist' || args.upgrade === 'full' ? ['dist-upgrade'] : ['upgrade', '--with-new-pkgs'];
  const output = await aptGet(context, args, [...installFlags(args), ...verb]);
  const { diff, ...printed } = reportOf(context, output);
  const changed = changedAnything(output);
  return { changed, msg: output.stdout, ...printed, diff: changed ? diff : undefined };
}

async function tidy(context: ModuleContext, args: AptArgs): Promise<ModuleResult> {
  const run = (verb: string): ReturnType<typeof aptGet> =>
    aptGet(context, args, [...when(args.purge, '--purge'), verb]);
  const removal = args.autoremove ? await run('autoremove') : undefined;
  const cleaning = args.autoclean ? await run('autoclean') : undefined;
  const joined = (stream: 'stdout' | 'stderr'): string => (removal?.[stream] ?? '') + (cleaning?.[stream] ?? '');
  const changed = (removal !== undefined && changedAnything(removal)) || /^Del /m.test(cleaning?.stdout ?? '');
  return { changed, ...reportOf(context, { rc: 0, stdout: joined('stdout'), stderr: joined('stderr') }) };
}

async function mend(context: ModuleContext, args: AptArgs): Promise<ModuleResult> {
  const output = await aptGet(context, args, [...installFlags(args), '-f', 'install']);
  return changedAnything(output) ? { changed: true, ...reportOf(context, output) } : { changed: false };
}

async function buildDependencies(context: ModuleContext, args: AptArgs, { specs }: Request): Promise<ModuleResult> {
  if (specs.length === 0) return { changed: false };
  const sources = specs.map(({ name, relation, version }) => (relation === '=' ? `${name}=${version}` : name));
  const output = await aptGet(context, args, [...installFlags(args), 'build-dep', ...sources]);
  return { changed: changedAnything(output), ...reportOf(context, output) };
}
