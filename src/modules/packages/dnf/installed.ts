// What rpm has installed.
import { fnmatch } from '../../../python/fnmatch';
import { type ModuleContext, ModuleFailure } from '../../module';
import { surveyHost } from '../../programs';
import INSTALLED_SCRIPT from './installed.sh';
import type { DnfArgs } from './options';
import type { Planned } from './run';

export type Rpm = Omit<Planned, 'action'>;

export interface RpmState {
  readonly hasDnf4: boolean;
  readonly hasDnf5: boolean;
  /** Left empty when every name that was asked about is installed and none is to be upgraded. */
  readonly packages: readonly Rpm[];
  /** Whether an installed package goes by this name or provides it. False where only dnf can tell. */
  has(spec: string): boolean;
}

export function isFile(spec: string): boolean {
  return spec.endsWith('.rpm') || spec.includes('://');
}

/** rpm cannot answer for a group, a file, a pattern or a comparison. */
export function isPlainName(spec: string): boolean {
  return !isFile(spec) && !/^@|[*?[<>= ]/.test(spec);
}

export function fullName({ name, version, arch }: Rpm): string {
  return `${name}-${version}.${arch}`;
}

export async function readRpms(context: ModuleContext, args: DnfArgs, specs: readonly string[]): Promise<RpmState> {
  const listsAll = args.state === 'latest' || !specs.every(isPlainName);
  const words = [args.installroot, listsAll ? '1' : '', ...specs.filter(isPlainName)];
  const survey = await surveyHost(context, INSTALLED_SCRIPT, words);
  if (!survey.has('rpm')) throw new ModuleFailure('Failed to find required executable "rpm"');
  const packages = survey.lines('packages').map((line) => {
    const [name = '', epoch, version, release, arch = ''] = line.split(' ');
    return { name, arch, version: `${epoch === '0' ? '' : `${epoch}:`}${version}-${release}` };
  });
  const provided = survey.lines('provided');
  return {
    hasDnf4: survey.has('dnf') && !survey.text('dnf').includes('dnf5'),
    hasDnf5: survey.has('dnf5'),
    packages,
    has: (spec) => provided.includes(spec) || packages.some(({ name }) => fnmatch(name, spec)),
  };
}
