// What a dry run can learn from the archives of the packages that it would install.
import pLimit from 'p-limit';
import type { CommandResult } from '../../../host/host';
import { normpath } from '../../../python/paths';
import { bytesToText } from '../../../python/surrogates';
import type { ModuleContext } from '../../context';
import { type Unpacked, contentOrFailure, foreseeUnpacking, parseTarListing } from '../../forecast/archive-members';
import { forecastOf } from '../../forecast/doubt';
import { runProgram, runScript } from '../../programs';
import { noteService } from '../../services/state';
import READ_DEB from './read-deb.sh';

/** For the packages of one task together. */
const LARGEST_READ = 64 * 1024 * 1024;
const READS_AT_ONCE = 4;
const DESCRIBE_INSTALLED = `for name; do
  dpkg-query -L "$name"; printf '\\036'; dpkg-query --control-show "$name" postinst; printf '\\035'
done`;
/** Where no init system has booted, as in a container, invoke-rc.d starts nothing. */
const HAS_BOOTED = '[ -d /run/systemd/system ] || [ -d /run/openrc ] || runlevel';
const SERVICE_FILE = /^\/(?:etc\/init\.d\/([^/]+)|(?:usr\/)?lib\/systemd\/system\/([^/@]+)\.service)$/;

interface Archive {
  /** A path on the host, or a URL. */
  readonly source: string;
  /** Its name in apt's cache. */
  readonly file: string;
  readonly size: number;
}

interface Contents {
  readonly members: readonly Unpacked[];
  /** The text of `preinst` and `postinst`. */
  readonly scripts: string;
}

/** `argv` is the command that was simulated. Gives whether the dry run now knows every file that it would unpack. */
export async function foreseeContents(context: ModuleContext, argv: readonly string[]): Promise<boolean> {
  const archives = await archivesOf(context, argv);
  if (archives.length === 0 || archives.reduce((sum, { size }) => sum + size, 0) > LARGEST_READ) return false;
  const limit = pLimit(READS_AT_ONCE);
  const read = await Promise.all(archives.map((archive) => limit(() => readContents(context, archive))));
  const contents = read.filter((one) => one !== undefined);
  const members = contents.flatMap((one) => one.members);
  if (!(await foreseeUnpacking(context, members, { keepsExisting: true }))) return false;
  forecastOf(context)?.packageScripts.push(...contents.map(({ scripts }) => scripts));
  await foreseeServices(context, contents);
  return contents.length === archives.length;
}

async function archivesOf(context: ModuleContext, [program, ...words]: readonly string[]): Promise<Archive[]> {
  // With no cache to look in, apt also names the archives that it already has.
  const flags = ['-qq', '--print-uris', '-o', 'Dir::Cache::archives=/dev/null/none', '-o', 'Debug::NoLocking=true'];
  const { stdout } = await runProgram(context, [program!, ...flags, ...words.filter((word) => word !== '--simulate')]);
  return [...stdout.matchAll(/^'(\S+)' (\S+) (\d+)/gm)].map(([, uri, file, size]) => {
    const path = /^(?:file|copy):\/*(\/.*)/.exec(uri!)?.[1];
    return { source: path === undefined ? uri! : decodeURIComponent(path), file: file!, size: Number(size) };
  });
}

async function readContents(context: ModuleContext, { source, file }: Archive): Promise<Contents | undefined> {
  const read = (...member: string[]): Promise<CommandResult> =>
    context.host.run({
      argv: ['/bin/sh', '-c', READ_DEB, 'sh', source, file, ...member],
      environment: context.environment,
    });
  const { code, stdout } = await read();
  const [listing = '', scripts = ''] = bytesToText(stdout).split('\x1e');
  const members = parseTarListing(listing).map((member) => ({
    ...member,
    path: normpath(`/${member.name.replace(/^\/+/, '')}`),
    content: async () => contentOrFailure(await read(member.name), member.name, file),
  }));
  return code === 0 && members.length > 0 ? { members, scripts } : undefined;
}

/** In a rehearsal the packages are installed but their services are not, so the service modules are told of them. */
export async function foreseeServicesOfInstalled(
  context: ModuleContext,
  said: string,
  policyCode?: number,
): Promise<void> {
  const names = [...said.matchAll(/^Selecting previously unselected package (\S+)\.\r?$/gm)].map(([, name]) => name!);
  if (names.length === 0) return;
  const { stdout } = await runScript(context, DESCRIBE_INSTALLED, names);
  const contents = stdout.split('\x1d').map((described) => {
    const [paths = '', scripts = ''] = described.split('\x1e');
    return { members: paths.split('\n').map((path) => ({ path })), scripts };
  });
  await foreseeServices(
    { ...context, checkMode: 'predict', host: context.rehearsal!.realHost() },
    contents,
    policyCode,
  );
}

/** Debian's packages enable the services that their scripts name, and start them unless a policy forbids it. */
async function foreseeServices(
  context: ModuleContext,
  contents: readonly { readonly members: readonly { readonly path: string }[]; readonly scripts: string }[],
  policyCode?: number,
): Promise<void> {
  const policy = await context.host.inspect('/usr/sbin/policy-rc.d');
  const isAllowed = policyCode === undefined ? !policy.target : policyCode === 0;
  const mayStart = isAllowed && (await runScript(context, HAS_BOOTED, [])).rc === 0;
  for (const { members, scripts } of contents) {
    const names = members.flatMap(({ path }) => SERVICE_FILE.exec(path)?.slice(1).find(Boolean) ?? []);
    const lines = scripts.split('\n');
    for (const name of new Set(names)) {
      const isNamedWith = (tool: RegExp): boolean => lines.some((line) => tool.test(line) && line.includes(name));
      const starts = mayStart && isNamedWith(/invoke-rc\.d|deb-systemd-invoke/);
      noteService(context, name, {
        enabled: isNamedWith(/update-rc\.d .*defaults|deb-systemd-helper enable/),
        state: starts ? 'started' : undefined,
      });
    }
  }
}
