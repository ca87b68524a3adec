// What dpkg has installed, and what apt could install.
import { fnmatch } from '../../../python/fnmatch';
import { Foreseen } from '../../forecast/foreseen';
import { noteInstallation } from '../../forecast/missing-file';
import { type ModuleContext, ModuleFailure } from '../../module';
import { checkName, PLAIN_LOCALE, runProgram, when } from '../../programs';
import { readDatabase } from './database';

export interface Spec {
  /** May end in `:architecture`. */
  readonly name: string;
  readonly relation?: '=' | '>=';
  readonly version?: string;
}

export interface Installed {
  /** dpkg's word, such as `installed`, `half-configured` or `config-files`. */
  readonly status: string;
  readonly version: string;
  /** Installed only as a dependency. */
  readonly automatic: boolean;
  /** Only an earlier task of a dry run would have made it so, and apt does not know. */
  readonly foreseen?: boolean;
}

export const foreseenPackages = new Foreseen<Installed>('deb');

/** Takes note of what a simulation of apt-get says that it would do. */
export function noteSimulation(context: ModuleContext, stdout: string): void {
  for (const [, verb, name, version = ''] of stdout.matchAll(/^(Inst|Remv|Purg) (\S+)(?: \[\S*\])?(?: \((\S+))?/gm)) {
    const status = { Inst: 'installed', Remv: 'config-files' }[verb!] ?? 'not-installed';
    foreseenPackages.set(context, name!, { status, version, automatic: false, foreseen: true });
  }
}

/** For a package whose files the dry run has not seen. */
export function notePackage(context: ModuleContext, name: string, status: string, version = ''): void {
  foreseenPackages.set(context, name, { status, version, automatic: false, foreseen: true });
  if (status === 'installed') noteInstallation(context);
}

export interface Available {
  readonly candidate?: string;
  /** Newest first. */
  readonly versions: readonly string[];
}

export function parseSpec(text: string): Spec {
  const match = /^([^=]*?)(?:(>?=)([^=]+))?$/.exec(text);
  if (!match) throw new ModuleFailure(`invalid package spec: ${text}`);
  checkName('package', match[1]!);
  return { name: match[1]!, relation: match[2] as Spec['relation'], version: match[3] };
}

export function isPattern({ name }: Spec): boolean {
  return /[*?[]/.test(name);
}

export class InstalledPackages {
  constructor(
    readonly architecture: string,
    private readonly lookUp: (name: string) => Installed | undefined,
  ) {}

  /** As apt spells it: only a foreign architecture is named. */
  plainName(name: string): string {
    return name.replace(new RegExp(`:(${this.architecture}|all|any|native)$`), '');
  }

  get(name: string): Installed | undefined {
    const found = this.lookUp(this.plainName(name));
    return found?.status === 'not-installed' ? undefined : found;
  }

  isForeseen(name: string): boolean {
    return this.lookUp(this.plainName(name))?.foreseen === true;
  }

  /** Only for a package that is whole and set up. */
  versionOf(name: string): string | undefined {
    const found = this.get(name);
    return found && /^(installed|triggers-)/.test(found.status) ? found.version : undefined;
  }
}

export async function readInstalled(context: ModuleContext): Promise<InstalledPackages> {
  const database = await readDatabase(context);
  const recorded = (plainName: string): Installed | undefined => {
    const bare = plainName.replace(/:.*/, '');
    const row = database
      .rowsOf(bare)
      .findLast((one) => packages.plainName(`${bare}:${one.architecture}`) === plainName);
    return row && { status: row.status, version: row.version, automatic: database.isAutomatic(bare) };
  };
  const packages: InstalledPackages = new InstalledPackages(
    database.architecture,
    (name) => foreseenPackages.get(context, name) ?? recorded(name),
  );
  return packages;
}

async function aptCache(context: ModuleContext, words: readonly string[]): Promise<string> {
  const output = await runProgram(context, ['apt-cache', ...words], { environment: PLAIN_LOCALE });
  if (output.rc !== 0) throw new ModuleFailure(output.stderr.trim(), output);
  return output.stdout;
}

/** By exact name: apt also answers for names that it took as regular expressions, and those are never asked for. */
export async function readAvailable(
  context: ModuleContext,
  names: readonly string[],
  release: string | undefined,
): Promise<Map<string, Available>> {
  const policy = await aptCache(context, [...when(release, '-t', release!), 'policy', '--', ...names]);
  const available = new Map<string, Available>();
  for (const [, name, body = ''] of policy.matchAll(/^(\S+):\n((?: .*\n)*)/gm)) {
    const candidate = /^ {2}Candidate: (?!\(none\))(\S+)/m.exec(body)?.[1];
    const versions = [...body.matchAll(/^ (?:\*\*\*| {3}) (\S+) -?\d+/gm)].map((match) => match[1]!);
    available.set(name!, { candidate, versions });
  }
  return available;
}

/** The packages that provide a virtual one. */
export async function readProviders(context: ModuleContext, name: string): Promise<string[]> {
  const sections = (await aptCache(context, ['showpkg', '--', name])).split(/^Package: /m);
  const listed = sections.find((section) => section.startsWith(`${name}\n`))?.split(/^Reverse Provides: *\n/m)[1];
  return [...new Set(listed?.match(/^\S+/gm))];
}

/** Each spec's packages: itself, or those that its pattern matches, which may be none. */
export async function expandPatterns(context: ModuleContext, specs: readonly Spec[]): Promise<Spec[][]> {
  const known = specs.some(isPattern) ? (await aptCache(context, ['pkgnames'])).split('\n').filter(Boolean).sort() : [];
  return specs.map((spec) => {
    if (!isPattern(spec)) return [spec];
    const [pattern = '', architecture] = spec.name.split(':');
    const matches = known.filter((name) => fnmatch(name, pattern));
    return matches.map((name) => ({ ...spec, name: architecture ? `${name}:${architecture}` : name }));
  });
}
