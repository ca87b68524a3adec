// What pip would do.
import type { Change } from '../../../host/host';
import { joinPath, normpath } from '../../../python/paths';
import { bytesToText } from '../../../python/surrogates';
import { NewDirectories, noAttributes } from '../../files/common/directories';
import { givesBenefitOfDoubt, noteAssumption, noteUncertain } from '../../forecast/doubt';
import { Foreseen } from '../../forecast/foreseen';
import { noteCreation, noteInstallation } from '../../forecast/missing-file';
import { ModuleFailure, type ModuleResult } from '../../module';
import { runProgram } from '../../programs';
import {
  environmentMaker,
  findPip,
  lacksEnvironment,
  listPackages,
  MissingPip,
  pipFailure,
  type PipTask,
  run,
} from './program';
import { canonicalName, type Requirement } from './requirements';
import { meets } from './versions';

/** A line of a requirements file that leads to another file, a folder or a URL. */
const LEADS_ELSEWHERE = /^\s*(-e|-r|--editable|--requirement|[./]|[^-#\s]\S*(\s*@|\/))/m;

interface Plan {
  readonly requirements: readonly Requirement[];
  /** What follows `pip` in the real command. */
  readonly words: readonly string[];
}

/** What the earlier tasks of a dry run would have done to one Python. */
interface Installation {
  /** By name: a version, null for one that would be gone, or else the conditions that pip would have met. */
  readonly packages: ReadonlyMap<string, string | null | readonly string[]>;
  /** The last command that would have changed it, which would change nothing if it were repeated. */
  readonly lastCommand?: string;
}

const foreseenInstallations = new Foreseen<Installation>('pip');

function placeOf({ environment }: PipTask): string {
  return environment === undefined ? 'system' : normpath(environment);
}

/** For a task that really runs within a dry run, after which the host is the one to believe again. */
export function forgetForecast(task: PipTask): void {
  foreseenInstallations.set(task.context, placeOf(task), { packages: new Map() });
}

/** Ansible's check mode, which looks only at the list of installed packages. */
export async function checkInIsolation(task: PipTask, { requirements }: Plan): Promise<ModuleResult> {
  const { args } = task;
  if (await lacksEnvironment(task)) return { changed: true };
  const pip = await findPip(task);
  if (args.extra_args || args.requirements || args.state === 'latest' || args.state === 'forcereinstall') {
    return { changed: true };
  }
  const { cmd, stdout, stderr } = await listPackages(task, pip);
  const packages = parseListing(stdout);
  const changed = requirements.some((one) => isMet(one, packages) === (args.state === 'absent'));
  return { changed, cmd, stdout, stderr };
}

export async function foresee(task: PipTask, plan: Plan): Promise<ModuleResult> {
  const { context, args, environment } = task;
  const place = placeOf(task);
  const isOnHost = !(await lacksEnvironment(task));
  const wasRemoved = !isOnHost && !(await context.host.inspect(joinPath(place, 'bin'))).target;
  const earlier = wasRemoved ? undefined : foreseenInstallations.get(context, place);
  const isNew = !isOnHost && !earlier;
  if (isNew) await foreseeEnvironment(task, place);
  const pip = isOnHost ? await findPipIfInstalled(task) : undefined;
  const listed = pip ? parseListing((await listPackages(task, pip)).stdout) : [];
  const packages: Installation['packages'] = new Map([...listed, ...(earlier?.packages ?? [])]);

  const command = JSON.stringify([args.chdir, plan.words]);
  const isRepeat = earlier?.lastCommand === command && args.state !== 'forcereinstall' && !args.editable;
  const changes = isRepeat ? undefined : await foreseeChanges(task, plan, { pip, packages });
  const changed = isNew || changes !== undefined;
  if (changed) {
    const all = new Map([...(earlier?.packages ?? []), ...(changes ?? [])]);
    foreseenInstallations.set(context, place, { packages: all, lastCommand: command });
    if (environment === undefined) noteInstallation(context);
    else noteCreation(context, place);
  }
  const program = pip ?? [environment === undefined ? 'pip3' : joinPath(environment, 'bin/pip3')];
  return { changed, cmd: [...program, ...plan.words], stdout: '', stderr: '' };
}

async function foreseeEnvironment(task: PipTask, path: string): Promise<void> {
  const { context } = task;
  try {
    await environmentMaker(task);
  } catch (error) {
    const isMissing = error instanceof ModuleFailure && error.code !== 'option-conflict';
    if (!isMissing || !givesBenefitOfDoubt(context, `${task.args.virtualenv_command} is installed`)) throw error;
  }
  const [found, identity] = await Promise.all([context.host.inspect(joinPath(path, 'bin')), context.host.identity()]);
  const changes: Change[] = [];
  new NewDirectories(noAttributes(identity), changes).through(found);
  await context.host.apply(changes);
}

async function findPipIfInstalled(task: PipTask): Promise<string[] | undefined> {
  try {
    return await findPip(task);
  } catch (error) {
    if (error instanceof MissingPip && givesBenefitOfDoubt(task.context, 'pip is installed')) return undefined;
    throw error;
  }
}

interface Python {
  /** Absent when it would only be there in the real run. */
  readonly pip?: readonly string[];
  readonly packages: Installation['packages'];
}

/** Nothing when pip would change nothing. */
async function foreseeChanges(
  task: PipTask,
  plan: Plan,
  python: Python,
): Promise<Installation['packages'] | undefined> {
  const { context, args } = task;
  const { requirements } = plan;
  const named = requirements.filter(({ name }) => name !== undefined);
  const isAllNamed = args.requirements === undefined && named.length === requirements.length && !args.editable;
  if (args.state === 'absent') {
    const going = named.filter(({ name }) => (python.packages.get(name!) ?? null) !== null);
    if (!isAllNamed) noteAssumption(context, 'pip finds something to remove');
    return isAllNamed && going.length === 0 ? undefined : new Map(going.map(({ name }) => [name!, null]));
  }
  const unmet = named.filter((one) => !isMet(one, python.packages));
  const isSimple = isAllNamed && args.state === 'present' && !args.extra_args && !named.some((one) => one.hasExtras);
  if (isSimple && unmet.length === 0) return undefined;

  const guess = new Map(unmet.map(({ name, conditions }) => [name!, conditions]));
  const coming = python.pip && (await usesOnlyIndex(task, plan)) ? await rehearse(task, python.pip, plan) : undefined;
  if (!coming) {
    noteAssumption(context, 'pip can install this, and that it then changes something');
    return guess;
  }
  const news = [...coming].filter(
    ([name, version]) => args.state === 'forcereinstall' || python.packages.get(name) !== version,
  );
  if (news.length + unmet.length > 0) return new Map<string, string | readonly string[]>([...guess, ...news]);
  if (args.state === 'latest') noteUncertain(context, 'it looked for newer versions only among wheels');
  return undefined;
}

/** Even in its own dry run, pip builds a project that is given by path or URL, and writes to its folder. */
async function usesOnlyIndex({ context, args }: PipTask, { requirements, words }: Plan): Promise<boolean> {
  if (requirements.some(({ name }) => name === undefined)) return false;
  if (words.some((word) => /^(-e|--editable|--no-binary|--log|--report|-q|--quiet)/.test(word))) return false;
  if (args.requirements === undefined) return true;
  const path = joinPath(args.chdir || '/', args.requirements);
  const [{ content }, onHost] = await Promise.all([
    context.host.inspect(path, { content: true }),
    runProgram(context, ['cat', '--', path]),
  ]);
  // pip cannot see what an earlier task of the dry run would have written.
  return content !== undefined && bytesToText(content) === onHost.stdout && !LEADS_ELSEWHERE.test(onHost.stdout);
}

/** The versions that pip says it would install. It is held to wheels, so that no package's own code runs. */
async function rehearse(
  task: PipTask,
  pip: readonly string[],
  { words }: Plan,
): Promise<Map<string, string> | undefined> {
  const output = await run(task, [...pip, ...words, '--dry-run', '--no-cache-dir', '--only-binary=:all:']);
  if (output.stderr.includes('externally-managed-environment')) throw pipFailure([...pip, ...words], output);
  if (output.rc !== 0) return undefined;
  const coming = /^Would install (.*)$/m.exec(output.stdout)?.[1] ?? '';
  return new Map([...coming.matchAll(/(\S+)-(\S+)/g)].map(([, name, version]) => [canonicalName(name!), version!]));
}

function parseListing(listing: string): Map<string, string> {
  return new Map(
    [...listing.matchAll(/^([\w.-]+)===?(\S+)$/gm)].map(([, name, version]) => [canonicalName(name!), version!]),
  );
}

function isMet({ name, conditions }: Requirement, packages: Installation['packages']): boolean {
  const have = name === undefined ? undefined : packages.get(name);
  if (have === undefined || have === null) return false;
  if (typeof have === 'string') return conditions.every((condition) => meets(have, condition));
  return conditions.every((condition) => have.includes(condition));
}
